"""Quantiles of studentised errors, in single precision, in which they sort twice as fast."""

import sys

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array

_LOOPS = "sim.resampling.quantile_loops"
_SMALL_SAMPLE = 20_000  # a sample with fewer values is left to NumPy


def is_too_long(count: int) -> bool:
    """Say whether a sample has more values than the compiled loops, which count in single precision, can rank."""
    return count > 2**24


def _gains_little(sample: Array, *others: object) -> bool:
    """Say whether to use NumPy. The compiled loops give the same numbers, and alone do not pay for loading Numba."""
    return sample.size < _SMALL_SAMPLE or is_too_long(len(sample)) or "numba" not in sys.modules


@faster_in(_LOOPS, unless=_gains_little)
def studentise(errors: Array, inverse: Array, signed: bool) -> tuple[Array, Array]:
    """Return the errors (B, J) times the `inverse` spread, as sizes unless `signed`, and each row's largest size."""
    studentised = np.multiply(errors, inverse, out=np.empty(errors.shape, np.float32))
    sizes = np.abs(studentised)
    suprema = sizes.max(axis=1)
    if signed:
        return studentised, suprema
    return sizes, suprema


def column_quantiles(sample: Array, shares: Array) -> Array:
    """Return `np.quantile(sample, shares, axis=0)` for a sample (B, J)."""
    ranks, fractions = quantile_positions(len(sample), shares)
    lower, upper = order_statistics(sample, ranks)
    return lower + fractions[:, None] * (upper - lower)


def quantile_positions(count: int, shares: Array) -> tuple[Array, Array]:
    """Locate quantiles among `count` sorted values: the rank below each, from 0, and the fraction to the next rank."""
    positions = shares * (count - 1)
    ranks = np.minimum(positions.astype(int), count - 2)
    return ranks, positions - ranks


@faster_in(_LOOPS, unless=_gains_little)
def order_statistics(sample: Array, ranks: Array) -> tuple[Array, Array]:
    """Return the values (K, J) of these K `ranks` in each column of a sample (B, J), and those of the next ranks."""
    ordered = sample.T.copy()
    ordered.sort(axis=1)
    return ordered[:, ranks].T, ordered[:, ranks + 1].T
