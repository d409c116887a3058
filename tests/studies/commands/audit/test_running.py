"""The audit, the intervals of a study, and what the commands say beside a level."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
from studies.commands.audit.claims import CLAIMS, COLUMNS

pytestmark = pytest.mark.usefixtures("no_rendering")
ROOT = Path(__file__).resolve().parents[4]
QUICK = {"jobs": 1, "progress": False}
# The cases in which a default may be too bold, since a command warns there. docs/audit.md lists the warnings.
WARNED_OF = [
    "path_interval adaptive: heavy_tailed.*peak",
    "(band|pointwise) adaptive: drifting_factor.*horizon=20",
    "size (sieve|stationarity|trend=auto): long_memory",
    "size trend=auto: observation_noise",
    "solve_interval solve: .*kink",
]


@dataclass
class Sized:
    """A band of a given half-width around the forecast."""

    half_width: float

    def bands(self, curves, predictor, levels, horizon, rng):
        forecast = predictor.fit(curves).predict(curves, horizon)
        reach = np.full((len(levels), 1), self.half_width)
        return ftslab.Bands(tuple(levels), forecast, *[forecast - reach, forecast + reach] * 2)


@pytest.mark.slow
def test_the_audit_finds_a_users_band_too_bold_or_too_cautious():
    keys = {"dynamics": "stationary", "grid": "uneven", "n": 60, "horizon": 1, "level": 0.8, "reps": 10}
    found = ftslab.audit(method=[Sized(0.5), Sized(30.0)], claim="band", **keys, **QUICK).to_frame()
    assert set(zip(found["method"], found["verdict"], strict=True)) == {
        ("Sized", "too bold"),
        ("Sized_2", "too cautious"),
    }
    assert (found["score_to_true"] > 1.3).all()
    assert list(pd.read_csv("results/audit/audit.csv"))[: len(COLUMNS)] == COLUMNS


@pytest.mark.slow
def test_the_audit_finds_a_users_test_too_bold_where_the_curves_depend_on_each_other(cli, write):
    write({"lab/method/naive.yaml": "_target_: ftslab.BlockTest\nblock_length: 1\nboot: 99\n"})
    printed = cli("audit method=naive dynamics=independent,stationary grid=even n=100 reps=100 jobs=1 --config-dir lab")
    found = pd.read_csv("results/audit/audit.csv")
    assert found[["claim", "verdict"]].values.tolist() == [["size", "holds"], ["size", "too bold"]]
    assert "stationary, n=100" in printed
    assert "<img" in Path("results/audit/audit.html").read_text()


def test_a_case_that_a_method_refuses_is_counted():
    found = ftslab.audit(method="conformal", part="bands", dynamics="stationary", n=25, horizon=1, reps=3, **QUICK)
    assert (found.to_frame()["failed"] == 3).any()
    assert "needs 19 calibration curves" in " ".join(found.notes)


@pytest.mark.slow
def test_every_claim_of_the_default_audit_runs():
    found = ftslab.audit(reps=2, n=60, horizon=2, dynamics="stationary", boot=20, **QUICK).to_frame()
    assert set(found["claim"]) == {claim.name for claims in CLAIMS.values() for claim in claims}
    assert (found["failed"] == 0).all()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("claim=bnad", "Did you mean band"),
        ("claim=size predictor=far", "makes no claim=size"),
        ("method=aue,block", "audited apart"),
        ("claim=band process=farma", "with_futures"),
    ],
)
def test_bad_audit_keys(cli, keys, cause):
    assert cause in cli(f"audit {keys}", 2)


def test_no_default_is_too_bold_without_a_warning_in_the_committed_audit():
    frame = pd.read_csv(ROOT / "results" / "reference" / "audit" / "audit.csv")
    defaults = frame[frame["default"]]
    assert set(defaults["claim"]) == {claim.name for claims in CLAIMS.values() for claim in claims}
    too_bold = defaults[defaults["verdict"] == "too bold"].fillna({"method": ""})
    described = too_bold["claim"] + " " + too_bold["method"] + ": " + too_bold["case"]
    assert described[~described.str.match("|".join(WARNED_OF))].tolist() == []
    assert defaults.loc[defaults["verdict"].isna(), "claim"].isin(["share_interval"]).all()
    assert (frame["verdict"] == "too bold").any()


@pytest.mark.slow
def test_a_method_is_tried_on_the_wide_families_and_the_page_shows_its_worst_case():
    audit = ftslab.audit(method=ftslab.StationarityTest(bandwidth=7), n=50, grid="even", variant=1, reps=20, **QUICK)
    frame = audit.to_frame()
    assert frame["case"].str.match(r"moving_average, n=50, grid=even, variant=1 \(ma -?0\.\d\d, decay").any()
    (worst,) = audit.worst_cases().itertuples()
    assert worst.actual == frame["actual"].max() > frame["actual"].min()
    page = (audit.directory / "audit.html").read_text(encoding="utf-8")
    assert worst.case in page.partition("The worst case found for each claim")[2].partition("All cases")[0]
