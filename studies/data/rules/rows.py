"""Which rows are the table, and which of those above it name its columns."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError
from studies.data.account import Account, Doubt, offer
from studies.data.grid import SUMMARY_NAME
from studies.data.options import ReadOptions
from studies.data.sheet import Cell, as_text, quoted
from studies.data.tables.numerals import is_missing, is_number, to_either_number
from studies.data.times.dates import is_compact, looks_dated

Row = list[Cell]
Rows = list[tuple[int, Row]]  # each with its number in the file

_SAMPLE = 200
_HEADER_ROWS = 3  # that may stand below a row of numbers, such as years
_COMMENT = re.compile(r"#(?!\d|N/A|NV)")
_PROSE = re.compile(r"the|of|from|and|for|with|this|by|are|is|in|at|to")
_TIME_NAME = re.compile(r".*(y|date|time|jahr|datum|ann|a[ñn]o|dec).*", re.I)
_UNIT_OR_FORMAT = re.compile(
    r"[(\[].*|-+|%.*|°.*|.*[a-zµ]/[a-zµ].*|\d+[sdn]|[aif]\d+\.\d+|y{2,4}\W?m{0,2}\W?d{0,2}|dd|hh(:?mm)?(:?ss)?"
    r"|(10\^\d+ )?(sq )?[kcm]?m(\^?[23²³])?|deg ?\w*|[kmg]?wh?|h?pa|pp[mb]|days|hours|sec|yr|mo|dy|hr|mn|nmi|ft"
    r"|percent|utc|ts|rn|avg|smp|tot|string|text|int(eger)?\d*|float\d*|double|numeric|number",
    re.I,
)


@dataclass(frozen=True)
class _Pattern:
    """What the last rows of numbers, which are surely data, have in common."""

    width: int
    numbers: float  # in a row
    date_column: int | None

    @classmethod
    def of(cls, numeric: Rows) -> "_Pattern":
        width = usual_width(numeric)
        last = [row for _, row in numeric[-_SAMPLE:] if len(row) >= width]
        numbers = np.median([sum(map(is_number, row[:_SAMPLE])) for row in last] or [1])
        dated = [at for at in range(min(width, 8)) if 2 * sum(_is_date(row[at]) for row in last[-9:]) > len(last[-9:])]
        return cls(width, float(numbers), dated[0] if 0 < len(dated) <= 3 else None)

    def has_date(self, row: Row) -> bool:
        at = self.date_column
        return at is not None and at < len(row) and _is_date(row[at]) and sum(map(_is_date, row[:8])) <= 3

    def is_data(self, row: Row) -> bool:
        """A date where the others have theirs, or mostly numbers and gaps. Dashes alone are units."""
        cells = _filled(row)
        if self.has_date(row) or (_is_date(cells[0]) and not any(map(_is_date, cells[1:3]))):
            return True
        values = sum(is_number(cell) or is_missing(cell) for cell in cells)
        return 2 * values > len(cells) and not (row[0] in ("", "-", "–") and not any(map(is_number, cells)))

    def opens_table(self, row: Row) -> bool:
        """Whether the row is about as numeric as the last ones, unlike a header with a number in it."""
        values = sum(is_number(cell) or (is_missing(cell) and cell != "") for cell in row[:_SAMPLE])
        return len(row) >= self.width and (2 * values >= self.numbers or self.is_data(row))

    def is_wide(self, row: Row) -> bool:
        cells = len(_filled(row))
        return (
            cells > 0 and len(row) >= self.width - 1 and cells >= min(2, self.width - 1) and 2 * cells >= self.width - 1
        )


def header_and_body(rows: Rows, delimiter: str, options: ReadOptions, account: Account) -> tuple[Row | None, Rows]:
    comments = {number for number, row in rows if isinstance(row[0], str) and _COMMENT.match(row[0])}
    numeric = [(number, row) for number, row in rows if number not in comments and any(map(is_number, row))]
    if not numeric:
        raise InputError("It holds no rows of numbers.")
    pattern = _Pattern.of(numeric)
    plain = [(number, row) for number, row in rows if number not in comments]
    first = _first_of_body(plain, numeric, pattern)
    above = [(number, _uncommented(row)) for number, row in rows if number < first]
    sample = next(row for number, row in reversed(numeric) if len(row) >= pattern.width)
    names = None if options.header is False else _names(above, comments, pattern, delimiter, sample, options)
    start, header = names or (-1, None)
    early = [(number, row) for number, row in plain if start < number < first and pattern.is_data(row)]
    body = [(number, row) for number, row in early if pattern.has_date(row) or not pattern.opens_table(row)]
    body += [(number, row) for number, row in plain if number >= first and row != header]
    body = _without_ragged_ends(body, first, pattern)
    evidence = "it has a name for each column"
    while len(body) > 1 and _is_grid_row(body, header, start in dict(above), options):
        above.append(body[0])
        (start, header), *body = body
        evidence = "it is unlike the rows below"
        if len(body) < 2 or not _is_word(body[0][1][0]):
            break
    used = [start]
    if header and (upper := _upper_row([row for row in above if row[0] < start], header)):
        used, header = [upper[0], start], _joined(upper[1], header)
        evidence = "only both together tell the columns apart"
    which = f"{'Rows' if used[1:] else 'Row'} {' and '.join(map(str, used))}"
    account.found(
        "header", f"{which}, as {evidence}." if header else "None, as no row above the data names the columns."
    )
    _account_for(rows, {*used, *(number for number, _ in body)}, account)
    return header, body


def usual_width(rows: Rows) -> int:
    counts = Counter(len(row) for _, row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def _account_for(rows: Rows, used: set[int], account: Account) -> None:
    if skipped := [(number, row) for number, row in rows if number not in used]:
        shown = ", ".join(f"{number} ({quoted(_filled(row)[0])})" for number, row in skipped[:3])
        account.remark(f"Rows outside the table were skipped: {shown}{' and more' if len(skipped) > 3 else ''}.")


def _first_of_body(plain: Rows, numeric: Rows, pattern: _Pattern) -> int:
    """The first full row of numbers, unless names follow it, or the dates start later."""
    first = next((number for number, row in numeric if pattern.opens_table(row)), numeric[0][0])
    following = list(itertools.islice(((number, row) for number, row in plain if number >= first), 12))
    top = following[0][1]
    if pattern.has_date(top) or not (pattern.date_column is not None or _repeats(top[1:])):
        return first
    for (_, row), (after, _) in list(itertools.pairwise(following))[1 : _HEADER_ROWS + 1]:
        is_wordy = 2 * sum(map(_is_word, row)) > len(row) and not pattern.is_data(row) and not pattern.opens_table(row)
        if pattern.is_wide(row) and is_wordy:
            first = after
    if len(following) > 2 and _is_cyclic(following[1][1][1:]) and not is_number(following[1][1][0]):
        return following[1][0]
    return first


def _names(
    above: Rows, comments: set[int], pattern: _Pattern, delimiter: str, sample: Row, options: ReadOptions
) -> tuple[int, Row] | None:
    """The lowest row that could name the columns, but rather none of units or formats."""
    filled = [(number, row) for number, row in above if _filled(row)]
    candidates = []
    for number, row in filled:
        if number in comments:
            is_last = all(_is_annotation(later) for other, later in filled if other > number)
            fits = len(row) == pattern.width and (delimiter != " " or (is_last and _names_fit(row, sample)))
        else:
            fits = pattern.is_wide(row) and not pattern.is_data(row)
        if fits and not (delimiter == " " and _is_prose(row)):
            candidates.append((number, row))
    if options.header and not candidates:
        near = [(number, row) for number, row in filled[-1:] if not pattern.is_data(row)]
        candidates = [
            (number, row)
            for number, row in near
            if len(row) == pattern.width or (delimiter != " " and len(row) > 1 and number not in comments)
        ]

    def merit(numbered: tuple[int, Row]) -> tuple[bool, int, int]:
        number, row = numbered
        return not _is_annotation(row), min(len(_filled(row)), 3), number

    plain = [row for row in candidates if not _is_annotation(row[1])]
    return (
        max(candidates, key=merit)
        if plain
        else min(candidates, key=lambda row: (-len(_filled(row[1])), row[0]), default=None)
    )


def _is_annotation(row: Row) -> bool:
    """Whether it gives the columns' units or formats."""
    cells = [as_text(cell) for cell in _filled(row)]
    is_uniform = len(cells) > 2 and len(set(cells[1:])) == 1
    return (
        is_uniform
        or cells[-1][0] in "(["
        or 2 * sum(bool(_UNIT_OR_FORMAT.fullmatch(cell)) for cell in cells) > len(cells)
    )


def _is_prose(row: Row) -> bool:
    return any(_PROSE.fullmatch(as_text(cell)) for cell in row[1:-1])


def _names_fit(row: Row, sample: Row) -> bool:
    """Above years or dates, a comment's first word must be a name for these."""
    is_timed = _is_date(sample[0]) or bool(re.fullmatch(r"(18|19|20)\d\d", as_text(sample[0])))
    return not is_timed or (bool(_TIME_NAME.fullmatch(as_text(row[0]))) and not as_text(row[0]).endswith("ly"))


def _without_ragged_ends(body: Rows, first: int, pattern: _Pattern) -> Rows:
    """A short row at either end belongs to the table only if its label fits those of the others."""
    labels = [to_either_number(row[0]) for _, row in body if len(row) >= pattern.width][:_SAMPLE]
    step = np.median(np.diff(labels)) if len(labels) > 2 else np.nan
    is_counted = bool(step) and bool(np.mean(np.isclose(np.diff(labels), step)) > 0.8) if len(labels) > 2 else False

    def is_stray(row: Row, neighbour: Row, direction: int) -> bool:
        if 2 * len(row) > pattern.width or pattern.has_date(row) or _is_date(_filled(row)[0]):
            return False
        if is_counted:
            return not np.isclose(to_either_number(row[0]) - to_either_number(neighbour[0]), direction * step)
        return pattern.date_column is not None

    while len(body) > 1 and body[0][0] < first and is_stray(body[0][1], body[1][1], -1):
        body = body[1:]
    while len(body) > 1 and (_is_note(body[-1][1], pattern) or is_stray(body[-1][1], body[-2][1], 1)):
        body.pop()
    return body


def _is_note(row: Row, pattern: _Pattern) -> bool:
    first = as_text(_filled(row)[0])
    if SUMMARY_NAME.fullmatch(first) and (pattern.date_column is None or not pattern.has_date(row)):
        return True
    is_short = len(_filled(row)) < pattern.width or not any(map(is_number, row))
    return is_short and not pattern.is_data(row) and not is_number(first) and not looks_dated(first)


def _is_grid_row(body: Rows, header: Row | None, is_named: bool, options: ReadOptions) -> bool:
    """Whether the first row of numbers is a header and not a curve. With `is_named`, a row of names stands above."""
    if options.header is False or (options.header and header is None):
        return bool(options.header)
    has_header = header is not None
    (number, first) = body[0]
    others = [row for _, row in body[1:_SAMPLE]]
    lead = min(len(list(itertools.takewhile(lambda cell: cell == "", row))) for row in [first, *others])
    first = first[lead:]
    others = [row[lead:] for row in others]
    corner = as_text(first[0])
    labels = [as_text(row[0]) for row in others]
    if looks_dated(corner) or (has_header and is_number(corner)):
        return False
    has_numeric_labels = 2 * sum(map(is_number, labels)) > len(labels)
    has_dates = 2 * sum(map(looks_dated, labels)) > len(labels)
    if not has_header and len(first) == len(others[0]) - 1 and is_number(corner) and not has_numeric_labels:
        return True
    points = np.array([to_either_number(cell) for cell in first[not is_number(corner) :] if is_number(cell)])
    steps = np.diff(points)
    is_ordered = len(points) > 1 and bool((steps > 0).all() or (steps < 0).all())
    if not is_number(corner) and (has_dates or (has_numeric_labels and not is_missing(corner))):
        return is_ordered or _is_cyclic(first[1:]) or not has_header
    if is_missing(corner) and (is_ordered or not has_numeric_labels):
        return (corner == "" and not is_named) or is_ordered
    if has_header or len(points) < 3 or not is_ordered or options.period:
        return False
    if np.allclose(steps, steps[0], rtol=0.02, atol=0):
        return True
    if not has_numeric_labels and len({re.sub(r"\d+", "0", text) for text in [corner, *labels]}) == 1:
        return False  # day1 above day2
    if (steps < 0).all():
        return False
    cause = f"Row {number} rises from left to right, so it may be the grid or a curve."
    raise Doubt(cause, offer(header=True), offer(header=False))


def _upper_row(above: Rows, header: Row) -> tuple[int, Row] | None:
    """The row just above, if names repeat and it tells them apart, as years do months."""
    if not above or not _repeats(header):
        return None
    names = _filled(_joined(above[-1][1], header))
    return above[-1] if len(set(names)) == len(names) else None


def _joined(upper: Row, lower: Row) -> Row:
    """A merged cell is written once, at its left. The columns of labels keep their one name."""
    counts = Counter(lower)
    names: Row = []
    group = ""
    is_grouped = False
    for cell, name in itertools.zip_longest(upper[: len(lower)], lower, fillvalue=""):
        group = as_text(cell) or group
        is_grouped = is_grouped or (counts[name] > 1 and name != "") or bool(names and is_number(group))
        names.append(f"{group} {as_text(name)}".strip() if is_grouped and name != "" else name or cell)
    return names


def _is_cyclic(row: Row) -> bool:
    """As months that are numbered anew in each year."""
    steps = np.diff([to_either_number(cell) for cell in row])
    return len(row) > 3 and _repeats(row) and bool(np.mean(steps == 1) > 0.6)


def _repeats(row: Row) -> bool:
    cells = _filled(row)
    return len(set(cells)) < 0.8 * len(cells)


def _is_date(cell: Cell) -> bool:
    text = as_text(cell)
    return looks_dated(text) or (len(text) >= 8 and is_compact(text))


def _is_word(cell: Cell) -> bool:
    return not (is_number(cell) or is_missing(cell) or _is_date(cell))


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def _uncommented(row: Row) -> Row:
    if not str(row[0]).startswith("#"):
        return row
    first = str(row[0]).lstrip("# ")
    return [first, *row[1:]] if first else row[1:]
