"""Turn what an R function has returned into the numbers, labels, vectors and matrices that Python code expects."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from studies.rivals.wire import RDataFrame, RVector

UNNAMED = "value"  # the name of a result that has no names in R


def entries_of(result: Any) -> dict[str, Any] | None:
    """Split a named list, a named vector or a data frame into its entries, which stay R's values. Else return None."""
    if isinstance(result, Mapping):
        return dict(result)
    if isinstance(result, RDataFrame):
        return {name: _with_row_names(column, result.row_names) for name, column in result.columns.items()}
    if not isinstance(result, RVector) or result.values.ndim != 1 or not result.names[0]:
        return None
    entries = {}
    for position, name in enumerate(result.names[0]):
        entries[name] = RVector(result.values[position : position + 1], (None,), result.is_logical)
    return entries


def _with_row_names(column: Any, row_names: list[str] | None) -> Any:
    """Name the entries of a data frame's column after the frame's rows."""
    if isinstance(column, RVector) and column.values.ndim == 1 and row_names:
        return replace(column, names=(row_names,))
    return column


def as_dict(result: Any) -> dict[str, Any]:
    """Convert a whole result. One without names becomes the single entry `value`, and NULL no entry at all."""
    if result is None:
        return {}
    entries = entries_of(result)
    if entries is None:
        entries = {UNNAMED: result}
    return {name: as_python(entry) for name, entry in entries.items()}


def as_python(value: Any) -> Any:
    """Convert one value.

    A vector of length one, or a 1 × 1 matrix, becomes a float, a bool or a str. A longer one becomes an array, or with
    names a pandas Series or DataFrame. NA is NaN among numbers and logical values, and None among texts.
    """
    if isinstance(value, Mapping):
        return {name: as_python(member) for name, member in value.items()}
    if isinstance(value, list):
        return [as_python(member) for member in value]
    if isinstance(value, RDataFrame):
        return _from_data_frame(value)
    if isinstance(value, RVector):
        return _from_vector(value)
    return value


def _from_vector(vector: RVector) -> Any:
    """Convert a vector, a matrix or an array to a single value, a NumPy array or, with names, a pandas object."""
    values = np.array(vector.values, order="C")  # a copy, since the decoded values are read-only
    if vector.is_logical and not np.isnan(values).any():
        values = values.astype(bool)
    if values.size == 1:
        return values.item()
    if not any(vector.names) or values.ndim > 2:
        return values

    import pandas as pd

    if values.ndim == 1:
        return pd.Series(values, index=vector.names[0])
    return pd.DataFrame(values, index=vector.names[0], columns=vector.names[1])


def _from_data_frame(frame: RDataFrame) -> Any:
    import pandas as pd

    columns = {}
    for name, column in frame.columns.items():
        values = np.atleast_1d(as_python(column))
        columns[name] = values if values.ndim == 1 else list(values)  # a column may itself be a matrix
    return pd.DataFrame(columns, index=frame.row_names)


def as_number(value: Any) -> float | None:
    """Return a single number or logical value as a float, also from a 1 × 1 matrix, and None for anything else."""
    if isinstance(value, RVector) and value.values.size == 1 and not value.is_text:
        return float(value.values.item())
    return None


def by_name(value: Any) -> Any:
    """Convert a vector, or a matrix of one row or column, to a dict if it has names, even if it has only one entry."""
    if isinstance(value, RVector):
        for names in reversed(value.names):
            if names and len(names) == value.values.size:
                return dict(zip(names, np.ravel(as_python(value)).tolist(), strict=True))
    return as_python(value)


def is_decision(value: Any) -> bool:
    """Whether the value is TRUE or FALSE. R's plain NA is logical too, but stands for any missing value."""
    number = as_number(value)
    return number is not None and value.is_logical and not math.isnan(number)


def described(result: Any) -> str:
    """Say in a few words what R has returned, for an error message."""
    if result is None:
        return "NULL"
    if isinstance(result, Mapping):
        return f"a list of {', '.join(result)}"
    if isinstance(result, RDataFrame):
        return f"a data frame of {', '.join(result.columns)}"
    if not isinstance(result, RVector):
        return "a list without names"
    if result.is_text:
        return "text"
    return " × ".join(map(str, result.values.shape))
