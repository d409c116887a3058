"""Where the values of a swept axis stand in a figure, and which of them get a label."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, NullFormatter

from sim.curves.series import Array
from studies.report.display import Names, has_mathematics, rendered
from studies.report.figures.lettering import label_axis
from studies.report.figures.view import as_number

_LOG_ADVANTAGE = 1.25  # logarithms must widen the narrowest gap by this factor, so that 1, 2, 3, 5 stays linear
_NARROWEST_GAP = 0.25  # of the mean gap; values that lie closer on both scales, as 0, 0.01, 0.1, 1, are spaced evenly
_MOST_EVEN = 12  # values; more are a fine grid, whose shape even spacing would distort
_GROUP_WIDTH = 0.6  # of the narrowest gap, within which the series of one value stand side by side
_WIDEST_SHIFT = 0.03  # of the range between neighbouring series, which keeps them close to a numeric tick
_CHARACTER_WIDTH = 0.07  # inches, in the figures' font
_LONGEST_LABEL = 32  # characters


@dataclass(frozen=True)
class SweptScale:
    """The places of an axis's values. The numbers come first and in ascending order, and the words follow.

    `places` are the numbers themselves, their logarithms, or 0, 1, 2, ... if the spacing is `even`.
    """

    places: dict[str, float]
    numbers: list[str]
    spacing: Literal["linear", "log", "even"]

    @classmethod
    def of(cls, levels: Sequence[str], even: bool = False) -> "SweptScale":
        """Choose the spacing that tells these values apart best, unless it must be `even`."""
        numbers = sorted((level for level in levels if as_number(level) is not None), key=float)
        words = [level for level in levels if level not in numbers]
        values = np.array([float(level) for level in numbers])
        spacing = "even" if even else _spacing(values)
        if spacing == "even":
            return cls({level: float(place) for place, level in enumerate([*numbers, *words])}, numbers, "even")
        if spacing == "log":
            values = np.log(values)
        # A word stands at least a fifth of the numbers' range away, so that its label has room.
        step = np.ptp(values) / min(len(values) - 1, 5)
        places = dict(zip(numbers, values, strict=True))
        for count, word in enumerate(words, start=1):
            places[word] = values[-1] + step * count
        return cls(places, numbers, spacing)

    @property
    def levels(self) -> list[str]:
        return list(self.places)

    def position(self, level: str, series: int = 0, series_count: int = 1) -> float:
        """Return the coordinate of one series at a value. Several series stand side by side around its tick."""
        shift = _GROUP_WIDTH * self._gap / series_count
        if len(self.numbers) > 1 and self.spacing != "even":
            shift = min(shift, _WIDEST_SHIFT * self._range)
        steps_from_middle = series - (series_count - 1) / 2
        return self._coordinate(self.places[level] + shift * steps_from_middle)

    def mark_x(self, axes: Axes, name: str, names: Names) -> None:
        """Put a tick at each value along x. Labels of numbers are thinned where they would touch, and words turned."""
        if self.spacing == "log":
            axes.set_xscale("log")
        margin = max(0.45 * self._gap, 0.03 * self._range)
        if self.spacing != "even":
            margin = min(margin, 0.12 * self._range)
        places = list(self.places.values())
        axes.set_xlim(self._coordinate(places[0] - margin), self._coordinate(places[-1] + margin))
        inches_per_unit = _width(axes) / (self._range + 2 * margin)
        labels = {level: _shortened(names.value(name, level)) for level in self.places}
        widths = {
            level: _CHARACTER_WIDTH * (len(rendered(text)) + 1) / inches_per_unit for level, text in labels.items()
        }
        shown = self._with_room(widths)
        style: dict[str, object] = {}
        if any(word not in shown for word in self._words):
            shown, style = self._turned_labels(inches_per_unit)
        self._mark(axes.xaxis, {level: labels[level] for level in shown}, **style)
        if style.get("rotation") == 90 and self._numbers_fit_upright(widths):
            for text in axes.get_xticklabels()[: len(self.numbers)]:
                text.set_rotation(0)
        axes.set_xlabel(names.of(name))

    def _numbers_fit_upright(self, widths: dict[str, float]) -> bool:
        """Whether every number has room for its label beside words that are turned, and so take next to no width."""
        with_turned_words = widths | dict.fromkeys(self._words, 0.0)
        return self._with_room(with_turned_words) == self.levels

    def _turned_labels(self, inches_per_unit: float) -> tuple[list[str], dict[str, object]]:
        """Return the values that get a label once the labels are turned, and their style. Every word gets one."""
        turned_width = 2 * _CHARACTER_WIDTH / inches_per_unit
        with_room = self._with_room(dict.fromkeys(self.places, turned_width))
        numbers = [level for level in with_room if level in self.numbers]
        shown = [*numbers, *self._words]
        if self._gap < 1.5 * turned_width:  # too close for slanted labels
            font_size = float(np.clip(65 * self._gap * inches_per_unit, 4, 8))
            return shown, {"rotation": 90, "fontsize": font_size}
        return shown, {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}

    def mark_y(self, axes: Axes, name: str, names: Names, most: int | None = None) -> None:
        """Put a tick at each value along y, and label all words and at most `most` of the numbers."""
        step = math.ceil(len(self.numbers) / most) if most and self.numbers else 1
        shown = [level for level in self.places if level not in self.numbers or level in self.numbers[::step]]
        self._mark(axes.yaxis, {level: _shortened(names.value(name, level)) for level in shown})
        axes.set_ylabel(names.of(name))

    def _mark(self, axis: Axis, labels: dict[str, str], **style: object) -> None:
        """Put a labelled tick at each value in `labels`, and a minor tick at each of the others."""
        label_axis(axis, [self.position(level) for level in labels], list(labels.values()), **style)
        axis.set_minor_locator(FixedLocator([self.position(level) for level in self.places if level not in labels]))
        axis.set_minor_formatter(NullFormatter())

    def _with_room(self, widths: dict[str, float]) -> list[str]:
        """Go through the values, and keep each whose label does not touch the last one kept."""
        shown = []
        free_from = -math.inf
        for level, place in self.places.items():
            if place - widths[level] / 2 >= free_from:
                shown.append(level)
                free_from = place + widths[level] / 2
        return shown

    def _coordinate(self, place: float) -> float:
        return math.exp(place) if self.spacing == "log" else float(place)

    @property
    def _words(self) -> list[str]:
        return [level for level in self.places if level not in self.numbers]

    @property
    def _range(self) -> float:
        return max(self.places.values()) - min(self.places.values())

    @cached_property
    def _gap(self) -> float:
        """The narrowest gap between neighbouring places, or 1 if there is a single place."""
        return float(min(np.diff(list(self.places.values())), default=1.0))


def _spacing(values: Array) -> Literal["linear", "log", "even"]:
    """Choose the scale for these ascending numbers: the more even of linear and log, or even steps if both fail."""
    if len(values) < 2 or np.diff(values).min() == 0:
        return "even"
    spacing: Literal["linear", "log"] = "linear"
    evenness = _evenness(values)
    if values[0] > 0 and _evenness(np.log(values)) > _LOG_ADVANTAGE * evenness:
        spacing = "log"
        evenness = _evenness(np.log(values))
    if evenness < _NARROWEST_GAP and len(values) <= _MOST_EVEN:
        return "even"
    return spacing


def _evenness(places: Array) -> float:
    """Return the narrowest gap as a share of the mean gap."""
    gaps = np.diff(places)
    return float(gaps.min() / gaps.mean())


def _width(axes: Axes) -> float:
    """Return a panel's width in inches. It is not laid out yet, so this is only near the final one."""
    return float(axes.bbox.width / axes.figure.dpi)


def _shortened(display: str) -> str:
    """Leave out the middle of a long label. Mathematics is never cut."""
    if len(display) <= _LONGEST_LABEL or has_mathematics(display):
        return display
    half = _LONGEST_LABEL // 2
    return f"{display[:half]}…{display[-half:]}"
