"""What a finding needs to know about a cell: its place in the design, and one criterion's value in each replication."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from sim.curves.series import Array
from sim.inference.intervals import Interval
from studies.common.labels import label


@dataclass(frozen=True, eq=False)
class CellValues:
    """One criterion in one cell. The mean of `values` is its estimate.

    Attributes
    ----------
    name : str
        The cell's identifier.
    levels : dict
        The cell's value on each axis.
    reps : ndarray, shape (count,)
        The increasing numbers of the replications that have a value. Equal numbers in two cells are paired.
    values : ndarray, shape (count,)
        The values. For a statistic that is no mean, such as an RMSE, they are its estimate plus each replication's
        influence on it.
    target : "lowest", "highest", float or None
        What is best, or None if that is not known.
    is_probability : bool
        Whether the values are known to lie between 0 and 1.
    is_eligible : bool
        Whether it may be chosen. A test that does not keep its size may not be chosen for its power.
    left_out : int
        How many replications failed or lack this criterion.
    interval : Interval, optional
        The 95% interval of a statistic that has a rule of its own, such as a quantile.
    overlap : int, optional
        If successive replications depend on each other, as the origins of one series do, their forecast horizon.
    """

    name: str
    levels: Mapping[str, Any]
    reps: Array
    values: Array
    target: str | float | None = None
    is_probability: bool = False
    is_eligible: bool = True
    left_out: int = 0
    interval: Interval | None = None
    overlap: int | None = None

    @cached_property
    def estimate(self) -> float:
        """The mean, or NaN if no replication has a value."""
        if not len(self.values):
            return np.nan
        return float(self.values.mean())

    @cached_property
    def is_binary(self) -> bool:
        """Whether every value is 0 or 1."""
        return bool(np.all((self.values == 0) | (self.values == 1)))


def is_number(value: object) -> bool:
    """Whether a value of an axis is a number. True and False are labels."""
    return isinstance(value, Real) and not isinstance(value, bool)


def level_key(value: Any) -> str:
    """Return a text that is equal for two spellings of one value of an axis, such as 1, 1.0 and "1"."""
    text = label(value)
    try:
        return repr(float(text))
    except ValueError:
        return text


def place_of(levels: Mapping[str, Any], axes: Sequence[str]) -> tuple[str | None, ...]:
    """Return a dictionary key for a cell's values on these axes. It has None for an axis that the cell lacks."""
    return tuple(level_key(levels[axis]) if axis in levels else None for axis in axes)


def varying_axes(cells: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the axes on which the cells differ, in the order of the design. Each cell is given by its levels."""
    axes = dict.fromkeys(axis for levels in cells for axis in levels)
    return [axis for axis in axes if len({place_of(levels, [axis]) for levels in cells}) > 1]


def setting_text(levels: Mapping[str, Any]) -> str:
    """Write values of axes as they would be typed, such as `m=2, p=1`."""
    return ", ".join(f"{axis}={label(value)}" for axis, value in levels.items())
