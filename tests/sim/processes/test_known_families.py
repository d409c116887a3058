"""The audit's wide families have the dependence that their parameters state, and their futures are the true ones."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kstest

import sim
from sim.processes.known_families import RANGES, FamilyMember, draw_member

PLAIN = FamilyMember(decay=1.0, shares=(1.0,))


def series(member, n=20_000):
    return member.with_futures(n, 1, 1, np.ones((1, 1)), np.random.default_rng(0))[0][:, 0]


def autocorrelation(values):
    return np.corrcoef(values[1:], values[:-1])[0, 1]


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"ma": -0.8}, -0.8 / 1.64),
        ({"ar": 0.6, "noise": 1.25}, 0.3),
        ({"memory": 0.2}, 0.2 / 0.8),
        ({"persistence": 0.9, "reaction": 0.1}, 0.0),
    ],
)
def test_the_autocorrelation_is_that_of_the_model(parameters, expected):
    assert autocorrelation(series(replace(PLAIN, **parameters))) == pytest.approx(expected, abs=5 / np.sqrt(20_000))


def test_volatility_drift_and_skewness_have_their_stated_size():
    tolerance = 6 / np.sqrt(20_000)
    squares = series(replace(PLAIN, persistence=0.9, reaction=0.1)) ** 2
    assert autocorrelation(squares) == pytest.approx(0.14, abs=tolerance)  # α(1 − αβ − β²)/(1 − 2αβ − β²)
    assert np.diff(series(replace(PLAIN, drift=0.5))).mean() == pytest.approx(0.5, abs=tolerance)
    assert np.log(series(replace(PLAIN, ar=0.5, log_sd=0.7))).std() == pytest.approx(0.7, abs=tolerance)


@pytest.mark.parametrize("family", ["moving_average", "skewed", "long_memory", "volatility_clustering"])
def test_the_next_curve_of_a_series_is_a_draw_from_its_futures(family):
    member = replace(draw_member(family, 0, 0.95, terms=1), decay=1.0)
    ranks = []
    for seed in range(100):
        # With one seed, the longer series continues the shorter one.
        past, futures = member.with_futures(10, 1, 100, np.ones((1, 1)), np.random.default_rng(seed))
        longer, _ = member.with_futures(11, 1, 1, np.ones((1, 1)), np.random.default_rng(seed))
        assert longer[:10] == pytest.approx(past)
        assert longer[-1] == pytest.approx(futures[0])
        ranks.append(np.mean(futures[1:] < longer[-1]))
    assert kstest(ranks, "uniform").pvalue > 0.001


@pytest.mark.parametrize("family", RANGES)
def test_a_variant_fixes_the_parameters_and_strength_moves_only_the_first(family):
    first, again, other = (sim.KnownSeries(dynamics=family, variant=variant).parameters for variant in (1, 1, 2))
    assert first == again != other
    name, (_, highest) = next(iter(RANGES[family].items()))
    assert sim.KnownSeries(dynamics=family, variant=1, strength=1).parameters == pytest.approx(first | {name: highest})


def test_a_strength_outside_its_range_is_refused():
    with pytest.raises(sim.InputError, match="from 0 to 1"):
        sim.KnownSeries(dynamics="skewed", strength=1.5)
