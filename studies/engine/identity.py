"""Stable descriptions of settings. They seed the data streams and key the stored records."""

import ast
import dataclasses
import functools
import hashlib
import inspect
import json
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from importlib.util import resolve_name
from numbers import Real
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import joblib
import numpy as np

from sim.checks import InputError
from studies.data.dataset import Dataset

NUMERICS_VERSION = 1  # raise it with any change that moves a stored result
_OWN = ("sim", "studies")
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


def digest(description: Any) -> str:
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()[:16]


def describe(value: Any, code: set[Any] | None = None, depth: int = 0) -> Any:
    """JSON that is equal for equal settings. Classes and functions from outside ftslab are added to `code`.

    Fields at their default are left out, so that a new setting changes no stream and no key.
    """
    code = set() if code is None else code
    inner = functools.partial(describe, code=code, depth=depth + 1)
    if isinstance(value, str | bool | None):
        return value
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, Dataset):
        return value.digest()
    if isinstance(value, list | tuple):
        return [inner(each) for each in value]
    if isinstance(value, Mapping):
        return {str(key): inner(each) for key, each in value.items()}
    if isinstance(value, ModuleType):
        return value.__name__
    owner = value if isinstance(value, FunctionType | type) else type(value)
    is_own = owner.__module__.partition(".")[0] in _OWN
    if not is_own:
        code.add(owner)
    if isinstance(value, type) or depth > 12:
        return owner.__qualname__
    if isinstance(value, FunctionType):  # lambdas share a name
        constants = [each for each in value.__code__.co_consts if not inspect.iscode(each)]
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__qualname__, value.__code__.co_code.hex(), inner([value.__code__.co_names, constants, closure])]
    if isinstance(value, functools.partial):
        return inner([value.func, value.args, value.keywords])
    if is_own and dataclasses.is_dataclass(value):
        return {"type": owner.__qualname__} | describe_fields(value, code)
    if hasattr(value, "__dict__") and not _is_installed(sys.modules.get(owner.__module__)):
        return {"type": owner.__qualname__, "state": inner(vars(value))}
    return joblib.hash(value if not isinstance(value, np.ndarray) else np.ascontiguousarray(value))


def describe_fields(settings: Any, code: set[Any] | None = None) -> dict[str, Any]:
    ignored = unused_settings(settings)
    described = {}
    for field in dataclasses.fields(settings):
        description = describe(getattr(settings, field.name), code)
        is_default = field.default is not dataclasses.MISSING and description == describe(field.default)
        if not is_default and field.name not in ignored:
            described[field.name] = description
    return described


def unused_settings(component: object) -> set[str]:
    return component.unused() if hasattr(component, "unused") else set()


class UserCode:
    """The files behind users' classes. Their content is part of a record's key, so an edit is never missed."""

    def __init__(self) -> None:
        self.modules: dict[str, ModuleType] = {}
        self._fingerprints: dict[Any, list[str]] = {}

    def fingerprint(self, code: set[Any]) -> list[str]:
        for owner in code - self._fingerprints.keys():
            self._fingerprints[owner] = sorted(self._hashes(owner))
        return sorted({each for owner in code for each in self._fingerprints[owner]})

    def dumps(self, payload: Any) -> bytes:
        """Users' modules travel by value, so workers need no copy of them and cannot hold a stale one."""
        for module in self.modules.values():
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(payload)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"A component cannot be sent to the workers ({error}). Mend it, or use jobs=1.") from None
        finally:
            for module in self.modules.values():
                cloudpickle.unregister_pickle_by_value(module)

    def _hashes(self, owner: Any) -> Iterator[str]:
        module = sys.modules.get(owner.__module__)
        if owner.__module__ == "builtins":
            return
        if _source(module) is None:  # defined in a notebook
            yield hashlib.sha256(cloudpickle.dumps(owner)).hexdigest()
            return
        if isinstance(owner, type):  # the class in memory may be older than its file
            yield digest(describe({name: each for name, each in vars(owner).items() if _is_written(each)}))
        for each in _with_own_imports(module, {}).values():
            if not _is_installed(each) and each.__name__ != "__main__":
                self.modules[each.__name__] = each
            yield hashlib.sha256(Path(str(each.__file__)).read_bytes()).hexdigest()


def _is_written(member: Any) -> bool:
    return isinstance(member, FunctionType) and not member.__name__.startswith("__")


def _with_own_imports(module: Any, found: dict[str, ModuleType]) -> dict[str, ModuleType]:
    """The module, and what it imports from other files of the user's."""
    found[module.__name__] = module
    if _is_installed(module):
        return found
    names = _imported_names(module)
    for imported in (sys.modules.get(name) for name in names if name.partition(".")[0] not in _OWN):
        if imported and imported.__name__ not in found and _source(imported) and not _is_installed(imported):
            _with_own_imports(imported, found)
    return found


def _imported_names(module: ModuleType) -> Iterator[str]:
    for node in ast.walk(ast.parse(Path(str(module.__file__)).read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.__package__)
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def _source(module: ModuleType | None) -> Path | None:
    path = Path(getattr(module, "__file__", None) or "")
    return path if path.suffix == ".py" and path.is_file() else None


def _is_installed(module: ModuleType | None) -> bool:
    return str(getattr(module, "__file__", None) or "").startswith(_INSTALLED)
