"""The experiments `rejection` and `power`: the key `exact_up_to`, the corrected power and the critical value."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import ftslab
import sim
from studies.engine.plan import make_plan
from studies.experiments.base import Draw
from studies.experiments.changepoint import Power, Rejection, size_corrected_power
from tests.studies.experiments.helpers import run

LAB = Path(__file__).parents[3] / "examples" / "local_power"

CELL = Rejection(process=sim.cusum_model(points=6), method=sim.BlockTest(boot=199), n=40, exact_up_to=0.1)


def records_of(cell, reps=40):
    return [cell.replicate([cell], Draw(1, "0", rep))[0] for rep in range(reps)]


def test_decisions_up_to_the_limit_are_those_from_all_replicates():
    early = np.array([record["p_value"] for record in records_of(CELL)])
    usual = np.array([record["p_value"] for record in records_of(replace(CELL, exact_up_to=1))])
    is_small = usual <= 0.1
    assert is_small.any()
    assert np.array_equal(early[is_small], usual[is_small])
    assert early[~is_small].min() > 0.1
    assert not np.array_equal(early, usual)


def test_a_measure_sees_all_replicates_and_leaves_the_p_value_alone():
    measured = records_of(replace(CELL, measures={"replicates": lambda result: len(result.null)}), reps=5)
    assert [record["replicates"] for record in measured] == [199] * 5
    assert [record["p_value"] for record in measured] == [record["p_value"] for record in records_of(CELL, reps=5)]


def test_the_null_of_a_power_study_is_the_cell_without_a_jump():
    power = Power(process=CELL.process, method=CELL.method, n=40, exact_up_to=0.1, jump=0.2)
    assert [record["null_p_value"] for record in records_of(power, reps=5)] == [
        record["p_value"] for record in records_of(CELL, reps=5)
    ]


def test_a_subclass_keeps_its_own_test():
    @dataclass(frozen=True, kw_only=True)
    class Constant(sim.BlockTest):
        def test(self, data, rng=None):
            return sim.TestResult(1.0, 0.77)

    cell = replace(CELL, method=Constant())
    assert records_of(cell, reps=1)[0]["p_value"] == 0.77
    assert "exact_up_to" in cell.unused()


def test_the_limit_enters_the_key_but_not_the_stream():
    keys = {"method": ["block"], "model": ["far1_0.49"], "alpha": [0.05], "exact_up_to": [0.1, 1]}
    first, second = make_plan("cusum_table1", keys).design.cells
    assert first.key != second.key
    assert first.stream == second.stream


def test_a_larger_alpha_gets_a_note():
    assert not CELL.notes()
    assert "sequential" in replace(CELL, alpha=0.2).notes()[0]


@pytest.mark.parametrize("limit", [0, -0.1, 1.5, "all"])
def test_the_limit_must_be_a_probability(limit):
    with pytest.raises(sim.InputError, match="exact_up_to"):
        replace(CELL, exact_up_to=limit)


@pytest.mark.parametrize("limits", [(0.3, 0.05), (0.05, 0.3)])
def test_cells_with_different_limits_share_a_replication_and_keep_their_records(limits):
    cells = [replace(CELL, exact_up_to=limit) for limit in limits]
    draws = [Draw(1, "0", rep) for rep in range(10)]
    for cell in cells:
        assert [cell.replicate([cell], draw)[0] for draw in draws] == records_of(cell, reps=10)


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_the_example_corrects_the_power_of_a_statistic_without_a_p_value(tmp_path):
    results = ftslab.run("local_power", config_dir=LAB, n=400, reps=300, out=tmp_path, jobs=1, progress=False)
    by_criterion = results.summary().groupby("criterion")
    power = by_criterion.get_group("corrected_power")["estimate"].tolist()
    assert power[0] == pytest.approx(0.05)
    assert power[0] < power[1] < 0.9 < power[2]

    variances = 1 / np.arange(1, 4) ** 2
    limit = np.random.default_rng(0).chisquare(1, (100_000, 9)) @ np.outer(variances, variances).ravel()
    critical = by_criterion.get_group("critical_value")
    assert (abs(critical["estimate"] - np.quantile(limit, 0.95)) < 4 * critical["se"]).all()


@pytest.mark.usefixtures("no_figures")
def test_a_test_with_a_p_value_gets_its_critical_value_on_request():
    keys = {"process": "arfima", "method": "spectral", "null": {"d": 0}, "reps": 300, "criteria": ["critical_value"]}
    found = run("power", **keys).summary().set_index("criterion").loc["critical_value"]
    assert abs(found["estimate"] - 1.645) < 4 * found["se"]


def test_size_corrected_power_and_its_standard_error():
    rng, estimates, errors = np.random.default_rng(0), [], []
    for _ in range(300):
        values = size_corrected_power(rng.random(500) ** 2, rng.random(500) ** 4, 0.1)
        estimates.append(values.mean())
        errors.append(values.std() / math.sqrt(500))
    assert np.mean(estimates) == pytest.approx(0.01**0.25, abs=4 * np.std(estimates) / math.sqrt(300))
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=4 / math.sqrt(600))
