"""Simulated tables of cells whose true means are known."""

import itertools

import numpy as np

from studies.findings.cells import CellValues


def cell(values, target="lowest", reps=None, **levels):
    values = np.asarray(values, dtype=float)
    name = "/".join(f"{axis}={value}" for axis, value in levels.items())
    return CellValues(name, levels, np.arange(len(values)) if reps is None else reps, values, target)


def table(mean_of, axes, rows, rng, noise=1.0, shared=0.0, target="lowest"):
    """`shared` is the size of the noise that all cells of a replication have in common."""
    common = shared * rng.normal(size=rows)
    places = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    return [cell(mean_of(**place) + common + noise * rng.normal(size=rows), target, **place) for place in places]


def assert_rate_at_most(events, level):
    """Within three standard errors."""
    assert np.mean(events) <= level + 3 * np.sqrt(level * (1 - level) / len(events))
