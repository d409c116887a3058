"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from sim.checks import InputError
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, give
from studies.data.sheet import Cell, Sheet, require_size
from studies.data.tables.numerals import is_number

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # it starts like that of UTF-16, so it comes first
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DELIMITER_WEIGHTS = {"\t": 3, ";": 3, "|": 3, ",": 1, " ": 1}  # commas and spaces also occur inside numbers

# The delimiter is judged by a sample from the end of the file: more lines than a footer has, and quick to split.
_SAMPLE_LINES = 40
_SAMPLE_WIDTH = 4000
_SAMPLE_CHARACTERS = 1_000_000
# Titles, headers and footers lie within so many lines of a file's ends. Python splits those, and Arrow the rest.
_END_LINES = 200
_LONGEST_HEAD = 10_000


def read_text(content: bytes, options: ReadOptions, log: ReadLog, in_bulk: bool = True) -> Sheet:
    """Split a text file into cells. With `in_bulk`, the middle of a long file may be held as Arrow columns."""
    text = _with_plain_line_ends(_decoded(content, options.encoding, log))
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # byte-order marks of joined files, and DOS's end of file
    if control := re.search(r"[\0-\x08]", text[:100_000]):
        row = text.count("\n", 0, control.start()) + 1
        cause = f"It is neither text nor a format that ftslab knows: row {row} has the character {control[0]!r}."
        if 3 * text.count("\0", 0, 200) > len(text[:200]):  # UTF-32 without a byte-order mark
            raise NeedsKeys(cause, give(encoding="utf-32-le"), give(encoding="utf-32-be"))
        raise InputError(cause)

    text, delimiter = _text_and_delimiter(text, options)
    if in_bulk and options.last_row is None:
        rows_above = max(options.skip, options.first_row or 0, *options.header_rows)
        if sheet := _with_bulk(text, delimiter, rows_above):
            return sheet
    require_size(cells=text.count("\n"))
    if delimiter != " ":  # a run of spaces is one delimiter, so their count says little
        require_size(cells=text.count("\n") + text.count(delimiter))
    rows: dict[int, list[Cell]] = {}
    cell_count = 0
    for number, cells in _rows(text, delimiter):
        rows[number] = cells
        cell_count += len(cells)
        require_size(cells=cell_count)
        if number == options.last_row:
            break
    return Sheet(rows, delimiter)


def _text_and_delimiter(text: str, options: ReadOptions) -> tuple[str, str]:
    """Return the text without a line `sep=;`, and the delimiter: the user's, that of such a line, or the likeliest."""
    given = options.delimiter or ""
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text):  # Excel's way to name the delimiter
        text = text[declared.end() - 1 :]  # the line stays as an empty one, so the rows keep their numbers
        given = given or declared[1]
    delimiter = _DELIMITER_NAMES.get(given, given) or _likeliest_delimiter(text)
    if len(delimiter) != 1 or delimiter in '"\n':
        raise InputError(f"delimiter={given} must be one character, or tab, space, comma or semicolon.")
    return text, delimiter


def _with_plain_line_ends(text: str) -> str:
    """Replace the line ends of Windows and of old Macs by line feeds."""
    if "\r" not in text:
        return text
    if "\r\r\n" in text:  # Python's csv module writes these on Windows
        text = re.sub(r"\r+\n", "\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _with_bulk(text: str, delimiter: str, rows_above: int) -> Sheet | None:
    """Split only the ends of a long file in Python. Return None unless the middle is plain rows of one width."""
    if delimiter == " " or not delimiter.isascii() or rows_above > _LONGEST_HEAD:
        return None
    start = 0
    stop = len(text)
    for _ in range(_END_LINES + rows_above):
        start = text.find("\n", start) + 1
        stop = text.rfind("\n", 0, max(stop, 0))
        if not 0 < start < stop:
            return None
    head = text[:start]
    middle = text[start:stop]
    tail = text[stop + 1 :]
    if head.count('"') % 2 or tail.count('"') % 2:  # a quoted cell may reach into the middle
        return None

    rows = dict(_rows(head, delimiter))
    width = len(rows[max(rows)])  # that of the last row before the middle
    names = [str(number) for number in range(width)]
    line_count = middle.count("\n") + 1
    require_size(cells=line_count * len(names))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(middle.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            arrow_csv.ParseOptions(delimiter=delimiter),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    bulk = [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]
    has_padded_quotes = f'{delimiter} "' in head  # Arrow would keep such quotes as text
    if len(table) != line_count or not bulk or has_padded_quotes or _may_hold_other_rows(bulk, list(rows.values())):
        return None
    bulk_start = head.count("\n") + 1
    tail_rows = dict(_rows(tail, delimiter, bulk_start + line_count))
    return Sheet(rows | tail_rows, delimiter, bulk, bulk_start)


def _may_hold_other_rows(bulk: list[pa.Array], head: list[list[Cell]]) -> bool:
    """Tell whether a row of the bulk starts like a comment, an empty row or a repeated header."""
    header_starts = []
    for row in head:
        cells_after_label = row[1:] or row
        if len(row) == len(bulk) and not any(map(is_number, cells_after_label)):
            header_starts.append(row[0])
    first_cell_of_file = head[0][:1]
    other_starts = pa.array(["", *first_cell_of_file, *header_starts[:5]], pa.string())
    is_other_row = pc.or_(pc.starts_with(bulk[0], "#"), pc.is_in(bulk[0], other_starts))
    return bool(pc.any(is_other_row).as_py())


def _decoded(content: bytes, encoding: str | None, log: ReadLog) -> str:
    """Decode the bytes in the given or the evident encoding, or else as UTF-8, or failing that as Windows-1252."""
    encoding = encoding or _evident_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding={encoding} is unknown. Try utf-8, utf-16, cp1252 or cp1250.") from None
    except UnicodeError:
        if encoding:
            remedies = [give(encoding=name) for name in ("utf-8", "utf-16", "cp1252")]
            raise NeedsKeys(f"It is not valid {encoding}.", *remedies) from None
    log.remark("The file is not UTF-8 and was read as Windows-1252. If labels look wrong, give encoding=NAME.")
    return content.decode("cp1252", errors="replace")


def _evident_encoding(content: bytes) -> str | None:
    """Go by a byte-order mark, or by the zero bytes that UTF-16 has beside each Latin letter and digit."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) // 3:
            return encoding
    return None


def _rows(text: str, delimiter: str, first_number: int = 1) -> Iterator[tuple[int, list[Cell]]]:
    """Yield the cells of each row with the number of its first line."""
    if delimiter == " ":
        text = text.replace("\t", " ").replace("\u00a0", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = first_number
    try:
        for row in reader:
            # A cell may have a line break or two. With more, it has most likely swallowed the rows below.
            if any(cell.count("\n") > 2 for cell in row) or (row and row[-1].endswith("\n")):
                raise csv.Error("a quote is not closed")
            yield number, [cell.strip() for cell in row]
            number = reader.line_num + first_number
    except csv.Error as error:
        raise InputError(f"Row {number} cannot be split into cells ({error}).") from None


def _likeliest_delimiter(text: str) -> str:
    """Return the delimiter that cuts the last lines, which are surely data, into the most numbers."""
    lines = text[-_SAMPLE_CHARACTERS:].rstrip().rsplit("\n", _SAMPLE_LINES)[-_SAMPLE_LINES:]
    lines = [re.sub(r'"[^"]*[^\W\d][^"]*"', "x", line[:_SAMPLE_WIDTH]) for line in lines]  # ignore quoted words
    first_line = text[:_SAMPLE_CHARACTERS].lstrip().partition("\n")[0]
    if "," not in first_line and all(re.fullmatch(r"\s*(-?\d+(,\d+)?)?\s*", line) for line in lines[1:]):
        return ";"  # one column, perhaps with decimal commas

    def score(delimiter: str) -> tuple[float, float]:
        """Return the weighted count of the numbers that a delimiter gives and, for ties, their share of the cells."""
        cells = []
        for line in lines:
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            if len(row) > 1:
                cells += [cell.strip() for cell in row if cell.strip()]
        number_count = sum(map(is_number, cells))
        return number_count * _DELIMITER_WEIGHTS[delimiter], number_count / max(len(cells), 1)

    # The space is out of the question if most lines have another delimiter inside one of their words.
    other_delimiters = [delimiter for delimiter in _DELIMITER_WEIGHTS if delimiter != " "]
    best_other = max(other_delimiters, key=score)
    lines_with_it = 0
    for line in lines:
        if any(best_other in word and not is_number(word) for word in line.split()):
            lines_with_it += 1
    weighted_count, _ = score(best_other)
    if weighted_count and 2 * lines_with_it > len(lines):
        return best_other
    return max(_DELIMITER_WEIGHTS, key=score)
