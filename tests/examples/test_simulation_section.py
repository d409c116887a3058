"""The example of a whole simulation section, from its study file to its archive."""

import shutil
from pathlib import Path

import pytest

import ftslab
from tests.conftest import ROOT, needs_r

LAB = ROOT / "examples" / "simulation_section"


def test_it_has_at_most_40_lines_beside_the_r_tests():
    assert sum(len((LAB / name).read_text().splitlines()) for name in ("brownian.py", "study/section.yaml")) <= 40


@needs_r
@pytest.mark.slow
def test_it_gives_sizes_powers_verdicts_a_table_and_an_archive(cli, write, no_figures):
    shutil.copytree(LAB, "lab")
    printed = cli("run section --config-dir lab reps=20 boot=39 rho=0 jobs=1 out=section")
    results = ftslab.open_results("section")
    summary = results.summary().query("criterion == 'rejection_rate'")
    assert not summary["failed"].any()
    rates = summary.pivot(index=["n", "drift"], columns="method", values="estimate")
    assert set(rates.columns) == {"kolmogorov", "cramer", "sieve"}
    assert (200, 6) not in rates.index
    # At a size of 0.05, six or more rejections in 20 have a probability of 0.0003.
    assert (rates.xs(0, level="drift") <= 0.25).all(axis=None)
    assert (rates.loc[50, 6] > 0.25).all()
    verdicts = results.claims().set_index("claim")["verdict"].to_dict()
    assert verdicts == {"keeps_size": "undecided", "gains_power": "undecided"}  # from so few replications
    on_average = {"criterion": "rejection_rate", "rises_with": "drift", "averaged": True, "where": {"n": 50}}
    assert results.claims({"on_average": on_average})["verdict"].tolist() == ["holds"]
    assert "gains_power" in printed
    assert "kolmogorov" in Path("section/table.tex").read_text()
    assert "tried it" in cli("archive section out=paper.zip")
