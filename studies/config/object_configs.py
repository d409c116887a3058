"""Write Python objects as plain values, so that a command can repeat a run that was given them."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from types import FunctionType
from typing import Any

from studies.common import imports
from studies.common.labels import is_plain


class NotWritable(Exception):
    """An object cannot be made again from an import path and plain arguments."""


class ConfigWriter:
    """Writes objects as configs with a `_target_`. `roots` collects the folders from which their code is imported."""

    def __init__(self) -> None:
        self.roots: list[Path] = []

    def written(self, value: Any) -> Any:
        """Write a value, with the objects inside its lists and dicts. A function or class becomes its import path."""
        if is_plain(value):
            return value
        if isinstance(value, list | tuple):
            return [self.written(member) for member in value]
        if isinstance(value, Mapping):
            return {name: self.written(member) for name, member in value.items()}
        if isinstance(value, FunctionType | type):
            return self._path(value)
        return {"_target_": self._path(type(value))} | self.written(_settings(value))

    def _path(self, code: Any) -> str:
        """Return the import path of a function or class, and record the folder from which it is imported."""
        root = imports.root_of(code)
        if root is None:
            raise NotWritable
        if imports.is_built_in(code):
            return f"ftslab.{code.__name__}"
        if root.name not in ("site-packages", "dist-packages") and root not in self.roots:
            self.roots.append(root)
        return imports.path_of(code)


def _settings(value: Any) -> dict[str, Any]:
    """Recover the arguments that made an object and differ from their defaults. It must keep them as attributes."""
    try:
        parameters = inspect.signature(type(value)).parameters
    except (TypeError, ValueError):
        raise NotWritable from None
    if not all(hasattr(value, name) for name in parameters):
        raise NotWritable
    settings = {name: getattr(value, name) for name in parameters}
    return {name: setting for name, setting in settings.items() if not _is_default(setting, parameters[name].default)}


def _is_default(setting: Any, default: Any) -> bool:
    return is_plain(setting) and is_plain(default) and bool(setting == default)
