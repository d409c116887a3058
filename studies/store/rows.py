"""The rows that a store holds: one for each outcome of each replication, and their form as an Arrow table."""

import json
import math
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias
from warnings import WarningMessage

import numpy as np
import pyarrow as pa

from sim.curves.series import Array
from studies.common.named_array import NamedArray

# A row has a record key, a replication, a name, an index, a value and a message.
# The value is a number, a curve or a matrix.
Row: TypeAlias = tuple[str, int, str, int | None, float | Array, str | None]

# The names of the rows that are no outcomes.
SECONDS = "seconds"
FAILED = "failed"
WARNED = "warned"

# The message of an outcome's row says what kind of value it has.
BOOL = "bool"
MISSING = "missing"
LABEL = "label "  # followed by the label
SHAPE = "shape "  # followed by the length of each axis
NAMED = "named "  # followed by the names of the entries, as JSON

ARRAY = pa.field("array", pa.list_(pa.float64()))  # only chunks with a curve or a matrix have this column
SCHEMA = pa.schema(
    [
        ("key", pa.string()),
        ("cell", pa.string()),
        ("rep", pa.int32()),
        ("name", pa.string()),
        ("index", pa.int32()),
        ("value", pa.float64()),
        ("message", pa.string()),
    ]
)


def rows_of(key: str, rep: int, record: Mapping[str, Any], for_figures: Collection[str] = ()) -> list[Row]:
    """Turn a checked record into rows. None stands for a missing outcome."""
    rows: list[Row] = []
    for name, value in record.items():
        if isinstance(value, float):
            rows.append((key, rep, name, None, value, None))
        elif isinstance(value, bool):
            rows.append((key, rep, name, None, float(value), BOOL))
        elif value is None:
            rows.append((key, rep, name, None, math.nan, MISSING))
        elif isinstance(value, str):
            rows.append((key, rep, name, None, 1.0, LABEL + value))
        elif isinstance(value, NamedArray):
            rows.append((key, rep, name, None, value.values, NAMED + json.dumps(value.names)))
        elif name in for_figures:
            rows += [(key, rep, name, index, entry, None) for index, entry in enumerate(value.ravel().tolist())]
        else:
            rows.append((key, rep, name, None, value, SHAPE + " ".join(map(str, value.shape))))
    return rows


def failure_text(error: BaseException) -> str:
    """Write the message of the row of a replication that raised this error."""
    return f"{type(error).__name__}: {error}"


def warning_text(warning: WarningMessage) -> str:
    """Write the message of the row of a replication whose first warning was this one."""
    return f"{warning.category.__name__}: {warning.message}"


def norm(array: Array) -> float:
    """Return the root mean square: on an even grid of [0, 1], a curve's L² norm and a kernel's Hilbert–Schmidt norm."""
    return float(np.sqrt(np.mean(np.square(array))))


def as_table(rows: list[Row], cell_ids: Mapping[str, str]) -> pa.Table:
    """Turn rows into a table. The column `value` has the norm of a curve or a matrix."""
    keys, reps, names, indices, values, messages = zip(*rows, strict=True)
    numbers = [norm(value) if isinstance(value, np.ndarray) else value for value in values]
    cells = [cell_ids[key] for key in keys]
    table = pa.table([keys, cells, reps, names, indices, numbers, messages], schema=SCHEMA)
    arrays = [value.ravel() if isinstance(value, np.ndarray) else None for value in values]
    if all(array is None for array in arrays):
        return table
    return table.append_column(ARRAY, pa.array(arrays, ARRAY.type))
