"""The format in which values travel to R and back, as data and never as code. server.R has the other half.

A value starts with four little-endian integers: its kind, its length, its number of dimensions and its number of sets
of names. Then come the dimensions, the sets of names, which are values themselves, and the members. Numbers and logical
values are doubles in R's column-major order. Texts are their lengths in bytes, −1 for NA, and then their UTF-8 bytes.
"""

import io
import struct
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from pathlib import PurePath
from typing import Any

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, Curves

_NULL, _DOUBLE, _LOGICAL, _TEXT, _LIST, _DATA_FRAME = range(6)  # the kinds, in the order of KINDS in server.R


@dataclass(frozen=True, eq=False)
class RVector:
    """A vector, matrix or array from R. `names` has one entry for each dimension, which is None without names.

    Numbers and logical values are floats, with NaN for NA. Texts are objects, with None for NA.
    """

    values: Array
    names: tuple[list[str] | None, ...]
    is_logical: bool = False

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object


@dataclass(frozen=True, eq=False)
class RDataFrame:
    """A data frame from R. `row_names` is None where R has only numbered the rows."""

    columns: dict[str, Any]
    row_names: list[str] | None


def encoded(value: Any) -> bytes:
    """Encode a Python value.

    A list of numbers becomes a vector, a list of equally long lists a matrix, and a dict a named list. A pandas Series
    becomes a named vector, and a DataFrame a data frame.
    """
    if value is None:
        return _header(_NULL, 0)
    if type(value) is str:
        return _encoded_texts((value,))
    if type(value) in (int, float):
        return _header(_DOUBLE, 1) + struct.pack("<d", value)
    if isinstance(value, Mapping):
        return _encoded_list(_LIST, list(value.values()), names=list(value))
    if isinstance(value, Curves):
        return _encoded_array(value.values)
    if isinstance(value, PurePath):
        return encoded(str(value))
    if pandas := sys.modules.get("pandas"):  # without that import, no value can be one of its objects
        if isinstance(value, pandas.DataFrame):
            columns = [column.tolist() for _, column in value.items()]
            return _encoded_list(_DATA_FRAME, columns, names=list(value.columns))
        if isinstance(value, pandas.Series):
            return _encoded_array(_as_array(value.tolist()), names=list(value.index))
    if isinstance(value, bytes) or not isinstance(value, str | Real | np.bool_ | Sequence | np.ndarray):
        raise InputError(f"R takes numbers, texts, lists and dicts, but no {type(value).__name__}.")
    return _encoded_array(_as_array(value))


def _as_array(value: Any) -> Array:
    """Make an array of numbers, of logical values or of texts if all members are alike, and else one of objects."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value
    members = np.array(value, object)
    if all(isinstance(member, bool | np.bool_) for member in members.flat) and members.size:
        return members.astype(bool)
    if all(isinstance(member, Real) and not isinstance(member, bool) for member in members.flat):
        return members.astype(float)
    if all(isinstance(member, str) for member in members.flat):
        _require_no_null_character(members.flat)
        return members.astype(str)
    return members


def _encoded_array(array: Array, names: Sequence[Any] = ()) -> bytes:
    """Encode an array as R's vector or matrix, or as a list if its members are of different kinds."""
    shape = array.shape if array.ndim > 1 else ()
    if array.dtype.kind == "U":
        return _encoded_texts(tuple(array.ravel("F").tolist()), shape, tuple(names))
    if array.dtype.kind in "biuf":
        kind = _LOGICAL if array.dtype.kind == "b" else _DOUBLE
        return _header(kind, array.size, shape, names) + array.astype("<f8").tobytes("F")
    if array.dtype != object or not array.ndim:
        raise InputError(f"R takes numbers, texts, lists and dicts, but no array of {array.dtype}.")
    return _encoded_list(_LIST, list(array), names)


@lru_cache(256)  # Every call repeats the same names.
def _encoded_texts(texts: tuple[str, ...], shape: tuple[int, ...] = (), names: tuple[Any, ...] = ()) -> bytes:
    _require_no_null_character(texts)
    contents = [text.encode(errors="replace") for text in texts]
    lengths = struct.pack(f"<{len(contents)}i", *map(len, contents))
    return _header(_TEXT, len(texts), shape, names) + lengths + b"".join(contents)


def _require_no_null_character(texts: Iterable[str]) -> None:
    if any("\0" in text for text in texts):
        raise InputError("A text for R cannot hold the character zero.")


def _encoded_list(kind: int, members: Sequence[Any], names: Sequence[Any]) -> bytes:
    return _header(kind, len(members), (), names) + b"".join(map(encoded, members))


def _header(kind: int, length: int, shape: Sequence[int] = (), names: Sequence[Any] = ()) -> bytes:
    """Encode all that precedes a value's members: the four counts, the dimensions and the names."""
    name_sets = [_encoded_texts(tuple(map(str, names)))] if names else []
    counts = struct.pack(f"<{4 + len(shape)}i", kind, length, len(shape), len(name_sets), *shape)
    return counts + b"".join(name_sets)


def decoded(stream: io.BytesIO) -> Any:
    """Decode R's value: None, an `RVector`, an `RDataFrame`, a dict for a list with names, or else a list."""
    kind, length, dimensions, name_sets = struct.unpack("<4i", stream.read(16))
    shape: tuple[int, ...] = (length,)
    if dimensions:
        shape = struct.unpack(f"<{dimensions}i", stream.read(4 * dimensions))
    names: tuple[list[str] | None, ...] = (None,) * len(shape)
    if name_sets:
        names = tuple(_decoded_names(stream) for _ in range(name_sets))
    if kind == _NULL:
        return None
    if kind in (_DOUBLE, _LOGICAL):
        numbers = np.frombuffer(stream.read(8 * length), "<f8").reshape(shape, order="F")
        return RVector(numbers, names, is_logical=kind == _LOGICAL)
    if kind == _TEXT:
        sizes = struct.unpack(f"<{length}i", stream.read(4 * length))
        texts = [None if size < 0 else stream.read(size).decode(errors="replace") for size in sizes]
        return RVector(np.array(texts, object).reshape(shape, order="F"), names)
    members = [decoded(stream) for _ in range(length)]
    if kind == _DATA_FRAME:
        return RDataFrame(dict(zip(names[0] or [], members, strict=True)), names[1])
    if names[0] is None:
        return members
    return dict(zip(names[0], members, strict=True))


def _decoded_names(stream: io.BytesIO) -> list[str] | None:
    """Decode one set of names. A member without a name gets its position, and a repeated name a suffix, as in R."""
    vector = decoded(stream)
    if vector is None:
        return None
    names: dict[str, None] = {}
    for position, given in enumerate(vector.values.tolist(), start=1):
        name = given or str(position)
        repeats = 0
        while name in names:
            repeats += 1
            name = f"{given}.{repeats}"
        names[name] = None
    return list(names)
