"""A claim taken apart into one-sided conditions on the cells' true means."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from sim.checks import InputError
from studies.findings.cells import CellValues, is_number, place_of
from studies.findings.claims import Claim, Comparing, Direction, Trend
from studies.findings.estimates import Bounded, average, estimate_of, loss_difference, paired_estimates, weighted_sum
from studies.findings.limits import Limits

Pair = tuple[CellValues, CellValues]
Member = TypeVar("Member")
_TARGETS = {"lower": "lowest", "higher": "highest"}


@dataclass(frozen=True)
class Condition:
    """The true value of `quantity` lies below `limit`, or above it.

    Attributes
    ----------
    place : str
        The cell, or the pair of cells, for the reader.
    cells : list of CellValues
        All cells that enter the quantity.
    quantity_name : str
        What the reader is told that its estimate is.
    is_strict : bool
        Whether a true value at the limit makes the condition false.
    must_be_shown : bool
        False for a single step of a trend, which can refute the claim but need not be shown to hold.
    """

    place: str
    cells: list[CellValues]
    quantity: Bounded
    limit: float
    is_below: bool
    quantity_name: str = "estimate"
    is_strict: bool = False
    must_be_shown: bool = True


def conditions_of(claim: Claim, cells: Sequence[CellValues]) -> list[Condition]:
    """List what must be true for the claim to hold. The list is empty if the claim selects no cell."""
    selected = [cell for cell in cells if claim.where.matches(cell.levels)]
    if isinstance(claim.statement, Limits):
        return list(_of_limits(claim.statement, selected, claim.averaged))
    if isinstance(claim.statement, Comparing):
        return list(_of_comparison(claim.statement, selected, claim.averaged))
    return list(_of_trend(claim.statement, selected, claim.averaged))


def _groups(members: list[Member], averaged: bool) -> list[list[Member]]:
    """Group what is averaged: all the members together, or else each by itself."""
    if averaged and members:
        return [members]
    return [[member] for member in members]


def _of_limits(limits: Limits, cells: list[CellValues], averaged: bool) -> Iterator[Condition]:
    for group in _groups(cells, averaged):
        estimate = average([estimate_of(cell) for cell in group])
        place = group[0].name if len(group) == 1 else f"the mean of {len(group)} cells"
        if math.isfinite(limits.lowest):
            yield Condition(place, group, estimate, limits.lowest, is_below=False)
        if math.isfinite(limits.highest):
            yield Condition(place, group, estimate, limits.highest, is_below=True)


def _of_comparison(comparison: Comparing, cells: list[CellValues], averaged: bool) -> Iterator[Condition]:
    for group in _groups(_counterparts(comparison, cells), averaged):
        yield _of_pairs(group, comparison.direction, comparison.tolerance)


def _counterparts(comparison: Comparing, cells: list[CellValues]) -> list[Pair]:
    """Pair each cell of `of` with the cells of `than` that have the same values on the other axes that both have."""
    named = comparison.of.values.keys() | comparison.than.values.keys()
    firsts = [cell for cell in cells if comparison.of.matches(cell.levels)]
    seconds = [cell for cell in cells if comparison.than.matches(cell.levels)]
    if not firsts or not seconds:
        return []
    shared_axes = [axis for axis in firsts[0].levels if all(axis in cell.levels for cell in (*firsts, *seconds))]
    matched_axes = [axis for axis in shared_axes if axis not in named]

    # An axis that only `of` names keeps its value in the counterpart, if the counterparts have that value at all.
    for axis in comparison.of.values.keys() - comparison.than.values.keys():
        values = {place_of(cell.levels, [axis]) for cell in seconds}
        if all(place_of(cell.levels, [axis]) in values for cell in firsts):
            matched_axes.append(axis)

    by_place: dict[object, list[CellValues]] = {}
    for cell in seconds:
        by_place.setdefault(place_of(cell.levels, matched_axes), []).append(cell)
    pairs = []
    for first in firsts:
        counterparts = by_place.get(place_of(first.levels, matched_axes), [])
        pairs += [(first, second) for second in counterparts if second is not first]
    return pairs


def _of_trend(trend: Trend, cells: list[CellValues], averaged: bool) -> Iterator[Condition]:
    """The last value of the axis must be shown to beat the first, and no single step to go the other way."""
    rows = _rows_along(trend.axis, cells)
    if averaged and rows:
        # The mean of rows with different values of the axis would confuse the trend with the rows' own levels.
        places = [{place_of(cell.levels, [trend.axis]) for cell in row} for row in rows]
        shared = set.intersection(*places)
        if len(shared) < 2:
            return
        rows = [[cell for cell in row if place_of(cell.levels, [trend.axis]) in shared] for row in rows]

    for group in _groups(rows, averaged):
        ends = _of_pairs([(row[-1], row[0]) for row in group], trend.direction)
        # The cells in between matter too, since a step between them may refute the claim.
        yield replace(ends, cells=[cell for row in group for cell in row])
        value_count = len(group[0])
        if value_count == 2:  # the only step is the one between the ends
            continue
        for earlier, later in itertools.pairwise(range(value_count)):
            step = _of_pairs([(row[later], row[earlier]) for row in group], trend.direction)
            yield replace(step, is_strict=False, must_be_shown=False)


def _rows_along(axis: str, cells: list[CellValues]) -> list[list[CellValues]]:
    """Group the cells that differ in this axis only. Numbers are put in increasing order, and labels keep theirs."""
    rows: dict[object, list[CellValues]] = {}
    for cell in cells:
        if axis in cell.levels:
            others = [other for other in cell.levels if other != axis]
            rows.setdefault((*others, *place_of(cell.levels, others)), []).append(cell)
    for row in rows.values():
        if all(is_number(cell.levels[axis]) for cell in row):
            row.sort(key=lambda cell: cell.levels[axis])
    return [row for row in rows.values() if len(row) > 1]


def _of_pairs(pairs: Sequence[Pair], direction: Direction, tolerance: float = 0.0) -> Condition:
    """Make the condition that the first cells are, on average, lower, higher or better than the second."""
    estimates = [paired_estimates(first, second) for first, second in pairs]
    first = average([pair[0] for pair in estimates])
    second = average([pair[1] for pair in estimates])
    cells = [cell for pair in pairs for cell in pair]
    place = f"{pairs[0][0].name} against {pairs[0][1].name}"
    if len(pairs) > 1:
        place = f"the mean of {len(pairs)} pairs of cells"

    target = _target_of(cells) if direction == "better" else _TARGETS[direction]
    if not isinstance(target, str):
        distances = loss_difference(first, second, target)
        name = "estimated difference in the distance from the target"
        return Condition(place, cells, distances, tolerance, is_below=True, quantity_name=name, is_strict=True)
    difference = weighted_sum([first, second], [1, -1])
    is_below = target == "lowest"
    limit = tolerance if is_below else -tolerance
    return Condition(place, cells, difference, limit, is_below, quantity_name="estimated difference", is_strict=True)


def _target_of(cells: Sequence[CellValues]) -> str | float:
    targets = {cell.target for cell in cells}
    target = targets.pop()
    if targets:
        raise InputError("The cells that it compares have different targets. Select one target with where.")
    if target is None:
        raise InputError(
            "It is not known which value of its criterion is best. Declare that with the key best, or say "
            "below, above, falls_with or rises_with."
        )
    return target
