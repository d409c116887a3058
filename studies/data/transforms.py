"""The square root and the logarithm as transforms of the data, and their inverses."""

from typing import Any

import numpy as np

from sim import Curves, InputError, Panel
from sim.checks import require_choice
from sim.curves.series import Array
from studies.data.dataset import Dataset

_FUNCTIONS = {"sqrt": np.sqrt, "log": np.log}


def transformed(data: Dataset, transform: str | None) -> Any:
    """Return the `Curves` or the `Panel` of a data set on the scale of `transform`. The result is cached."""
    require_choice("transform", transform or "none", ["none", *_FUNCTIONS])
    if not transform or transform == "none":
        return data.curves
    if isinstance(data.curves, Panel):

        def transformed_panel() -> Panel:
            return Panel({name: transformed(member, transform) for name, member in data.members.items()})

        return data.curves.stacked.cached(transform, transformed_panel)

    values = data.curves.values
    if transform == "log":
        is_invalid = values <= 0
        needs = "positive values; transform=sqrt allows zeros"
    else:
        is_invalid = values < 0
        needs = "values of 0 or more"
    if is_invalid.any():
        curve, point = np.argwhere(is_invalid)[0]
        raise InputError(
            f"Curve {data.labels[curve]} is {values[curve, point]:g} at point {data.point_labels[point]}, "
            f"but transform={transform} needs {needs}. The keys domain, since and until leave a part out."
        )
    return data.curves.cached(transform, lambda: data.curves.with_values(_FUNCTIONS[transform](values)))


def transformed_unfinished(data: Dataset, transform: str | None) -> Array | None:
    """Return the unfinished last curve on the scale of `transform`, if there is one. Its unknown values are NaN."""
    if data.unfinished is None:
        return None
    values = data.unfinished.values.copy()
    is_known = ~np.isnan(values)
    point_labels = tuple(np.array(data.point_labels)[is_known])
    known_part = Dataset("", Curves([values[is_known]]), (data.unfinished.label,), point_labels)
    values[is_known] = transformed(known_part, transform).values[0]
    return values


def transformed_limits(limits: tuple[float, float], transform: str | None) -> tuple[float, float]:
    """Return a lower and an upper bound of the data on the scale of `transform`."""
    if not transform or transform == "none" or limits == (-np.inf, np.inf):
        return limits
    with np.errstate(divide="ignore"):  # log 0 = −∞ is meant
        lowest, highest = _FUNCTIONS[transform](np.maximum(limits, 0))
    return lowest, highest


def untransformed(values: Array, transform: str | None) -> Array:
    """Return transformed values on the scale of the data. A negative square root stands for zero."""
    if transform == "sqrt":
        return np.maximum(values, 0) ** 2
    return np.exp(values) if transform == "log" else values
