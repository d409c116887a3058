"""Known limits of the data, such as 0 and 1 for a share."""

import math
from collections.abc import Sequence

import numpy as np

from sim.checks import InputError
from sim.curves.series import Curves


def check_bounds(bounds: Sequence[float | None] | None) -> tuple[float, float]:
    """Return the lowest and the highest value allowed. None or an infinite number leaves an end open."""
    if bounds is None:
        return -math.inf, math.inf
    is_pair = np.shape(np.array(bounds, dtype=object)) == (2,)
    if not is_pair or not all(isinstance(end, int | float | np.number | None) for end in bounds):
        raise InputError(f"bounds={bounds} must be two numbers, such as bounds=[0,1] or bounds=[0,inf].")
    lowest = -math.inf if bounds[0] is None else float(bounds[0])
    highest = math.inf if bounds[1] is None else float(bounds[1])
    if not lowest < highest:
        raise InputError(f"bounds=[{lowest:g},{highest:g}] must have its lower end first.")
    return lowest, highest


def limits_of(bounds: Sequence[float | None] | None, curves: Curves) -> tuple[float, float]:
    """Return the limits as `check_bounds` does, and refuse curves that go beyond them."""
    lowest, highest = check_bounds(bounds)
    if bounds is not None and (curves.values.min() < lowest or curves.values.max() > highest):
        raise InputError(
            f"The curves run from {curves.values.min():.6g} to {curves.values.max():.6g}, beyond "
            f"bounds=[{lowest:g},{highest:g}]. Widen bounds, or correct the data."
        )
    return lowest, highest
