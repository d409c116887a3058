"""Reading a table of replications that were computed elsewhere, with a row for each replication of each cell."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sim.checks import InputError, suggest
from sim.curves.series import Array
from studies.data.formats.detection import read_frame
from studies.data.formats.frames import cell_of
from studies.data.sheet import Cell, Sheet, as_text, quoted
from studies.data.tables.numerals import decimal_mark, is_missing, is_number, to_number

_TRUTH_VALUES = {"true": 1.0, "false": 0.0}
_INFINITIES = {"inf", "+inf", "-inf", "infinity", "-infinity"}


@dataclass(frozen=True)
class ReplicationTable:
    """The columns of the table, by their use.

    Attributes
    ----------
    axes : dict of list
        Each row's value on each axis. Numbers are numbers.
    identifiers : list
        Each row's replication. Rows with the same one are paired.
    criteria : dict of ndarray
        The numeric and Boolean columns, as floats with NaN for a missing value.
    rates : set of str
        The names of the Boolean ones, which may be written as 0 and 1.
    ignored : list of str
        The columns of text.
    """

    axes: dict[str, list[Any]]
    identifiers: list[Any]
    criteria: dict[str, Array]
    rates: set[str]
    ignored: list[str]


def read_replications(source: Any, axes: Sequence[str], rep: str | None) -> ReplicationTable:
    """Read a DataFrame or a file. Without `rep`, the rows of each cell are numbered in their order."""
    named = _named_columns(axes, rep)
    if len(set(named)) < len(named):
        raise InputError(f"A column can be one axis or rep, but {', '.join(named)} names one twice.")
    if isinstance(source, pd.DataFrame):
        return _classified(_with_index_as_columns(source, named), axes, rep, "")
    if not isinstance(source, str | Path):
        raise InputError(f"The table must be a DataFrame or the path of a file, not {type(source).__name__}.")
    try:
        content = read_frame(Path(source).expanduser())
        if isinstance(content, Sheet):
            return _classified(_below_header(content, named), axes, rep, content.delimiter)
        return _classified(_with_index_as_columns(content, named), axes, rep, "")
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _named_columns(axes: Sequence[str], rep: str | None) -> list[str]:
    """List the columns that the user has named."""
    return list(axes) if rep is None else [*axes, rep]


def _with_index_as_columns(frame: pd.DataFrame, named: Sequence[str]) -> pd.DataFrame:
    """Turn the named levels of the index into columns, and number the rows from 1, as messages name them."""
    in_index = [name for name in frame.index.names if name in named and name not in frame.columns]
    if in_index:
        frame = frame.reset_index(in_index)
    frame = frame.set_axis(range(1, len(frame) + 1))
    return frame.rename(columns=lambda name: str(name).strip())


def _below_header(sheet: Sheet, named: Sequence[str]) -> pd.DataFrame:
    """Return the rows below the one that has the most of the named columns, under their numbers in the file."""
    rows = _filled_rows(sheet)
    if not rows:
        raise InputError("It is empty.")
    if len(rows) == 1:
        raise InputError("The table has no rows.")
    folded_names = {name.casefold() for name in named}

    def count_of_names(number: int) -> int:
        return len(folded_names & {as_text(cell).casefold() for cell in rows[number]})

    header_number = max(rows, key=count_of_names)
    header = [as_text(cell) for cell in rows[header_number]]
    body = {}
    for number, row in rows.items():
        is_comment = as_text(row[0]).startswith("#")
        if number > header_number and row != rows[header_number] and not is_comment:
            body[number] = row
    if body and _gives_units(body[min(body)]):
        del body[min(body)]
    first_rows = list(body.values())[:20]
    if first_rows and all(len(row) == len(header) + 1 and row[-1] != "" for row in first_rows):
        header = ["", *header]  # R's write.table gives the row names no heading

    width = len(header)
    full_rows = []
    for number, row in body.items():
        is_too_long = any(cell != "" for cell in row[width:])
        is_too_short = len(row) < width and sheet.delimiter  # a workbook leaves out empty cells at the end of a row
        if is_too_long or is_too_short:
            raise InputError(f"Row {number} has {len(row)} cells, but the header has {width}.")
        padding = [""] * (width - len(row))
        full_rows.append([*row[:width], *padding])
    return pd.DataFrame(full_rows, index=list(body), columns=header, dtype=object)


def _filled_rows(sheet: Sheet) -> dict[int, list[Cell]]:
    """Return the rows that are neither empty nor a Markdown fence, without spaces around their cells."""
    rows = {}
    for number, row in sheet.rows.items():
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        if any(cell != "" for cell in cells) and not as_text(cells[0]).startswith("```"):
            rows[number] = cells
    return rows


def _gives_units(row: list[Cell]) -> bool:
    """Tell whether a row is one of units: it has no number, and each cell is in brackets or some are empty."""
    texts = [as_text(cell) for cell in row]
    if any(map(is_number, row)) or any(text.lower() in _TRUTH_VALUES for text in texts):
        return False
    return "" in texts or all(text[0] in "([" for text in texts)


def _with_names_as_given(frame: pd.DataFrame, named: Sequence[str]) -> pd.DataFrame:
    """Rename a column that differs from a name of the user's only in case, unless that is ambiguous."""
    for name in named:
        matches = [column for column in frame.columns if column.casefold() == name.casefold()]
        if len(matches) == 1 and matches[0] not in named:
            frame = frame.rename(columns={matches[0]: name})
    return frame


def _classified(frame: pd.DataFrame, axes: Sequence[str], rep: str | None, delimiter: str) -> ReplicationTable:
    """Check the table, and sort its columns into axes, replications, criteria and text."""
    # Row names have no heading, and pandas calls such a column "Unnamed: 0".
    frame = frame.loc[:, [name not in ("", "Unnamed: 0") for name in frame.columns]]
    if frame.columns.has_duplicates:
        raise InputError(f"Two columns are called {frame.columns[frame.columns.duplicated()][0]}. Rename one.")
    named = _named_columns(axes, rep)
    frame = _with_names_as_given(frame, named)
    for name in named:
        if name not in frame.columns:
            raise InputError(f"The table has no column {name}. {suggest(name, frame.columns)}")
    if frame.empty:
        raise InputError("The table has no rows.")

    texts = {}  # the cells of the columns that are not typed as numbers
    cells_of_criteria = []
    for name, column in frame.items():
        if column.dtype.kind not in "fiub":
            texts[name] = [_as_cell(value) for value in column]
            if name not in named:
                cells_of_criteria += texts[name]
    mark = decimal_mark(cells_of_criteria, delimiter)
    labels = {name: _labels(frame[name], texts.get(name), mark) for name in named}
    levels = {axis: labels[axis] for axis in axes}
    identifiers = labels[rep] if rep is not None else _numbered_within_cells(levels, len(frame))
    _require_distinct(levels, identifiers, rep, frame.index)

    criteria = {}
    rates = set()
    ignored = []
    for name in frame.columns.drop(named):
        numbers, is_rate = _numbers(frame[name], texts.get(name), mark)
        if numbers is None:
            ignored.append(name)
            continue
        criteria[name] = np.where(np.isfinite(numbers), numbers, np.nan)
        if is_rate or set(np.unique(numbers[np.isfinite(numbers)])) == {0, 1}:
            rates.add(name)
    if not criteria:
        raise InputError("Apart from the axes and rep, the table has no column of numbers.")
    return ReplicationTable(levels, identifiers, criteria, rates, ignored)


def _as_cell(value: Any) -> Cell:
    """Turn a typed value into a cell. A truth value stays a word, so that it is not taken for 0 or 1."""
    if isinstance(value, bool | np.bool_):
        return str(value)
    return cell_of(value)


def _labels(column: pd.Series, cells: list[Cell] | None, mark: str) -> list[Any]:
    """Return the values of an axis or of `rep`. A label such as "none" is a value here, and not a missing one."""
    values: list[Any] = column.tolist() if cells is None else list(cells)
    for row, value in zip(column.index, values, strict=True):
        if value is pd.NA or value == "" or value != value:  # only NaN differs from itself
            raise InputError(f"Row {row} has no value in the column {column.name}.")
    if cells is None:
        return values
    cells = _with_one_spelling(cells)
    parsed = {cell: _label(cell, mark) for cell in set(cells)}
    distinct_labels = {(type(value), value) for value in parsed.values()}  # with its type, True differs from 1
    if len(distinct_labels) < len(parsed) and not all(map(is_number, parsed)):
        return cells  # codes such as 01 and 1 would fall together
    return [parsed[cell] for cell in cells]


def _with_one_spelling(cells: list[Cell]) -> list[Cell]:
    """Give labels that look the same, but differ in their kind of space or accent, the spelling that comes first."""
    first_spellings: dict[str, Cell] = {}
    spelling_of = {}
    for cell in dict.fromkeys(cells):
        appearance = " ".join(unicodedata.normalize("NFC", str(cell)).split())
        spelling_of[cell] = first_spellings.setdefault(appearance, cell)
    return [spelling_of[cell] for cell in cells]


def _label(cell: Cell, mark: str) -> Any:
    """Parse a cell of an axis as a truth value or a number, if it is one."""
    if isinstance(cell, str) and cell.lower() in _TRUTH_VALUES:
        return cell.lower() == "true"
    number = to_number(cell, mark)
    if math.isnan(number):
        return cell
    return int(number) if number.is_integer() else number


def _numbered_within_cells(levels: dict[str, list[Any]], count: int) -> list[int]:
    """Number the rows that have the same values on all axes, from 0 and in their order."""
    rows_so_far: Counter[tuple[Any, ...]] = Counter()
    numbers = []
    for row in range(count):
        settings = tuple(values[row] for values in levels.values())
        numbers.append(rows_so_far[settings])
        rows_so_far[settings] += 1
    return numbers


def _require_distinct(levels: dict[str, list[Any]], identifiers: list[Any], rep: str | None, rows: pd.Index) -> None:
    """Refuse two rows that have the same replication and the same values on all axes."""
    row_of: dict[tuple[Any, ...], int] = {}
    for row, combination in zip(rows, zip(*levels.values(), identifiers, strict=True), strict=True):
        if combination in row_of:
            setting = ", ".join(f"{name}={value}" for name, value in zip([*levels, rep], combination, strict=True))
            raise InputError(
                f"Row {row} is a duplicate of row {row_of[combination]}: both have {setting}. Remove one, or add the "
                "column that tells them apart to axes."
            )
        row_of[combination] = row


def _numbers(column: pd.Series, cells: list[Cell] | None, mark: str) -> tuple[Array | None, bool]:
    """Return a column's numbers and whether they are Boolean. A column without any number gives None."""
    if cells is None:
        numbers = column.to_numpy(float, na_value=np.nan)
        if not np.isfinite(numbers).any():
            return None, False
        return numbers, column.dtype.kind == "b"
    words = [as_text(cell).lower() for cell in cells]
    is_absent = np.array([is_missing(cell) or word in _INFINITIES for cell, word in zip(cells, words, strict=True)])
    is_truth = np.array([word in _TRUTH_VALUES for word in words])
    numbers = np.array(
        [_TRUTH_VALUES.get(word, to_number(cell, mark)) for cell, word in zip(cells, words, strict=True)]
    )
    if np.isnan(numbers).all():
        return None, False
    unread = np.flatnonzero(np.isnan(numbers) & ~is_absent)
    if len(unread):
        raise InputError(
            f"Row {column.index[unread[0]]} has the text {quoted(cells[unread[0]])} among the numbers of the column "
            f"{column.name}. Leave that cell empty if the value is missing."
        )
    return numbers, bool(np.all(is_truth | is_absent))
