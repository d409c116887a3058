"""Finding the table among a sheet's rows: titles above it, its header, and notes below it."""

import itertools
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.checks import InputError
from sim.curves import Array
from studies.data.options import ReadOptions
from studies.data.sheet import Cell, Sheet, as_text, quoted, require_size
from studies.data.tables.numerals import decimal_mark, is_missing, is_number, to_either_number, to_number, to_numbers
from studies.data.tables.table import Column, Table
from studies.data.times.dates import looks_dated

SUMMARY_NAME = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|mittel(wert)?|median|ann|annual):?", re.I
)
_Rows = list[tuple[int, list[Cell]]]
_SAMPLE = 200


def find_table(sheet: Sheet, options: ReadOptions, remarks: list[str]) -> Table:
    rows = [(number, _trimmed(row)) for number, row in sheet.rows.items() if number > options.skip]
    header, body = _header_and_body([(number, row) for number, row in rows if row], sheet.delimiter, options, remarks)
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
    names = [as_text(cell) for cell in header or ()] + [""] * (width - len(header or ()))
    inside = [row[:: len(row) // 2000 + 1].to_pylist() for row in sheet.bulk]
    mark = options.decimal_mark or decimal_mark(itertools.chain(cells.flat, *inside), sheet.delimiter)
    numbered = np.array([number for number, _ in body])
    if sheet.bulk:
        return _with_bulk(sheet, names, cells, numbered, mark, header is not None)
    numbers = np.array([to_number(cell, mark) for cell in cells.flat]).reshape(cells.shape)
    numbers[np.isinf(numbers)] = np.nan
    used = [at for at in range(width) if names[at] or (cells[:, at] != "").any()]
    return Table([Column(names[at], at + 1, numbers[:, at], cells[:, at]) for at in used], numbered, header is not None)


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
    return Table(columns, np.insert(numbered, before, sheet.bulk_start + np.arange(count)), has_header)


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
    return 2 * values > len(cells) and not (row[0] in ("", "-", "–") and not any(map(is_number, cells)))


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
        remarks.append(f"Rows outside the table were skipped: {shown}{' and more' if len(skipped) > 3 else ''}.")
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
    (number, first) = body[0]
    others = [row for _, row in body[1:_SAMPLE]]
    lead = min(len(list(itertools.takewhile(lambda cell: cell == "", row))) for row in [first, *others])
    first = first[lead:]
    others = [row[lead:] for row in others]
    corner = as_text(first[0])
    labels = [as_text(row[0]) for row in others]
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
