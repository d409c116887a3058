"""Python objects spelt out as plain values, so that a command can repeat a run that was given them."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from types import FunctionType
from typing import Any

from studies.common import imports
from studies.common.labels import is_plain


class Unspellable(Exception):
    pass


class Speller:
    """`roots` collects the folders from which the user's code is imported."""

    def __init__(self) -> None:
        self.roots: list[Path] = []

    def spelt(self, value: Any) -> Any:
        if is_plain(value):
            return value
        if isinstance(value, list | tuple):
            return [self.spelt(member) for member in value]
        if isinstance(value, Mapping):
            return {name: self.spelt(member) for name, member in value.items()}
        if isinstance(value, FunctionType | type):
            return self._path(value)
        return {"_target_": self._path(type(value))} | self.spelt(_settings(value))

    def _path(self, code: Any) -> str:
        root = imports.root_of(code)
        if root is None:
            raise Unspellable
        if imports.is_own(code):
            return f"ftslab.{code.__name__}"
        if root.name not in ("site-packages", "dist-packages") and root not in self.roots:
            self.roots.append(root)
        return imports.path_of(code)


def _settings(value: Any) -> dict[str, Any]:
    """The arguments that made an object and differ from their defaults, if it keeps them under their names."""
    try:
        parameters = inspect.signature(type(value)).parameters
    except (TypeError, ValueError):
        raise Unspellable from None
    if not all(hasattr(value, name) for name in parameters):
        raise Unspellable
    settings = {name: getattr(value, name) for name in parameters}
    return {
        name: setting
        for name, setting in settings.items()
        if not (is_plain(setting) and is_plain(parameters[name].default) and setting == parameters[name].default)
    }
