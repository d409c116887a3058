"""Stable descriptions of settings. The streams and the record keys are digests of them."""

import dataclasses
import functools
import hashlib
import inspect
import json
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import PurePath
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from sim import Curves, Panel
from sim.calls import unused_of
from sim.traits import traits_of
from studies.common.external import UsesExternalCode
from studies.common.imports import is_built_in
from studies.data.dataset import Dataset
from studies.engine.libraries import is_library
from studies.experiments.generators import Generators

Namer = Callable[[Any], Any]
_EXACT_INTEGERS = 2**53  # beyond this, two integers may be the same float
_DEEPEST = 12  # the description stops at this depth, which also ends it for an object that refers to itself


def digest(description: Any) -> str:
    """Return a short checksum of a description."""
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()[:16]


def describe(value: Any, name_of: Namer | None = None, depth: int = 0) -> Any:
    """Describe a value as JSON that is equal for equal settings.

    `name_of` says what stands for a class or function. By default that is its name, as in a stream, since only a
    record key may depend on code.
    """
    inner = functools.partial(describe, name_of=name_of, depth=depth + 1)
    if isinstance(value, str | bool | None):
        return value
    if isinstance(value, int) and abs(value) > _EXACT_INTEGERS and int(float(value)) != value:
        return repr(value)
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, Dataset):
        return value.digest()
    if isinstance(value, Curves):
        return inner([value.values, value.grid, value.weights])
    if isinstance(value, Panel):
        return inner([value.names, value.stacked, value.grid])
    if isinstance(value, list | tuple):
        return [inner(member) for member in value]
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(inner(member), sort_keys=True) for member in value)
    if isinstance(value, Mapping):
        return {str(key): inner(member) for key, member in value.items()}
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, functools.partial):
        return inner([value.func, value.args, value.keywords])
    if inspect.ismethod(value):
        return inner([value.__self__, value.__name__])
    owner = value if isinstance(value, FunctionType | type) else type(value)
    name = name_of(owner) if name_of else owner.__qualname__
    if value is owner or depth > _DEEPEST:
        return name
    if is_built_in(owner) and dataclasses.is_dataclass(value):
        return {"type": name} | _describe_built_in(value, name_of)
    if hasattr(value, "__dict__") and not is_library(owner.__module__):
        return {"type": name, "state": inner(vars(value))}
    return _pickled(value)


def _describe_built_in(component: Any, name_of: Namer | None) -> dict[str, Any]:
    """Describe the fields of one of ftslab's dataclasses: for a record key, or without `name_of` for a stream."""
    traits = traits_of(component)
    settings = {field.name: getattr(component, field.name) for field in dataclasses.fields(component)}
    for key in traits.file_keys:
        if settings[key]:
            settings[key] = PurePath(settings[key]).name  # where a file lies is no part of a result
    if name_of is None:
        for key in traits.after_sampling:
            del settings[key]  # so cells that differ only in it have one stream, and are paired
    described = describe_settings(component, settings, name_of)
    if name_of and isinstance(component, UsesExternalCode):
        described["outside"] = name_of(component.external_code())
    return described


def describe_settings(owner: object, settings: Mapping[str, Any], name_of: Namer | None = None) -> dict[str, Any]:
    """Describe settings, except those without effect and those at the value that `first_defaults` lists.

    So a new setting, listed there, changes no stream and no record key, whereas a changed default does.
    """
    first_defaults = {}
    if is_built_in(type(owner)):
        first_defaults = vars(type(owner)).get("first_defaults", {})  # a subclass does not inherit them
    unused = unused_of(owner)
    described = {}
    for name, value in settings.items():
        if name in unused:
            continue
        description = describe(value, name_of)
        if name not in first_defaults or description != describe(first_defaults[name]):
            described[name] = description
    return described


def _pickled(value: Any) -> str:
    """Return a checksum of an object that has no other description, such as an array or a library's model."""
    import joblib

    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return joblib.hash(np.ascontiguousarray(value))
    generators = Generators()
    try:
        with generators.preserved():
            generators.seed("")  # a SciPy distribution refers to the global generator, whose state is no setting
            contiguous = np.ascontiguousarray(value) if isinstance(value, np.ndarray) else value
            return joblib.hash(contiguous)
    except Exception:  # a lock or an open file, which only a user's object can hold; its records are rechecked
        return type(value).__qualname__
