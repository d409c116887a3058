"""Where in its space a criterion is acceptable: at each visited setting, and along each key."""

from bisect import bisect_left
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
# A setting is clearly outside the limits if it is so many standard deviations beyond them. The usual 2 would be too
# few, since some hundreds of settings are judged, and many were chosen for looking bad.
_CLEAR_DEVIATIONS = 3.0
_BINS = 4  # a profile cuts a range into so many bins


def verdict(estimate: float, interval: Interval, limits: Interval) -> str:
    """Judge an estimate against the limits of the acceptable values.

    It is unacceptable if its whole interval lies outside the limits, and doubtful if only the estimate does.
    """
    if interval.upper < limits.lower or interval.lower > limits.upper:
        return UNACCEPTABLE
    return ACCEPTABLE if limits.holds(estimate) else DOUBTFUL


def smoothed_verdict(mean: float, deviation: float, limits: Interval) -> str:
    """Judge a setting by the smoother's posterior mean and standard deviation there."""
    half_width = _CLEAR_DEVIATIONS * deviation
    return verdict(mean, Interval(mean - half_width, mean + half_width), limits)


def profiles(space: Space, first_round: Mapping[Point, Outcome], unacceptable: list[Point]) -> pd.DataFrame:
    """Return the criterion's mean over the other keys, for each choice of a key and each quarter of its range.

    Only the `first_round` counts, which fills the space evenly. Later rounds favour bad settings, and would bias the
    means. A row is one bin: `lowest` and `highest` are its ends, and `unacceptable` counts such settings in it, from
    all rounds.
    """
    rows = []
    for index, (key, dimension) in enumerate(space.items()):
        outcomes_by_bin: dict[int, list[Outcome]] = {}
        for point in sorted(first_round, key=lambda point: point[index]):
            number = _bin_of(dimension, point[index])
            outcomes_by_bin.setdefault(number, []).append(first_round[point])
        bins_of_unacceptable = [_bin_of(dimension, point[index]) for point in unacceptable]
        for number, outcomes in outcomes_by_bin.items():
            values: Array = np.concatenate([outcome.values for outcome in outcomes])
            lower, upper = pooled_interval(outcomes)
            lowest, highest = _bin_ends(dimension, number)
            rows.append(
                {
                    "key": key,
                    "values": _bin_in_words(dimension, number),
                    "lowest": lowest,
                    "highest": highest,
                    "estimate": values.mean(),
                    "ci_lower": lower,
                    "ci_upper": upper,
                    "reps": len(values),
                    "unacceptable": bins_of_unacceptable.count(number),
                }
            )
    return pd.DataFrame(rows)


def region_in_words(space: Space, points: list[Point]) -> list[str]:
    """Describe the smallest box that holds the points, by the keys in which it is clearly smaller than the space."""
    descriptions = []
    for index, (key, dimension) in enumerate(space.items()):
        values = sorted({point[index] for point in points})
        if isinstance(dimension, Choices):
            if len(values) < len(dimension.options):
                names = [label(dimension.options[int(value)]) for value in values]
                descriptions.append(f"{key}={' or '.join(names)}")
        elif len(values) == 1:
            descriptions.append(f"{key}={label(values[0])}")
        else:
            share_of_range = dimension.position_of(values[-1]) - dimension.position_of(values[0])
            if share_of_range < 1 - 1 / _BINS:
                descriptions.append(f"{key} from {label(values[0])} to {label(values[-1])}")
    return descriptions


def _has_few_values(span: Range) -> bool:
    """Say whether a range has so few whole numbers that each gets a bin of its own."""
    return span.is_integer and span.high - span.low < 2 * _BINS


def _bin_of(dimension: Dimension, value: float) -> int:
    """Return the number of the bin that holds a value. A bin of a single value has that value as its number."""
    if isinstance(dimension, Choices) or _has_few_values(dimension):
        return int(value)
    cuts = [dimension.value_at(cut / _BINS) for cut in range(1, _BINS)]
    return bisect_left(cuts, value)  # the number of cuts below the value


def _bin_ends(dimension: Dimension, number: int) -> tuple[float, float]:
    """Return the lowest and the highest value of a bin."""
    if isinstance(dimension, Choices) or _has_few_values(dimension):
        return number, number
    lowest = dimension.value_at(number / _BINS)
    if dimension.is_integer and number > 0:
        lowest += 1  # the cut itself belongs to the bin below
    highest = dimension.value_at((number + 1) / _BINS)
    return lowest, highest


def _bin_in_words(dimension: Dimension, number: int) -> str:
    """Name a bin by its choice, its one value or its two ends."""
    if isinstance(dimension, Choices):
        return label(dimension.options[number])
    lowest, highest = _bin_ends(dimension, number)
    if lowest == highest:
        return label(lowest)
    return f"{label(lowest)} to {label(highest)}"
