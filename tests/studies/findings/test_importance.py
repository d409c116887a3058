import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import InputError
from studies.findings.importance import importance_of
from tests.studies.findings.tables import assert_rate_at_most, cell, table

AXES = {"a": [-1, 1], "b": [-1, 1], "c": list(range(15))}


def shares(cells):
    return importance_of(cells).frame.set_index("term")


def additive(a, b, c):
    return 0.2 * (np.sqrt(0.6) * a + np.sqrt(0.4) * b)


def test_without_noise_the_shares_and_ranges_are_those_of_the_true_means():
    axes = {"a": [-1, 1], "b": [-1, 1], "c": [-1, 1]}
    cells = table(lambda a, b, c: 3 * a + 2 * a * c + a * b * c, axes, 6, np.random.default_rng(0), noise=0, shared=5)
    frame = shares(cells)
    assert list(frame.index) == ["a", "b", "c", "a:b", "a:c", "b:c", "rest"]
    assert frame["share"].tolist() == pytest.approx(np.array([9, 0, 0, 0, 4, 0, 1]) / 14)
    assert frame["range"].tolist() == pytest.approx([6, 0, 0, 0, 4, 0, 2])
    assert frame["ci_upper"].tolist() == pytest.approx(frame["ci_lower"].tolist(), abs=1e-6)


def test_the_noise_is_taken_out_and_the_intervals_cover():
    """Here the noise is 45% of the variation of the estimates, so a plain analysis of variance gives `a` 0.34."""
    frames = [shares(table(additive, AXES, 30, np.random.default_rng(seed))) for seed in range(100)]
    first = np.array([frame.loc["a", ["share", "ci_lower", "ci_upper"]] for frame in frames], dtype=float)
    assert first[:, 0].mean() == pytest.approx(0.6, abs=3 * first[:, 0].std() / 10)
    assert_rate_at_most((first[:, 1] > 0.6) | (first[:, 2] < 0.6), 0.05)
    assert np.median(first[:, 2] - first[:, 1]) < 1.25 * 0.57  # the width if the variances were known


def test_noise_that_paired_cells_share_costs_nothing():
    plain = shares(table(additive, AXES, 30, np.random.default_rng(1), noise=0.1))
    paired = shares(table(additive, AXES, 30, np.random.default_rng(1), noise=0.1, shared=50))
    assert paired.to_numpy() == pytest.approx(plain.to_numpy(), abs=1e-6)


def test_cells_that_do_not_differ_get_no_shares():
    results = [importance_of(table(lambda **_: 0, AXES, 20, np.random.default_rng(seed))) for seed in range(100)]
    assert_rate_at_most([result.cells_differ for result in results], 0.01)
    assert all(result.frame["share"].isna().all() for result in results if not result.cells_differ)
    assert not importance_of([cell(np.full(9, 0.1), a=a) for a in range(3)]).cells_differ


@given(st.integers(0, 1000), st.floats(0.01, 100), st.floats(-100, 100))
def test_shares_depend_on_neither_the_unit_nor_the_order_of_the_cells(seed, scale, shift):
    rng = np.random.default_rng(seed)
    cells = table(lambda a, b: a + a * b, {"a": [0, 1, 2], "b": [0, 1, 3]}, 10, rng)[seed % 2 :]
    moved = [cell(scale * cells[i].values + shift, **cells[i].levels) for i in rng.permutation(len(cells))]
    assert shares(moved)["share"].tolist() == pytest.approx(shares(cells)["share"].tolist(), abs=1e-6)


def test_an_incomplete_design_averages_the_orders_of_fitting():
    axes = {"a": [0, 1, 2], "b": [0, 1, 2], "c": [0, 1]}
    cells = table(lambda a, b, c: 2 * a + b, axes, 8, np.random.default_rng(0), noise=0)[2:]
    means = np.array([each.estimate for each in cells])

    def explained(*names):
        columns = [[each.levels[name] == value for each in cells] for name in names for value in axes[name]]
        design = np.column_stack([np.ones(len(cells)), *columns])
        return np.var(design @ np.linalg.lstsq(design, means)[0]) / np.var(means)

    # In this design c is orthogonal to a and b, so only the two orders of those matter.
    expected = (explained("a") + explained("a", "b") - explained("b")) / 2
    result = importance_of(cells)
    frame = result.frame.set_index("term")
    assert not result.is_complete
    assert frame["share"].tolist() == pytest.approx([expected, 1 - expected, 0, 0, 0, 0, 0], abs=1e-9)
    assert frame.loc[["a", "b"], "range"].tolist() == pytest.approx([4, 2])


def test_unequal_and_empty_cells_are_allowed_for():
    cells = table(lambda a, b: a, {"a": [0, 1, 2], "b": [0, 1]}, 400, np.random.default_rng(3))
    cells = [cell(each.values[: 80 * position], **each.levels) for position, each in enumerate(cells)]
    result = importance_of(cells)
    assert result.empty_cells == ["a=0/b=0"]
    assert result.frame.loc[0, "share"] > 0.85


def test_one_cell_or_too_few_replications_are_refused():
    with pytest.raises(InputError, match="two cells"):
        importance_of([cell(np.arange(9), a=1)])
    with pytest.raises(InputError, match="at least 5 replications"):
        importance_of([cell([1, 2], a=1), cell([1, 3], a=2)])
