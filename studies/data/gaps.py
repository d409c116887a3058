"""What is missing: unfinished curves at the ends are set aside, and other gaps are refused or filled."""

import numpy as np

from sim import reconstruct
from sim.checks import InputError
from sim.curves.series import Array
from studies.data.account import Account, Doubt, Offer, offer
from studies.data.layouts.base import ABSENT, Layout
from studies.data.options import ReadOptions
from studies.data.sheet import quoted
from studies.data.tables.numerals import is_missing
from studies.data.tables.table import Column, Table

_HELD = 0.1  # over at most this share of the domain, or an even grid's last step, an end value is held


def refuse_repeats(layout: Layout, table: Table, options: ReadOptions, account: Account) -> None:
    """In a series with a `period`, a row that only repeats another counts once."""
    if layout.repeats is None:
        return
    places = np.argwhere(layout.repeats != ABSENT)
    for curve, point in places:
        row, column = _cell(table, layout.repeats[curve, point])
        both = [column.numbers[row], column.numbers[_cell(table, layout.cells[curve, point])[0]]]
        if not options.period or not np.allclose(both, layout.values[curve, point], rtol=1e-12, atol=0, equal_nan=True):
            raise InputError(
                f"Row {table.rows[row]} is a duplicate of curve {quoted(layout.labels[curve])} at point "
                f"{quoted(layout.point_labels[point])}. Remove one of the two."
            )
    if len(places):
        account.remark(f"{len(places)} rows only repeat another, and count once.")


def without_unfinished(layout: Layout, table: Table, account: Account) -> tuple[Layout, Layout | None]:
    """The whole curves, and the last one if it has begun but not ended."""
    known = ~np.isnan(layout.values)
    if not known.any():
        raise InputError(f"{_first_gap(layout, table, ~known)}, like all cells.")
    used = np.flatnonzero(known.any(axis=1))
    start = used[0]
    stop = used[-1] + 1
    if not _is_blank(layout, table, layout.cells[:start]) or not _is_blank(layout, table, layout.cells[stop:]):
        return layout, None
    if stop - start < len(known):
        account.remark(f"{len(known) - stop + start} curves without any value, at the start or the end, were left out.")
    layout = layout.part(slice(start, stop))
    known = known[start:stop]
    if len(known) < 3 or layout.has_own_points or known.mean() < 0.5:
        return layout, None
    leading = known.argmax(axis=1)
    trailing = known[:, ::-1].argmax(axis=1)
    skipped = layout.skipped if layout.skipped is not None else np.zeros_like(known)
    is_late = leading[0] > (0 if layout.is_cut else max(1, leading[1:].max())) and not skipped[0, 0]
    is_open = trailing[-1] > (0 if layout.is_cut else trailing[:-1].max())
    is_late = is_late and _is_blank(layout, table, layout.cells[0, : leading[0]])
    is_open = is_open and _is_blank(layout, table, layout.cells[-1, -trailing[-1] :])
    for is_unfinished, at, which in ((is_late, 0, "first"), (is_open, -1, "last")):
        if is_unfinished:
            account.remark(
                f"The {which} curve, {layout.labels[at]}, is unfinished ({known[at].sum()} of {known.shape[1]} points) "
                "and was set aside."
            )
    return layout.part(slice(int(is_late), len(known) - is_open)), layout.part(slice(-1, None)) if is_open else None


def complete_values(layout: Layout, table: Table, options: ReadOptions, account: Account) -> Array:
    gaps = np.isnan(layout.values)
    account.found("gaps", f"{gaps.sum():,} of {gaps.size:,} values." if gaps.any() else "None.")
    if not gaps.any():
        return layout.values
    faults = gaps if layout.skipped is None else gaps & ~layout.skipped
    if faults.any():
        first = _first_gap(layout, table, faults)
        is_sparse = options.missing == "pace" and _is_blank(layout, table, layout.cells[faults][:1000])
        if 2 * (faults & (layout.cells != ABSENT)).sum() > gaps.size and not is_sparse:
            raise Doubt(f"{first}, like most cells.", offer("if the curves are sparse", missing="pace"))
        if options.missing == "pace":
            account.remark(_account(layout, faults, first, "conditional expectation"))
            return _by_pace(layout)
        if options.missing != "interpolate":
            cause = f"{first} ({faults.sum():,} such in all)."
            raise Doubt(cause, offer(missing="interpolate"), offer(missing="pace"), *_ways_around(layout, faults))
        for end in (0, -1):
            if gaps[:, end].all():
                cause = f"No curve has a value at point {layout.point_labels[end]}."
                raise Doubt(cause, _domain_offer(layout.grid[~gaps.all(axis=0)]))
        account.remark(_account(layout, faults, first, "interpolation"))
    return _filled(layout.values.copy(), layout.grid)


def _ways_around(layout: Layout, faults: Array) -> list[Offer]:
    """Where the gaps lie near an end of the series or of the grid, the keys that leave them out."""
    curves = np.flatnonzero(faults.any(axis=1))
    points = np.flatnonzero(faults.any(axis=0))
    offers = []
    for key, kept in (("since", layout.labels[curves[-1] + 1 :]), ("until", layout.labels[: curves[0]][::-1])):
        if 2 * len(kept) > len(faults) and " " not in kept[0]:
            offers.append(offer(**{key: kept[0]}))
    for kept in (layout.grid[points[-1] + 1 :], layout.grid[: points[0]]):
        if 2 * len(kept) > len(layout.grid) and len(curves) > 1:
            offers.append(_domain_offer(kept))
    return offers


def _domain_offer(kept: Array) -> Offer:
    return Offer(f"give domain=[{kept[0]:.8g},{kept[-1]:.8g}]", [{"domain": [kept[0], kept[-1]]}])


def _by_pace(layout: Layout) -> Array:
    """Where most points are missing, those that were seen count as noisy too. Else they stay as they are."""
    expected = reconstruct(layout.values, layout.grid).values
    gaps = np.isnan(layout.values)
    return expected if gaps.mean() > 0.5 else np.where(gaps, expected, layout.values)


def _account(layout: Layout, faults: Array, first: str, means: str) -> str:
    count = faults.sum()
    (n, points) = faults.shape
    curve = faults.sum(axis=1).argmax()
    point = faults.sum(axis=0).argmax()
    return (
        f"Filled {count:,} missing {'value' if count == 1 else 'values'} ({count / faults.size:.1%}) by {means}; "
        f"most in curve {layout.labels[curve]} ({faults[curve].sum()} of {points} points) and at point "
        f"{layout.point_labels[point]} ({faults[:, point].sum():,} of {n:,} curves). The first: {first}."
    )


def _filled(values: Array, grid: Array) -> Array:
    """Inner gaps along the grid, then the ends of curves, then empty curves from their neighbours in time."""
    for row in np.flatnonzero(np.isnan(values).any(axis=1) & ~np.isnan(values).all(axis=1)):
        known = ~np.isnan(values[row])
        values[row] = np.interp(grid, grid[known], values[row, known], np.nan, np.nan)
    _extend(values, grid)
    _extend(values[:, ::-1], -grid[::-1])
    return np.column_stack([_in_time(column) for column in values.T]) if np.isnan(values).any() else values


def _extend(values: Array, grid: Array) -> None:
    """Carry curves on to the last point: flat over a short stretch, else in the shape of their neighbours in time."""
    known = ~np.isnan(values)
    last = len(grid) - 1 - known[:, ::-1].argmax(axis=1)
    step = np.diff(grid).min() if len(grid) > 5 else 0
    is_held = grid[-1] - grid[last] <= 1.001 * max(_HELD * np.ptp(grid), step)
    for point in range(last.min() + 1, len(grid)):
        rows = last < point
        both = known[:, point] & known[:, point - 1]
        steps = (
            _in_time(np.where(both, values[:, point] - values[:, point - 1], np.nan))
            if both.any()
            else np.zeros(len(values))
        )
        seen = values[known[:, point], point]
        before = values[rows, point - 1]
        lowest = np.minimum(seen.min(initial=np.inf), before)
        highest = np.maximum(seen.max(initial=-np.inf), before)
        values[rows, point] = np.where(is_held[rows], before, np.clip(before + steps[rows], lowest, highest))


def _in_time(column: Array) -> Array:
    known = np.flatnonzero(~np.isnan(column))
    return np.interp(np.arange(len(column)), known, column[known])


def _cell(table: Table, number: int) -> tuple[int, Column]:
    row, column = divmod(int(number), len(table.columns))
    return row, table.columns[column]


def _is_blank(layout: Layout, table: Table, cells: Array) -> bool:
    """Absent, empty or marked as missing, and not some other text."""
    found = (_cell(table, cell) for cell in cells[cells != ABSENT])
    return all(is_missing(column.text(row)) or column.numbers[row] in layout.codes for row, column in found)


def _first_gap(layout: Layout, table: Table, gaps: Array) -> str:
    curve, point = np.unravel_index(gaps.argmax(), gaps.shape)
    if layout.cells[curve, point] == ABSENT:
        return f"Curve {quoted(layout.labels[curve])} is missing point {layout.point_labels[point]}"
    row, column = _cell(table, layout.cells[curve, point])
    text = column.text(row)
    kind = "a code for a missing value" if column.numbers[row] in layout.codes else "not a usable number"
    fault = "is missing" if is_missing(text) else f"is {quoted(text)}, {kind}"
    return f"Row {table.rows[row]}, {column} {fault}"
