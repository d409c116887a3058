"""Which axes of a study run along x, which make the series, and which make the panels.

Every axis that varies gets one of these places, so that no figure averages over cells.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from studies.common.finding_keys import METHOD_AXES
from studies.common.plot_request import PlotRequest
from studies.report.cell_values import READING
from studies.report.figures.canvas import MOST_COLUMNS, MOST_SERIES
from studies.report.figures.view import Levels, View, as_number

_TARGET_AXES = ("level", "alpha")  # these move the reference line, so they are poor choices for x

Values = tuple[str, ...]  # a cell's values on several axes


class InCell(Protocol):
    """Anything that a figure draws for one cell."""

    @property
    def levels(self) -> Levels: ...


Item = TypeVar("Item", bound=InCell)


@dataclass(frozen=True)
class Roles:
    """The axes of a study that run along x, that make the series, and that make the panels of a figure."""

    x: tuple[str, ...]
    series: tuple[str, ...]
    panels: tuple[str, ...]

    def placed(self, items: Iterable[Item]) -> list[Item]:
        """Keep the items that have a value on every axis of the figure."""
        axes = {*self.x, *self.series, *self.panels}
        return [item for item in items if axes <= item.levels.keys()]


def sweep_roles(view: View) -> Roles:
    """Give one axis to x and one to the series. By default x is the last numeric axis, as a user's come last."""
    wanted = _wanted(view, view.varying())
    free = [axis for axis in view.varying() if axis not in wanted.axes]
    others = [axis for axis in free if axis != view.part.compared]
    x = wanted.x[:1]
    if not x:
        x = _first([*_numeric_axes(view), *others, *free], free)
    if not x:  # all axes that vary were given other places
        unplaced = [axis for axis in view.part.axes if axis not in wanted.axes]
        x = (unplaced[0],) if unplaced else (READING,)
    free = [axis for axis in view.varying() if axis not in (*x, *wanted.series, *wanted.panels)]
    roles = _with_series(x, wanted, free, _series_candidates(view, free))
    if wanted.panels:
        return roles
    # The last axis of the panels makes the columns of the grid, so it should have few values.
    panels = sorted(roles.panels, key=lambda axis: len(view.levels(axis)) <= MOST_COLUMNS)
    return Roles(roles.x, roles.series, tuple(panels))


def loop_roles(view: View) -> Roles:
    """Give one axis to the series, and all the others to the loops along x, the outermost first."""
    wanted = _wanted(view, view.varying())
    free = [axis for axis in view.varying() if axis not in wanted.axes]
    series = wanted.series
    if not view.request.series and not _has_few_values(view, series):
        free = [*free, *series]
        series = ()
    if not series and len(free) + len(wanted.x) > 1:
        series = _first(_series_candidates_with_few_values(view, free), free)
    loops = (*(axis for axis in free if axis not in series), *wanted.x)
    return Roles(loops or (READING,), series, wanted.panels)


def curve_roles(view: View, varying: Sequence[str]) -> Roles:
    """Give the axes to the series and the panels, for a figure in which each cell is a curve."""
    wanted = _wanted(view, varying)
    free = [axis for axis in varying if axis not in (*wanted.series, *wanted.panels)]
    return _with_series((), wanted, free, _series_candidates_with_few_values(view, free))


def grouped(view: View, items: Iterable[Item], axes: Sequence[str]) -> dict[Values, list[Item]]:
    """Group the items by their values on these axes, in the order of the design."""
    groups: dict[Values, list[Item]] = {}
    for item in items:
        groups.setdefault(tuple(item.levels[axis] for axis in axes), []).append(item)

    def position(values: Values) -> list[int]:
        return [view.levels(axis).index(value) for axis, value in zip(axes, values, strict=True)]

    return {values: groups[values] for values in sorted(groups, key=position)}


def style_numbers(view: View, items: Iterable[Item], series: Sequence[str]) -> dict[Values, int]:
    """Number the series that these items have. A value of a single axis has the same style in all figures."""
    present = grouped(view, items, series)
    if len(series) == 1:
        return {values: view.levels(series[0]).index(values[0]) for values in present}
    return {values: number for number, values in enumerate(present)}


def _wanted(view: View, varying: Sequence[str]) -> PlotRequest:
    """Return the places that the user has given to axes: in the call, or else in the study's key `plot`.

    Of the latter, only the axes count that vary and have no other place.
    """
    request = view.request
    stored = PlotRequest.from_words(view.part.plot)
    taken = set(request.axes)

    def place(in_call: tuple[str, ...], in_study: tuple[str, ...]) -> tuple[str, ...]:
        axes = in_call or tuple(axis for axis in in_study if axis in varying and axis not in taken)
        taken.update(axes)
        return axes

    x = place(request.x, stored.x)
    series = place(request.series, stored.series)
    panels = place(request.panels, stored.panels)
    return PlotRequest(x=x, series=series, panels=panels)


def _with_series(x: Values, wanted: PlotRequest, free: Sequence[str], candidates: Sequence[str]) -> Roles:
    """Complete the roles. One of the `candidates` makes the series, and the other `free` axes make panels.

    If the user has given the panels but not the series, all free axes make the series.
    """
    if wanted.series:
        series = wanted.series
    elif wanted.panels:
        series = tuple(free)
    else:
        series = _first(candidates, free)
    return Roles(x, series, (*wanted.panels, *(axis for axis in free if axis not in series)))


def _series_candidates(view: View, free: Sequence[str]) -> list[str]:
    """Order the `free` axes by their fitness for the series: the compared one, the methods, numbers, and the rest."""
    preferred = [view.part.compared, *METHOD_AXES, *_numeric_axes(view), *free]
    return [axis for axis in preferred if axis is not None and axis in free]


def _series_candidates_with_few_values(view: View, free: Sequence[str]) -> list[str]:
    return [axis for axis in _series_candidates(view, free) if _has_few_values(view, [axis])]


def _numeric_axes(view: View) -> list[str]:
    """Return the axes that have two or more numbers among their values, the last one first."""
    axes = []
    for axis in reversed(view.varying()):
        numbers = [level for level in view.levels(axis) if as_number(level) is not None]
        if len(numbers) > 1 and axis not in _TARGET_AXES:
            axes.append(axis)
    return axes


def _has_few_values(view: View, axes: Sequence[str]) -> bool:
    """Whether each of these axes has so few values that every one gets its own colour."""
    return all(len(view.levels(axis)) <= MOST_SERIES for axis in axes)


def _first(candidates: Iterable[str], allowed: Iterable[str]) -> Values:
    """Return a tuple with the first candidate that is allowed, or an empty one."""
    return tuple(axis for axis in candidates if axis in allowed)[:1]
