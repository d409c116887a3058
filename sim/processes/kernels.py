"""The inner steps of the spectral ARH(1) in NumPy. `loops` has their compiled twins, which give the same numbers."""

import numpy as np

from sim.compiled import faster_in
from sim.curves.series import Array

_FEW_NORMALS = 1000  # handing a generator to compiled code costs about as much as drawing these


@faster_in("sim.processes.loops", unless=lambda rng, count, scales: count * len(scales) <= _FEW_NORMALS)
def scaled_normals(rng: np.random.Generator, count: int, scales: Array) -> Array:
    """Draw `count` rows of independent normal numbers, with a standard deviation for each column."""
    return rng.standard_normal((count, len(scales))) * scales


@faster_in("sim.processes.loops")
def recurse(rows: Array, rates: Array, previous: Array) -> None:
    """Turn innovations into an AR(1) in each column, which goes on from the `previous` row."""
    for row in rows:
        row += rates * previous
        previous = row
