"""Where in its space a criterion is acceptable: at each visited setting, and along each key."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sim.curves.series import Array
from sim.inference.intervals import Interval
from sim.sequential.space import Choices, Dimension, Point, Range
from studies.commands.sequential.result import pooled_interval
from studies.commands.sequential.spaces import Space
from studies.common.labels import label
from studies.experiments.base import Outcome

ACCEPTABLE = "acceptable"
DOUBTFUL = "doubtful"
UNACCEPTABLE = "unacceptable"
_CLEAR_DEVIATIONS = 3.0  # some hundreds of settings are judged, and many were chosen for looking bad
_PARTS = 4  # into which a range is cut


def verdict(estimate: float, interval: Interval, limits: Interval) -> str:
    """A value is unacceptable if its whole interval lies outside the limits, and doubtful if only its estimate does."""
    if interval.upper < limits.lower or interval.lower > limits.upper:
        return UNACCEPTABLE
    return ACCEPTABLE if limits.holds(estimate) else DOUBTFUL


def smoothed_verdict(mean: float, deviation: float, limits: Interval) -> str:
    """Judge a setting by the smoother's posterior mean and standard deviation there."""
    half_width = _CLEAR_DEVIATIONS * deviation
    return verdict(mean, Interval(mean - half_width, mean + half_width), limits)


def profiles(space: Space, survey: Mapping[Point, Outcome], unacceptable: list[Point]) -> pd.DataFrame:
    """Return the criterion's mean over the other keys, for each choice of a key and each quarter of its range.

    Only the `survey` counts, which fills the space evenly. Later rounds favour bad settings, and would bias the means.
    `lowest` and `highest` are the ends of a part, and `unacceptable` counts such settings in it, from all rounds.
    """
    rows = []
    for index, (key, dimension) in enumerate(space.items()):
        parts: dict[int, list[Point]] = {}
        for point in sorted(survey, key=lambda point: point[index]):
            parts.setdefault(_part_of(dimension, point[index]), []).append(point)
        faults = [_part_of(dimension, point[index]) for point in unacceptable]
        for part, points in parts.items():
            outcomes = [survey[point] for point in points]
            values: Array = np.concatenate([outcome.values for outcome in outcomes])
            lower, upper = pooled_interval(outcomes)
            lowest, highest = _ends(dimension, part)
            row = {"key": key, "values": _part_in_words(dimension, part), "lowest": lowest, "highest": highest}
            row |= {"estimate": values.mean(), "ci_lower": lower, "ci_upper": upper, "reps": len(values)}
            rows.append(row | {"unacceptable": faults.count(part)})
    return pd.DataFrame(rows)


def region_in_words(space: Space, points: list[Point]) -> list[str]:
    """Describe the smallest box that holds the points, by the keys in which it is clearly smaller than the space."""
    descriptions = []
    for index, (key, dimension) in enumerate(space.items()):
        values = sorted({point[index] for point in points})
        if isinstance(dimension, Choices):
            if len(values) < len(dimension.options):
                descriptions.append(f"{key}={' or '.join(label(dimension.options[int(value)]) for value in values)}")
        elif len(values) == 1:
            descriptions.append(f"{key}={label(values[0])}")
        elif dimension.position_of(values[-1]) - dimension.position_of(values[0]) < 1 - 1 / _PARTS:
            descriptions.append(f"{key} from {label(values[0])} to {label(values[-1])}")
    return descriptions


def _has_few_values(span: Range) -> bool:
    return span.is_integer and span.high - span.low < 2 * _PARTS


def _part_of(dimension: Dimension, value: float) -> int:
    if isinstance(dimension, Choices) or _has_few_values(dimension):
        return int(value)
    return sum(value > dimension.value_at(cut / _PARTS) for cut in range(1, _PARTS))


def _ends(dimension: Dimension, part: int) -> tuple[float, float]:
    if isinstance(dimension, Choices) or _has_few_values(dimension):
        return part, part
    lowest = dimension.value_at(part / _PARTS)
    if dimension.is_integer and part > 0:
        lowest += 1
    return lowest, dimension.value_at((part + 1) / _PARTS)


def _part_in_words(dimension: Dimension, part: int) -> str:
    if isinstance(dimension, Choices):
        return label(dimension.options[part])
    lowest, highest = _ends(dimension, part)
    return label(lowest) if lowest == highest else f"{label(lowest)} to {label(highest)}"
