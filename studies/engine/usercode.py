"""Users' code as it is in memory: its fingerprint, and how it travels to the workers.

A fingerprint sees instructions and constants, and no comment, file or global variable. What it cannot see is
caught by recomputing stored replications.
"""

import dis
import importlib
import importlib.util
import inspect
import io
import pickle
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from sim.checks import InputError
from studies.common.external import ExternalCode, UsesExternalCode
from studies.common.imports import BUILT_IN_PACKAGES, is_built_in
from studies.engine.identity import describe, digest
from studies.engine.libraries import is_library, is_library_file
from studies.engine.sending import Pickler
from studies.engine.snapshots import numbered_name, snapshot

_CONSTANTS = (int, float, complex, str, bytes, type(None))


class UserCode:
    """The user's code that takes part in a run, as it is discovered while the cells get their keys.

    `modules` are the user's modules, and `imported_late` are those among them that a function imports as it runs.
    `external` is the external code, by its fingerprint. `constants` has a digest of each constant that the code names,
    and `generators` the random generators in its variables. Both go by module and name.
    """

    def __init__(self) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.imported_late: dict[str, ModuleType] = {}
        self.external: dict[str, ExternalCode] = {}
        self.constants: dict[str, str] = {}
        self.generators: dict[str, Any] = {}
        self._has_files = True
        self._fingerprints: dict[Any, str] = {}

    def fingerprint(self, owner: Any) -> str:
        """Digest a class or function with the user's code that it names. Look-alikes within one run are numbered."""
        if owner not in self._fingerprints:
            outline = digest(self._outline(owner, set(), is_root=True))
            look_alikes = [known for known in self._fingerprints.values() if known.startswith(outline)]
            self._fingerprints[owner] = f"{outline}.{len(look_alikes)}"
        return self._fingerprints[owner]

    def sources(self) -> str:
        """Return a digest of the files of the user's modules, or nothing if some of their code has no file."""
        if not self._has_files:
            return ""
        try:
            texts = [Path(str(module.__file__)).read_bytes().hex() for _, module in sorted(self.modules.items())]
        except OSError:
            return ""
        return digest([texts, sorted(self.external)])

    def dumps(self, payload: Any) -> bytes:
        """Pickle a payload with the user's modules by value, so that workers need no copy and hold no stale one."""
        import cloudpickle

        loaded = [module for name, module in self.modules.items() if sys.modules.get(name) is module]
        for module in loaded:
            cloudpickle.register_pickle_by_value(module)
        try:
            content = io.BytesIO()
            Pickler(content).dump(payload)
            return content.getvalue()
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"A component cannot be sent to the workers ({error}). Fix it, or use backend=serial."
            ) from None
        finally:
            for module in loaded:
                cloudpickle.unregister_pickle_by_value(module)

    def _outline(self, value: Any, seen: set[int], is_root: bool = False) -> Any:
        """Describe a user's class or function by its instructions, its constants and the user's code that it names."""
        if isinstance(value, UsesExternalCode):  # such as an R function that a Python function calls
            external = value.external_code()
            self.external[external.fingerprint] = external
            return external.fingerprint
        value = _unwrapped(value)
        owner = value if isinstance(value, FunctionType | type) else type(value)
        if id(owner) in seen or not (is_root or self._is_users(owner.__module__)):
            return None
        seen.add(id(owner))
        if isinstance(owner, type):
            return self._outline_of_class(owner, seen)
        return self._outline_of_function(owner, seen)

    def _outline_of_class(self, owner: type, seen: set[int]) -> list[Any]:
        """Describe a class by its name, its bases and the methods that the user wrote."""
        self._notice_variables(owner, f"{owner.__module__}.{owner.__qualname__}", vars(owner))
        written = {name: member for name, member in vars(owner).items() if _is_written(_unwrapped(member))}
        bases = [self._outline(base, seen) for base in owner.__bases__]
        methods = {name: self._outline(member, seen, is_root=True) for name, member in written.items()}
        return [owner.__name__, bases, methods]

    def _outline_of_function(self, owner: FunctionType, seen: set[int]) -> list[Any]:
        """Describe a function by its instructions, the constants that are bound to it, and the code that it names."""
        enclosed = _bound_variables(owner)
        self._notice_variables(owner, f"{owner.__module__}.{owner.__qualname__}", enclosed)
        defaults = owner.__defaults__ or ()
        keyword_defaults = owner.__kwdefaults__ or {}
        bound = [*defaults, *keyword_defaults.values(), *enclosed.values()]
        named = [self._outline(value, seen) for value in (*bound, *self._named_by(owner))]
        constants = [repr(value) for value in bound if isinstance(value, _CONSTANTS)]
        return [_instructions(owner.__code__), constants, [outline for outline in named if outline]]

    def _named_by(self, function: FunctionType) -> Iterator[Any]:
        """Give the globals that a function names, and what it takes from the user's modules."""
        codes = list(_nested(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        named_globals = {name: function.__globals__[name] for name in names if name in function.__globals__}
        self._notice_variables(function, function.__module__, named_globals)
        pending = list(named_globals.values())
        pending += self._imported_by(function, codes)
        visited = set()
        while pending:
            value = pending.pop()
            if not isinstance(value, ModuleType):
                yield value
            elif value.__name__ not in visited and self._is_users(value.__name__):
                visited.add(value.__name__)
                attributes = {name: vars(value)[name] for name in names if name in vars(value)}
                self._notice_variables(function, value.__name__, attributes)
                pending += attributes.values()

    def _notice_variables(self, owner: Any, place: str, variables: Mapping[str, Any]) -> None:
        """Collect the constants and the random generators among some variables of a user's class or function."""
        if not self._is_users(owner.__module__):
            return
        for name, value in variables.items():
            if name.startswith("__") or isinstance(value, FunctionType | type | ModuleType):
                continue
            # A list or a dict may be a cache, unless its name is written as that of a constant.
            if _is_constant(value, may_be_mutable=name.isupper() and not name.startswith("_")):
                self.constants[f"{place}.{name}"] = digest(describe(value))
            elif taken := snapshot(value):
                for number, generator in enumerate(taken.generators):
                    if all(generator is not known for known in self.generators.values()):
                        self.generators[self._unused_name(f"{place}.{name}", number)] = generator

    def _unused_name(self, name: str, number: int) -> str:
        """Name a generator with the lowest number, from `number` on, that no other of this name has."""
        while numbered_name(name, number) in self.generators:
            number += 1
        return numbered_name(name, number)

    def _imported_by(self, function: FunctionType, codes: list[CodeType]) -> Iterator[ModuleType]:
        """Import and give the user's modules that a function imports as it runs."""
        if not self._is_users(function.__module__):
            return
        names = [step.argval for code in codes for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]
        for name in names:
            top = name.partition(".")[0]
            with suppress(Exception):  # the function will meet the same error, where it is counted
                file = _file_of(top)
                if top not in BUILT_IN_PACKAGES and file.endswith(".py") and not is_library_file(top, file):
                    self.imported_late |= {module: importlib.import_module(module) for module in (top, name)}
                    yield self.imported_late[name]

    def _is_users(self, name: str | None) -> bool:
        """Say whether the module of this name is the user's. If it is, it is noted in `modules`."""
        if name and (name.partition(".")[0] in BUILT_IN_PACKAGES or is_library(name)):
            return False
        module = sys.modules.get(name or "")
        file = str(getattr(module, "__file__", ""))
        if name != "__main__" and file.endswith(".py"):
            self.modules[str(name)] = sys.modules[str(name)]
        else:
            self._has_files = False
        return True


def is_foreign(owner: Any) -> bool:
    """Whether a class or function is neither ftslab's nor a plain container of values."""
    return not is_built_in(owner) and owner.__module__.partition(".")[0] not in ("builtins", "numpy", "pathlib")


def _file_of(module: str) -> str:
    """Return the file of a top-level module without importing it, or nothing if it has none."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if not file:
        spec = importlib.util.find_spec(module)
        file = spec.origin if spec else None
    return str(file or "")


def _unwrapped(value: Any) -> Any:
    """Return the function inside a method, a property, a cache or a compiled kernel."""
    if isinstance(value, FunctionType | type):
        return value
    for name in ("__func__", "fget", "py_func", "func", "__wrapped__"):
        if inspect.getattr_static(value, name, None) is not None and isinstance(getattr(value, name), FunctionType):
            return getattr(value, name)
    return value


def _is_written(member: Any) -> bool:
    """Say whether a member of a class is a method that the user wrote, and not one that `dataclass` made."""
    if not isinstance(member, FunctionType) or member.__code__.co_filename == "<string>":
        return False
    is_special = member.__name__.startswith("__")
    return not is_special or member.__name__ in ("__init__", "__post_init__", "__call__")


def _is_constant(value: Any, may_be_mutable: bool) -> bool:
    """Say whether a value is made of numbers and words. A path is not, since it may differ between machines."""
    if isinstance(value, str):
        return "/" not in value and "\\" not in value
    if isinstance(value, tuple) or (may_be_mutable and isinstance(value, list)):
        return all(_is_constant(member, may_be_mutable) for member in value)
    if may_be_mutable and isinstance(value, dict):
        return _is_constant(tuple(value.items()), may_be_mutable)
    if may_be_mutable and isinstance(value, np.ndarray):
        return not value.dtype.hasobject
    return isinstance(value, int | float | np.number)


def _bound_variables(function: FunctionType) -> dict[str, Any]:
    """Return the variables that a function takes from an enclosing one, by name."""
    variables = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet filled
            variables[name] = cell.cell_contents
    return variables


def _nested(code: CodeType) -> Iterator[CodeType]:
    """Give some code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _instructions(code: CodeType) -> list[Any]:
    """List the instructions of some code, without its line numbers and its docstring."""

    def operand(value: Any) -> Any:
        if isinstance(value, CodeType):
            return _instructions(value)
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        return repr(value)

    steps = (step for step in dis.get_instructions(code) if step.opname != "NOP")
    return [[step.opname, operand(step.argval)] for step in steps]
