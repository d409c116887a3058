"""From a file's bytes, or an object in memory, to cells. The content decides the format, not the name."""

import bz2
import datetime
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sim.checks import InputError, require_choice
from studies.data.options import ReadOptions
from studies.data.sheet import MAX_BYTES, Cell, Sheet, require_size
from studies.data.text import read_text

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_R_WORKSPACE, _R_OBJECT = (b"RDX", b"RDA2", b"RDA3"), (b"X\n\0", b"A\n2\n", b"A\n3\n")


def read_sheet(path: Path, options: ReadOptions) -> Sheet:
    content = _unpacked(path)
    if content.startswith(b"PK\3\4"):
        return _read_xlsx(content, options.sheet)
    if content.startswith(_R_WORKSPACE + _R_OBJECT):
        return _read_r(content, options.sheet)
    if options.sheet:
        raise InputError("sheet has no effect: only xlsx and rda files hold several tables.")
    if content.startswith(b"\x93NUMPY"):
        with _reading("a NumPy array of numbers"):
            return sheet_of(np.load(io.BytesIO(content), allow_pickle=False))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old or password-protected Excel file. Save it as plain xlsx or as CSV.")
    return read_text(content, options)


def sheet_of(source: Any) -> Sheet:
    """The cells of a DataFrame, a Series or an array."""
    if not isinstance(source, pd.DataFrame | pd.Series):
        source = np.asarray(source)
        if source.ndim not in (1, 2) or source.dtype.kind not in "fiu":
            raise InputError(f"Curves must be a table of real numbers, not {source.dtype} of the shape {source.shape}.")
        require_size(cells=source.size)
        rows = (source[:, None] if source.ndim == 1 else source).astype(float).tolist()
        return Sheet(dict(enumerate(rows, 1)), implied={"header": False})
    frame = pd.DataFrame(source)
    require_size(cells=frame.size)
    index = frame.index.to_frame(index=False).iloc[:, : 0 if isinstance(frame.index, pd.RangeIndex) else None]
    header = [*frame.index.names[: index.shape[1]], *frame.columns]
    body = np.hstack([index.to_numpy(object), frame.to_numpy(object)])
    return Sheet(dict(enumerate(map(_cells, [header, *body]))), implied={"header": True})


@contextmanager
def _reading(what: str) -> Iterator[None]:
    """A damaged file makes these libraries raise almost anything."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"It cannot be read as {what}; it may be damaged ({type(error).__name__}).") from None


def _unpacked(path: Path) -> bytes:
    try:
        require_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    for magic, module in _PACKED.items():
        if content.startswith(magic):
            with _reading("a compressed file"):
                content = module.open(io.BytesIO(content)).read(MAX_BYTES + 1)
    require_size(len(content))
    return content


def _cells(values: Iterable[Any]) -> list[Cell]:
    return [value if type(value) is float else _cell(value) for value in values]


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return value.isoformat("seconds" if value.second else "minutes")
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return str(value).strip()


def _only(tables: list[str], chosen: str | None) -> str:
    if chosen is not None:
        require_choice("sheet", chosen, tables)
    elif len(tables) != 1:
        raise InputError(f"It holds {len(tables)} tables ({', '.join(tables)}). Choose one with sheet=NAME.")
    return chosen or tables[0]


def _read_xlsx(content: bytes, chosen: str | None) -> Sheet:
    import openpyxl

    with _reading("an xlsx workbook"):
        require_size(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()))
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size

        def has_numbers(sheet: Any) -> bool:
            return any(
                isinstance(value, Real) for row in sheet.iter_rows(max_row=100, values_only=True) for value in row
            )

        titles = [sheet.title for sheet in workbook.worksheets if chosen or has_numbers(sheet)]
        title = _only(titles or workbook.sheetnames, chosen)
        rows, cells = {}, 0
        for number, row in enumerate(workbook[title].iter_rows(values_only=True), 1):
            rows[number], cells = _cells(row), cells + len(row) + 1
            require_size(cells=cells)
    return Sheet(rows, remarks=[f"The sheet {title} was used."] * (len(workbook.sheetnames) > 1))


def _read_r(content: bytes, chosen: str | None) -> Sheet:
    import rdata

    def dates(days: Any, attributes: Any) -> Any:
        return pd.to_datetime(np.asarray(days, float), unit="D").to_numpy()

    def instants(seconds: Any, attributes: Any) -> Any:
        return pd.to_datetime(np.asarray(seconds, float), unit="s").to_numpy()

    with _reading("R data"):
        is_workspace = content.startswith(_R_WORKSPACE)
        parsed = rdata.parser.parse_data(content, extension=".rda" if is_workspace else ".rds")
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates, "POSIXct": instants}
        found = rdata.conversion.convert(parsed, classes)
        found = found[_only([str(name) for name in found], chosen)] if is_workspace else found
        if not isinstance(found, dict):
            return sheet_of(_labelled(found))
        if not {"x", "y"} <= found.keys():
            raise InputError("It holds an R list. Save a matrix, a data frame or an fts object.")
        sheet = sheet_of(pd.DataFrame(_labelled(found["y"])).set_axis(pd.Index(np.asarray(found["x"], float))))
    sheet.implied |= {"curves": "columns", "labels": 1, "layout": "wide"}
    return sheet


def _labelled(matrix: Any) -> Any:
    """A matrix with dimnames as a DataFrame; anything else as it is."""
    if np.ma.isMaskedArray(matrix):
        return np.ma.filled(matrix.astype(float), np.nan)
    if not hasattr(matrix, "dims"):
        return matrix
    names = [matrix.coords[dim].values if dim in matrix.coords else None for dim in matrix.dims]
    return pd.DataFrame(matrix.values, *names)
