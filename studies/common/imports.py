"""Importing users' code by its dotted path, and finding the path and the file of a function or class."""

import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from sim.checks import InputError
from studies.common.external import UsesExternalCode

BUILT_IN_PACKAGES = ("sim", "studies", "ftslab")
_searched: list[Path] = []


def search(directories: Iterable[Path]) -> None:
    """Add config directories to the import path, since users' modules lie beside their YAML files."""
    for directory in directories:
        if str(directory) not in sys.path:
            sys.path.append(str(directory))
            _searched.append(directory)


def locate(path: str, where: str) -> Any:
    """Import the object with this dotted path. `where` names the file or key that gave it, for the error message."""
    try:
        return resolve_name(path)
    except Exception as error:
        module = path.partition(".")[0]
        candidates = [file for folder in _searched for file in (folder / f"{module}.py", folder / module)]
        namesakes = [file for file in candidates if file.exists()]
        if module in BUILT_IN_PACKAGES and namesakes:
            message = f"{where}: your {namesakes[0]} has the name of ftslab's own package, so rename it."
            raise InputError(message) from None
        raise InputError(f"{where}: {path} cannot be imported ({type(error).__name__}: {error}).") from None


@contextmanager
def refusing_exits() -> Iterator[None]:
    """Turn a call of `sys.exit` in a user's code into an error, so that the command does not seem to succeed."""
    try:
        yield
    except SystemExit as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise InputError(
            f"{place.name} in {Path(place.filename).name} called sys.exit({error.code!r}) at line {place.lineno}, so "
            "there is no result. Raise an exception there instead."
        ) from None


def path_of(code: Any) -> str:
    """Return the dotted path of a function or class, or of an object's class."""
    return f"{code.__module__}.{getattr(code, '__qualname__', type(code).__qualname__)}"


def root_of(code: Any) -> Path | None:
    """Return the directory from which another process can import this function or class, if there is one."""
    module = sys.modules.get(code.__module__)
    file = getattr(module, "__file__", None)
    if not file or code.__module__ == "__main__":
        return None
    name = getattr(code, "__qualname__", "")
    if getattr(module, name, None) is not code:  # such as a lambda, or a function inside another
        return None
    depth = code.__module__.count(".")
    if Path(file).stem == "__init__":
        depth += 1
    return Path(file).parents[depth]


def is_built_in(code: Any) -> bool:
    """Say whether a class, a function or the class of an object comes with ftslab."""
    return str(getattr(code, "__module__", "")).partition(".")[0] in BUILT_IN_PACKAGES


def source_of(code: Any) -> str:
    """Name a function, class or object for a message, with its file if it has one."""
    if isinstance(code, UsesExternalCode):
        return code.origin
    file = getattr(sys.modules.get(code.__module__), "__file__", None)
    name = getattr(code, "__name__", type(code).__name__)
    return f"{name} in {Path(file).name}" if file else name
