"""How a part is to be shown: its criteria, rows, columns, baseline and figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from studies.common.labels import label
from studies.config.cells import CellConfig
from studies.config.study import Sweep

_METHODS = ("method", "predictor", "estimator")


@dataclass(frozen=True)
class Layout:
    """Paired differences are taken along the axis `compared`, from its value `baseline`."""

    axes: list[str]
    criteria: list[str]
    rows: list[str]
    columns: list[str]
    figures: list[str]
    compared: str | None
    baseline: str | None
    plot: dict[str, str]
    style: dict[str, Any]


def lay_out(sweep: Sweep, cells: Sequence[CellConfig], figures: list[str], baseline: Any) -> Layout:
    levels = {axis: list(dict.fromkeys(cell.factors[axis] for cell in cells)) for axis in cells[0].factors}
    swept = {axis: texts for axis, texts in levels.items() if len(texts) > 1}
    has_new_axis = any(axis not in sweep.spec.axes for axis in levels)
    columns = _columns(sweep, swept)
    return Layout(
        list(levels),
        [str(name) for name in sweep.spec.criteria],
        _rows(sweep, columns),
        columns,
        _figures(figures, has_new_axis),
        *_comparison(sweep, swept, baseline),
        {} if has_new_axis else sweep.spec.plot,
        sweep.spec.style,
    )


def _present(names: Sequence[str], sweep: Sweep) -> list[str]:
    return [name for name in names if name in sweep.axes or name == "criterion"]


def _unplaced(sweep: Sweep) -> list[str]:
    return [axis for axis in sweep.axes if axis not in sweep.spec.rows + sweep.spec.columns]


def _columns(sweep: Sweep, swept: dict[str, list[str]]) -> list[str]:
    """The study's own. A table of one column is hard to read, so it takes the last swept axis that has no place."""
    columns = _present(sweep.spec.columns, sweep)
    if swept.keys() & columns:
        return columns
    return columns + [axis for axis in _unplaced(sweep) if axis in swept][-1:]


def _rows(sweep: Sweep, columns: list[str]) -> list[str]:
    """Axes without a place stand outermost, and the criterion innermost."""
    rows = [axis for axis in _unplaced(sweep) if axis not in ("reading", *columns)] + _present(sweep.spec.rows, sweep)
    return rows if "criterion" in rows + columns else [*rows, "criterion"]


def _figures(figures: list[str], has_new_axis: bool) -> list[str]:
    """The sweep leads where the user has added an axis."""
    return list(dict.fromkeys(["sweep", *figures])) if has_new_axis or not figures else figures


def _comparison(sweep: Sweep, swept: dict[str, list[str]], baseline: Any) -> tuple[str | None, str | None]:
    """The axis that has the baseline among its values, or else an axis of methods with its first."""
    named = label(sweep.spec.baseline if baseline is None else baseline)
    methods = [axis for axis in _METHODS if axis in swept]
    for axis in [*methods, *swept]:
        if named in swept[axis]:
            return axis, named
    if methods and (sweep.spec.baseline or sweep.keys.keys() & methods):
        return methods[0], swept[methods[0]][0]
    return None, None
