"""What is missing: unfinished curves at the ends are set aside, and other gaps are refused or filled."""

import numpy as np

from sim import reconstruct
from sim.checks import InputError
from sim.curves.series import Array
from studies.data.layouts.base import ABSENT, CurveMatrix
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, Remedy, give
from studies.data.sheet import quoted
from studies.data.tables.numerals import is_missing
from studies.data.tables.table import Column, Table

# A curve changes little over this share of the domain, so a gap of that length at its end gets the nearest value.
_SHORT_GAP = 0.1
_GAPS_LOOKED_AT = 1000  # so many gaps are checked for being empty cells, and not text, before curves count as sparse


def work_of_filling(matrix: CurveMatrix, options: ReadOptions) -> int:
    """Estimate the work of checking and filling a matrix, in the units of `trials.WorkMeter`."""
    curve_count, point_count = matrix.values.shape
    if options.missing == "pace":  # it smooths the covariance, and solves a system for each curve
        return 20 * curve_count * point_count + point_count**3 // 10
    return curve_count * point_count


def refuse_repeats(matrix: CurveMatrix, table: Table, options: ReadOptions, log: ReadLog) -> None:
    """Refuse a point of a curve that has two rows. With a `period`, a row that only repeats another counts once."""
    if matrix.repeats is None:
        return
    places = np.argwhere(matrix.repeats != ABSENT)
    for curve, point in places:
        first_row, column = _cell(table, matrix.cells[curve, point])
        second_row, _ = _cell(table, matrix.repeats[curve, point])
        both = column.numbers[[first_row, second_row]]
        are_equal = np.allclose(both, matrix.values[curve, point], rtol=1e-12, atol=0, equal_nan=True)
        if not options.period or not are_equal:
            raise InputError(
                f"Row {table.rows[second_row]} is a duplicate of curve {quoted(matrix.labels[curve])} at point "
                f"{quoted(matrix.point_labels[point])}. Remove one of the two."
            )
    if len(places):
        log.remark(f"{len(places)} rows only repeat another, and count once.")


def without_unfinished(matrix: CurveMatrix, table: Table, log: ReadLog) -> tuple[CurveMatrix, CurveMatrix | None]:
    """Drop empty and unfinished curves at both ends. Return the rest, and the last curve if that was unfinished."""
    is_known = ~np.isnan(matrix.values)
    if not is_known.any():
        raise InputError(f"{_first_gap(matrix, table, ~is_known)}, like all cells.")
    curves_with_values = np.flatnonzero(is_known.any(axis=1))
    start = curves_with_values[0]
    stop = curves_with_values[-1] + 1
    if not _are_blank(matrix, table, matrix.cells[:start]) or not _are_blank(matrix, table, matrix.cells[stop:]):
        return matrix, None
    empty_count = len(is_known) - (stop - start)
    if empty_count:
        log.remark(f"{empty_count} curves without any value, at the start or the end, were left out.")
    matrix = matrix.part(slice(start, stop))
    is_known = is_known[start:stop]
    if len(is_known) < 3 or matrix.has_own_points or is_known.mean() < 0.5:
        return matrix, None

    starts_late, ends_early = _unfinished_ends(matrix, table, is_known)
    for is_unfinished, curve, which in ((starts_late, 0, "first"), (ends_early, -1, "last")):
        if is_unfinished:
            share = f"{is_known[curve].sum()} of {is_known.shape[1]} points"
            log.remark(f"The {which} curve, {matrix.labels[curve]}, is unfinished ({share}) and was set aside.")
    if starts_late:
        matrix = matrix.part(slice(1, None))
    if ends_early:
        return matrix.part(slice(-1)), matrix.part(slice(-1, None))
    return matrix, None


def _unfinished_ends(matrix: CurveMatrix, table: Table, is_known: Array) -> tuple[bool, bool]:
    """Tell whether the first curve starts late, and whether the last one ends early.

    A piece of a series does if it lacks any value at its outer end. A row of a table must lack more of them than any
    other row does.
    """
    leading_gaps = is_known.argmax(axis=1)
    trailing_gaps = is_known[:, ::-1].argmax(axis=1)
    usual_leading = 0
    usual_trailing = 0
    if not matrix.is_cut:
        usual_leading = max(1, leading_gaps[1:].max())
        usual_trailing = trailing_gaps[:-1].max()

    starts_in_clock_change = matrix.skipped is not None and matrix.skipped[0, 0]
    starts_late = False
    if leading_gaps[0] > usual_leading and not starts_in_clock_change:
        starts_late = _are_blank(matrix, table, matrix.cells[0, : leading_gaps[0]])
    ends_early = False
    if trailing_gaps[-1] > usual_trailing:
        ends_early = _are_blank(matrix, table, matrix.cells[-1, -trailing_gaps[-1] :])
    return starts_late, ends_early


def complete_values(matrix: CurveMatrix, table: Table, options: ReadOptions, log: ReadLog) -> Array:
    """Return the values with their gaps filled as the key `missing` says. An hour lost to a clock change always is."""
    is_gap = np.isnan(matrix.values)
    if not is_gap.any():
        log.conclude("gaps", "None.")
        return matrix.values
    log.conclude("gaps", f"{is_gap.sum():,} of {is_gap.size:,} values.")
    is_missing_value = is_gap if matrix.skipped is None else is_gap & ~matrix.skipped
    if not is_missing_value.any():
        return _interpolated(matrix.values, matrix.grid)

    first = _first_gap(matrix, table, is_missing_value)
    gap_cells = matrix.cells[is_missing_value]
    is_sparse = options.missing == "pace" and _are_blank(matrix, table, gap_cells[:_GAPS_LOOKED_AT])
    are_most_cells_gaps = 2 * np.count_nonzero(gap_cells != ABSENT) > is_gap.size
    if are_most_cells_gaps and not is_sparse:
        raise NeedsKeys(f"{first}, like most cells.", give("if the curves are sparse", missing="pace"))
    if options.missing == "pace":
        log.remark(_filling_remark(matrix, is_missing_value, first, "conditional expectation"))
        return _by_pace(matrix)
    if options.missing != "interpolate":
        cause = f"{first} ({is_missing_value.sum():,} such in all)."
        selections = _selections_without(matrix, is_missing_value)
        raise NeedsKeys(cause, give(missing="interpolate"), give(missing="pace"), *selections)
    is_empty_point = np.asarray(is_gap.all(axis=0))
    for end in (0, -1):
        if is_empty_point[end]:
            cause = f"No curve has a value at point {matrix.point_labels[end]}."
            raise NeedsKeys(cause, _domain_of(matrix.grid[~is_empty_point]))
    log.remark(_filling_remark(matrix, is_missing_value, first, "interpolation"))
    return _interpolated(matrix.values, matrix.grid)


def _selections_without(matrix: CurveMatrix, is_gap: Array) -> list[Remedy]:
    """Advise `since`, `until` or `domain` where they leave out all gaps and keep over half of the data."""
    curves = np.flatnonzero(is_gap.any(axis=1))
    points = np.flatnonzero(is_gap.any(axis=0))
    later_labels = matrix.labels[curves[-1] + 1 :]
    earlier_labels = matrix.labels[: curves[0]]
    remedies = []
    if 2 * len(later_labels) > len(is_gap) and " " not in later_labels[0]:
        remedies.append(give(since=later_labels[0]))
    if 2 * len(earlier_labels) > len(is_gap) and " " not in earlier_labels[-1]:
        remedies.append(give(until=earlier_labels[-1]))
    for kept_grid in (matrix.grid[points[-1] + 1 :], matrix.grid[: points[0]]):
        if 2 * len(kept_grid) > len(matrix.grid) and len(curves) > 1:
            remedies.append(_domain_of(kept_grid))
    return remedies


def _domain_of(grid: Array) -> Remedy:
    """Advise the `domain` that reaches from the first of these points to the last."""
    return give(domain=[float(f"{end:.8g}") for end in (grid[0], grid[-1])])


def _by_pace(matrix: CurveMatrix) -> Array:
    """Fill the gaps by their conditional expectation. If most values are missing, the others count as noisy too."""
    expected = reconstruct(matrix.values, matrix.grid).values
    is_gap = np.isnan(matrix.values)
    return expected if is_gap.mean() > 0.5 else np.where(is_gap, expected, matrix.values)


def _filling_remark(matrix: CurveMatrix, is_gap: Array, first: str, method: str) -> str:
    """Say how many gaps were filled by `method`, where most were, and which was the `first`."""
    count = is_gap.sum()
    curve_count, point_count = is_gap.shape
    curve = is_gap.sum(axis=1).argmax()
    point = is_gap.sum(axis=0).argmax()
    noun = "value" if count == 1 else "values"
    return (
        f"Filled {count:,} missing {noun} ({count / is_gap.size:.1%}) by {method}; "
        f"most in curve {matrix.labels[curve]} ({is_gap[curve].sum()} of {point_count} points) and at point "
        f"{matrix.point_labels[point]} ({is_gap[:, point].sum():,} of {curve_count:,} curves). The first: {first}."
    )


def _interpolated(values: Array, grid: Array) -> Array:
    """Fill inner gaps along the grid, then the ends of curves, and then empty curves from their neighbours in time."""
    values = values.copy()
    is_known = ~np.isnan(values)
    for curve in np.flatnonzero(is_known.any(axis=1) & ~is_known.all(axis=1)):
        known = is_known[curve]
        values[curve] = np.interp(grid, grid[known], values[curve, known], left=np.nan, right=np.nan)
    _extend_to_last_point(values, grid)
    _extend_to_last_point(values[:, ::-1], -grid[::-1])
    if np.isnan(values).any():
        return np.column_stack([_interpolated_in_time(column) for column in values.T])
    return values


def _extend_to_last_point(values: Array, grid: Array) -> None:
    """Continue, in place, the curves that end early.

    Over a short gap, or one step of a fine grid, a curve keeps its last value. Otherwise X(t_j) = X(t_{j-1}) + d_j,
    where d_j is the step of the curves before and after it. The result stays within the range seen at t_j.
    """
    is_known = ~np.isnan(values)
    last_known = len(grid) - 1 - is_known[:, ::-1].argmax(axis=1)
    one_step = np.diff(grid).min() if len(grid) > 5 else 0
    longest_short_gap = 1.001 * max(_SHORT_GAP * np.ptp(grid), one_step)  # the factor allows for rounding
    is_short_gap = grid[-1] - grid[last_known] <= longest_short_gap
    for point in range(last_known.min() + 1, len(grid)):
        has_ended = last_known < point
        has_step = is_known[:, point] & is_known[:, point - 1]
        steps = np.zeros(len(values))
        if has_step.any():
            steps = _interpolated_in_time(np.where(has_step, values[:, point] - values[:, point - 1], np.nan))
        seen = values[is_known[:, point], point]
        previous = values[has_ended, point - 1]
        lowest = np.minimum(seen.min(initial=np.inf), previous)
        highest = np.maximum(seen.max(initial=-np.inf), previous)
        continued = np.clip(previous + steps[has_ended], lowest, highest)
        values[has_ended, point] = np.where(is_short_gap[has_ended], previous, continued)


def _interpolated_in_time(column: Array) -> Array:
    """Fill the gaps at one point linearly from the curves before and after."""
    known = np.flatnonzero(~np.isnan(column))
    return np.interp(np.arange(len(column)), known, column[known])


def _cell(table: Table, number: int) -> tuple[int, Column]:
    """Return the row and the column of a cell in `CurveMatrix.cells`."""
    row, column = divmod(int(number), len(table.columns))
    return row, table.columns[column]


def _are_blank(matrix: CurveMatrix, table: Table, cells: Array) -> bool:
    """Tell whether all these cells are absent, empty or marked as missing, and none has some other text."""
    for cell in cells[cells != ABSENT]:
        row, column = _cell(table, cell)
        if not is_missing(column.text(row)) and column.numbers[row] not in matrix.codes:
            return False
    return True


def _first_gap(matrix: CurveMatrix, table: Table, is_gap: Array) -> str:
    """Say where the first gap is in the file, and what stands there."""
    curve, point = np.unravel_index(is_gap.argmax(), is_gap.shape)
    if matrix.cells[curve, point] == ABSENT:
        return f"Curve {quoted(matrix.labels[curve])} is missing point {matrix.point_labels[point]}"
    row, column = _cell(table, matrix.cells[curve, point])
    place = f"Row {table.rows[row]}, {column}"
    text = column.text(row)
    if is_missing(text):
        return f"{place} is missing"
    if column.numbers[row] in matrix.codes:
        return f"{place} is {quoted(text)}, a code for a missing value"
    return f"{place} is {quoted(text)}, not a usable number"
