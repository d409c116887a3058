"""Series and assertions that several test files share."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

import sim
from studies.config.build import Builder
from studies.config.catalog import Catalog
from studies.config.resolve import resolve
from studies.config.settings import YOU, KeySetting
from tests.reference import sieve as plain


def coefficients(process, curves):
    return (curves.values * curves.weights) @ process.basis.values.T


def configured(name):
    """The predictor behind `predictor=NAME`."""
    config = resolve(lambda predictor: [predictor], [KeySetting("predictor", "predictor", name, YOU)], Catalog())
    predictor = Builder().build(config)[0][0]
    return replace(predictor, components=2) if name.startswith("hyndman") else predictor  # each score is slow to fit


def process(**keys):
    return sim.BasisProcess(scores=[sim.ARFIMA(**keys), sim.ARFIMA(scale=0.4), sim.ARFIMA(scale=0.2)], points=8)


def assert_rate(hits, level):
    assert np.mean(hits) >= level - 2.5 * np.sqrt(level * (1 - level) / len(hits))


def assert_at_least(values, level):
    assert np.mean(values) >= level - 2.5 * np.std(values) / np.sqrt(len(values))


def coverages(law, n, horizon, method, predictor, count):
    """Each 95% band's chance of holding the whole curve, and the mean score over the true model's."""
    held, scores = [], []
    for seed in range(count):
        curves, futures = sim.KnownSeries(dynamics=law, points=12).with_futures(n, horizon, 300, seed)
        bands = method.bands(curves, predictor, [0.95], horizon, seed)
        held.append(((bands.lower <= futures) & (futures <= bands.upper)).all(axis=1).mean())
        edges = (bands.pointwise_lower, bands.pointwise_upper), np.quantile(futures, [0.025, 0.975], axis=0)
        scores.append([sim.interval_score(*pair, futures, 0.95).mean() for pair in edges])
    return held, np.divide(*np.sum(scores, axis=0))


def with_steps(curves, jump, places):
    return curves.with_values(
        curves.values + jump * (np.searchsorted(places, range(len(curves)), "right") % 2)[:, None]
    )


def autoregressive(seed, n=60):
    scores = lfilter([1], [1, -0.6], np.random.default_rng(seed).normal(size=(n + 30, 3)), axis=0)[30:]
    return sim.Curves(scores @ np.cos(np.pi * np.outer(range(3), np.linspace(0, 1, 12))))


COEFFICIENTS = np.array([[0.5, 0.4, -0.3, 0.0], [-0.2, 0.3, 0.1, 0.3]])


def series(n, seed=0):
    path = plain.recurse(COEFFICIENTS, np.zeros((2, 2)), np.random.default_rng(seed).normal(size=(n, 2)))
    return path - path.mean(axis=0)
