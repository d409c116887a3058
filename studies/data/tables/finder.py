"""From a sheet's rows to a table of columns."""

import itertools
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.checks import InputError
from sim.curves.series import Array
from studies.data.account import Account
from studies.data.options import ReadOptions
from studies.data.rules.rows import Row, Rows, header_and_body, usual_width
from studies.data.sheet import Sheet, as_text, quoted, require_size
from studies.data.tables.numerals import decimal_mark, is_missing, is_number, to_number, to_numbers
from studies.data.tables.table import Column, Table

_STRUCTURE = re.compile(
    r".*([=\[({]|[^\d]:|\d-\d\d:)\s*-?\d+\.\d+|-?\d+(\.\d+)?[\]})]+;?"
)  # a value inside some syntax


def find_table(sheet: Sheet, options: ReadOptions, account: Account) -> Table:
    rows = [(number, _trimmed(row)) for number, row in sheet.rows.items() if number > options.skip]
    header, body = header_and_body([(number, row) for number, row in rows if row], sheet.delimiter, options, account)
    if not body:
        raise InputError("It holds no rows of numbers.")
    _require_plain(body)
    width = usual_width(body)
    if header and len(header) == width - 1:
        header = _completed(header, body)
    cells = _squared(body, max(width, len(header or ())), header is not None, sheet.delimiter, account)
    width = cells.shape[1]
    names = [as_text(cell) for cell in header or ()] + [""] * (width - len(header or ()))
    inside = [row[:: len(row) // 2000 + 1].to_pylist() for row in sheet.bulk]
    mark = options.decimal_mark or decimal_mark(itertools.chain(cells.flat, *inside), sheet.delimiter)
    numbered = np.array([number for number, _ in body])
    if sheet.bulk:
        return _with_bulk(sheet, names, cells, numbered, mark, header is not None)
    numbers = np.array([to_number(cell, mark) for cell in cells.flat]).reshape(cells.shape)
    numbers[np.isinf(numbers)] = np.nan
    used = [at for at in range(width) if names[at] or (cells[:, at] != "").any()]
    columns = [Column(names[at], at + 1, numbers[:, at], cells[:, at]) for at in used]
    return Table(columns, numbered, header is not None, mark=mark)


def _require_plain(body: Rows) -> None:
    """A format that was not recognised must not lose the values at the ends of its lines."""
    sample = body[:: len(body) // 20 + 1]
    odd = [
        (number, cell)
        for number, row in sample
        for cell in (row[0], row[-1])
        if _STRUCTURE.fullmatch(as_text(cell)[-200:])
    ]
    if 2 * len({number for number, _ in odd}) > len(sample):
        raise InputError(f"It is no plain table: row {odd[0][0]} has the cell {quoted(odd[0][1])}. Save it as CSV.")


def _squared(body: Rows, width: int, has_header: bool, delimiter: str, account: Account) -> Array:
    """Words beyond the last column are notes. Between spaces no cell is empty, so only the last row may be short."""
    require_size(cells=width * len(body))
    cells = np.full((len(body), width), "", object)
    fullest = next((row for _, row in body if len(row) >= width), body[0][1])
    needed = max((at + 1 for at, cell in enumerate(fullest[:width]) if is_number(cell) or is_missing(cell)), default=0)
    noted = []
    for target, (number, row) in zip(cells, body, strict=True):
        if len(row) > width and not is_number(row[width]) and not is_missing(row[width]):
            noted.append(f"row {number} ({quoted(row[width])})")
            row = row[:width]
        if len(row) > width and not has_header and delimiter != " ":
            raise InputError(f"Row {number} has {len(row)} cells, but most rows have {width}. Add a header line.")
        if len(row) > width or (delimiter == " " and len(row) < needed and number != body[-1][0]):
            raise InputError(f"Row {number} has {len(row)} cells, but the table has {width} columns.")
        target[: len(row)] = row
    if noted:
        account.remark(f"Notes beside the table were skipped in {len(noted)} rows, the first in {noted[0]}.")
    return cells


def _with_bulk(sheet: Sheet, names: list[str], cells: Array, numbered: Array, mark: str, has_header: bool) -> Table:
    """The rows of the bulk go between those of the two ends."""
    before = np.count_nonzero(numbered < sheet.bulk_start)
    count = len(sheet.bulk[0])
    columns = []
    for extra in sheet.bulk[len(names) :]:
        if (row := pc.index(pc.not_equal(extra, ""), True).as_py()) >= 0:
            raise InputError(f"Row {sheet.bulk_start + row} has more cells than the table's {len(names)} columns.")
    for at, name in enumerate(names):
        middle = sheet.bulk[at] if at < len(sheet.bulk) else pa.repeat("", count)
        ends = pa.array(cells[:, at].tolist(), pa.string())
        texts = pa.concat_arrays([ends[:before], middle, ends[before:]])
        if name or pc.any(pc.not_equal(texts, "")).as_py():
            numbers = to_numbers(texts, mark)
            numbers[np.isinf(numbers)] = np.nan
            columns.append(Column(name, at + 1, numbers, texts))
    return Table(columns, np.insert(numbered, before, sheet.bulk_start + np.arange(count)), has_header, mark=mark)


def _trimmed(row: Row) -> Row:
    return row[: next((end for end in range(len(row), 0, -1) if row[end - 1] != ""), 0)]


def _completed(header: Row, body: Rows) -> Row:
    """R writes no name above the row names. But if the first name is text above text, the last is lacking."""
    if not is_number(header[0]) and not is_number(body[0][1][-1]):
        return header
    return ["", *header]
