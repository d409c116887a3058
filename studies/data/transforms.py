"""Increasing transforms of the data, and their inverses."""

from typing import Any

import numpy as np

from sim import Curves, InputError, Panel
from sim.checks import require_choice
from sim.curves.series import Array
from studies.data.dataset import Dataset


def transformed(data: Dataset, transform: str | None) -> Any:
    """`Curves`, or a `Panel`."""
    require_choice("transform", transform or "none", ["none", "sqrt", "log"])
    values = data.curves.values
    if transform in ("none", None):
        return data.curves
    if isinstance(data.curves, Panel):
        members = data.members.items
        return data.curves.stacked.cached(
            transform, lambda: Panel({name: transformed(own, transform) for name, own in members()})
        )
    invalid = values <= 0 if transform == "log" else values < 0
    if invalid.any():
        curve, point = np.argwhere(invalid)[0]
        needs = "positive values; transform=sqrt allows zeros" if transform == "log" else "values of 0 or more"
        raise InputError(
            f"Curve {data.labels[curve]} is {values[curve, point]:g} at point {data.point_labels[point]}, "
            f"but transform={transform} needs {needs}. The keys domain, since and until leave a part out."
        )
    function = np.log if transform == "log" else np.sqrt
    return data.curves.cached(transform, lambda: data.curves.with_values(function(values)))


def begun(data: Dataset, transform: str | None) -> Array | None:
    """The unfinished last curve on the same scale."""
    if data.unfinished is None:
        return None
    known = ~np.isnan(data.unfinished.values)
    points = tuple(np.array(data.point_labels)[known])
    values = data.unfinished.values.copy()
    values[known] = transformed(
        Dataset("", Curves([values[known]]), (data.unfinished.label,), points), transform
    ).values[0]
    return values


def transformed_limits(limits: tuple[float, float], transform: str | None) -> tuple[float, float]:
    """Bounds of the data on the same scale."""
    if transform in ("none", None) or limits == (-np.inf, np.inf):
        return limits
    with np.errstate(divide="ignore"):
        lowest, highest = (np.log if transform == "log" else np.sqrt)(np.maximum(limits, 0))
    return lowest, highest


def untransformed(values: Array, transform: str | None) -> Array:
    """Back on the data's own scale. A negative root stands for zero."""
    if transform == "sqrt":
        return np.maximum(values, 0) ** 2
    return np.exp(values) if transform == "log" else values
