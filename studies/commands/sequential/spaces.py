"""Read the ranges and choices that `solve` and `search` explore, from Python and from the command line."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from sim.checks import InputError
from sim.sequential.space import Choices, Dimension, Point, Range
from studies.common.labels import label
from studies.config.overrides import as_arguments, from_python

Space: TypeAlias = dict[str, Dimension]

HOW_TO_GIVE_A_RANGE = (
    "On the command line write n='int(interval(20,2000))' or c='interval(0,0.9)', "
    "and in Python space={'n': (20, 2000)} or space={'c': (0.0, 0.9)}."
)


def space_from_python(space: Any) -> Space:
    """Read a tuple of two numbers as a range, of whole numbers if both are such, and a list as a set of choices."""
    if not isinstance(space, Mapping) or not space:
        raise InputError(f"space must give at least one key a range. {HOW_TO_GIVE_A_RANGE}")
    dimensions: Space = {}
    for key, given in space.items():
        if isinstance(given, tuple) and len(given) == 2:
            low, high = given
            is_integer = isinstance(low, Integral) and isinstance(high, Integral)
            dimensions[str(key)] = _range(key, low, high, is_integer)
        elif isinstance(given, list | range | np.ndarray) and len(given):
            options = from_python({"choices": list(given)})["choices"]
            dimensions[str(key)] = choices(key, options)
        else:
            raise InputError(
                f"In space, {key} must be a tuple (low, high) for a range, or a list of choices, not {given!r}."
            )
    return dimensions


def split_ranges(arguments: Sequence[str]) -> tuple[Space, list[str]]:
    """Separate the arguments that hold Hydra's `interval(...)` or `int(interval(...))` from the others."""
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import IntervalSweep
    from hydra.errors import HydraException

    ranges: Space = {}
    others = []
    for argument in arguments:
        key, _, text = argument.lstrip("+").partition("=")
        if not text.replace(" ", "").startswith(("interval(", "int(interval(", "float(interval(")):
            others.append(argument)
            continue
        try:
            sweep = OverridesParser.create().parse_override(f"key={text}").value()
        except (HydraException, ValueError, OverflowError):
            sweep = None
        if not isinstance(sweep, IntervalSweep):
            raise InputError(f"{argument} cannot be read. Write interval(LOW,HIGH), or int(interval(LOW,HIGH)).")
        ranges[key] = _range(key, sweep.start, sweep.end, is_integer=isinstance(sweep.start, int))
    return ranges, others


def choices(key: str, options: Sequence[Any]) -> Choices:
    """Make a set of choices for a key. Their labels must differ, since the results name them by those."""
    labels = [label(option) for option in options]
    repeated = [text for text in labels if labels.count(text) > 1]
    if repeated:
        raise InputError(f"Two of the choices for {key} are called {repeated[0]}. Give each one a name of its own.")
    return Choices(tuple(options))


def setting_at(space: Space, point: Point) -> dict[str, Any]:
    """Return the value of each key at a point of a design."""
    setting = {}
    for (key, dimension), coordinate in zip(space.items(), point, strict=True):
        if isinstance(dimension, Choices):
            setting[key] = dimension.options[int(coordinate)]
        else:
            setting[key] = coordinate
    return setting


def setting_in_words(setting: Mapping[str, Any]) -> str:
    """Write a setting as in `n=50, c=0.8`."""
    return ", ".join(f"{key}={label(value)}" for key, value in setting.items())


def space_as_arguments(space: Space) -> list[str]:
    """Return the arguments that give this space on the command line."""
    arguments = []
    for key, dimension in space.items():
        if isinstance(dimension, Choices):
            arguments += as_arguments({key: list(dimension.options)})
            continue
        interval = f"interval({label(dimension.low)},{label(dimension.high)})"
        if dimension.is_integer:
            interval = f"int({interval})"
        arguments.append(f"{key}={interval}")
    return arguments


def _range(key: str, low: Any, high: Any, is_integer: bool) -> Range:
    """Make the range of a key, after checking that its ends are finite numbers in ascending order."""
    for end in (low, high):
        if isinstance(end, bool) or not isinstance(end, Real) or not math.isfinite(end):
            raise InputError(
                f"The ends of the range of {key} must be finite numbers, not {end!r}. For choices, give a list."
            )
    if not low < high:
        raise InputError(f"The range of {key} must go from a lower to a higher number, not from {low} to {high}.")
    if is_integer:
        return Range(int(low), int(high), is_integer=True)
    return Range(float(low), float(high))
