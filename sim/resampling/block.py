"""The non-overlapping block bootstrap."""

import math

import numpy as np

from sim.curves.series import Array
from sim.resampling.kernels import draw_indices


def block_indices(rng: np.random.Generator, n: int, length: int, count: int) -> Array:
    """Draw the curve indices (n, count) of series made of whole blocks, drawn with replacement and cut to n."""
    available = n // length
    needed = math.ceil(n / length)
    starts = draw_indices(rng, available, (needed, 1, count)) * np.uint32(length)
    within_block = np.arange(length, dtype=np.uint32)[:, None]
    return (starts + within_block).reshape(-1, count)[:n]
