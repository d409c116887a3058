"""Looking through a user's object: whether it has changed, how large it is, and which random generators it holds.

Python's pickler does the looking, since it knows the state of nearly every object. Nothing is ever unpickled.
"""

import dataclasses
import pickle
import zlib
from collections.abc import Collection
from functools import cache, cached_property
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from sim import Curves
from studies.common.external import UsesExternalCode
from studies.common.imports import is_built_in
from studies.data.dataset import Dataset
from studies.experiments.generators import is_generator, is_global

# What a replication cannot change, or may change for others by design.
_KNOWN_BY_IDENTITY = (type, FunctionType, ModuleType, Dataset, UsesExternalCode)


class Snapshot(NamedTuple):
    """A `checksum` of an object's state, the `size` of that state in bytes, and what was met in it.

    The state of its private `generators` is left out. `filled_caches` counts the values of `cached_property`.
    """

    checksum: int
    size: int
    generators: list[Any]
    filled_caches: int


def snapshot(value: object, opaque: Collection[int] = (), has_caches: bool = True) -> Snapshot | None:
    """Take a snapshot, or return None if the object cannot be pickled.

    It does not look into the parts whose `id` is `opaque`, nor into the caches of ftslab's own components.
    """
    sink = _Checksum()
    scanner = _ScannerOfParts(sink, has_caches, opaque) if opaque else _Scanner(sink, has_caches)
    try:
        scanner.dump(value)
    except Exception:  # a user's object may raise anything here
        return None
    return Snapshot(sink.value, sink.size, scanner.generators, scanner.filled_caches)


def is_built_in_component(value: object) -> bool:
    """Say whether it is one of ftslab's frozen dataclasses, whose fields are all that matters of its state."""
    return is_built_in(type(value)) and dataclasses.is_dataclass(value)


def field_values(value: Any) -> list[Any]:
    """List the values of a dataclass's fields."""
    return [getattr(value, field.name, None) for field in dataclasses.fields(value)]


def numbered_name(name: str, number: int) -> str:
    """Name one of the random generators that a setting or a variable holds. Only the first, number 0, has no number."""
    return f"{name} ({number})" if number else name


class _Checksum:
    """A file for a pickler to write to, which keeps only the checksum and the size of what it gets."""

    def __init__(self) -> None:
        self.value = 0
        self.size = 0

    def write(self, data: Any) -> None:
        raw = pickle.PickleBuffer(data).raw()
        self.value = zlib.crc32(raw, self.value)
        self.size += raw.nbytes


class _Scanner(pickle.Pickler):
    """A pickler that writes an object's state for a checksum, and collects the random generators in it."""

    def __init__(self, sink: _Checksum, has_caches: bool) -> None:
        super().__init__(sink, protocol=5)
        self.has_caches = has_caches
        self.generators: list[Any] = []
        self.filled_caches = 0

    def reducer_override(self, value: Any) -> Any:
        """Say what stands for an object in the pickle. `NotImplemented` leaves that to Python."""
        if value is tuple:
            return NotImplemented
        if is_generator(value):
            if not is_global(value):
                self.generators.append(value)
            return _as_tuple(id(value))
        if isinstance(value, _KNOWN_BY_IDENTITY):
            return _as_tuple(id(value))
        if isinstance(value, Curves):  # their arrays are locked, but can be replaced
            return _as_tuple(id(value.values), id(value.grid), id(value.weights))
        if is_built_in_component(value):
            return _as_tuple(*field_values(value))
        kind: type = type(value)
        caches = _cached_properties(kind)
        if caches and hasattr(value, "__dict__") and not is_built_in(kind):
            self.filled_caches += len(caches & vars(value).keys())
            state = {name: part for name, part in vars(value).items() if self.has_caches or name not in caches}
            return tuple, (), state
        return NotImplemented


class _ScannerOfParts(_Scanner):
    """A scanner that leaves out the `opaque` parts. It is slower, since it is asked about every single object."""

    def __init__(self, sink: _Checksum, has_caches: bool, opaque: Collection[int]) -> None:
        super().__init__(sink, has_caches)
        self.opaque = opaque

    def persistent_id(self, value: Any) -> str | None:
        return str(id(value)) if id(value) in self.opaque else None


def _as_tuple(*parts: Any) -> tuple[Any, ...]:
    """Return the answer of `reducer_override` by which an object is pickled as the tuple of these parts."""
    return tuple, (parts,)


@cache
def _cached_properties(kind: type) -> frozenset[str]:
    """Return the names of a class's attributes that are a `cached_property`."""
    if issubclass(kind, dict | list | set | tuple):  # their state is more than their attributes
        return frozenset()
    names = set[str]()
    for base in kind.__mro__:
        names.update(name for name, member in vars(base).items() if isinstance(member, cached_property))
    return frozenset(names)
