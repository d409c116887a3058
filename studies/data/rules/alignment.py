"""Which name of the header belongs to which column, where the header and the rows differ in length."""

import numpy as np

from studies.data.grid import grid_of
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, give
from studies.data.rules.rows import Row, Rows, is_date, usual_width
from studies.data.sheet import LEADING_COLUMNS, Sheet, as_text, quoted
from studies.data.tables.numerals import is_number, to_either_number
from studies.data.times.rows import is_name_of

_SAMPLE = 50  # rows, enough to tell measurements from labels


def aligned_header(header: Row, body: Rows, sheet: Sheet, options: ReadOptions) -> Row:
    """Return the header with its first cell above the first cell of the rows."""
    width = usual_width(body)
    if options.header_align == "left":
        return header
    if options.header_align == "right":
        padded = [*[""] * width, *header]
        return padded[-width:]

    # R writes no name above the row names. But if the rows end in text, it is rather the last name that is absent.
    _, first_row = body[0]
    if len(header) == width - 1 and (is_number(header[0]) or is_number(first_row[-1])):
        return ["", *header]
    longest = max(len(row) for _, row in body)
    if len(header) > longest and _may_be_shifted(header, body, sheet):
        raise NeedsKeys(
            f"The header has {len(header)} cells and the rows have {longest}, so its names may stand above the wrong "
            f"columns: no row has a value for {quoted(header[-1])}.",
            give("if the last name belongs to the last value", header_align="right"),
        )
    return header


def _may_be_shifted(header: Row, body: Rows, sheet: Sheet) -> bool:
    """Tell whether a header that is too long has its surplus at the left. Otherwise its last columns are just empty.

    It has if measurements stand under a cell that names no values, or if the dates stand left of their name.
    """
    names = [as_text(cell) for cell in header]
    sample = [row for _, row in body[:: len(body) // _SAMPLE + 1]]
    first_name = next((index for index, name in enumerate(names) if name), 0)
    if first_name and _holds_measurements(sample, first_name - 1):
        return True

    # Rows that end in delimiters show that their last cells are empty.
    if sheet.delimiter not in ("", " ") and all(len(sheet.rows[number]) >= len(header) for number, _ in body):
        return False
    first_point = _start_of_grid(names)
    if first_point and _holds_measurements(sample, first_point - 1):
        return True
    surplus = len(header) - max(map(len, sample))
    for index in range(surplus, len(names)):
        is_name_astray = is_name_of(names[index], "date") and not _holds_dates(sample, index)
        are_dates_unnamed = _holds_dates(sample, index - surplus) and not is_name_of(names[index - surplus], "date")
        if is_name_astray and are_dates_unnamed:
            return True
    return False


def _start_of_grid(names: list[str]) -> int:
    """Return the first index from which on three or more names give a grid, or 0 if there is none."""
    for index in range(min(LEADING_COLUMNS, len(names) - 2)):
        if grid_of(names[index:]) is not None:
            return index
    return 0


def _holds_measurements(rows: list[Row], index: int) -> bool:
    """Tell whether a column has numbers that rise and fall, or have fractions, unlike years, counters and codes."""
    numbers = np.array([to_either_number(row[index]) for row in rows if index < len(row)])
    numbers = numbers[np.isfinite(numbers)]
    if 2 * len(numbers) <= len(rows) or _holds_dates(rows, index):
        return False
    steps = np.diff(numbers)
    is_monotone = (steps >= 0).all() or (steps <= 0).all()
    is_whole = (numbers % 1 == 0).all()
    if is_monotone:
        return bool(not is_whole and not np.allclose(steps, steps[:1], rtol=0.05))
    return bool(not is_whole or np.mean(steps == 1) < 0.5)  # months and hours count up and start again


def _holds_dates(rows: list[Row], index: int) -> bool:
    """Tell whether most rows have a date in this column."""
    date_count = sum(index < len(row) and is_date(row[index]) for row in rows)
    return 2 * date_count > len(rows)
