"""Which entries of a journal's table are set in bold."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from sim.checks import listed
from studies.common.criterion import Criterion
from studies.common.finding_keys import METHOD_AXES
from studies.common.table_style import Style
from studies.experiments.declarations import is_descriptive
from studies.findings.ranking import SET_LEVEL
from studies.report.cell_values import READING
from studies.report.competition import scenarios, standings
from studies.report.sizes import is_power_of_oversized_test
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part


@dataclass
class BoldEntries:
    """The entries of a table that are bold, and what a note must say about them.

    Attributes
    ----------
    over
        The axes whose values compete.
    entries
        The criterion, with its target, of each bold entry, by the summary's columns `cell` and `reading`.
    undeclared
        The criteria in which nothing is bold because their target is not known.
    has_oversized
        Whether some test's power was passed over because the test does not keep its size.
    """

    over: list[str]
    entries: dict[tuple[str, str], Criterion] = field(default_factory=dict)
    undeclared: dict[str, Criterion] = field(default_factory=dict)
    has_oversized: bool = False


def bold_entries(run: StoredRun, part: Part, style: Style, rows: pd.DataFrame) -> BoldEntries:
    """Find the best entries among the summary's `rows`, or with `bold=set` all that cannot be told from the best.

    A cell that competes in several scenarios, because an axis does not apply to it, must be best in all of them.
    """
    bold = BoldEntries(_competing_axes(part, style, rows))
    if not bold.over or style.bold in ("none", False, None):
        return bold
    level = SET_LEVEL if style.bold == "set" else None
    groups = scenarios(run, part, bold.over).values()
    for name in rows["criterion"].unique():
        beaten = set()
        for group in groups:
            cells = _with_rivals(run, group, name)
            for cell, standing in zip(cells, standings(run, cells, name, level), strict=True):
                place = f"{cell.id}/{name}", run.reading(cell)
                criterion = run.criterion(cell, name)
                if standing is None:
                    if not is_descriptive(run.declared(part, name)):
                        bold.undeclared[name] = run.declared(part, name)
                elif standing.in_set:
                    bold.entries[place] = criterion
                else:
                    beaten.add(place)
                    bold.has_oversized |= is_power_of_oversized_test(run, cell, criterion)
        for place in beaten:
            bold.entries.pop(place, None)
    return bold


def _competing_axes(part: Part, style: Style, rows: pd.DataFrame) -> list[str]:
    """Return the axes of the key `over` or of the baseline, or else that of the methods, or else the last column's."""
    varying = [axis for axis in [*part.axes, READING] if rows[axis].nunique() > 1]
    single_axes = [*METHOD_AXES, *reversed(part.columns), *reversed(part.rows)]
    candidates = [listed(style.over), list(part.baseline_levels)]
    candidates += [[axis] for axis in single_axes]
    for axes in candidates:
        competing = [axis for axis in axes if axis in varying]
        if competing:
            return competing
    return []


def _with_rivals(run: StoredRun, cells: Sequence[Cell], name: str) -> list[Cell]:
    """Return the cells that have the criterion and a rival. A lone size beside several powers is not the best size."""
    by_direction: dict[str | None, list[Cell]] = {}
    for cell in cells:
        if run.outcome(cell, name):
            target = run.criterion(cell, name).target
            direction = target if isinstance(target, str) else None
            by_direction.setdefault(direction, []).append(cell)
    with_rivals = []
    for rivals in by_direction.values():
        if len(rivals) > 1:
            with_rivals += rivals
    return with_rivals
