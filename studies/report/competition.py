"""Which cells of a stored run compete with each other, and how each of them stands.

Bold entries, confidence sets and rankings all come from `standings`.
"""

import warnings
from collections.abc import Sequence
from itertools import product

from sim.checks import InputError, listed, require_choice, require_number
from studies.common.criterion import HIGHEST, LOWEST, Best
from studies.common.labels import NOT_APPLICABLE
from studies.experiments.declarations import REJECTION_RATE, how_to_give_target
from studies.findings.ranking import Competitor, Standing, rank
from studies.report.cell_values import READING
from studies.report.sizes import is_power_of_oversized_test
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part


def scenarios(run: StoredRun, part: Part, over: Sequence[str]) -> dict[str, list[Cell]]:
    """Group a part's cells so that those of a group differ in the axes `over` alone.

    A group's name lists the values of the other axes, as in `n=100/level=0.8`. A cell to which an axis does not apply
    belongs to the group of every value of that axis.
    """
    cells = run.design.cells_of(part)
    others = [axis for axis in part.axes if axis not in (*over, READING)]
    levels = {axis: _levels(cells, axis) for axis in others}
    groups: dict[str, list[Cell]] = {}
    for cell in cells:
        place = [f"part={part.name}"] if len(run.design.parts) > 1 else []
        if len(run.design.conventions) > 1 and READING not in over:
            place.append(f"reading={cell.reading}")
        choices = []
        for axis in others:
            value = cell.factors[axis]
            choices.append(levels[axis] if value == NOT_APPLICABLE else [value])
        for values in product(*choices):
            settings = [f"{axis}={text}" for axis, text in zip(others, values, strict=True)]
            groups.setdefault("/".join([*place, *settings]), []).append(cell)
    return groups


def standings(
    run: StoredRun,
    cells: Sequence[Cell],
    name: str,
    level: float | None,
    best: Best = None,
    admit_failures: bool = False,
) -> list[Standing | None]:
    """Rank cells of one part by the criterion `name`, with the model confidence set at `level`.

    A cell gets None if the criterion's target is not known there. Sizes compete with sizes, and powers with powers. The
    power of a test that does not keep its size is ranked last. So is a cell with failed replications, since these may
    be the hard cases, unless `admit_failures` is set.
    """
    by_direction: dict[str | None, dict[int, Competitor]] = {}  # None stands for a target that is a number
    for position, cell in enumerate(cells):
        criterion = run.criterion(cell, name, best)
        if criterion.target is None:
            continue
        is_whole = admit_failures or not run.records(cell).failures
        is_eligible = is_whole and not is_power_of_oversized_test(run, cell, criterion)
        direction = criterion.target if isinstance(criterion.target, str) else None
        by_direction.setdefault(direction, {})[position] = Competitor(run.outcome(cell, name), criterion, is_eligible)

    places: dict[int, Standing] = {}
    for competitors in by_direction.values():
        dependence = run.dependence(run.part_of(cells[0]), *cells)
        ranked = rank(list(competitors.values()), dependence, level)
        places.update(zip(competitors, ranked, strict=True))
    return [places.get(position) for position in range(len(cells))]


def confidence_sets(
    run: StoredRun, name: str, over: str | Sequence[str], level: float, best: Best
) -> dict[str, list[str]]:
    """Return the values of the axes `over` that cannot be told from the best, for each combination of the others."""
    require_number("level", level, 0, 1)
    axes = [str(axis) for axis in listed(over)]
    sets = {}
    for part in _parts_with(run, axes):
        for scenario, group in scenarios(run, part, axes).items():
            _warn_of_failures(run, group)
            cells = [cell for cell in group if run.outcome(cell, name)]
            if not cells:
                continue
            target = _target_or_guess(run, cells, name, best)
            places = standings(run, cells, name, level, target, admit_failures=True)
            kept = [cell for cell, place in zip(cells, places, strict=True) if place and place.in_set]
            sets[scenario] = [_values_on(cell, axes) for cell in kept]
    if not sets:
        names = {known for cell in run.design.cells for known in run.cell_outcomes(cell)}
        require_choice("criterion", name, names)
    return sets


def _parts_with(run: StoredRun, axes: Sequence[str]) -> list[Part]:
    """Return the parts that have all of these axes, or raise an error if there is none."""
    known = sorted({axis for part in run.design.parts for axis in part.axes})
    for axis in axes or [""]:  # an empty `over` is refused too
        if axis not in known:
            choices = ", ".join(known) or "none"
            raise InputError(f"over={axis} is no axis of this study, which has {choices}.")
    parts = [part for part in run.design.parts if set(axes) <= set(part.axes)]
    if not parts:
        raise InputError(f"No part of this study has all of the axes in over={','.join(axes)}.")
    return parts


def _warn_of_failures(run: StoredRun, cells: Sequence[Cell]) -> None:
    for cell in cells:
        if failed := len(run.records(cell).failures):
            warnings.warn(f"{failed} replications of {cell.id} failed, and are left out of its set.", stacklevel=4)


def _target_or_guess(run: StoredRun, cells: Sequence[Cell], name: str, best: Best) -> Best:
    """Return `best`, or guess a target with a warning if none is known, as programs written for 0.3.0 expect."""
    criteria = [run.criterion(cell, name, best) for cell in cells]
    if all(criterion.target is not None for criterion in criteria):
        return best
    guess = HIGHEST if name == REJECTION_RATE else LOWEST
    advice = how_to_give_target(run.declared(run.part_of(cells[0]), name))
    warnings.warn(f"It is not known which value of {name} is best, so the {guess} is taken. {advice}", stacklevel=4)
    return guess


def _values_on(cell: Cell, axes: Sequence[str]) -> str:
    """Name a cell within its scenario: by its value if one axis competes, and otherwise as in `m=2/p=1`."""
    if len(axes) == 1:
        return cell.factors[axes[0]]
    return "/".join(f"{axis}={cell.factors[axis]}" for axis in axes if cell.factors[axis] != NOT_APPLICABLE)


def _levels(cells: Sequence[Cell], axis: str) -> list[str]:
    """Return the values that these cells have on an axis. `n/a` counts only if there is no other."""
    values = dict.fromkeys(cell.factors[axis] for cell in cells)
    return [text for text in values if text != NOT_APPLICABLE] or [NOT_APPLICABLE]
