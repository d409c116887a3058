"""Finding the table among a sheet's rows: titles above it, its header, and notes below it."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError
from sim.curves import Array
from studies.data.numerals import decimal_mark, is_missing, is_number, to_either_number, to_number
from studies.data.options import ReadOptions
from studies.data.sheet import Cell, Sheet, as_text, quoted, require_size
from studies.data.times import looks_dated

SUMMARY_NAME = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|mittel(wert)?|median|ann|annual):?", re.I
)
_Rows = list[tuple[int, list[Cell]]]
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Table:
    """`cells` and their `numbers` (NaN for others), with each row's and each column's number in the file."""

    header: list[str] | None
    cells: Array
    numbers: Array
    rows: Array
    columns: Array

    def name(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def describe(self, column: int) -> str:
        return f"column {self.columns[column]}" + (f" ({self.name(column)[:40]})" if self.name(column) else "")

    def texts(self, column: int) -> list[str]:
        return [as_text(cell) for cell in self.cells[:, column]]


def find_table(sheet: Sheet, options: ReadOptions, remarks: list[str]) -> Table:
    rows = [(number, _trimmed(row)) for number, row in sheet.rows.items() if number > options.skip or not options.skip]
    rows = [(number, row) for number, row in rows if row]
    if "header" in sheet.implied:  # a DataFrame or an array has neither titles nor notes
        header, body = (rows[0][1], rows[1:]) if options.header and rows else (None, rows)
    else:
        header, body = _header_and_body(rows, sheet.delimiter, options, remarks)
    if not body:
        raise InputError("It holds no rows of numbers.")
    width = _usual_width(body)
    if header and len(header) == width - 1:
        header = _completed(header, body)
    width = max(width, len(header or ()))
    require_size(cells=width * len(body))
    cells = np.full((len(body), width), "", object)
    for target, (number, row) in zip(cells, body, strict=True):
        if (len(row) > width and header) or (len(row) != width and sheet.delimiter == " "):
            raise InputError(f"Row {number} has {len(row)} cells, but the table has {width} columns.")
        if len(row) > width:
            raise InputError(f"Row {number} has {len(row)} cells, but most rows have {width}. Add a header line.")
        target[: len(row)] = row
    names = np.array([as_text(cell) for cell in header or ()] + [""] * (width - len(header or ())))
    used = (cells != "").any(axis=0) | (names != "")
    cells = cells[:, used]
    mark = {"point": ".", "comma": ","}.get(options.decimal or "", options.decimal)
    mark = mark or decimal_mark(cells.flat, sheet.delimiter)
    numbers = np.array([to_number(cell, mark) for cell in cells.flat]).reshape(cells.shape)
    numbers[np.isinf(numbers)] = np.nan
    numbered = np.array([number for number, _ in body])
    return Table(names[used].tolist() if header else None, cells, numbers, numbered, np.flatnonzero(used) + 1)


def _trimmed(row: list[Cell]) -> list[Cell]:
    return row[: next((end for end in range(len(row), 0, -1) if row[end - 1] != ""), 0)]


def _filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]


def _usual_width(rows: _Rows) -> int:
    counts = Counter(len(row) for _, row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def _completed(header: list[Cell], body: _Rows) -> list[Cell]:
    """R writes no name above the row names. But if the first name is text above text, the last is lacking."""
    if not is_number(header[0]) and not is_number(body[0][1][-1]):
        return header
    return ["", *header]


def _is_data(row: list[Cell]) -> bool:
    """Mostly numbers and gaps, or a single date at its start. Dashes alone are units."""
    cells = _filled(row)
    if looks_dated(as_text(cells[0])) and not any(looks_dated(as_text(cell)) for cell in cells[1:3]):
        return True
    values = sum(is_number(cell) or is_missing(cell) for cell in cells)
    return 2 * values > len(cells) and not (row[0] == "" and not any(map(is_number, cells)))


def _header_and_body(
    rows: _Rows, delimiter: str, options: ReadOptions, remarks: list[str]
) -> tuple[list[Cell] | None, _Rows]:
    comments = {number for number, row in rows if isinstance(row[0], str) and re.match(r"#(?!\d|N/A|NV)", row[0])}
    numeric = [(number, row) for number, row in rows if number not in comments and any(map(is_number, row))]
    if not numeric:
        return None, []
    width = _usual_width(numeric)
    first = next(number for number, row in numeric if len(row) >= width and _has_values(row, numeric[-_SAMPLE:]))
    above = [(number, _uncommented(row)) for number, row in rows if number < first]
    titles = [(number, row) for number, row in above if _could_be_header(row, width, number in comments)]
    header_number, header = max(titles, key=_header_merit) if titles and options.header is not False else (-1, None)
    body = [
        (number, row)
        for number, row in rows
        if number > header_number and number not in comments and row != header and (number >= first or _is_data(row))
    ]
    while len(body) > 1 and _is_note(body[-1][1], width):
        body.pop()
    if body and _has_numeric_header(body, header is not None, options):
        (header_number, header), *body = body
    used = {header_number, *(number for number, _ in body)}
    if skipped := [(number, row) for number, row in rows if number not in used]:
        shown = ", ".join(f"{number} ({quoted(_filled(row)[0])})" for number, row in skipped[:3])
        remarks.append(f"Rows outside the table were skipped: {shown}{' and more' * (len(skipped) > 3)}.")
    return header, body


def _has_values(row: list[Cell], last_rows: _Rows) -> bool:
    """Whether the row is about as numeric as the rows at the end, unlike a header with a number in it."""
    usual = np.median([sum(map(is_number, other[:_SAMPLE])) for _, other in last_rows])
    return 2 * sum(is_number(cell) or (is_missing(cell) and cell != "") for cell in row[:_SAMPLE]) >= usual or (
        _is_data(row) and any(map(is_number, row))
    )


def _uncommented(row: list[Cell]) -> list[Cell]:
    if not str(row[0]).startswith("#"):
        return row
    first = str(row[0]).lstrip("# ")
    return [first, *row[1:]] if first else row[1:]


def _could_be_header(row: list[Cell], width: int, is_comment: bool) -> bool:
    cells = _filled(row)
    is_wide = len(row) >= width - 1 and len(cells) >= min(2, width - 1) and 2 * len(cells) >= width - 1
    return bool(cells) and is_wide and (len(row) == width if is_comment else not _is_data(row))


def _header_merit(numbered: tuple[int, list[Cell]]) -> tuple[bool, int, int]:
    """The lowest of the fullest rows, but not a row of units."""
    number, row = numbered
    cells = [as_text(cell) for cell in _filled(row)]
    is_units = cells[-1][0] in "([" or (len(cells) > 2 and len(set(cells[1:])) == 1)
    return not is_units, min(len(cells), 3), number


def _is_note(row: list[Cell], width: int) -> bool:
    first = as_text(_filled(row)[0])
    if SUMMARY_NAME.fullmatch(first):
        return True
    is_short = len(_filled(row)) < width or not any(map(is_number, row))
    return is_short and not _is_data(row) and not is_number(first) and not looks_dated(first)


def _has_numeric_header(body: _Rows, has_text_header: bool, options: ReadOptions) -> bool:
    """Whether the first row of numbers is a grid and not a curve."""
    if options.header is not None or len(body) < 2:
        return bool(options.header) and not has_text_header
    (number, first), others = body[0], [row for _, row in body[1:_SAMPLE]]
    lead = min(len(list(itertools.takewhile(lambda cell: cell == "", row))) for row in [first, *others])
    first, others = first[lead:], [row[lead:] for row in others]
    corner, labels = as_text(first[0]), [as_text(row[0]) for row in others]
    if looks_dated(corner) or (has_text_header and is_number(corner)):
        return False
    has_numeric_labels = 2 * sum(map(is_number, labels)) > len(labels)
    has_dates = 2 * sum(map(looks_dated, labels)) > len(labels)
    if not has_text_header and len(first) == len(others[0]) - 1 and is_number(corner) and not has_numeric_labels:
        return True
    points = np.array([to_either_number(cell) for cell in first[not is_number(corner) :] if is_number(cell)])
    steps = np.diff(points)
    is_ordered = len(points) > 1 and bool((steps > 0).all() or (steps < 0).all())
    if not is_number(corner) and (has_dates or (has_numeric_labels and not is_missing(corner))):
        return is_ordered or not has_text_header
    if is_missing(corner) and (is_ordered or not has_numeric_labels):
        return corner == "" or is_ordered
    if has_text_header or len(points) < 3 or not is_ordered or options.period:
        return False
    if np.allclose(steps, steps[0], rtol=0.02, atol=0):
        return True
    if not has_numeric_labels and len({re.sub(r"\d+", "0", text) for text in [corner, *labels]}) == 1:
        return False  # day1 above day2
    if (steps < 0).all():
        return False
    raise InputError(
        f"Row {number} rises from left to right, so it may be the grid or a curve. Give header=true or header=false."
    )
