"""Users' code by import path, and the other way round."""

import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from sim.checks import InputError
from studies.common.external import UsesExternalCode

OWN_PACKAGES = ("sim", "studies", "ftslab")
_searched: list[Path] = []


def search(directories: Iterable[Path]) -> None:
    """Users' modules lie beside their YAML files."""
    for directory in directories:
        if str(directory) not in sys.path:
            sys.path.append(str(directory))
            _searched.append(directory)


def locate(path: str, where: str) -> Any:
    """`where` names the file or key that holds the path."""
    try:
        return resolve_name(path)
    except Exception as error:
        module = path.partition(".")[0]
        rivals = [path for folder in _searched for path in (folder / f"{module}.py", folder / module) if path.exists()]
        if module in OWN_PACKAGES and rivals:
            raise InputError(f"{where}: your {rivals[0]} has the name of ftslab's own package, so rename it.") from None
        raise InputError(f"{where}: {path} cannot be imported ({type(error).__name__}: {error}).") from None


@contextmanager
def refusing_exits() -> Iterator[None]:
    """A user's code that calls `sys.exit` must not end a command as if it had succeeded."""
    try:
        yield
    except SystemExit as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        raise InputError(
            f"{place.name} in {Path(place.filename).name} called sys.exit({error.code!r}) at line {place.lineno}, so "
            "there is no result. Raise an exception there instead."
        ) from None


def path_of(code: Any) -> str:
    return f"{code.__module__}.{getattr(code, '__qualname__', type(code).__qualname__)}"


def root_of(code: Any) -> Path | None:
    """The directory from which another process can import this function or class by `path_of`, if there is one."""
    module = sys.modules.get(code.__module__)
    file = getattr(module, "__file__", None)
    if (
        not file
        or code.__module__ == "__main__"
        or getattr(module, getattr(code, "__qualname__", ""), None) is not code
    ):
        return None
    return Path(file).parents[code.__module__.count(".") + (Path(file).stem == "__init__")]


def is_own(code: Any) -> bool:
    """Whether a class or function is ftslab's."""
    return str(getattr(code, "__module__", "")).partition(".")[0] in OWN_PACKAGES


def source_of(code: Any) -> str:
    """For a message: its name, and its file where it has one."""
    if isinstance(code, UsesExternalCode):
        return code.origin
    file = getattr(sys.modules.get(code.__module__), "__file__", None)
    name = getattr(code, "__name__", type(code).__name__)
    return f"{name} in {Path(file).name}" if file else name
