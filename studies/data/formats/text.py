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
from studies.data.account import Account
from studies.data.options import ReadOptions
from studies.data.sheet import Cell, Sheet, require_size
from studies.data.tables.numerals import is_number

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_TRUST = {"\t": 3, ";": 3, "|": 3, ",": 1, " ": 1}  # commas and spaces also occur inside numbers
_SAMPLE_LINES = 40
_SAMPLE_WIDTH = 4000
_END_LINES = 200
_END_CHARACTERS = 1_000_000


def read_text(content: bytes, options: ReadOptions, account: Account, in_bulk: bool = True) -> Sheet:
    text = _decoded(content, options.encoding, account)
    if "\r" in text:
        text = (re.sub(r"\r+\n", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")).replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if re.search(r"[\0-\x08]", text[:100_000]):
        raise InputError("It is neither text nor a format that ftslab knows. If it is text, give encoding=NAME.")
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text)
    text = text[declared.end() - 1 :] if declared else text
    given = options.delimiter or (declared[1] if declared else "")
    delimiter = _NAMED.get(given, given) or _likeliest_delimiter(text)
    if len(delimiter) != 1 or delimiter in '"\n':
        raise InputError(f"delimiter={given} must be one character, or tab, space, comma or semicolon.")
    if in_bulk and (sheet := _with_bulk(text, delimiter, options.skip)):
        return sheet
    require_size(cells=text.count("\n") + (text.count(delimiter) if delimiter != " " else 0))
    rows = {}
    cells = 0
    for number, row in _rows(text, delimiter):
        rows[number] = row
        cells = cells + len(row)
        require_size(cells=cells)
    return Sheet(rows, delimiter)


def _with_bulk(text: str, delimiter: str, skip: int) -> Sheet | None:
    """Only the ends of a long file are split in Python, if all between is plain rows of one width."""
    start = 0
    stop = len(text)
    for _ in range(_END_LINES + min(skip, 10_000)):
        start = text.find("\n", start) + 1
        stop = text.rfind("\n", 0, max(stop, 0))
        if not 0 < start < stop:
            return None
    head = text[:start]
    middle = text[start:stop]
    tail = text[stop + 1 :]
    if delimiter == " " or not delimiter.isascii() or head.count('"') % 2 or tail.count('"') % 2 or skip > 10_000:
        return None
    rows = dict(_rows(head, delimiter))
    names = [str(number) for number in range(len(rows[max(rows)]))]
    lines = middle.count("\n") + 1
    require_size(cells=lines * len(names))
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
    if len(table) != lines or not bulk or _has_clutter(bulk, list(rows.values()), f'{delimiter} "' in head):
        return None
    first = head.count("\n") + 1
    return Sheet(rows | dict(_rows(tail, delimiter, first + lines)), delimiter, bulk, first)


def _has_clutter(bulk: list[pa.Array], head: list[list[Cell]], has_padded_quotes: bool) -> bool:
    """Whether a row may be a comment, an empty one or a repeated header."""
    wordy = [row[0] for row in head if len(row) == len(bulk) and not any(map(is_number, row[1:] or row))][:5]
    starts = pc.or_(pc.starts_with(bulk[0], "#"), pc.is_in(bulk[0], pa.array(["", *head[0][:1], *wordy], pa.string())))
    return has_padded_quotes or pc.any(starts).as_py()


def _decoded(content: bytes, encoding: str | None, account: Account) -> str:
    encoding = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    for start, unmarked in ((1, "utf-16-le"), (0, "utf-16-be")):
        if not encoding and content[start:200:2].count(0) > len(content[:200]) // 3:
            encoding = unmarked
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding={encoding} is unknown. Try utf-8, utf-16, cp1252 or cp1250.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"It is not valid {encoding}. Give its encoding with encoding=NAME.") from None
    account.remark("The file is not UTF-8 and was read as Windows-1252. If labels look wrong, give encoding=NAME.")
    return content.decode("cp1252", errors="replace")


def _rows(text: str, delimiter: str, first: int = 1) -> Iterator[tuple[int, list[Cell]]]:
    if delimiter == " ":
        text = text.replace("\t", " ").replace("\u00a0", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = first
    try:
        for row in reader:
            cells: list[Cell] = [cell.strip() for cell in row]
            if any(cell.count("\n") > 2 for cell in row) or (len(row) and row[-1].endswith("\n")):
                raise csv.Error("a quote is not closed")
            yield number, cells
            number = reader.line_num + first
    except csv.Error as error:
        raise InputError(f"Row {number} cannot be split into cells ({error}).") from None


def _likeliest_delimiter(text: str) -> str:
    """The one that cuts the last lines, which are surely data, into the most numbers."""
    lines = [
        line[:_SAMPLE_WIDTH] for line in text[-_END_CHARACTERS:].rstrip().rsplit("\n", _SAMPLE_LINES)[-_SAMPLE_LINES:]
    ]
    lines = [re.sub(r'"[^"]*[^\W\d][^"]*"', "x", line) for line in lines]  # a quoted note has no say
    top = text[:_END_CHARACTERS].lstrip().partition("\n")[0]
    if "," not in top and all(re.fullmatch(r"\s*(-?\d+(,\d+)?)?\s*", line) for line in lines[1:]):
        return ";"  # one column, perhaps with decimal commas

    def merit(delimiter: str) -> tuple[float, float]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) for line in lines]
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row if cell.strip()]
        numbers = sum(map(is_number, cells))
        return numbers * _TRUST[delimiter], numbers / max(len(cells), 1)

    others = max([*_TRUST][:-1], key=merit)
    glued = sum(any(others in cell and not is_number(cell) for cell in line.split()) for line in lines)
    return others if merit(others)[0] and 2 * glued > len(lines) else max(_TRUST, key=merit)
