"""Excel workbooks: one of their sheets, or all sheets as one long table."""

import io
import zipfile
from collections import Counter
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from sim.checks import InputError
from studies.data.formats.finder import find_table
from studies.data.formats.frames import cell_of, chosen_table, parsing
from studies.data.grid import grid_of
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, give
from studies.data.sheet import Sheet, first_few, require_size
from studies.data.tables.table import Column, Table, text_column

_FORMAT = "an xlsx workbook"
_ROWS_LOOKED_AT = 100  # a sheet without a number in so many rows is a cover or holds notes
_SHEET_COLUMN = "sheet"


class Workbook:
    """An open workbook. Each sheet is parsed once, when it is first asked for."""

    def __init__(self, content: bytes) -> None:
        import openpyxl

        with parsing(_FORMAT):
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            require_size(sum(member.file_size for member in members))
            self._book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for worksheet in self._book.worksheets:
                worksheet.reset_dimensions()  # some programs record a wrong size
        self.titles: list[str] = [worksheet.title for worksheet in self._book.worksheets]
        self._sheets: dict[str, Sheet] = {}
        self._cell_count = 0

    @property
    def has_several_sheets(self) -> bool:
        return len(self._book.sheetnames) > 1

    def one_sheet(self, title: str | None, log: ReadLog, may_stack: bool = True) -> Sheet:
        """Return the sheet with this title, or else the only one with numbers."""
        titles = self.titles if title is not None else self._titles_with_numbers
        stacking = [give("to read them as one table", sheet="all")] if may_stack else []
        title = chosen_table(titles, title, *stacking)
        if self.has_several_sheets:
            log.remark(f"The sheet {title} was used.")
        return self._sheet(title)

    def sheets_with_numbers(self) -> dict[str, Sheet]:
        return {title: self._sheet(title) for title in self._titles_with_numbers}

    @cached_property
    def _titles_with_numbers(self) -> list[str]:
        """The titles of the sheets that have numbers, or of all sheets if none has."""
        titles = []
        with parsing(_FORMAT):
            for title in self.titles:
                rows = self._book[title].iter_rows(max_row=_ROWS_LOOKED_AT, values_only=True)
                if any(isinstance(value, Real) for row in rows for value in row):
                    titles.append(title)
        return titles or self.titles

    def _sheet(self, title: str) -> Sheet:
        if title not in self._sheets:
            rows = {}
            with parsing(_FORMAT):
                for number, row in enumerate(self._book[title].iter_rows(values_only=True), 1):
                    rows[number] = [cell_of(value) for value in row]
                    self._cell_count += len(row) + 1
                    require_size(cells=self._cell_count)
            self._sheets[title] = Sheet(rows)
        return self._sheets[title]


def stacked(sheets: dict[str, Sheet], options: ReadOptions, log: ReadLog) -> Table:
    """Put the sheets' tables one below the other, with each row's sheet in a further column named `sheet`.

    Only the sheets with the commonest header are taken. Unless the keys say otherwise, a sheet is a curve if its first
    column gives a grid and its header does not.
    """
    logs = {title: ReadLog() for title in sheets}
    tables = _tables_in(sheets, options, logs)
    header_counts = Counter(_header_of(table) for table in tables.values())
    commonest_header, _ = header_counts.most_common(1)[0]
    tables = {title: table for title, table in tables.items() if _header_of(table) == commonest_header}
    if left_out := [title for title in sheets if title not in tables]:
        log.remark(f"Sheets with other columns than the rest were left out: {first_few(left_out, 8)}.")
    first_title, first = next(iter(tables.items()))
    log.conclusions |= logs[first_title].conclusions
    log.remarks += [f"In the sheet {first_title}: {remark}" for remark in logs[first_title].remarks]

    sheet_of_row = np.repeat(np.arange(len(tables)), [len(table) for table in tables.values()])
    titles = text_column(list(tables)).take(sheet_of_row)
    columns = [Column(_SHEET_COLUMN, 0, titles.numbers, titles.cells)]
    for parts in zip(*(table.columns for table in tables.values()), strict=True):
        numbers = np.concatenate([part.numbers for part in parts])
        cells = np.concatenate([part.cells for part in parts])
        columns.append(Column(parts[0].name, parts[0].position, numbers, cells))
    rows = np.concatenate([table.rows for table in tables.values()])
    return Table(columns, rows, first.has_header, _sheets_as_curves(first, options), first.decimal_mark)


def _tables_in(sheets: dict[str, Sheet], options: ReadOptions, logs: dict[str, ReadLog]) -> dict[str, Table]:
    """Find the table in each sheet.

    A sheet without one, such as a table of contents, is passed over, unless it is named like the others but for its
    numbers.
    """
    tables = {}
    errors = {}
    for title, sheet in sheets.items():
        try:
            tables[title] = find_table(sheet, options, logs[title])
        except InputError as error:
            errors[title] = error
    bare_titles = {_without_digits(title) for title in tables}
    for title, failure in errors.items():
        if tables and _without_digits(title) not in bare_titles:
            continue
        if isinstance(failure, NeedsKeys):
            raise NeedsKeys(f"In the sheet {title}: {failure.cause}", *failure.remedies)
        raise NeedsKeys(f"In the sheet {title}: {failure}")
    return tables


def _sheets_as_curves(first: Table, options: ReadOptions) -> dict[str, Any]:
    """Return the keys that make each sheet a curve, if the user's keys and the first sheet allow that."""
    if options.period or options.layout not in (None, "long") or options.time_column is not None:
        return {}
    if not options.is_explicit:
        labels = first.columns[0].levels[1]
        has_grid_in_rows = len(labels) == len(first) and grid_of(labels[:-1]) is not None  # a total may be last
        names = [column.name for column in first.columns[1:]]
        has_grid_in_header = len(names) > 2 and grid_of(names) is not None
        if has_grid_in_header or not has_grid_in_rows:
            return {}
    return {"layout": "long", "time_column": _SHEET_COLUMN, "point_column": first.columns[0].reference(first.columns)}


def _header_of(table: Table) -> tuple[str, ...]:
    return tuple(column.name.casefold() for column in table.columns)


def _without_digits(title: str) -> str:
    return "".join(character for character in title if not character.isdigit())
