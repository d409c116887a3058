"""Tables whose format gives each column a type: DataFrames, arrays, Parquet, Stata and MATLAB files."""

import datetime
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import pandas as pd

from sim.checks import InputError, require_choice
from sim.curves.series import unmasked
from studies.data.account import Account, Doubt, choice
from studies.data.options import ReadOptions
from studies.data.sheet import Cell, as_text, require_size
from studies.data.tables.numerals import decimal_mark, to_number
from studies.data.tables.table import Column, Table


def table_of(source: Any, options: ReadOptions) -> Table:
    """A DataFrame, a Series or an array. An index other than the row numbers comes first."""
    if not isinstance(source, pd.DataFrame | pd.Series):
        array = np.asarray(unmasked(source))
        if array.ndim not in (1, 2) or array.dtype.kind not in "fiu":
            raise InputError(f"Curves must be a table of real numbers, not {array.dtype} of the shape {array.shape}.")
        require_size(cells=array.size)
        array = array.astype(float).reshape(len(array), -1) if array.size else np.empty((0, 0))
        names = [as_text(entry) for entry in array[0]] if options.header and len(array) else None
        named = list(zip(names or [""] * array.shape[1], array[names is not None :].T, strict=True))
        return _table(named, options, names is not None, 1 + (names is not None))
    frame = pd.DataFrame(source)
    require_size(cells=frame.size)
    levels = [] if isinstance(frame.index, pd.RangeIndex) else range(frame.index.nlevels)
    named = [(as_text(cell_of(frame.index.names[at])), frame.index.get_level_values(at)) for at in levels]
    named += [(as_text(cell_of(name)), values) for name, values in frame.items()]
    return _table(named, options, True, 1)


def cell_of(value: Any) -> Cell:
    if isinstance(value, Real | np.bool_):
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


@contextmanager
def reading(what: str) -> Iterator[None]:
    """A damaged file makes the libraries raise almost anything."""
    try:
        with catch_warnings():
            simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"It cannot be read as {what}; it may be damaged ({type(error).__name__}).") from None


def only(tables: list[str], chosen: str | None) -> str:
    if chosen is not None:
        require_choice("sheet", chosen, tables)
    elif len(tables) != 1:
        raise Doubt(f"It holds {len(tables)} tables ({', '.join(tables)}).", choice("sheet", tables))
    return chosen or tables[0]


def read_npy(content: bytes, options: ReadOptions) -> Table:
    with reading("a NumPy array of numbers"):
        return table_of(np.load(io.BytesIO(content), allow_pickle=False), options)


def read_parquet(content: bytes, options: ReadOptions) -> Table:
    import pyarrow.parquet as pq

    with reading("Parquet"):
        file = pq.ParquetFile(io.BytesIO(content))
        require_size(cells=file.metadata.num_rows * file.metadata.num_columns)
        return table_of(file.read(use_threads=False).to_pandas(date_as_object=False), options)


def is_stata(content: bytes) -> bool:
    """Versions before 13 open with their number, their byte order and a one."""
    return content.startswith(b"<stata_dta>") or bool(re.match(rb"[\x68-\x73][\x01\x02]\x01\x00", content))


def read_stata(content: bytes, options: ReadOptions) -> Table:
    with reading("a Stata file"):
        return table_of(pd.read_stata(io.BytesIO(content)), options)


def read_matlab(content: bytes, options: ReadOptions, account: Account) -> Table:
    """The one matrix, or else the one vector, among the variables and the fields of structs."""
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("It is a MATLAB 7.3 file. Save it again with save(..., '-v7'), or as CSV.")
    with reading("a MATLAB file"):
        arrays = dict(_numeric_arrays(loadmat(io.BytesIO(content), simplify_cells=True)))
    if not arrays:
        raise InputError("This MATLAB file holds no matrix of numbers. Save one, or use writetable to make a CSV file.")
    matrices = [name for name, array in arrays.items() if array.ndim > 1]
    name = only(list(arrays) if options.sheet else matrices or list(arrays), options.sheet)
    if len(arrays) > 1:
        account.remark(f"The variable {name} was used.")
    return table_of(arrays[name], options)


def _numeric_arrays(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _numeric_arrays(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1 and name[0] != "_":
            yield prefix + name, value


def _table(named: list[tuple[str, Any]], options: ReadOptions, has_header: bool, first_row: int) -> Table:
    columns = [
        _column(name if options.header is not False else "", at, each, options)
        for at, (name, each) in enumerate(named, 1)
    ]
    rows = np.arange(len(columns[0].numbers) if columns else 0)
    table = Table(columns, rows + first_row, has_header and options.header is not False)
    if len(rows) <= options.skip:
        raise InputError("It holds no rows of numbers.")
    return table.take(rows[options.skip :]) if options.skip else table


def _column(name: str, position: int, values: Any, options: ReadOptions) -> Column:
    if values.dtype.kind in "fiub":
        numbers = values if isinstance(values, np.ndarray) else values.to_numpy(float, na_value=np.nan)
        return Column(name, position, np.where(np.isinf(numbers), np.nan, numbers))
    if values.dtype.kind == "M":
        return Column(name, position, np.full(len(values), np.nan), pd.DatetimeIndex(values))
    if isinstance(values.dtype, pd.PeriodDtype) and pd.PeriodIndex(values).freqstr[0] == "W":
        return _column(name, position, pd.PeriodIndex(values).to_timestamp(), options)
    cells = np.array([cell_of(value) for value in values], object)
    mark = options.decimal_mark or decimal_mark(cells, "")
    return Column(name, position, np.array([to_number(cell, mark) for cell in cells]), cells)
