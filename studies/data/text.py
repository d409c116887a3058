"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from sim.checks import InputError
from studies.data.numerals import is_number
from studies.data.options import ReadOptions
from studies.data.sheet import Cell, Sheet, require_size

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_TRUST = {"\t": 3, ";": 3, "|": 3, ",": 1, " ": 1}  # commas and spaces also occur inside numbers
_SAMPLE_LINES, _SAMPLE_WIDTH = 40, 4000


def read_text(content: bytes, options: ReadOptions) -> Sheet:
    text, remarks = _decoded(content, options.encoding)
    text = re.sub(r"\r+\n|\r", "\n", text).replace("\ufeff", "").rstrip("\x1a\0")
    if re.search(r"[\0-\x08]", text[:100_000]):
        raise InputError("It is neither text nor xlsx, npy, rda or rds. If it is text, give encoding=NAME.")
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text)
    text = text[declared.end() - 1 :] if declared else text
    given = options.delimiter or (declared[1] if declared else "")
    delimiter = _NAMED.get(given, given) or _likeliest_delimiter(text)
    if len(delimiter) != 1 or delimiter in '"\n':
        raise InputError(f"delimiter={given} must be one character, or tab, space, comma or semicolon.")
    require_size(cells=text.count("\n") + (text.count(delimiter) if delimiter != " " else 0))
    rows, cells = {}, 0
    for number, row in _rows(text, delimiter):
        rows[number], cells = row, cells + len(row)
        require_size(cells=cells)
    return Sheet(rows, delimiter, remarks=remarks)


def _decoded(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    encoding = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    for start, unmarked in ((1, "utf-16-le"), (0, "utf-16-be")):
        if not encoding and content[start:200:2].count(0) > len(content[:200]) // 3:
            encoding = unmarked
    try:
        return content.decode(encoding or "utf-8"), []
    except LookupError:
        raise InputError(f"encoding={encoding} is unknown. Try utf-8, utf-16, cp1252 or cp1250.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"It is not valid {encoding}. Give its encoding with encoding=NAME.") from None
    remark = "The file is not UTF-8 and was read as Windows-1252. If labels look wrong, give encoding=NAME."
    return content.decode("cp1252", errors="replace"), [remark]


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    if delimiter == " ":
        text = text.replace("\t", " ").replace("\u00a0", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            cells: list[Cell] = [cell.strip() for cell in row]
            if any(cell.count("\n") > 2 for cell in row) or (len(row) and row[-1].endswith("\n")):
                raise csv.Error("a quote is not closed")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Row {number} cannot be split into cells ({error}).") from None


def _likeliest_delimiter(text: str) -> str:
    """The one that cuts the last lines, which are surely data, into the most numbers."""
    lines = [line[:_SAMPLE_WIDTH] for line in text.rstrip().rsplit("\n", _SAMPLE_LINES)[-_SAMPLE_LINES:]]
    top = text.lstrip().partition("\n")[0]
    if "," not in top and all(re.fullmatch(r"\s*(-?\d+(,\d+)?)?\s*", line) for line in lines[1:]):
        return ";"  # one column, perhaps with decimal commas

    def merit(delimiter: str) -> tuple[float, float]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) for line in lines]
        cells = [cell.strip() for row in rows if len(row) > 1 for cell in row if cell.strip()]
        numbers = sum(map(is_number, cells))
        return numbers * _TRUST[delimiter], numbers / max(len(cells), 1)

    return max(_TRUST, key=merit)
