"""A verdict on few events rests on an exact test."""

import numpy as np
import pytest
from scipy.stats import binom, binomtest, fisher_exact

from ftslab import Outcome
from studies.published.papers import PublishedCell
from studies.report.verdicts import exact_p_value, judge


def verdict(events, reps, text, their_reps, kind="rate"):
    return judge(Outcome(1.0 * (np.arange(reps) < events), kind), PublishedCell(text, their_reps, "", True))[1]


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ((1, 20, "0.004", 10000), "imprecise"),
        ((19, 20, "0.996", 10000), "imprecise"),
        ((1, 20, "0.004", None), "agrees"),
        ((0, 20, "0.05", 1000, "score"), "imprecise"),
        ((3, 20, "0.004", 10000), "differs"),
        ((0, 20, "0.4", 1000), "differs"),
        ((1, 20, "0", None), "differs"),
    ],
)
def test_a_verdict_on_few_events(case, expected):
    assert verdict(*case) == expected


def test_the_p_values_are_those_of_the_binomial_test_and_of_fishers():
    theory = exact_p_value(3, 50, PublishedCell("0.01", None, "", True))
    assert theory == pytest.approx(2 * binomtest(3, 50, 0.01, alternative="greater").pvalue)
    simulated = exact_p_value(3, 50, PublishedCell("0.010", 500, "", True))
    assert simulated == pytest.approx(2 * fisher_exact([[3, 47], [5, 495]], alternative="greater").pvalue)
    rounded = exact_p_value(3, 50, PublishedCell("0.01", 1000, "", True))
    assert rounded == pytest.approx(2 * fisher_exact([[3, 47], [15, 985]], alternative="greater").pvalue)


@pytest.mark.parametrize(("reps", "rate"), [(20, "0.004"), (50, "0.001"), (100, "0.02"), (10, "0.9")])
def test_a_true_rate_is_contradicted_no_more_often_than_three_standard_errors_promise(reps, rate):
    contradicted = [events for events in range(reps + 1) if verdict(events, reps, rate, None) != "agrees"]
    assert 0 < binom.pmf(contradicted, reps, float(rate)).sum() <= 0.0027
