"""The rules of the verdicts, and the exact test on few events."""

import math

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


def spread_around(mean, sd, reps):
    return mean + sd * np.tile([-1, 1], reps // 2) * math.sqrt((reps - 1) / reps)


@pytest.mark.parametrize(
    ("mean", "reps", "kind", "verdict"),
    [
        (0.805, 250, "probability", "agrees"),
        (0.805, 248, "probability", "imprecise"),
        (0.819, 1000, "probability", "close"),
        (0.823, 1000, "probability", "differs"),
        (0.823, 1000, "score", "close"),
        (0.825, 1000, "score", "differs"),
    ],
)
def test_verdict_rule(mean, reps, kind, verdict):
    z = (mean - 0.8) / math.sqrt(0.05**2 / reps + 0.05**2 / 1000 + 0.001**2 / 12)
    found = judge(Outcome(spread_around(mean, 0.05, reps), kind), PublishedCell("0.800", 1000, "", True))
    assert found == (pytest.approx(z), verdict)


@pytest.mark.parametrize(("mean", "verdict"), [(0.0218, "close"), (0.0225, "differs"), (0.035, "differs")])
def test_close_is_relative_for_a_small_quantity(mean, verdict):
    outcome = Outcome(spread_around(mean, 0.005, 1000), "probability")
    assert judge(outcome, PublishedCell("0.0200", 1000, "", True))[1] == verdict


def test_a_zero_count_has_the_pooled_variance():
    z, verdict = judge(Outcome(np.zeros(500), "rate"), PublishedCell("0.004", 500, "", True))
    assert (z, verdict) == (pytest.approx(-0.004 / math.sqrt(0.002 * 0.998 * 2 / 500 + 1e-6 / 12)), "agrees")
