import numpy as np
import pytest

from sim import InputError
from studies.findings.choice import ChoiceRequest, compare_settings
from tests.studies.findings.tables import assert_rate_at_most, table

LOSSES = {(1, 50): 1.0, (2, 50): 1.2, (3, 50): 2.0, (1, 200): 3.0, (2, 200): 2.3, (3, 200): 2.0}
AXES = {"m": [1, 2, 3], "n": [50, 200]}


def compared(cells, constraints=None, **words):
    request = ChoiceRequest.from_words({"criterion": "loss", "over": "m"} | words)
    return compare_settings(request, cells, constraints or {})


def test_the_recommended_setting_has_the_smallest_largest_gap():
    """m=2 is the best in no scenario. The pairing tells the settings apart, although each alone is very noisy."""
    cells = table(lambda m, n: LOSSES[m, n], AXES, 40, np.random.default_rng(0), noise=0.05, shared=10)
    comparison = compared(cells)
    assert comparison.ranked[0].levels == {"m": 2}
    assert [each.gap for each in comparison.candidates] == pytest.approx([0, 1, 0.2, 0.3, 1, 0], abs=0.05)
    assert [each.in_set for each in comparison.candidates] == [True, False, False, False, False, True]
    assert all(each.gap_lower <= each.gap <= each.gap_upper for each in comparison.candidates)
    assert not comparison.is_runner_up_close()
    assert comparison.edges() == {}


def test_a_constraint_must_be_met_in_every_scenario():
    rng = np.random.default_rng(0)
    cells = table(lambda m, n: LOSSES[m, n], AXES, 40, rng, noise=0.05)
    coverage = table(lambda m, n: 0.7 if (m, n) in ((1, 50), (2, 200)) else 0.8, AXES, 40, rng, noise=0.01)
    comparison = compared(cells, {"coverage": coverage}, subject_to={"coverage": {"at_least": 0.77}})
    assert [setting.levels for setting in comparison.ranked] == [{"m": 3}]
    assert comparison.edges() == {"m": "largest"}
    assert comparison.candidates[0].gap == pytest.approx(-0.2, abs=0.05)
    assert not comparison.candidates[0].in_set
    assert not any(each.is_borderline for each in comparison.candidates)
    assert compared(cells, {"coverage": coverage}, subject_to={"coverage": {"at_least": 0.9}}).ranked == []


@pytest.mark.parametrize(("target", "best"), [("lowest", 1), ("highest", 3), (0.8, 2)])
def test_the_target_says_what_is_best(target, best):
    cells = table(lambda m: 0.5 + 0.14 * m, {"m": [1, 2, 3]}, 30, np.random.default_rng(0), 0.02, target=target)
    comparison = compared(cells)
    assert comparison.ranked[0].levels == {"m": best}
    assert sum(each.in_set for each in comparison.candidates) == 1


@pytest.mark.slow
@pytest.mark.parametrize("target", ["lowest", 0.0])
def test_the_true_best_stays_in_the_set_and_the_gaps_are_covered(target):
    def mean_of(m):
        return 0.0 if m == 0 else 0.05

    axes = {"m": list(range(6))}
    runs = [compared(table(mean_of, axes, 20, np.random.default_rng(seed), target=target)) for seed in range(120)]
    assert_rate_at_most([not run.candidates[0].in_set for run in runs], 0.1)
    assert_rate_at_most([not run.candidates[1].gap_lower <= 0.05 <= run.candidates[1].gap_upper for run in runs], 0.1)
    assert np.mean([run.is_runner_up_close() for run in runs]) > 0.9


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ({"over": []}, "axes to choose over"),
        ({"subject": {}}, "Did you mean subject_to"),
        ({"subject_to": {"coverage": 0.8}}, "needs limits for coverage"),
        ({"subject_to": {"coverage": {"near": 0.8}}}, "near and within"),
        ({"subject_to": {"coverage": {"at_least": "high"}}}, "at_least=high"),
    ],
)
def test_a_bad_request_names_its_fault(words, cause):
    with pytest.raises(InputError, match=cause):
        compared([], **words)
