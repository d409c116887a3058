"""Tables whose format gives each column a type: DataFrames, arrays, Parquet, Stata and MATLAB files."""

import datetime
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import Any
from warnings import catch_warnings, simplefilter

import numpy as np
import pandas as pd

from sim.checks import InputError, require_choice
from sim.curves.series import unmasked
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import NeedsKeys, Remedy, choose
from studies.data.sheet import Cell, as_text, first_few, require_size
from studies.data.tables.numerals import decimal_mark, to_number
from studies.data.tables.table import Column, Table

_LONGEST_EXPLANATION = 300  # characters of a library's error; some quote the whole file


def table_of(source: Any, options: ReadOptions) -> Table:
    """Make a table of a DataFrame, a Series or an array. An index other than the row numbers is the first column."""
    if options.header_rows not in ([], [1]):
        raise InputError(f"header_row={options.header_row} has no effect: this table has no rows above its data.")
    if not isinstance(source, pd.DataFrame | pd.Series):
        return _table_of_array(source, options)
    frame = pd.DataFrame(source)
    require_size(cells=frame.size)
    named_values = []
    if not isinstance(frame.index, pd.RangeIndex):
        for level, name in enumerate(frame.index.names):
            named_values.append((as_text(cell_of(name)), frame.index.get_level_values(level)))
    named_values += [(as_text(cell_of(name)), values) for name, values in frame.items()]
    has_header = options.header is not False and options.header_row != 0
    return _table(named_values, options, has_header, first_number=1)


def cell_of(value: Any) -> Cell:
    """Turn a typed value into a number or into the text that a CSV file would have."""
    if isinstance(value, Real | np.bool_):
        return float(value)
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        precision = "seconds" if value.second else "minutes"
        return value.isoformat(precision)
    if isinstance(value, datetime.timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours:02}:{minutes:02}"
    return str(value).strip()


@contextmanager
def parsing(format_name: str) -> Iterator[None]:
    """Turn whatever a library raises on a file into an `InputError` that keeps the library's explanation."""
    try:
        with catch_warnings():
            simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        explanation = re.sub(r"[\0-\x20\x7f-\x9f]+", " ", str(error)).strip(" .")[:_LONGEST_EXPLANATION]
        reason = f"{type(error).__name__}: {explanation}".removesuffix(": ")
        suspect = "a library is missing or broken" if isinstance(error, ImportError) else "it may be damaged"
        raise InputError(f"It cannot be read as {format_name}; {suspect} ({reason}).") from None


def chosen_table(names: Sequence[str], chosen: str | None, *other_remedies: Remedy) -> str:
    """Return the name that the key `sheet` has chosen, or else the only one."""
    if chosen is not None:
        require_choice("sheet", str(chosen), names)
        return str(chosen)
    if len(names) != 1:
        cause = f"It holds {len(names)} tables ({first_few(names, 40)})."
        raise NeedsKeys(cause, choose("sheet", names), *other_remedies)
    return names[0]


def read_npy(content: bytes, options: ReadOptions) -> Table:
    with parsing("a NumPy array of numbers"):
        return table_of(np.load(io.BytesIO(content), allow_pickle=False), options)


def is_parquet(content: bytes) -> bool:
    """Recognise Parquet. A text file may start with the same letters, but has no zero byte."""
    return content.startswith(b"PAR1") and b"\0" in content


def read_parquet(content: bytes, options: ReadOptions) -> Table:
    import pyarrow.parquet as pq

    with parsing("Parquet"):
        file = pq.ParquetFile(io.BytesIO(content))
        require_size(cells=file.metadata.num_rows * file.metadata.num_columns)
        return table_of(file.read(use_threads=False).to_pandas(date_as_object=False), options)


def is_stata(content: bytes) -> bool:
    """Recognise a Stata file. Before version 13 it starts with its version, its byte order and a one."""
    return content.startswith(b"<stata_dta>") or bool(re.match(rb"[\x68-\x73][\x01\x02]\x01\x00", content))


def read_stata(content: bytes, options: ReadOptions) -> Table:
    with parsing("a Stata file"):
        return table_of(pd.read_stata(io.BytesIO(content)), options)


def read_matlab(content: bytes, options: ReadOptions, log: ReadLog) -> Table:
    """Read the only matrix, or else the only vector, among the variables and the fields of structs."""
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("It is a MATLAB 7.3 file. Save it again with save(..., '-v7'), or as CSV.")
    with parsing("a MATLAB file"):
        arrays = dict(_numeric_arrays(loadmat(io.BytesIO(content), simplify_cells=True)))
    if not arrays:
        raise InputError("This MATLAB file holds no matrix of numbers. Save one, or use writetable to make a CSV file.")
    matrices = [name for name, array in arrays.items() if array.ndim > 1]
    candidates = matrices if matrices and not options.sheet else list(arrays)
    name = chosen_table(candidates, options.sheet)
    if len(arrays) > 1:
        log.remark(f"The variable {name} was used.")
    return table_of(arrays[name], options)


def _numeric_arrays(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield MATLAB's arrays of numbers by name. A field of a struct is named `struct.field`."""
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _numeric_arrays(value, f"{prefix}{name}.")
        elif name.startswith("_"):  # SciPy's entries, such as __header__
            continue
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1:
            yield prefix + name, value


def _table_of_array(source: Any, options: ReadOptions) -> Table:
    """Make a table of an array, whose first row is a header only if the user says so."""
    array = np.asarray(unmasked(source))
    if array.ndim not in (1, 2) or array.dtype.kind not in "fiu":
        raise InputError(f"Curves must be a table of real numbers, not {array.dtype} of the shape {array.shape}.")
    require_size(cells=array.size)
    if not array.size:
        raise InputError("It holds no rows of numbers.")
    array = array.astype(float).reshape(len(array), -1)
    if options.header or options.header_rows:
        named_values = list(zip(map(as_text, array[0]), array[1:].T, strict=True))
        return _table(named_values, options, has_header=True, first_number=2)
    return _table([("", values) for values in array.T], options, has_header=False, first_number=1)


def _table(named_values: list[tuple[str, Any]], options: ReadOptions, has_header: bool, first_number: int) -> Table:
    """Make a table whose rows are numbered from `first_number`, and keep the rows that the keys ask for."""
    columns = []
    for position, (name, values) in enumerate(named_values, 1):
        if not has_header:
            name = ""
        columns.append(_column(name, position, values, options))
    count = len(columns[0].numbers) if columns else 0
    table = Table(columns, first_number + np.arange(count), has_header)
    first_row = max(first_number + options.skip, options.first_row or 0)
    is_kept = (table.rows >= first_row) & (table.rows <= (options.last_row or np.inf))
    if not is_kept.any():
        raise InputError("It holds no rows of numbers.")
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept))


def _column(name: str, position: int, values: Any, options: ReadOptions) -> Column:
    """Make a column of numbers, of times or else of text, by the type of the values. A week becomes its first day."""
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
