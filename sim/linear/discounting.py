"""Running sums of rows: plain ones, and those in which older rows count less."""

from functools import lru_cache

import numpy as np

from sim.curves.series import Array

_BLOCK = 32  # the number of rows that one matrix product handles


def running_sums(rows: Array) -> Array:
    """Return the sums (m + 1, ·) of the first k = 0, …, m rows."""
    sums = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows, axis=0, out=sums[1:])
    return sums


def discounted_sums(rows: Array, memory: float) -> tuple[Array, Array]:
    """Return Σ_{t≤k} memory^(k − t)·row_t for k = 0, …, m, and the sums of those weights."""
    totals = np.zeros((len(rows) + 1, rows.shape[1]))
    for start in range(0, len(rows), _BLOCK):  # a product for each block, since importing lfilter takes half a second
        block = np.vstack([totals[start], rows[start : start + _BLOCK]])
        totals[start : start + len(block)] = _powers(memory)[: len(block), : len(block)] @ block
    counts = (1 - memory ** np.arange(len(totals))) / (1 - memory)
    return totals, counts[:, None]


def recent_means(rows: Array, memory: float) -> Array:
    """Return the discounted means (m + 1, ·) of the first k = 0, …, m rows. The mean of no rows is zero."""
    totals, counts = discounted_sums(rows, memory)
    return totals / np.maximum(counts, 1)


@lru_cache(16)
def _powers(memory: float) -> Array:
    """Return the lower triangular matrix with the entries memory^(i − j), which discounts one block of rows."""
    ages = np.subtract.outer(np.arange(_BLOCK + 1), np.arange(_BLOCK + 1))
    return np.tril(memory ** np.abs(ages))
