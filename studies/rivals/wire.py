"""Values on their way to R and back, as data and never as code.

A value is four little-endian integers (its kind, its length, and the numbers of its dimensions and names), the
dimensions, the names, and its members. Numbers are doubles in R's order, and a text ends in a zero byte.
"""

import io
import struct
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from sim.checks import InputError

_NULL, _DOUBLE, _LOGICAL, _TEXT, _LIST = range(5)


def encoded(value: Any) -> bytes:
    """A list of numbers becomes a vector, one of equally long lists a matrix, and a dict a named list."""
    if value is None:
        return _head(_NULL, 0)
    if isinstance(value, Mapping):
        return _head(_LIST, len(value), names=list(map(str, value))) + b"".join(map(encoded, value.values()))
    if not isinstance(value, str | Real | np.bool_ | Sequence | np.ndarray):
        raise InputError(f"R takes numbers, texts, lists and dicts, but no {type(value).__name__}.")
    members = value if isinstance(value, np.ndarray) else np.array(value, object)
    kinds = (
        {members.dtype.kind} if members.dtype != object else {np.array(member).dtype.kind for member in members.flat}
    )
    is_flat = members.dtype != object or all(np.isscalar(member) for member in members.flat)
    shape = members.shape if members.ndim > 1 else ()
    if is_flat and kinds == {"U"}:
        return _head(_TEXT, members.size, shape) + _texts(members.ravel("F"))
    if is_flat and (kinds <= set("iuf") or kinds == {"b"}):
        kind = _LOGICAL if kinds == {"b"} else _DOUBLE
        return _head(kind, members.size, shape) + members.astype("<f8").tobytes("F")
    return _head(_LIST, len(members)) + b"".join(map(encoded, value))  # type: ignore[arg-type]


def decoded(stream: io.BytesIO) -> Any:
    """Numbers come as an array, texts as a list, and a list as a dict if it has names."""
    kind, size, dimensions, named = struct.unpack("<4i", stream.read(16))
    shape = struct.unpack(f"<{dimensions}i", stream.read(4 * dimensions))
    names = [_read_text(stream) for _ in range(named)]
    if kind in (_DOUBLE, _LOGICAL):
        return np.frombuffer(stream.read(8 * size), "<f8").reshape(shape or size, order="F")
    if kind == _TEXT:
        return [_read_text(stream) for _ in range(size)]
    if kind == _LIST:
        members = [decoded(stream) for _ in range(size)]
        return dict(zip(names, members, strict=True)) if names else members
    return None


def _head(kind: int, size: int, shape: Sequence[int] = (), names: Sequence[str] = ()) -> bytes:
    return struct.pack(f"<{4 + len(shape)}i", kind, size, len(shape), len(names), *shape) + _texts(names)


def _texts(texts: Iterable[str]) -> bytes:
    texts = list(texts)
    if any("\0" in text for text in texts):
        raise InputError("A text for R cannot hold the character zero.")
    return b"".join(text.encode(errors="replace") + b"\0" for text in texts)


def _read_text(stream: io.BytesIO) -> str:
    text = bytearray()
    while (byte := stream.read(1)) not in (b"\0", b""):
        text += byte
    return text.decode(errors="replace")
