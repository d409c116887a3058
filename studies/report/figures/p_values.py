"""Figures of a test's p-values: their distribution under the null hypothesis, and power against size.

Both are due to Davidson and MacKinnon (1998). Above `exact_up_to`, a p-value may be sequential. It is then valid, but
is not the one from all bootstrap replicates, so each curve ends at that level.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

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
_BAND_POINTS = 201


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


def p_values(view: View) -> Drawing:
    """Draw the distribution function of the p-values under the null hypothesis, which should be the diagonal."""
    cells = _cells_with_p_values(view, "p_values")
    caption = "The share of p-values up to each level, under the null hypothesis."
    null_cells = [cell for cell in cells if view.run.is_null(cell)]
    tests = [_test(view, cell, _values(view, cell)) for cell in null_cells]
    if not tests:
        tests = list(_null_series(view, cells))
    if not tests and all(view.run.is_null(cell) is None for cell in cells):
        tests = [_test(view, cell, _values(view, cell)) for cell in cells]
        caption = "The share of p-values up to each level. The study does not say where the null hypothesis holds."
    if not tests:
        raise InputError(f"The figure p_values needs cells under the null hypothesis. {_HOW_TO_DECLARE}")
    caption += " Uniform p-values lie in the grey band with probability 95% at each level, for the fewest replications."
    return Drawing(caption + _sequential_note(tests), partial(_distributions, view, tests))


def size_power(view: View) -> Drawing:
    """Draw the power against the empirical size, as the level varies. This compares tests at the same size."""
    cells = _cells_with_p_values(view, "size_power")
    nulls = {_place(view, cell): cell for cell in cells if view.run.is_null(cell)}
    tests = []
    for cell in cells:
        if view.run.is_null(cell):
            continue
        null = _values(view, cell, "null_")
        null_cell = view.run.null_of(cell) or nulls.get(_place(view, cell))
        if len(null):
            tests.append(_test(view, cell, null, _values(view, cell)))
        elif null_cell is not None and len(_values(view, null_cell)):
            tests.append(_test(view, cell, _values(view, null_cell), _values(view, cell), null_cell))
    if not tests:
        raise InputError(
            f"The figure size_power needs cells under an alternative and under the null hypothesis. {_HOW_TO_DECLARE}"
        )
    caption = "Power against the empirical size, as the level varies. A marker with 95% intervals stands at alpha."
    return Drawing(caption + _sequential_note(tests), partial(_size_power_curves, view, tests))


def _record_name(view: View) -> str:
    if len(view.request.criterion) > 1:
        raise InputError("A figure of p-values takes one criterion, which is the result that holds them.")
    return view.request.criterion[0] if view.request.criterion else _P_VALUE


def _values(view: View, cell: Cell, prefix: str = "") -> Array:
    """Return a cell's p-values in ascending order, without those that are missing."""
    values = view.of(cell).values.get(prefix + _record_name(view), np.empty(0)).astype(float)
    return np.sort(values[~np.isnan(values)])


def _cells_with_p_values(view: View, figure: str) -> list[Cell]:
    """Cells that differ only in alpha have the same p-values, so the first stands for all."""
    name = _record_name(view)
    cells: dict[Any, Cell] = {}
    for cell in view.cells:
        values = _values(view, cell)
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


def _place(view: View, cell: Cell) -> tuple[str, ...]:
    """Return a cell's values on all axes but the jump, which it shares with its null hypothesis."""
    return tuple(level for axis, level in view.levels_of(cell).items() if axis != _JUMP)


def _null_series(view: View, cells: Sequence[Cell]) -> Iterator[_Test]:
    """The experiment `power` also tests a series under the null hypothesis, which is the same for all jumps."""
    seen = set()
    for cell in cells:
        null = _values(view, cell, "null_")
        identity = _place(view, cell), null.tobytes()
        if len(null) and identity not in seen:
            seen.add(identity)
            yield _test(view, cell, null)


def _test(
    view: View, cell: Cell, null: Array, alternative: Array | None = None, null_cell: Cell | None = None
) -> _Test:
    exact_up_to = min(each.reported.get("exact_up_to", 1.0) for each in (cell, null_cell or cell))
    same_records = [other for other in view.cells if other.key == cell.key]
    alphas = sorted({other.reported[_ALPHA] for other in same_records if _ALPHA in other.reported})
    powers = np.empty(0) if alternative is None else alternative
    return _Test(cell.id, view.levels_of(cell), null, powers, exact_up_to, alphas)


def _sequential_note(tests: Sequence[_Test]) -> str:
    limits = sorted({test.exact_up_to for test in tests if test.exact_up_to < 1})
    if not limits:
        return ""
    return (
        f" The curves end at the level {' or '.join(f'{limit:g}' for limit in limits)}, since larger p-values may be "
        "sequential. Run with exact_up_to=1 for the whole curves."
    )


def _share_up_to(p_values: Array, levels: Array) -> Array:
    return np.searchsorted(p_values, levels, side="right") / len(p_values)


def _levels_with_steps(test: _Test) -> Array:
    """Return the levels from 0 to `exact_up_to` at which a rejection rate changes."""
    levels = np.unique([0.0, test.exact_up_to, *test.null, *test.alternative])
    return levels[levels <= test.exact_up_to]


def _arranged(view: View, tests: Sequence[_Test]) -> tuple[Figure, list[tuple[Axes, list[tuple[_Test, int, str]]]]]:
    """Make the panels, and return with each its tests, the numbers of their styles and their labels."""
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
            curves += [(test, styles[values], view.heading(roles.series, values)) for test in of_series]
        arranged.append((axes, curves))
    return figure, arranged


def _distributions(view: View, tests: Sequence[_Test]) -> Figure:
    from scipy.stats import binom

    figure, arranged = _arranged(view, tests)
    end = max(test.exact_up_to for test in tests)
    grid = np.linspace(0, end, _BAND_POINTS)
    for axes, curves in arranged:
        for test, style, label in curves:
            levels = _levels_with_steps(test)
            axes.step(levels, _share_up_to(test.null, levels), where="post", label=label, **line_style(style))
            named = np.array([level for level in test.alphas if level <= test.exact_up_to] or [test.exact_up_to / 2])
            shares = _share_up_to(test.null, named)
            name_points(
                axes, [(x, y, f"{test.name}\n{y:.4g} at the level {x:g}") for x, y in zip(named, shares, strict=True)]
            )
        count = min(len(test.null) for test, _, _ in curves)
        lower, upper = binom.interval(LEVEL, count, grid)
        axes.fill_between(grid, lower / count, upper / count, color="0.88", lw=0, zorder=0)
        axes.plot([0, end], [0, end], label="uniform", **REFERENCE_LINE)
        axes.set(xlabel=_level_label(end), ylabel="share of p-values up to it", xlim=(0, end), ylim=(0, None))
    share_limits([axes for axes, _ in arranged], "y")
    shared_legend(figure)
    return figure


def _level_label(end: float) -> str:
    return "level" if end == 1 else f"level (exact up to {end:g})"


def _size_power_curves(view: View, tests: Sequence[_Test]) -> Figure:
    figure, arranged = _arranged(view, tests)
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
    rates = []
    reaches = []
    for sample in (test.null, test.alternative):
        rejections = (sample <= alpha).astype(float)
        lower, upper = share_interval(rejections)
        rates.append(rejections.mean())
        reaches.append([[rates[-1] - lower], [upper - rates[-1]]])
    size, power = rates
    axes.errorbar(
        size, power, xerr=reaches[0], yerr=reaches[1], **series_style(style, linestyle="none", elinewidth=0.7)
    )
    name_points(axes, [(size, power, f"{test.name}\nsize {size:.4g} and power {power:.4g} at alpha = {alpha:g}")])
