"""The CUSUM bootstraps, one pseudo-series at a time on the grid."""

import math

import numpy as np

from sim.resampling.kernels import draw_indices
from tests.reference.sieve import PlainSieve


def statistic(values, weights):
    """Equation (4)."""
    n = len(values)
    sums = np.cumsum(values, axis=0)
    bridge = sums[:-1] - np.arange(1, n)[:, None] / n * sums[-1]
    return np.sqrt(np.sum(bridge**2 * weights, axis=1)).max() / np.sqrt(n)


def sieve_null(curves, fit, boot, rng):
    sieve = PlainSieve(curves, fit.m, fit.p, fit.burn_in)
    null = []
    for batch in fit.batches(boot):
        draws = fit.draw_series(rng, batch.stop - batch.start)
        for innovations, remainders in zip(draws.innovations.T, draws.remainders.T, strict=True):
            null.append(statistic(sieve.forward_series(innovations, remainders), curves.weights))
    return np.array(null)


def block_null(curves, length, boot, rng):
    n = len(curves)
    blocks = curves.values[: n // length * length].reshape(-1, length, curves.points)
    drawn = draw_indices(rng, len(blocks), (math.ceil(n / length), boot))
    return np.array([statistic(blocks[column].reshape(-1, curves.points)[:n], curves.weights) for column in drawn.T])


def bridge_maxima(eigenvalues, n, count, rng):
    """With a bridge for every eigenvalue."""
    squares = np.zeros((n, count))
    for eigenvalue in eigenvalues:
        motions = np.cumsum(rng.standard_normal((n, count), np.float32), axis=0, dtype=float) / np.sqrt(n)
        squares += eigenvalue * (motions - motions[-1] * np.arange(1, n + 1)[:, None] / n) ** 2
    return np.sqrt(squares.max(axis=0))
