"""From a file's bytes, or an object in memory, to a table. A file's content decides its format, not its name."""

import bz2
import gzip
import io
import lzma
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from sim.checks import InputError
from studies.data.formats import frames, netcdf, others, r, tsf
from studies.data.formats.excel import Workbook, stacked
from studies.data.formats.finder import find_table, other_header_rows
from studies.data.formats.text import read_text
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import Remedy, give
from studies.data.sheet import MAX_BYTES, Sheet, require_size
from studies.data.tables.table import Table

_COMPRESSIONS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_ZIP = b"PK\3\4"
_ROW_KEYS = ("skip", "header", "header_row", "header_align", "first_row", "last_row")
_PARSING_KEYS = (*_ROW_KEYS, "sheet", "delimiter", "decimal", "encoding")
_WORK_FOR_A_PYTHON_CELL = 10  # a cell that Python parses takes about ten times as long as one that Arrow does


class Source:
    """A file or an object that is parsed as a table. The table may depend on the reader's keys.

    Attributes
    ----------
    parsing_keys
        The keys on which the table depends.
    parsing_work
        The work of making the table, in the units of `trials.WorkMeter`.
    has_cells
        Whether the format was understood, so that naming rows and columns can help.
    """

    parsing_work = 0
    has_cells = False

    @property
    def parsing_keys(self) -> tuple[str, ...]:
        return _PARSING_KEYS

    def table(self, options: ReadOptions, log: ReadLog) -> Table:
        """Parse the source as a table of columns."""
        raise NotImplementedError

    def other_headers(self, options: ReadOptions) -> list[Remedy]:
        """Advise `skip` for each row that could be the header, but was not taken for it."""
        return []


class ObjectSource(Source):
    """A DataFrame, a Series or an array."""

    def __init__(self, values: Any) -> None:
        self.values = values

    def table(self, options: ReadOptions, log: ReadLog) -> Table:
        table = frames.table_of(self.values, options)
        self.parsing_work = table.size
        return table


class FileSource(Source):
    """The bytes of a file, after any compression has been undone."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self._first_sheet: Sheet | None = None

    @property
    def parsing_keys(self) -> tuple[str, ...]:
        if self.content.startswith(netcdf.SIGNATURES):
            return (*_PARSING_KEYS, "column", "period")
        if self.content.startswith(r.SIGNATURES) and self._r_file.has_several_rates:
            return (*_PARSING_KEYS, "column", "series")
        if self.content.startswith(_ZIP) and self._workbook.has_several_sheets:
            return (*_PARSING_KEYS, "period", "layout")
        return _PARSING_KEYS

    def table(self, options: ReadOptions, log: ReadLog) -> Table:
        others.refuse_unsupported(self.content)
        table = self._typed_table(options, log) or self._table_of_cells(options, log)
        self.has_cells = True
        self.parsing_work = max(self.parsing_work, table.size)
        return table

    def other_headers(self, options: ReadOptions) -> list[Remedy]:
        if self._first_sheet is None or options.header_row is not None:
            return []
        numbers = other_header_rows(self._first_sheet, options)
        return [give(f"if the header is row {number}", skip=number - 1) for number in numbers]

    @cached_property
    def _r_file(self) -> r.RFile:
        return r.RFile(self.content)

    @cached_property
    def _workbook(self) -> Workbook:
        others.refuse_unsupported(self.content)
        return Workbook(self.content)

    def _typed_table(self, options: ReadOptions, log: ReadLog) -> Table | None:
        """Read a format whose columns have names and types. The result is None for text and for a workbook."""
        content = self.content
        if content.startswith(_ZIP):
            return None
        if content.startswith(r.SIGNATURES):
            return self._r_file.table(options, log)
        if content.startswith((b"MATLAB 5", b"MATLAB 7")):
            return frames.read_matlab(content, options, log)
        if content.startswith(netcdf.SIGNATURES):
            return netcdf.read_netcdf(content, options, log)
        if options.sheet:
            raise InputError("sheet has no effect: only xlsx, rda, MATLAB and NetCDF files hold several tables.")
        if content.startswith(b"\x93NUMPY"):
            return frames.read_npy(content, options)
        if frames.is_parquet(content):
            return frames.read_parquet(content, options)
        if frames.is_stata(content):
            return frames.read_stata(content, options)
        if tsf.is_tsf(content):
            return tsf.read_tsf(content, options)
        return None

    def _table_of_cells(self, options: ReadOptions, log: ReadLog) -> Table:
        """Read a text file or a workbook, where the table must first be found among the rows."""
        if not self.content.startswith(_ZIP):
            return self._table_in(read_text(self.content, options, log), options, log)
        if options.sheet == "all" and "all" not in self._workbook.titles:
            sheets = self._workbook.sheets_with_numbers()
            self.parsing_work = sum(map(_work_of_parsing, sheets.values()))
            return stacked(sheets, options, log)
        return self._table_in(self._workbook.one_sheet(options.sheet, log), options, log)

    def _table_in(self, sheet: Sheet, options: ReadOptions, log: ReadLog) -> Table:
        """Find the table in a sheet, and note what a refusal will need to know about that sheet."""
        self._first_sheet = self._first_sheet or sheet
        self.has_cells = True
        self.parsing_work = _work_of_parsing(sheet)
        return find_table(sheet, options, log)


def read_sheet(path: Path) -> Sheet:
    """Read all rows of a text file or a workbook."""
    content = unpacked_content(path)
    if content.startswith(_ZIP):
        return Workbook(content).one_sheet(None, ReadLog(), may_stack=False)
    return read_text(content, ReadOptions(), ReadLog(), in_bulk=False)


def read_frame(path: Path) -> pd.DataFrame | Sheet:
    """Read a table that holds no curves. A format with typed columns gives a DataFrame, and any other its rows."""
    content = unpacked_content(path)
    others.refuse_unsupported(content)
    if content.startswith(r.SIGNATURES):
        return r.read_data_frame(content)
    if frames.is_parquet(content):
        with frames.parsing("Parquet"):
            return pd.read_parquet(io.BytesIO(content))
    if frames.is_stata(content):
        with frames.parsing("a Stata file"):
            return pd.read_stata(io.BytesIO(content))
    return read_sheet(path)


def unpacked_content(path: Path) -> bytes:
    """Read a file's bytes, and undo gzip, bzip2 or xz. No more than the limit is ever unpacked."""
    try:
        require_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    for signature, module in _COMPRESSIONS.items():
        if content.startswith(signature):
            with frames.parsing("a compressed file"):
                content = module.open(io.BytesIO(content)).read(MAX_BYTES + 1)
    require_size(len(content))
    return content


def _work_of_parsing(sheet: Sheet) -> int:
    """Estimate the work of parsing a sheet, in the units of `trials.WorkMeter`."""
    python_cells = sum(len(row) for row in sheet.rows.values())
    arrow_cells = sum(len(column) for column in sheet.bulk)
    return _WORK_FOR_A_PYTHON_CELL * python_cells + arrow_cells
