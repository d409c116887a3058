"""Which rows are the table, and which of those above it name its columns."""

import itertools
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.checks import InputError
from studies.data.grid import SUMMARY_NAME
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import Ambiguous, give
from studies.data.sheet import LEADING_COLUMNS, Cell, as_text, first_few, quoted
from studies.data.tables.numerals import is_missing, is_number, to_either_number
from studies.data.times.dates import is_compact, looks_dated

Row = list[Cell]
Rows = list[tuple[int, Row]]  # each with its number in the file

_SAMPLE = 200  # rows or cells, which show a table's pattern at little cost
_MOST_DATE_COLUMNS = 3  # a start, an end and a revision; a row with more dates is a header
_MOST_HEADER_ROWS = 3  # names, units and formats
_COMMENT = re.compile(r"#(?!\d|N/A|NV)")
_PROSE_WORD = re.compile(r"the|of|from|and|for|with|this|by|are|is|in|at|to")
_TIME_NAME = re.compile(r".*(y|date|time|jahr|datum|ann|a[ñn]o|dec).*", re.I)
_UNIT_OR_FORMAT = re.compile(
    r"[(\[].*|-+|%.*|°.*|.*[a-zµ]/[a-zµ].*|\d+[sdn]|[aif]\d+\.\d+|y{2,4}\W?m{0,2}\W?d{0,2}|dd|hh(:?mm)?(:?ss)?"
    r"|(10\^\d+ )?(sq )?[kcm]?m(\^?[23²³])?|deg ?\w*|[kmg]?wh?|h?pa|pp[mb]|days|hours|sec|yr|mo|dy|hr|mn|nmi|ft"
    r"|percent|utc|ts|rn|avg|smp|tot|string|text|int(eger)?\d*|float\d*|double|numeric|number",
    re.I,
)


@dataclass(frozen=True)
class _DataPattern:
    """What the last rows of numbers, which are surely data, have in common. Other rows are compared with it.

    Attributes
    ----------
    width
        The usual number of cells in a row.
    number_count
        The median number of numbers in a row.
    number_columns
        The indices of the columns in which the last full row has numbers.
    date_column
        The index of the first column of dates, if there is one.
    """

    width: int
    number_count: float
    number_columns: list[int]
    date_column: int | None

    @classmethod
    def of(cls, rows_with_numbers: Rows) -> "_DataPattern":
        """Find the pattern of a table from its rows that have any number."""
        width = usual_width(rows_with_numbers)
        full_rows = [row for _, row in rows_with_numbers[-_SAMPLE:] if len(row) >= width]
        number_counts = [sum(map(is_number, row[:_SAMPLE])) for row in full_rows]
        number_count = np.median(number_counts) if number_counts else 1
        last_row = full_rows[-1] if full_rows else []
        number_columns = [index for index, cell in enumerate(last_row[: min(width, _SAMPLE)]) if is_number(cell)]
        last_rows = full_rows[-9:]
        date_columns = []
        for index in range(min(width, LEADING_COLUMNS)):
            if 2 * sum(is_date(row[index]) for row in last_rows) > len(last_rows):
                date_columns.append(index)
        date_column = date_columns[0] if 0 < len(date_columns) <= _MOST_DATE_COLUMNS else None
        return cls(width, float(number_count), number_columns, date_column)

    def has_date(self, row: Row) -> bool:
        """Tell whether the row has a date where the data have theirs."""
        index = self.date_column
        if index is None or index >= len(row) or not is_date(row[index]):
            return False
        return sum(map(is_date, row[:LEADING_COLUMNS])) <= _MOST_DATE_COLUMNS

    def is_data(self, row: Row) -> bool:
        """Tell whether the row has its date, or mostly numbers and gaps. A row of dashes alone gives units."""
        cells = _filled(row)
        if self.has_date(row) or (is_date(cells[0]) and not any(map(is_date, cells[1:3]))):
            return True
        if row[0] in ("", "-", "–") and not any(map(is_number, cells)):
            return False
        return 2 * sum(is_number(cell) or is_missing(cell) for cell in cells) > len(cells)

    def is_full_data(self, row: Row) -> bool:
        """Tell whether the row is as long and about as numeric as the data, unlike a header or a sentence."""
        if len(row) < self.width:
            return False
        if self.is_data(row):
            return True
        word_count = sum(_starts_with_letter(row[index]) for index in self.number_columns)
        if word_count >= 2 and 2 * word_count >= len(self.number_columns):
            return False
        value_count = sum(is_number(cell) or (is_missing(cell) and cell != "") for cell in row[:_SAMPLE])
        return 2 * value_count >= self.number_count

    def spans_table(self, row: Row) -> bool:
        """Tell whether the row spans the table and is at least half full. It may lack a name for the row labels."""
        needed = self.width - 1
        filled = len(_filled(row))
        return filled > 0 and len(row) >= needed and filled >= min(2, needed) and 2 * filled >= needed

    def may_be_names(self, row: Row) -> bool:
        """Tell whether the row spans the table, and is not like its data."""
        return self.spans_table(row) and not self.is_data(row) and not self.is_full_data(row)


class _HeaderAndBody(NamedTuple):
    """A guess at the header of a table and at its rows of data, with the `evidence` for the header in words."""

    header_numbers: list[int]
    header: Row | None
    body: Rows
    evidence: str


def header_and_body(rows: Rows, delimiter: str, options: ReadOptions, log: ReadLog) -> tuple[Row | None, Rows]:
    """Return the names of the columns, if there are any, and the rows of data. `rows` has no empty ones."""
    if options.header_row is not None:
        header_numbers = options.header_rows
        header = _named_header(rows, header_numbers)
        body = _named_body(rows, header, max(header_numbers, default=0), options)
        evidence = "header_row says so"
    else:
        header_numbers, header, body, evidence = _guessed_header_and_body(rows, delimiter, options)
        if options.first_row is not None and options.first_row <= max(header_numbers, default=0):
            header_numbers, header = [], None
        if options.first_row is not None or options.last_row is not None:
            body = _named_body(rows, header, max(header_numbers, default=0), options)

    if header:
        noun = "Rows" if len(header_numbers) > 1 else "Row"
        log.conclude("header", f"{noun} {' and '.join(map(str, header_numbers))}, as {evidence}.")
    else:
        log.conclude("header", "None, as no row above the data names the columns.")
    used = {*header_numbers, *(number for number, _ in body)}
    skipped = [f"{number} ({quoted(_filled(row)[0])})" for number, row in rows if number not in used]
    if skipped:
        log.remark(f"Rows outside the table were skipped: {first_few(skipped, 3)}.")
    return header, body


def unused_headers(rows: Rows, delimiter: str, options: ReadOptions) -> list[int]:
    """Return the numbers of the rows of names just above the last block of data, other than the header in use."""
    plain = _without_comments(rows)
    with_numbers = _rows_with_numbers(plain)
    if not with_numbers:
        return []
    pattern = _DataPattern.of(with_numbers)
    data_numbers = [number for number, row in with_numbers if pattern.is_full_data(row)]
    if not data_numbers:
        return []
    in_use: list[int] = []
    with suppress(InputError):
        in_use = _guessed_header_and_body(rows, delimiter, options).header_numbers
    candidates = []
    for number, row in plain:
        if number >= data_numbers[-1]:
            break
        is_sentence = delimiter == " " and _is_prose(row)
        if pattern.may_be_names(row) and not is_sentence and not _gives_units(row):
            candidates.append(number)
    lowest_candidates = candidates[::-1][:_MOST_HEADER_ROWS]
    return [number for number in lowest_candidates if number not in in_use and number > options.skip + 1]


def usual_width(rows: Rows) -> int:
    """Return the commonest number of cells in a row, and the larger of two that are equally common."""
    counts = Counter(len(row) for _, row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def is_date(cell: Cell) -> bool:
    """Tell whether a cell is a date. Digits alone count only from eight on, as in 20240131."""
    text = as_text(cell)
    return looks_dated(text) or (len(text) >= 8 and is_compact(text))


def _named_header(rows: Rows, numbers: list[int]) -> Row | None:
    """Join the rows that `header_row` names. In an upper row, a name holds until the next, as a merged cell does."""
    by_number = dict(rows)
    for number in numbers:
        if number not in by_number:
            raise InputError(f"header_row={number} names a row that is empty or beyond the end.")
    if not numbers:
        return None
    *upper_rows, header = (_uncommented(by_number[number]) for number in numbers)
    for upper in reversed(upper_rows):
        names: Row = []
        group = ""
        for above, name in itertools.zip_longest(upper, header, fillvalue=""):
            group = as_text(above) or group
            names.append(f"{group} {as_text(name)}".strip())
        header = names
    return header


def _named_body(rows: Rows, header: Row | None, header_number: int, options: ReadOptions) -> Rows:
    """Return the rows below the header. At an end that no key fixes, units and notes are left out."""
    start = options.first_row or header_number + 1
    body = [(number, row) for number, row in rows if number >= start and row != header and not _is_comment(row)]
    with_numbers = _rows_with_numbers(body)
    if not with_numbers:
        raise InputError("It holds no rows of numbers.")
    pattern = _DataPattern.of(with_numbers)
    if options.first_row is None:
        first_number = with_numbers[0][0]
        body = [(number, row) for number, row in body if number >= first_number or pattern.is_data(row)]
    while options.last_row is None and len(body) > 1 and _is_note(body[-1][1], pattern):
        body.pop()
    return body


def _guessed_header_and_body(rows: Rows, delimiter: str, options: ReadOptions) -> _HeaderAndBody:
    """Find the header and the rows of data by comparing each row with the last rows of numbers."""
    plain = _without_comments(rows)
    comments = {number for number, row in rows if _is_comment(row)}
    with_numbers = _rows_with_numbers(plain)
    if not with_numbers:
        raise InputError("It holds no rows of numbers.")
    pattern = _DataPattern.of(with_numbers)
    first_full = _first_full_row(plain, with_numbers, pattern)

    # Look for a row of names above the data.
    above = [(number, _uncommented(row)) for number, row in rows if number < first_full]
    header_number = -1
    header = None
    if options.header is not False:
        data_row = next(row for _, row in reversed(with_numbers) if len(row) >= pattern.width)
        if names := _row_of_names(above, comments, pattern, delimiter, data_row, options):
            header_number, header = names
    evidence = "it has a name for each column"

    # Incomplete rows of data may stand between the header and the first full one.
    body = []
    for number, row in plain:
        if number >= first_full:
            is_data = row != header
        else:
            is_below_header = number > header_number and pattern.is_data(row)
            is_data = is_below_header and (pattern.has_date(row) or not pattern.is_full_data(row))
        if is_data:
            body.append((number, row))
    body = _without_ragged_ends(body, first_full, pattern)

    # The first rows of numbers may be a header too: the grid, or years above months.
    while len(body) > 1 and _is_grid_row(body, header, options):
        above.append(body[0])
        header_number, header = body[0]
        body = body[1:]
        evidence = "it is unlike the rows below"
        _, next_row = body[0]
        if len(body) < 2 or not _is_word(next_row[0]):
            break
    if not header:
        return _HeaderAndBody([], header, body, evidence)
    above_header = [(number, row) for number, row in above if number < header_number]
    if upper := _upper_header_row(above_header, header):
        upper_number, upper_row = upper
        evidence = "only both together tell the columns apart"
        return _HeaderAndBody([upper_number, header_number], _joined(upper_row, header), body, evidence)
    return _HeaderAndBody([header_number], header, body, evidence)


def _first_full_row(plain: Rows, with_numbers: Rows, pattern: _DataPattern) -> int:
    """Return the number of the first full row of data. A row of numbers with names below it belongs to the header."""
    first = next((number for number, row in with_numbers if pattern.is_full_data(row)), with_numbers[0][0])
    following = [(number, row) for number, row in plain if number >= first][: _MOST_HEADER_ROWS + 2]
    _, top = following[0]
    may_be_header = pattern.date_column is not None or _has_repeats(top[1:])
    if pattern.has_date(top) or not may_be_header:
        return first
    for (_, row), (next_number, _) in itertools.pairwise(following[1:]):
        is_mostly_words = 2 * sum(map(_is_word, row)) > len(row)
        if is_mostly_words and pattern.may_be_names(row):
            first = next_number
    if len(following) > 2:
        second_number, second = following[1]
        if _is_cyclic(second[1:]) and not is_number(second[0]):
            return second_number
    return first


def _row_of_names(
    above: Rows, comments: set[int], pattern: _DataPattern, delimiter: str, data_row: Row, options: ReadOptions
) -> tuple[int, Row] | None:
    """Return the lowest row that could name the columns. One of units or formats is taken only if there is no other."""
    filled = [(number, row) for number, row in above if _filled(row)]
    candidates: Rows = []
    for number, row in filled:
        if number in comments:
            fits = len(row) == pattern.width
            if delimiter == " ":  # any comment splits into words, so it must also be the last one, and name the times
                is_last = all(_gives_units(later) for later_number, later in filled if later_number > number)
                fits = fits and is_last and _names_the_times(row, data_row)
        else:
            fits = pattern.spans_table(row) and not pattern.is_data(row)
        is_sentence = delimiter == " " and _is_prose(row)
        if fits and not is_sentence and not _is_undated_setting(row, candidates, pattern):
            candidates.append((number, row))

    if options.header and not candidates and filled:
        number, row = filled[-1]
        may_be_short = delimiter != " " and len(row) > 1 and number not in comments
        if not pattern.is_data(row) and (len(row) == pattern.width or may_be_short):
            candidates = [(number, row)]

    names = [(number, row) for number, row in candidates if not _gives_units(row)]
    if names:
        # A title may fill one or two cells, so a row with three comes first. Among equals, the lowest is taken.
        return max(reversed(names), key=lambda candidate: min(len(_filled(candidate[1])), 3))
    # Of the rows of units, the fullest is taken, and among equals the highest.
    return max(candidates, key=lambda candidate: len(_filled(candidate[1])), default=None)


def _is_undated_setting(row: Row, names_above: Rows, pattern: _DataPattern) -> bool:
    """Tell whether a row lacks its date and further cells, under a header that has them, as a sensor's setting does."""
    index = pattern.date_column
    if index is None or not names_above or (index < len(row) and row[index] != ""):
        return False
    names = names_above[-1][1]
    has_date_name = index < len(names) and names[index] != ""
    return has_date_name and len(_filled(row)) <= len(_filled(names)) - 2


def _gives_units(row: Row) -> bool:
    """Tell whether a row gives the units or the formats of the columns."""
    cells = [as_text(cell) for cell in _filled(row)]
    is_uniform = len(cells) > 2 and len(set(cells[1:])) == 1
    is_bracketed = cells[-1][0] in "(["
    if is_uniform or is_bracketed:
        return True
    units = [cell for cell in cells if _UNIT_OR_FORMAT.fullmatch(cell)]
    return 2 * len(units) > len(cells)


def _is_prose(row: Row) -> bool:
    """Tell whether a row that was split at its spaces is a sentence, by words such as "the" or "of"."""
    return any(_PROSE_WORD.fullmatch(as_text(cell)) for cell in row[1:-1])


def _names_the_times(comment: Row, data_row: Row) -> bool:
    """Tell whether a comment's first word fits the data: above years or dates it is "year", say, but not "Monthly"."""
    starts_with_time = is_date(data_row[0]) or re.fullmatch(r"(18|19|20)\d\d", as_text(data_row[0]))
    first_word = as_text(comment[0])
    return not starts_with_time or (bool(_TIME_NAME.fullmatch(first_word)) and not first_word.endswith("ly"))


def _without_ragged_ends(body: Rows, first_full: int, pattern: _DataPattern) -> Rows:
    """Drop the notes at the bottom, and the short rows at either end whose labels do not continue the others'."""
    labels = [to_either_number(row[0]) for _, row in body if len(row) >= pattern.width][:_SAMPLE]
    step = np.nan
    is_counted = False
    if len(labels) > 2:
        step = np.median(np.diff(labels))
        is_counted = bool(step) and bool(np.mean(np.isclose(np.diff(labels), step)) > 0.8)

    def is_stray(row: Row, neighbour: Row, direction: int) -> bool:
        """Tell whether a short row is no data. It stands below its neighbour if `direction` is 1, and above if -1."""
        if 2 * len(row) > pattern.width or pattern.has_date(row) or is_date(_filled(row)[0]):
            return False
        if is_counted:
            return not np.isclose(to_either_number(row[0]) - to_either_number(neighbour[0]), direction * step)
        return pattern.date_column is not None

    while len(body) > 1:
        (number, row), (_, next_row) = body[:2]
        if number >= first_full or not is_stray(row, next_row, -1):
            break
        body = body[1:]
    while len(body) > 1:
        (_, previous_row), (_, row) = body[-2:]
        if not _is_note(row, pattern) and not is_stray(row, previous_row, 1):
            break
        body.pop()
    return body


def _is_note(row: Row, pattern: _DataPattern) -> bool:
    """Tell whether a row at the bottom is a total or a footnote."""
    first = as_text(_filled(row)[0])
    if SUMMARY_NAME.fullmatch(first) and not pattern.has_date(row):
        return True
    is_short = len(_filled(row)) < pattern.width or not any(map(is_number, row))
    return is_short and not pattern.is_data(row) and not is_number(first) and not looks_dated(first)


def _is_grid_row(body: Rows, header: Row | None, options: ReadOptions) -> bool:
    """Tell whether the first row of numbers is a header and not a curve."""
    has_header = header is not None
    if options.header is False:
        return False
    if options.header and not has_header:
        return True
    number, first = body[0]
    others = [row for _, row in body[1:_SAMPLE]]
    empty_columns = min(_leading_empty_count(row) for row in [first, *others])
    first = first[empty_columns:]
    others = [row[empty_columns:] for row in others]

    # The corner is the cell above the labels of the rows. If it is like them, the row is one of the curves.
    corner = as_text(first[0])
    labels = [as_text(row[0]) for row in others]
    if looks_dated(corner) or (has_header and is_number(corner)):
        return False
    has_numeric_labels = 2 * sum(map(is_number, labels)) > len(labels)
    has_dates = 2 * sum(map(looks_dated, labels)) > len(labels)
    if not has_header and len(first) == len(others[0]) - 1 and is_number(corner) and not has_numeric_labels:
        return True  # R writes no corner

    point_cells = first if is_number(corner) else first[1:]
    points = np.array([to_either_number(cell) for cell in point_cells if is_number(cell)])
    steps = np.diff(points)
    is_monotone = len(points) > 1 and bool((steps > 0).all() or (steps < 0).all())
    if not is_number(corner) and (has_dates or (has_numeric_labels and not is_missing(corner))):
        return is_monotone or _is_cyclic(first[1:]) or not has_header
    if is_missing(corner) and (is_monotone or not has_numeric_labels):
        return is_monotone or (corner == "" and not has_header)

    # The corner tells nothing, so only the numbers themselves can.
    if has_header or len(points) < 3 or not is_monotone or options.period:
        return False
    if np.allclose(steps, steps[0], rtol=0.02, atol=0):  # equal steps, but for rounding
        return True
    label_forms = {re.sub(r"\d+", "0", text) for text in [corner, *labels]}
    if not has_numeric_labels and len(label_forms) == 1:
        return False  # day1 above day2
    if (steps < 0).all():
        return False
    cause = f"Row {number} rises from left to right, so it may be the grid or a curve."
    raise Ambiguous(cause, give(header=True), give(header=False))


def _upper_header_row(above: Rows, header: Row) -> tuple[int, Row] | None:
    """Return the row just above the header, if the names repeat and it tells them apart, as years do months."""
    if not above or not _has_repeats(header):
        return None
    names = _filled(_joined(above[-1][1], header))
    return above[-1] if len(set(names)) == len(names) else None


def _joined(upper: Row, lower: Row) -> Row:
    """Join a header of two rows. A merged cell is written once, at its left. The columns of labels keep one name."""
    counts = Counter(lower)
    names: Row = []
    group = ""
    is_grouped = False
    for cell, name in itertools.zip_longest(upper[: len(lower)], lower, fillvalue=""):
        group = as_text(cell) or group
        if (counts[name] > 1 and name != "") or (names and is_number(group)):
            is_grouped = True
        if is_grouped and name != "":
            names.append(f"{group} {as_text(name)}".strip())
        else:
            names.append(name or cell)
    return names


def _is_cyclic(row: Row) -> bool:
    """Tell whether the cells count up and start again, as the months of several years do."""
    steps = np.diff([to_either_number(cell) for cell in row])
    return len(row) > 3 and _has_repeats(row) and bool(np.mean(steps == 1) > 0.6)


def _has_repeats(row: Row) -> bool:
    """Tell whether over a fifth of the cells repeat another, which is more than a slip."""
    cells = _filled(row)
    return len(set(cells)) < 0.8 * len(cells)


def _is_word(cell: Cell) -> bool:
    """Tell whether a cell is neither a number, nor a mark for a gap, nor a date."""
    return not (is_number(cell) or is_missing(cell) or is_date(cell))


def _starts_with_letter(cell: Cell) -> bool:
    """Tell whether a cell is a word proper, and neither a mark for a gap nor a value with a flag."""
    return as_text(cell)[:1].isalpha() and not is_missing(cell)


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def _leading_empty_count(row: Row) -> int:
    """Count the empty cells at the start of a row."""
    count = 0
    while count < len(row) and row[count] == "":
        count += 1
    return count


def _rows_with_numbers(rows: Rows) -> Rows:
    return [(number, row) for number, row in rows if any(map(is_number, row))]


def _without_comments(rows: Rows) -> Rows:
    return [(number, row) for number, row in rows if not _is_comment(row)]


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and bool(_COMMENT.match(row[0]))


def _uncommented(row: Row) -> Row:
    """Remove the # with which a row starts, since a comment may be the header."""
    if not str(row[0]).startswith("#"):
        return row
    first = str(row[0]).lstrip("# ")
    return [first, *row[1:]] if first else row[1:]
