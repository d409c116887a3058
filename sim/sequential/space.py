"""The values that a sequential design may give to a key, and their positions between 0 and 1."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

# A positive range is explored on a logarithmic scale from these ratios of its ends on. Whole numbers are mostly sample
# sizes, which act through their ratios. A real range such as (0.01, 0.95) is mostly a coefficient, which does not.
_LOGARITHMIC_INTEGERS = 10
_LOGARITHMIC_REALS = 1000


@dataclass(frozen=True)
class Range:
    """All numbers from `low` to `high`, or all whole numbers if `is_integer`."""

    low: float
    high: float
    is_integer: bool = False

    @property
    def is_logarithmic(self) -> bool:
        ratio = _LOGARITHMIC_INTEGERS if self.is_integer else _LOGARITHMIC_REALS
        return self.low > 0 and self.high >= ratio * self.low

    def position_of(self, value: float) -> float:
        """Return the position of a value: 0 at `low` and 1 at `high`."""
        if self.is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def number_at(self, position: float) -> float:
        """Return the real number at a position, without any rounding."""
        if position <= 0:
            return self.low
        if position >= 1:
            return self.high
        if self.is_logarithmic:
            return float(self.low * (self.high / self.low) ** position)
        return float(self.low + position * (self.high - self.low))

    def value_at(self, position: float, digits: int = 3) -> float:
        """Return the value of the key at a position. A real number is rounded to `digits` digits of the range."""
        number = self.number_at(position)
        if self.is_integer:
            return round(number)
        if number in (self.low, self.high):
            return float(number)
        scale = number if self.is_logarithmic else self.high - self.low
        decimals = digits - math.ceil(math.log10(scale))
        return float(min(max(round(number, decimals), self.low), self.high))


@dataclass(frozen=True)
class Choices:
    """A set of values without an order. A design refers to each by its index, since it may be any object."""

    options: tuple[Any, ...]

    def value_at(self, position: float) -> int:
        """Return the index of the option at a position. Each option has an equal share of the positions."""
        count = len(self.options)
        return min(max(int(position * count), 0), count - 1)

    def position_of(self, index: float) -> float:
        """Return the middle of the positions of an option."""
        return (index + 0.5) / len(self.options)


Dimension: TypeAlias = Range | Choices
Point: TypeAlias = tuple[float, ...]  # for each key its value, or the index of its choice


def positions_of(point: Point, dimensions: Sequence[Dimension]) -> list[float]:
    """Return the position of a point along each dimension."""
    return [dimension.position_of(value) for dimension, value in zip(dimensions, point, strict=True)]


def point_at(positions: Iterable[float], dimensions: Sequence[Dimension]) -> Point:
    """Return the point that has these positions along the dimensions, after its values are rounded."""
    return tuple(dimension.value_at(position) for dimension, position in zip(dimensions, positions, strict=True))
