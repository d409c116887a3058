"""A researcher's own experiments, criteria, measures, figures and published tables."""

import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import ftslab
from ftslab import InputError
from tests.conftest import ROOT
from tests.studies.experiments.helpers import estimates

OWN = """
    def spread(curves, rng, scale=1.0):
        size = scale * abs(curves.values[-1]).mean()
        return {"size": size, "positive": rng.random() < 0.25}

    def no_dict(rng):
        return 1.0

    def fickle(rng):
        return {"a" if rng.random() < 0.5 else "b": 1}

    def timed(rng):
        return {"seconds": 1}

    def seeded(seed=1):
        return {"x": 1}

    def greedy(bands, weather):
        return 1

    def broken(summary):
        raise KeyError("column")
"""
STUDY = """
    experiment: own.spread
    reps: 40
    settings: {process: farma, n: 30}
    axes: {scale: [1, 2]}
    criteria: [size, size.sd, positive]
    published: spread.csv
"""
TABLE = "cell,published,reps\nspread/scale=1/size,0.70,100\nscale=2.0/size.q90,99,100\nscale=1/positive,0.25,exact\n"


@pytest.fixture
def lab(write):
    write({"lab/own.py": OWN, "lab/study/spread.yaml": STUDY, "lab/study/spread.csv": TABLE})
    return write


@pytest.mark.slow
def test_a_function_gets_all_that_a_built_in_study_gets(lab, cli, no_figures):
    cli("run spread --config-dir lab jobs=2")
    results = ftslab.open_results("results/spread")
    summary, frame = results.summary().set_index("cell"), results.to_frame()
    sizes = frame.pivot(index="rep", columns="scale", values="size")
    assert sizes[2].tolist() == (2 * sizes[1]).tolist()  # paired
    assert summary.loc["spread/scale=1/size.sd", "estimate"] == pytest.approx(sizes[1].std())
    assert summary.loc["spread/scale=2/size.q90", "estimate"] == pytest.approx(sizes[2].quantile(0.9))
    assert summary["verdict"].dropna().tolist() == ["agrees", "agrees", "differs"]
    rate = summary.loc["spread/scale=1/positive"]
    assert rate["z"] == pytest.approx((rate["estimate"] - 0.25) / np.sqrt(0.25 * 0.75 / 40))
    assert f"size: {sizes.loc[3, 2]:.6f}"[:-1] in cli("replay results/spread spread/scale=2 3")

    import own

    direct = ftslab.run(own.spread, process="farma", n=30, scale=[1, 2], reps=40, jobs=2, out="direct")
    assert_frame_equal(direct.to_frame().drop(columns="seconds"), frame.drop(columns="seconds"))
    assert list(direct.summary()["criterion"].unique()) == ["size", "positive"]
    assert ftslab.replay("direct", "spread/scale=1", 5)["size"] == sizes.loc[5, 1]
    assert ftslab.run("spread", config_dir="lab", n=31, jobs=1, out="other").summary()["verdict"].isna().all()

    shutil.rmtree("lab")
    del sys.modules["own"]
    assert_frame_equal(ftslab.merge_results("results/spread").summary(), results.summary())


def test_plain_monte_carlo_with_precision_and_keys_named_like_ours(no_figures):
    def toss(rng, model="fair", levels=2):
        return {"heads": rng.random() < {"fair": 0.5, "bent": 0.02}[model], "levels": levels}

    results = ftslab.run(toss, model=["fair", "bent"], levels=3, precision=0.03, reps=1000, jobs=1)
    heads = results.summary().query("criterion == 'heads'")
    assert (heads["se"] <= 0.03).all()
    assert heads["reps"].iloc[1] < heads["reps"].iloc[0] < 1000
    assert set(results.to_frame()["levels"]) == {3}
    with pytest.raises(InputError, match=r"experiment=\.\.\. again"):
        ftslab.replay(results.directory, "toss/model=fair", 0)
    assert ftslab.replay(results.directory, "toss/model=fair", 0, experiment=toss)["levels"] == 3


def test_a_function_gets_data_and_components_by_name(no_figures):
    def tested(curves, method, rng):
        return {"p": method.test(curves, rng).p_value, "first": curves.values[0, 0]}

    def banded(curves, predictor, method, rng):
        return {"width": np.ptp(method.bands(curves, predictor, [0.8], 1, rng).upper)}

    data = np.random.default_rng(0).uniform(1, 2, (30, 4))
    keys = {"data": data, "method": "sieve", "boot": 20, "reps": 2, "jobs": 1}
    assert estimates(ftslab.run(tested, transform="log", **keys))["tested/first"] == np.log(data[0, 0])
    assert estimates(ftslab.run(banded, predictor="far", components=2, **keys))["banded/width"] > 0
    with pytest.raises(InputError, match="process=NAME or data=FILE"):
        ftslab.run(tested, method="block")


@dataclass(frozen=True)
class Exceeds(ftslab.Experiment):
    reported = ("limit",)

    process: ftslab.Process
    n: int = 20
    limit: float = 1.0

    def run(self, draw):
        return {"peak": draw.series(self.process, self.n).values.max()}

    @staticmethod
    def summarise(records, reported):
        return {"exceeds": ftslab.Outcome(records["peak"] > reported["limit"], "rate")}


def test_a_class_summarises_its_own_records_and_opens_without_its_code(no_figures):
    results = ftslab.run(Exceeds, process="farma", limit=[1.5, 2.5], reps=20, jobs=1, out="out")
    peaks = results.to_frame().query("limit == 1.5")["peak"]
    assert results.summary()["estimate"].tolist() == [(peaks > 1.5).mean(), (peaks > 2.5).mean()]
    design = Path("out/design.json")
    design.write_text(design.read_text().replace(".Exceeds", ".Gone"))
    reopened = ftslab.open_results("out")
    assert reopened.summary()[["criterion", "estimate"]].iloc[0].tolist() == [
        "record_peak",
        pytest.approx(peaks.mean()),
    ]
    assert "cannot be imported" in str(reopened)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("own.spread", "own.absent", "study/spread.yaml: own.absent cannot be imported"),
        ("own.spread", "sim.spread", "sim.spread cannot be imported"),
        ("size.sd", "sise.sd", "study/spread.yaml has the criterion sise.sd, which spread in own.py does not return"),
        ("size.sd", "size.q100", "below 100"),
        ("n: 30", "nn: 30", "study/spread.yaml sets the unknown key nn"),
        ("published: spread.csv", "published: none.csv", "none.csv: It cannot be opened"),
        ("published: spread.csv", "measures: {x: own.greedy}", "greedy in own.py asks for bands"),
        ("published: spread.csv", "figures: [own.greedy]", "greedy in own.py asks for bands"),
        ("scale=1/positive", "scale=3/positive", "spread.csv: Row 4 has the unknown cell"),
        ("scale=1/positive", "scale=1/negative", "spread.csv has the unknown cell spread/scale=1/negative"),
        ("scale=1/positive", "scale=1/size", "spread.csv: Row 4 repeats the cell spread/scale=1/size of row 2"),
        ("0.70", "large", "spread.csv: In row 2, published is 'large'"),
        ("cell,published", "cell,value", "spread.csv: It needs a header"),
    ],
)
def test_a_bad_study_names_its_file_and_the_cause(lab, cli, old, new, cause):
    lab({"lab/study/spread.yaml": STUDY.replace(old, new), "lab/study/spread.csv": TABLE.replace(old, new)})
    (line,) = cli("run spread --config-dir lab jobs=1", status=2).splitlines()
    assert cause in line


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("no_dict", "must return a dict of named numbers, not float"),
        ("fickle", "changes its names"),
        ("timed", "returns the name 'seconds'"),
        ("seeded", "has a parameter seed"),
    ],
)
def test_a_bad_function_names_its_file_and_the_cause(lab, cli, name, cause):
    assert f"{name} in own.py {cause}" in cli(f"run own.{name} --config-dir lab jobs=1", status=2)


def test_a_published_table_as_a_spreadsheet_saves_it(lab, no_figures):
    clean = ftslab.run("spread", config_dir="lab", jobs=1).summary()
    saved = "Table 2;;\r\n" + TABLE.replace(",", ";").replace("0.70", "0,70").replace("0.25", "25%").replace(
        "\n", "\r\n"
    )
    Path("lab/study/spread.csv").write_bytes(saved.encode("utf-16"))
    assert_frame_equal(ftslab.run("spread", config_dir="lab", jobs=1).summary(), clean)


def test_a_figure_that_fails_spares_the_rest(lab, cli, no_rendering):
    assert "The figure own.broken failed (KeyError" in cli(
        "run spread -cd lab jobs=1 figures=own.broken,sweep", status=1
    )
    assert "data:image/png" in Path("results/spread/report.html").read_text()


@pytest.mark.slow
def test_the_example_lab_agrees_with_theory(cli, write, no_rendering):
    lab = ROOT / "examples" / "pooled_bias"
    cli(["run", "bias", "--config-dir", lab, "jobs=1", "reps=500"])
    assert pd.read_csv("results/bias/summary.csv")["verdict"].value_counts().to_dict() == {"agrees": 12}
    assert Path("results/bias/figures/error_densities.pdf").exists()
    assert "with and without the correction" in Path("results/bias/report.html").read_text()
    assert " 0 failed" in cli(["run", "forecasts", "--config-dir", lab, "jobs=1", "reps=2"])
