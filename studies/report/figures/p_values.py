"""Figures of a test's p-values: their distribution under the null hypothesis, and power against size.

Both are due to Davidson and MacKinnon (1998). Above `exact_up_to`, a p-value may be sequential. It is then valid, but
is not the one from all bootstrap replicates, so each curve ends at that level.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.checks import InputError
from sim.curves.series import Array
from sim.inference.intervals import LEVEL, share_interval
from studies.report.figures.canvas import (
    MAX_PANELS,
    Drawing,
    line_style,
    name_points,
    note_omissions,
    panels,
    series_style,
    set_title,
    shared_legend,
)
from studies.report.figures.grid import REFERENCE_LINE, share_limits
from studies.report.figures.roles import curve_roles, grouped, style_numbers
from studies.report.figures.view import Levels, View
from studies.store.design import Cell

_P_VALUE = "p_value"
_ALPHA = "alpha"
_JUMP = "jump"
_HOW_TO_DECLARE = "Say in which cells it holds, as in null={jump:0}."
_OF_NULL_SERIES = "null_"  # precedes the results that the experiment `power` gets on a series without a change
_BAND_POINTS = 201  # levels at which the grey band is computed


@dataclass(frozen=True, eq=False)
class _Test:
    """The sorted p-values of one cell's test under the null hypothesis and, for its power, under the alternative.

    They are those from all bootstrap replicates up to the level `exact_up_to`. `alphas` are the study's levels.
    """

    name: str
    levels: Levels
    null: Array
    alternative: Array
    exact_up_to: float
    alphas: list[float]


class _Curve(NamedTuple):
    """A test in a panel, with the number of its style and its label in the legend."""

    test: _Test
    style: int
    label: str


def p_values(view: View) -> Drawing:
    """Draw the distribution function of the p-values under the null hypothesis, which should be the diagonal."""
    cells = _cells_with_p_values(view, "p_values")
    caption = "The share of p-values up to each level, under the null hypothesis."
    null_cells = [cell for cell in cells if view.run.is_null(cell)]
    tests = [_test(view, cell, _sorted_p_values(view, cell)) for cell in null_cells]
    if not tests:
        tests = list(_null_series(view, cells))
    if not tests and all(view.run.is_null(cell) is None for cell in cells):
        tests = [_test(view, cell, _sorted_p_values(view, cell)) for cell in cells]
        caption = "The share of p-values up to each level. The study does not say where the null hypothesis holds."
    if not tests:
        raise InputError(f"The figure p_values needs cells under the null hypothesis. {_HOW_TO_DECLARE}")
    caption += " Uniform p-values lie in the grey band with probability 95% at each level, for the fewest replications."
    return Drawing(caption + _sequential_note(tests), partial(_distributions, view, tests))


def size_power(view: View) -> Drawing:
    """Draw the power against the empirical size, as the level varies. This compares tests at the same size."""
    cells = _cells_with_p_values(view, "size_power")
    nulls = {_levels_but_jump(view, cell): cell for cell in cells if view.run.is_null(cell)}
    tests = []
    for cell in cells:
        if view.run.is_null(cell):
            continue
        null = _sorted_p_values(view, cell, _OF_NULL_SERIES)
        null_cell = view.run.null_of(cell) or nulls.get(_levels_but_jump(view, cell))
        if len(null):
            tests.append(_test(view, cell, null, _sorted_p_values(view, cell)))
        elif null_cell is not None and len(_sorted_p_values(view, null_cell)):
            tests.append(_test(view, cell, _sorted_p_values(view, null_cell), _sorted_p_values(view, cell), null_cell))
    if not tests:
        raise InputError(
            f"The figure size_power needs cells under an alternative and under the null hypothesis. {_HOW_TO_DECLARE}"
        )
    caption = "Power against the empirical size, as the level varies. A marker with 95% intervals stands at alpha."
    return Drawing(caption + _sequential_note(tests), partial(_size_power_curves, view, tests))


def _record_name(view: View) -> str:
    """Return the name of the result that holds the p-values."""
    if len(view.request.criterion) > 1:
        raise InputError("A figure of p-values takes one criterion, which is the result that holds them.")
    return view.request.criterion[0] if view.request.criterion else _P_VALUE


def _sorted_p_values(view: View, cell: Cell, prefix: str = "") -> Array:
    """Return a cell's p-values in ascending order, without those that are missing."""
    values = view.records(cell).values.get(prefix + _record_name(view), np.empty(0)).astype(float)
    return np.sort(values[~np.isnan(values)])


def _cells_with_p_values(view: View, figure: str) -> list[Cell]:
    """Return the cells that have p-values. Those that differ only in alpha share them, and the first stands for all."""
    name = _record_name(view)
    cells: dict[Any, Cell] = {}
    for cell in view.cells:
        values = _sorted_p_values(view, cell)
        if len(values) and not 0 <= values[0] <= values[-1] <= 1:
            raise InputError(f"{name} has values outside 0 to 1 in {cell.id}, so these are no p-values.")
        if len(values):
            others = tuple(level for axis, level in view.levels_of(cell).items() if axis != _ALPHA)
            cells.setdefault((others, values.tobytes()), cell)
    if not cells:
        raise InputError(
            f"The figure {figure} needs p-values, but no cell has the result {name}. "
            "If another result holds them, name it as the criterion."
        )
    return list(cells.values())


def _levels_but_jump(view: View, cell: Cell) -> tuple[str, ...]:
    """Return a cell's values on all axes but the jump, which it shares with its null hypothesis."""
    return tuple(level for axis, level in view.levels_of(cell).items() if axis != _JUMP)


def _null_series(view: View, cells: Sequence[Cell]) -> Iterator[_Test]:
    """Yield the tests of the series without a change that the experiment `power` adds, once for all jumps."""
    seen = set()
    for cell in cells:
        null = _sorted_p_values(view, cell, _OF_NULL_SERIES)
        identity = _levels_but_jump(view, cell), null.tobytes()
        if len(null) and identity not in seen:
            seen.add(identity)
            yield _test(view, cell, null)


def _test(
    view: View, cell: Cell, null: Array, alternative: Array | None = None, null_cell: Cell | None = None
) -> _Test:
    """Collect a cell's p-values with its settings. `null_cell` is where those under the null hypothesis come from."""
    exact_up_to = cell.reported.get("exact_up_to", 1.0)
    if null_cell is not None:
        exact_up_to = min(exact_up_to, null_cell.reported.get("exact_up_to", 1.0))
    same_records = [other for other in view.cells if other.key == cell.key]
    alphas = sorted({other.reported[_ALPHA] for other in same_records if _ALPHA in other.reported})
    if alternative is None:
        alternative = np.empty(0)
    return _Test(cell.id, view.levels_of(cell), null, alternative, exact_up_to, alphas)


def _sequential_note(tests: Sequence[_Test]) -> str:
    """Return the caption's sentences on why some curves end below the level 1, if any do."""
    limits = sorted({test.exact_up_to for test in tests if test.exact_up_to < 1})
    if not limits:
        return ""
    levels = " or ".join(f"{limit:g}" for limit in limits)
    return (
        f" The curves end at the level {levels}, since larger p-values may be sequential. Run with exact_up_to=1 for "
        "the whole curves."
    )


def _share_up_to(p_values: Array, levels: Array) -> Array:
    """Return the share of the sorted `p_values` that are at most each level, which is the rejection rate there."""
    return np.searchsorted(p_values, levels, side="right") / len(p_values)


def _levels_with_steps(test: _Test) -> Array:
    """Return the levels from 0 to `exact_up_to` at which a rejection rate changes."""
    levels = np.unique([0.0, test.exact_up_to, *test.null, *test.alternative])
    return levels[levels <= test.exact_up_to]


def _panels_with_curves(view: View, tests: Sequence[_Test]) -> tuple[Figure, list[tuple[Axes, list[_Curve]]]]:
    """Make the figure, and pair each of its panels with the curves that belong there."""
    varying = [axis for axis in view.varying() if len({test.levels[axis] for test in tests}) > 1]
    roles = curve_roles(view, varying)
    styles = style_numbers(view, tests, roles.series)
    scenarios = grouped(view, tests, roles.panels)
    figure, grid = panels(min(len(scenarios), MAX_PANELS))
    note_omissions(figure, len(grid), len(scenarios), "panels")
    arranged = []
    for axes, (scenario, members) in zip(grid, scenarios.items(), strict=False):
        set_title(axes, view.heading(roles.panels, scenario))
        curves = []
        for values, of_series in grouped(view, members, roles.series).items():
            curves += [_Curve(test, styles[values], view.heading(roles.series, values)) for test in of_series]
        arranged.append((axes, curves))
    return figure, arranged


def _distributions(view: View, tests: Sequence[_Test]) -> Figure:
    """Draw the distribution functions, over a pointwise binomial band for uniform p-values."""
    from scipy.stats import binom

    figure, arranged = _panels_with_curves(view, tests)
    end = max(test.exact_up_to for test in tests)
    grid = np.linspace(0, end, _BAND_POINTS)
    for axes, curves in arranged:
        for test, style, label in curves:
            levels = _levels_with_steps(test)
            axes.step(levels, _share_up_to(test.null, levels), where="post", label=label, **line_style(style))
            _name_distribution(axes, test)
        count = min(len(curve.test.null) for curve in curves)
        lower, upper = binom.interval(LEVEL, count, grid)
        axes.fill_between(grid, lower / count, upper / count, color="0.88", lw=0, zorder=0)
        axes.plot([0, end], [0, end], label="uniform", **REFERENCE_LINE)
        axes.set(xlabel=_level_label(end), ylabel="share of p-values up to it", xlim=(0, end), ylim=(0, None))
    share_limits([axes for axes, _ in arranged], "y")
    shared_legend(figure)
    return figure


def _name_distribution(axes: Axes, test: _Test) -> None:
    """Name the points of a distribution function at the study's levels, or else its middle point."""
    levels = [level for level in test.alphas if level <= test.exact_up_to]
    if not levels:
        levels = [test.exact_up_to / 2]
    shares = _share_up_to(test.null, np.array(levels))
    for level, share in zip(levels, shares, strict=True):
        name_points(axes, [(level, share, f"{test.name}\n{share:.4g} at the level {level:g}")])


def _level_label(end: float) -> str:
    return "level" if end == 1 else f"level (exact up to {end:g})"


def _size_power_curves(view: View, tests: Sequence[_Test]) -> Figure:
    figure, arranged = _panels_with_curves(view, tests)
    for axes, curves in arranged:
        for test, style, label in curves:
            levels = _levels_with_steps(test)
            sizes = _share_up_to(test.null, levels)
            axes.plot(sizes, _share_up_to(test.alternative, levels), label=label, **line_style(style))
            for alpha in test.alphas:
                if alpha <= test.exact_up_to:
                    _mark_level(axes, test, alpha, style)
        axes.set(xlabel="empirical size", ylabel="empirical power", xlim=(0, None), ylim=(0, 1.02))
    share_limits([axes for axes, _ in arranged], "x")
    for axes, _ in arranged:
        axes.plot([0, 1], [0, 1], label="power = size", **REFERENCE_LINE)
    shared_legend(figure)
    return figure


def _mark_level(axes: Axes, test: _Test, alpha: float, style: int) -> None:
    """Mark the size and the power at the level `alpha`, with their 95% intervals."""
    size, size_bar = _rate_with_bar(test.null, alpha)
    power, power_bar = _rate_with_bar(test.alternative, alpha)
    axes.errorbar(size, power, xerr=size_bar, yerr=power_bar, **series_style(style, linestyle="none", elinewidth=0.7))
    name_points(axes, [(size, power, f"{test.name}\nsize {size:.4g} and power {power:.4g} at alpha = {alpha:g}")])


def _rate_with_bar(p_values: Array, alpha: float) -> tuple[float, list[list[float]]]:
    """Return the rejection rate at `alpha`, and how far its interval reaches down and up."""
    rejections = (p_values <= alpha).astype(float)
    rate = rejections.mean()
    lower, upper = share_interval(rejections)
    return rate, [[rate - lower], [upper - rate]]
