"""Quantiles of studentised errors, in single precision, in which they sort twice as fast."""

import sys

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array

_LOOPS = "sim.bands.loops"
_SMALL_SAMPLE = 20_000


def _gains_little(sample: Array, *others: object) -> bool:
    """These twins give the very same numbers, and their gain alone does not pay for loading the compiler."""
    return sample.size < _SMALL_SAMPLE or "numba" not in sys.modules


@faster_in(_LOOPS, unless=_gains_little)
def studentise(errors: Array, inverse: Array, signed: bool) -> tuple[Array, Array]:
    """The errors (B, J) times the `inverse` spread, or their sizes unless `signed`, and each row's largest size."""
    studentised = np.multiply(errors, inverse, out=np.empty(errors.shape, np.float32))
    sizes = np.abs(studentised)
    return studentised if signed else sizes, sizes.max(axis=1)


def column_quantiles(sample: Array, shares: Array) -> Array:
    """`np.quantile(sample, shares, axis=0)` for a sample (B, J)."""
    position = shares * (len(sample) - 1)
    below = position.astype(int)
    kept, places = candidates(sample, np.concatenate([below, below + 1]))
    kept.sort(axis=1)
    lower, upper = kept[np.arange(len(kept)), places].reshape(2, len(shares), -1)
    return lower + (position - below)[:, None] * (upper - lower)


@faster_in(_LOOPS, unless=_gains_little)
def candidates(sample: Array, ranks: Array) -> tuple[Array, Array]:
    """For each column a row of values that includes those of these K `ranks`, and their ranks (K, J) in that row."""
    return sample.T.copy(), np.repeat(ranks[:, None], sample.shape[1], axis=1)
