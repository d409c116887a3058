"""The audit, the intervals of a study, and what the commands say beside a level."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab
from studies.commands.audit.claims import CLAIMS, COLUMNS, verdict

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


def draws(rng, shift=0.0):
    value = rng.normal() + shift
    return {"value": value, "rare": value > 9, "common": value > 0}


def test_the_audit_finds_a_users_band_too_bold_or_too_cautious():
    keys = {"dynamics": "stationary", "grid": "uneven", "n": 60, "horizon": 1, "level": 0.8, "reps": 10}
    found = ftslab.audit(method=[Sized(0.5), Sized(30.0)], claim="band", **keys, **QUICK).to_frame()
    assert set(zip(found["method"], found["verdict"], strict=True)) == {
        ("Sized", "too bold"),
        ("Sized_2", "too cautious"),
    }
    assert (found["score_to_true"] > 1.3).all()
    assert list(pd.read_csv("results/audit/audit.csv"))[: len(COLUMNS)] == COLUMNS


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


def test_verdicts():
    assert [verdict("band", 0.95, actual, 0.005) for actual in (0.9, 0.92, 0.995)] == [
        "too bold",
        "holds",
        "too cautious",
    ]
    assert [verdict("size", 0.05, actual, 0.005) for actual in (0.1, 0.08, 0.0)] == [
        "too bold",
        "holds",
        "too cautious",
    ]


def test_no_default_is_too_bold_without_a_warning_in_the_committed_audit():
    frame = pd.read_csv(ROOT / "results" / "reference" / "audit" / "audit.csv")
    defaults = frame[frame["default"]]
    assert set(defaults["claim"]) == {claim.name for claims in CLAIMS.values() for claim in claims}
    too_bold = defaults[defaults["verdict"] == "too bold"].fillna({"method": ""})
    described = too_bold["claim"] + " " + too_bold["method"] + ": " + too_bold["case"]
    assert described[~described.str.match("|".join(WARNED_OF))].tolist() == []
    assert defaults.loc[defaults["verdict"].isna(), "claim"].isin(["share_interval"]).all()
    assert (frame["verdict"] == "too bold").any()


def test_a_study_gives_intervals_and_p_values():
    criteria = ["value", "value.q99", "rare", "common"]
    results = ftslab.run(draws, shift=[0.0, 3.0], baseline=0.0, reps=10, criteria=criteria, **QUICK)
    summary = results.summary().query("shift == 0").set_index("criterion")
    assert summary.loc["rare", ["ci_lower", "ci_upper"]].tolist() == pytest.approx([0, 1 - 0.025**0.1])
    assert np.isnan(summary.loc["value.q99", "ci_upper"])
    assert "0.000 [0.000, 0.308]" in repr(results)
    assert re.search(r", \?\]", repr(results))
    paired = pd.read_csv(results.directory / "comparison.csv").query("shift == 3").set_index("criterion")
    wins = round(10 * paired.loc["common", "difference"])
    assert paired.loc["common", "p_value"] == pytest.approx(2 * 0.5**wins)
    assert paired.loc["rare", "ci_lower"] < 0 < paired.loc["rare", "ci_upper"]
    assert results.confidence_set("value", over="shift") == ["0"]
    assert results.confidence_set("value", over="shift", best="highest") == ["3"]
    with pytest.raises(ftslab.InputError, match="no axis"):
        results.confidence_set("value")


def test_error_bars_of_rates_stay_within_0_and_1():
    figure = ftslab.run(draws, shift=[-1.5, 1.5], reps=12, criteria=["common"], **QUICK).plot()
    ends = np.concatenate(figure.axes[0].containers[0].lines[2][0].get_segments())[:, 1]
    assert 0 <= ends.min() < 0.1
    assert 0.9 < ends.max() <= 1


def test_origins_that_overlap_widen_a_paired_interval_and_a_set():
    values = ftslab.KnownSeries(dynamics="drifting", points=6).sample(120, 0).values
    results = ftslab.evaluate(values, predictor=["last", "mean"], method="aue", level=0.8, horizon=[1, 8], **QUICK)
    rows = results.comparison().query("criterion == 'mse' and predictor == 'mean'")
    near, far = (rows["ci_upper"] - rows["ci_lower"]) / rows["se"]
    assert 4 < near < far
    assert results.confidence_set("mse")["level=0.8/method=aue/horizon=1"] == ["last"]


@pytest.mark.parametrize("transform", ["none", "sqrt"])
def test_bounds_hold_forecasts_and_bands(transform):
    values = np.clip(0.5 + 0.3 * ftslab.KnownSeries().sample(60, 1).values, 0, 1)
    free, bounded = (ftslab.forecast(values, transform=transform, bounds=b).to_frame() for b in (None, [0, 1]))
    assert free["upper"].max() > 1
    assert bounded["upper"].tolist() == pytest.approx(free["upper"].clip(0, 1).tolist())
    keys = {"predictor": "far", "method": "aue", "level": 0.95, "transform": transform} | QUICK
    widths = ftslab.evaluate(values, bounds=[0, 1], **keys).to_frame()["width_uniform"]
    assert 0.9 < widths.max() <= 1
    for bounds, cause in (([0, 0.5], "beyond bounds"), ([1, 0], "lower end first"), (1, "two numbers")):
        with pytest.raises(ftslab.InputError, match=cause):
            ftslab.forecast(values, bounds=bounds)


def test_a_level_that_cannot_be_vouched_for_is_said_so():
    notes = " ".join(ftslab.forecast(ftslab.KnownSeries().sample(25, 0), levels=[0.8, 0.999]).notes)
    assert "cannot vouch for a level of 99.9%:" in notes
    assert "the 99.9% band" in notes
    assert "vouch" not in " ".join(ftslab.forecast(ftslab.KnownSeries().sample(25, 0)).notes)


def test_a_papers_method_outside_its_assumptions_is_said_so():
    walk, steady = (ftslab.KnownSeries(dynamics=dynamics).sample(120, 1) for dynamics in ("unit_root", "stationary"))
    assert "Try trend=difference" in " ".join(ftslab.forecast(walk, boot=50).notes)
    assert "assume a stationary" not in " ".join(ftslab.forecast(steady, boot=50).notes)
    assert "overlap" in " ".join(ftslab.forecast(steady, method="aue", horizon=[1, 20]).notes)


def test_a_forecast_goes_as_far_as_the_series_is_long():
    frame = ftslab.forecast(
        ftslab.KnownSeries(dynamics="unit_root", points=5).sample(42, 0), horizon=[1, 20, 50]
    ).summary()
    assert frame.query("level == 0.95")["width"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("dynamics", "trend"), [("stationary", "none"), ("trending", "linear"), ("unit_root", "difference")]
)
@pytest.mark.parametrize("cycle", [None, 10])
def test_diagnose_and_forecast_give_one_answer(dynamics, trend, cycle):
    values = ftslab.KnownSeries(dynamics=dynamics, points=6).sample(120, 1).values
    values = values + (3 * np.sin(2 * np.pi * np.arange(120) / cycle)[:, None] if cycle else 0)
    data = pd.DataFrame(values, pd.date_range("2024-01-01", periods=120))
    diagnosis = ftslab.diagnose(data)
    assert (diagnosis.season, diagnosis.trend) == (cycle, trend)
    assert ftslab.forecast(data).tuning["season"] == (cycle or 1)
    tuning = ftslab.forecast(data, predictor="mean", method="aue", trend="auto").tuning
    assert (tuning["trend_linear"], tuning["trend_difference"]) == (trend == "linear", trend == "difference")


def test_changepoint_finds_changes_that_undo_each_other():
    values = ftslab.KnownSeries(dynamics="independent").sample(120, 0).values + 4 * (np.arange(120) // 20 % 2)[:, None]
    assert ftslab.changepoint(values).changes == ["21", "41", "61", "81", "101"]
    assert len(ftslab.changepoint(values, method="seeded").changes) == 5


def test_a_method_is_tried_on_the_wide_families_and_the_page_shows_its_worst_case():
    audit = ftslab.audit(method=ftslab.StationarityTest(bandwidth=7), n=50, grid="even", variant=1, reps=20, **QUICK)
    frame = audit.to_frame()
    assert frame["case"].str.match(r"moving_average, n=50, grid=even, variant=1 \(ma -?0\.\d\d, decay").any()
    (worst,) = audit.worst_cases().itertuples()
    assert worst.actual == frame["actual"].max() > frame["actual"].min()
    page = (audit.directory / "audit.html").read_text(encoding="utf-8")
    assert worst.case in page.partition("The worst case found for each claim")[2].partition("All cases")[0]
