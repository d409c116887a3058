"""Read a user's table of published or theoretical values.

Beside the column `reps`, a table has one of three layouts:

- the columns `cell` and `published`, where `cell` is an identifier as in summary.csv;
- a column for each axis, and the columns `criterion` and `published`;
- a column for each axis, and one for each criterion.
"""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from sim.checks import InputError, suggest
from studies.common.labels import NOT_APPLICABLE, in_words
from studies.common.notes import Note
from studies.data.formats.detection import read_sheet
from studies.data.sheet import as_text, quoted
from studies.published.papers import PublishedCell, from_percent
from studies.published.places import CellGrid, CellIndex

_OUR_COLUMNS = ("cell", "criterion", "published", "reps", "note")
_NAMES_FOR_REPS = ("replications", "nsim")
_BLANKS = ("", "na", "nan", NOT_APPLICABLE, "-", "–", "—")
_PERCENT_HEADING = re.compile(r"\s*[(\[]?\s*(in\s+)?(%|\bpercent)\s*[)\]]?$", re.IGNORECASE)
_ERROR_HEADING = re.compile(r"(mc)?se|(mc)?se[_. ].+|.+[_. ](mc)?se", re.IGNORECASE)
_NARROW_FORMS = str.maketrans("０１２３４５６７８９．，－＋％", "0123456789.,-+%")
_CELLS_TRIED = 200  # the nearest to a misspelt cell is sought among so many


@dataclass(frozen=True)
class PublishedTable:
    """The values of a user's table by the cells' full identifiers, and a note on those that the study does not have."""

    cells: dict[str, PublishedCell]
    notes: list[Note]


@dataclass(frozen=True)
class _Heading:
    """The name of a column, and whether the header says that its values are in percent."""

    name: str
    is_percent: bool


@dataclass(frozen=True)
class _Value:
    """One published value, with the number of its row and the settings and criterion that it belongs to."""

    row: int
    settings: dict[str, str]
    criterion: str
    published: PublishedCell

    @property
    def cell(self) -> str:
        """The identifier of the value's cell, without the study's name."""
        settings = [f"{name}={text}" for name, text in self.settings.items()]
        return "/".join([*settings, self.criterion])


def read_published(path: Path, study: str, grids: Sequence[CellGrid]) -> PublishedTable:
    """Read the values that belong to the cells in `grids`. The table may have further cells, which a note counts."""
    index = CellIndex(study, grids)
    try:
        return _matched(list(_values(path, study, index)), index, path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _values(path: Path, study: str, index: CellIndex) -> Iterator[_Value]:
    """Yield each value in the file with its settings and its criterion, in any of the three layouts."""
    rows = _text_rows(path)
    header_number, headings = _header(rows, index)
    names = [heading.name for heading in headings]
    body = {}
    for number, texts in rows.items():
        if number > header_number and any(texts) and not texts[0].startswith("#"):
            body[number] = texts
    value_columns = _value_columns(headings, index)
    # A column without a single digit holds remarks, unless there is no other column that could hold the values.
    numeric = [heading for heading in value_columns if _has_digits(body.values(), names.index(heading.name))]
    for number, texts in body.items():
        if any(texts[len(names) :]):
            raise InputError(f"Row {number} has more cells than the header. Quote a cell that holds a comma.")
        row = dict.fromkeys(names, "") | dict(zip(names, texts, strict=False))
        if "cell" in row:
            settings, criterion = _split_identifier(row["cell"], study)
        else:
            axes = [name for name in names if name in index.names and name not in _OUR_COLUMNS]
            settings = {name: row[name] for name in axes if row[name].lower() not in _BLANKS}
            criterion = row.get("criterion", "")
        for heading in numeric or value_columns:
            text = row[heading.name]
            if "cell" not in row and text.lower() in _BLANKS:
                continue  # a paper leaves some of its cells empty
            value = _number(text, heading, number)
            published = PublishedCell(value, _reps(row["reps"], number), row.get("note", ""), in_table=True)
            if heading.name == "published":
                yield _Value(number, settings, criterion, published)
            else:
                yield _Value(number, settings, heading.name, published)


def _text_rows(path: Path) -> dict[int, list[str]]:
    """Return the rows of a file by their numbers, as text.

    The reader recognises a delimiter by the numbers that it separates. In a file without any, such as one that has only
    a header, it leaves the lines whole, and they are split here.
    """
    rows = {number: [_plain_text(cell) for cell in row] for number, row in read_sheet(path).rows.items()}
    if any(len(row) > 1 for row in rows.values()):
        return rows
    lines = {number: row[0] for number, row in rows.items() if row}
    delimiter = next((mark for mark in "\t;|," if any(mark in line for line in lines.values())), " ")
    split = csv.reader(lines.values(), delimiter=delimiter, skipinitialspace=True)
    return {number: [cell.strip() for cell in row] for number, row in zip(lines, split, strict=False)}


def _plain_text(cell: Any) -> str:
    """Return a cell as text, in which the wide digits and signs of East Asian keyboards have become ordinary ones."""
    return as_text(cell).translate(_NARROW_FORMS).strip()


def _header(rows: Mapping[int, Sequence[str]], index: CellIndex) -> tuple[int, list[_Heading]]:
    """Return the number and the headings of the first row that is a header. Titles may stand above it."""
    for number, texts in rows.items():
        headings = [_heading(text, index) for text in texts]
        names = [heading.name for heading in headings if heading.name]
        has_criterion = "cell" in names or "criterion" in names
        has_known_layout = has_criterion == ("published" in names)  # a table has both or neither
        if "reps" in names and has_known_layout and _value_columns(headings, index):
            if repeated := [name for name in names if names.count(name) > 1]:
                raise InputError(f"Its header has the column {repeated[0]} twice.")
            return number, headings
    raise InputError(
        "It needs a header with the columns cell, published and reps. In place of cell it may have a column for each "
        "axis and the column criterion, or in place of both cell and published a column for each axis and criterion."
    )


def _heading(text: str, index: CellIndex) -> _Heading:
    """Parse a cell of the header. Our own columns and the axes may have capitals, and `reps` has other names."""
    name = _PERCENT_HEADING.sub("", text)
    is_percent = name != text
    if name.lower() in _OUR_COLUMNS or (name not in index.names and name.lower() in index.names):
        name = name.lower()
    elif name not in index.names and name.lower() in _NAMES_FOR_REPS:
        name = "reps"
    return _Heading(name, is_percent)


def _value_columns(headings: Sequence[_Heading], index: CellIndex) -> list[_Heading]:
    """Return the column `published`, or else every column that is no setting, no standard error and has a name."""
    if published := [heading for heading in headings if heading.name == "published"]:
        return published
    others = [heading for heading in headings if heading.name not in ("", *_OUR_COLUMNS, *index.names)]
    return [heading for heading in others if not _ERROR_HEADING.fullmatch(heading.name)]


def _has_digits(rows: Iterable[Sequence[str]], column: int) -> bool:
    return any(re.search(r"\d", texts[column]) for texts in rows if column < len(texts))


def _split_identifier(text: str, study: str) -> tuple[dict[str, str], str]:
    """Return the settings and the criterion of an identifier, which need not start with the study's name."""
    *words, criterion = [word.strip() for word in text.removeprefix(f"{study}/").split("/")]
    pairs = (word.partition("=") for word in words)
    return {name.strip(): value.strip() for name, _, value in pairs}, criterion


def _matched(values: Sequence[_Value], index: CellIndex, path: Path) -> PublishedTable:
    """Find each value's cell. A value for settings that the study lacks is passed over, unless it looks like a slip."""
    if not values:
        raise InputError("It has no row below its header.")
    matched: dict[str, _Value] = {}
    unmatched = []
    for value in values:
        if not value.criterion or "=" in value.criterion or not value.settings.keys() <= index.names:
            raise _unknown_cell(value, index)
        if lacking := index.lacking_axes(value.settings):
            raise InputError(
                f"Row {value.row} does not say which {in_words(lacking)} it is for, and the study varies it."
            )
        identifier = index.find(value.settings)
        if identifier is None:
            unmatched.append(value)
            continue
        cell = f"{identifier}/{value.criterion}"
        # A table may give the same value at each level of an axis that does not apply to the cell.
        earlier = matched.get(cell)
        if earlier and (earlier.settings == value.settings or earlier.published != value.published):
            raise InputError(f"Row {value.row} repeats the cell {cell} of row {earlier.row}.")
        matched[cell] = value

    judged = {value.criterion for value in matched.values()}
    for value in unmatched:
        if value.criterion not in judged:  # nothing would be compared for it, which nobody intends
            raise _unknown_cell(value, index)
    notes = []
    if unmatched:
        if len(unmatched) == 1:
            opening = f"1 value of {path.name} is for a cell"
        else:
            opening = f"{len(unmatched)} values of {path.name} are for cells"
        first = f"{unmatched[0].cell} in row {unmatched[0].row}"
        notes.append(Note(f"{opening} that this study does not have, such as {first}."))
    return PublishedTable({cell: value.published for cell, value in matched.items()}, notes)


def _unknown_cell(value: _Value, index: CellIndex) -> InputError:
    """Make the error for a value whose cell the study does not have, with the nearest that it has."""
    examples = [f"{identifier}/{value.criterion}" for identifier in index.identifiers[:_CELLS_TRIED]]
    return InputError(f"Row {value.row} has the unknown cell {quoted(value.cell)}. {suggest(value.cell, examples)}")


def _number(text: str, heading: _Heading, row: int) -> str:
    """Return a value as text with its printed digits, which tell how it was rounded."""
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"In row {row}, the comma of {text} may mark decimals or thousands. Write it with a point.")
    plain = text.replace("−", "-").replace(",", ".")
    digits = plain.removesuffix("%").strip()
    try:
        is_number = math.isfinite(Decimal(digits))
    except (InvalidOperation, ValueError):
        is_number = False
    if not is_number:
        raise InputError(f"In row {row}, {heading.name} is {quoted(text)}, not a number.")
    return from_percent(digits) if heading.is_percent or plain.endswith("%") else digits


def _reps(text: str, row: int) -> int | None:
    """Return the number of replications, or None for a value from theory. Its thousands may be set apart."""
    if text.lower() in ("", "exact", "inf", "na"):
        return None
    digits = re.sub(r"[\s,.'_](?=\d{3}\b)|[.,]0{1,2}$", "", text)
    if not re.fullmatch(r"\d+(e\+?\d{1,2})?", digits, re.IGNORECASE) or not float(digits):
        raise InputError(f"In row {row}, reps is {quoted(text)}. Give a count, or exact for a value from theory.")
    return int(float(digits))
