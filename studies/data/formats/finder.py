"""From a sheet's rows to a table of columns."""

import itertools
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.checks import InputError
from sim.curves.series import Array
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.rules.alignment import aligned_header
from studies.data.rules.rows import Row, Rows, header_and_body, unused_headers, usual_width
from studies.data.sheet import Sheet, as_text, quoted, require_size
from studies.data.tables.numerals import decimal_mark, is_missing, is_number, to_number, to_numbers
from studies.data.tables.table import Column, Table

# A number inside the syntax of some other format, such as `a=[1.5` or `4.5]`.
_NUMBER_IN_SYNTAX = re.compile(r".*([=\[({]|[^\d]:|\d-\d\d:)\s*-?\d+\.\d+|-?\d+(\.\d+)?[\]})]+;?")
_BULK_SAMPLE = 2000  # the decimal mark is judged by so many cells of each column


def find_table(sheet: Sheet, options: ReadOptions, log: ReadLog) -> Table:
    """Find the header and the data among the rows, and parse the numbers."""
    header, body = header_and_body(_filled_rows(sheet, options), sheet.delimiter, options, log)
    if not body:
        raise InputError("It holds no rows of numbers.")
    if options.header_row is None:
        _require_plain(body)
    names = []
    if header:
        names = [as_text(cell) for cell in aligned_header(header, body, sheet, options)]
    has_header = header is not None
    width = max(usual_width(body), len(names))
    if options.header_row == 0:  # the user vouches for the rows, so the longest one counts
        width = max(width, *(_needed_width(row) for _, row in body))
    cells = _as_matrix(body, width, has_header, sheet.delimiter, log)
    names += [""] * (width - len(names))

    bulk_samples = [column[:: len(column) // _BULK_SAMPLE + 1].to_pylist() for column in sheet.bulk]
    mark = options.decimal_mark or decimal_mark(itertools.chain(cells.flat, *bulk_samples), sheet.delimiter)
    row_numbers = np.array([number for number, _ in body])
    if sheet.bulk:
        return _with_bulk(sheet, names, cells, row_numbers, mark, has_header)
    numbers = np.array([to_number(cell, mark) for cell in cells.flat]).reshape(cells.shape)
    numbers[np.isinf(numbers)] = np.nan
    columns = []
    for index, name in enumerate(names):
        if name or (cells[:, index] != "").any():
            columns.append(Column(name, index + 1, numbers[:, index], cells[:, index]))
    return Table(columns, row_numbers, has_header, decimal_mark=mark)


def other_header_rows(sheet: Sheet, options: ReadOptions) -> list[int]:
    """Return the numbers of the rows that could be the header, but are not taken for it."""
    return unused_headers(_filled_rows(sheet, options), sheet.delimiter, options)


def _filled_rows(sheet: Sheet, options: ReadOptions) -> Rows:
    """Return the rows after `skip` and up to `last_row` that are not empty, without empty cells at their ends."""
    last_row = options.last_row or np.inf
    rows = [(number, _trimmed(row)) for number, row in sheet.rows.items() if options.skip < number <= last_row]
    return [(number, row) for number, row in rows if row]


def _trimmed(row: Row) -> Row:
    """Remove the empty cells at the end of a row."""
    end = len(row)
    while end and row[end - 1] == "":
        end -= 1
    return row[:end]


def _require_plain(body: Rows) -> None:
    """Refuse a format that was not recognised. It would pass as a table that lacks the first and last values."""
    sample = body[:: len(body) // 20 + 1]
    odd_cells = {}
    for number, row in sample:
        for cell in (row[-1], row[0]):
            if _NUMBER_IN_SYNTAX.fullmatch(as_text(cell)[-200:]):
                odd_cells[number] = cell
    if 2 * len(odd_cells) > len(sample):
        number, cell = next(iter(odd_cells.items()))
        raise InputError(f"It is no plain table: row {number} has the cell {quoted(cell)}. Save it as CSV.")


def _needed_width(row: Row) -> int:
    """Count the cells of a row up to its last value."""
    value_positions = [position for position, cell in enumerate(row, 1) if is_number(cell) or is_missing(cell)]
    return max(value_positions, default=0)


def _as_matrix(body: Rows, width: int, has_header: bool, delimiter: str, log: ReadLog) -> Array:
    """Put the rows into a matrix of cells. Words beyond the last column are notes, and are dropped.

    Between spaces no cell can be empty. There a short row does not tell which of its cells is absent, so only the
    last row, which may be unfinished, is allowed to be short.
    """
    require_size(cells=width * len(body))
    cells = np.full((len(body), width), "", object)
    full_row = next((row for _, row in body if len(row) >= width), body[0][1])
    needed = _needed_width(full_row[:width])
    notes = []
    last_number, _ = body[-1]
    for target, (number, row) in zip(cells, body, strict=True):
        if len(row) > width and not is_number(row[width]) and not is_missing(row[width]):
            notes.append(f"row {number} ({quoted(row[width])})")
            row = row[:width]
        if len(row) > width and not has_header and delimiter != " ":
            raise InputError(f"Row {number} has {len(row)} cells, but most rows have {width}. Add a header line.")
        is_short = delimiter == " " and len(row) < needed and number != last_number
        if len(row) > width or is_short:
            raise InputError(f"Row {number} has {len(row)} cells, but the table has {width} columns.")
        target[: len(row)] = row
    if notes:
        log.remark(f"Notes beside the table were skipped in {len(notes)} rows, the first in {notes[0]}.")
    return cells


def _with_bulk(sheet: Sheet, names: list[str], cells: Array, row_numbers: Array, mark: str, has_header: bool) -> Table:
    """Make the table of a long file, with the rows of the bulk between the `cells` of its two ends."""
    rows_before = np.count_nonzero(row_numbers < sheet.bulk_start)
    bulk_length = len(sheet.bulk[0])
    for surplus in sheet.bulk[len(names) :]:
        row = pc.index(pc.not_equal(surplus, ""), True).as_py()  # the first that is not empty, or -1
        if row >= 0:
            raise InputError(f"Row {sheet.bulk_start + row} has more cells than the table's {len(names)} columns.")
    columns = []
    for index, name in enumerate(names):
        middle = sheet.bulk[index] if index < len(sheet.bulk) else pa.repeat("", bulk_length)
        ends = pa.array(cells[:, index].tolist(), pa.string())
        texts = pa.concat_arrays([ends[:rows_before], middle, ends[rows_before:]])
        if name or pc.any(pc.not_equal(texts, "")).as_py():
            numbers = to_numbers(texts, mark)
            numbers[np.isinf(numbers)] = np.nan
            columns.append(Column(name, index + 1, numbers, texts))
    all_numbers = np.insert(row_numbers, rows_before, sheet.bulk_start + np.arange(bulk_length))
    return Table(columns, all_numbers, has_header, decimal_mark=mark)
