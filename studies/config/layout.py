"""How a part is to be shown: its criteria, rows, columns, baseline, figures and findings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from studies.common.finding_keys import METHOD_AXES, baseline_fields, baseline_levels
from studies.common.labels import NOT_APPLICABLE
from studies.config.cells import CellConfig, labelled
from studies.config.sweep import Sweep


@dataclass(frozen=True)
class PartLayout:
    """The fields of `store.design.Part` that say how it is shown."""

    axes: list[str]
    levels: dict[str, list[str]]
    criteria: list[str]
    rows: list[str]
    columns: list[str]
    figures: list[str]
    compared: str | None
    baseline: str | None
    further_baselines: dict[str, str]
    plot: dict[str, Any]
    claims: dict[str, Any]
    choose: dict[str, Any]
    estimand: dict[str, Any]
    style: dict[str, Any]


def lay_out(sweep: Sweep, cells: Sequence[CellConfig], figures: list[str]) -> PartLayout:
    """Lay a part out as its study says, and find a place for the axes that the user has added."""
    spec = sweep.spec
    levels = {axis: _levels(sweep, axis, cells) for axis in cells[0].factors}
    swept = {axis: texts for axis, texts in levels.items() if len(texts) > 1}
    columns = _columns(sweep, swept)
    plot = spec.plot

    has_new_axis = any(axis not in spec.axes for axis in levels)
    if has_new_axis or not figures:
        figures = list(dict.fromkeys(["sweep", *figures]))
    if has_new_axis:  # the figure is then about that axis
        plot = {word: value for word, value in plot.items() if word not in ("x", "series", "panels")}
    return PartLayout(
        axes=list(levels),
        levels=levels,
        criteria=[str(name) for name in spec.criteria],
        rows=_rows(sweep, columns),
        columns=columns,
        figures=figures,
        plot=plot,
        claims=spec.claims,
        choose=spec.choose,
        estimand=spec.estimand,
        style=spec.style,
        **baseline_fields(_baseline(sweep, swept)),
    )


def _levels(sweep: Sweep, axis: str, cells: Sequence[CellConfig]) -> list[str]:
    """List the values that the cells have on an axis, as text and in the order in which they were given."""
    present = {cell.factors[axis] for cell in cells}
    return [text for text in labelled(sweep.axes[axis]) if text in present and text != NOT_APPLICABLE]


def _present(names: Sequence[str], sweep: Sweep) -> list[str]:
    """Select those of a study's rows or columns that this run has."""
    return [name for name in names if name in sweep.axes or name == "criterion"]


def _unplaced(sweep: Sweep) -> list[str]:
    """List the axes that the study has put in neither its rows nor its columns."""
    return [axis for axis in sweep.axes if axis not in sweep.spec.rows + sweep.spec.columns]


def _columns(sweep: Sweep, swept: dict[str, list[str]]) -> list[str]:
    """Take the study's columns. A table of one column is hard to read, so it gains the last axis without a place."""
    columns = _present(sweep.spec.columns, sweep)
    if swept.keys() & columns:
        return columns
    candidates = [axis for axis in _unplaced(sweep) if axis in swept]
    return columns + candidates[-1:]


def _rows(sweep: Sweep, columns: list[str]) -> list[str]:
    """Take the study's rows. Axes without a place stand outermost, and the criterion innermost."""
    outermost = [axis for axis in _unplaced(sweep) if axis not in ("reading", *columns)]
    rows = outermost + _present(sweep.spec.rows, sweep)
    return rows if "criterion" in rows + columns else [*rows, "criterion"]


def _baseline(sweep: Sweep, swept: dict[str, list[str]]) -> dict[str, str]:
    """Take the study's baseline if it is among the cells. Otherwise a comparison of methods refers to the first."""
    declared = sweep.spec.baseline
    if declared is not None and (chosen := baseline_levels(declared, swept)):
        return chosen
    methods = [axis for axis in METHOD_AXES if axis in swept]
    if methods and (declared or sweep.keys.keys() & methods):
        return {methods[0]: swept[methods[0]][0]}
    return {}
