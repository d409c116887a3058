"""The compiled loop of the spectral ARH(1)."""

from sim.compiled import compiled
from sim.curves import Array


@compiled()
def recurse(rows: Array, rates: Array, previous: Array) -> None:
    """Turn innovations into an AR(1) in each column."""
    for row in rows:
        for j in range(len(rates)):
            row[j] += rates[j] * previous[j]
        previous = row
