"""The compiled twins of the spectral ARH(1)'s inner steps."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array


@compiled()
def scaled_normals(rng: np.random.Generator, count: int, scales: Array) -> Array:
    drawn = np.empty((count, len(scales)))
    for t in range(count):
        for j in range(len(scales)):
            drawn[t, j] = rng.standard_normal() * scales[j]
    return drawn


@compiled()
def recurse(rows: Array, rates: Array, previous: Array) -> None:
    for row in rows:
        for j in range(len(rates)):
            row[j] += rates[j] * previous[j]
        previous = row
