"""Values as text, for cell identifiers, commands and reports."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from types import FunctionType
from typing import Any

_PLAIN = (str, int, float, PurePath, type(None))


def label(value: Any) -> str:
    """A value as it stands in a cell's identifier."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "null"}[value]
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str | int | PurePath):
        return str(value)
    if isinstance(value, list | tuple):
        return f"[{','.join(label(member) for member in value)}]"
    if isinstance(value, Mapping) and "_target_" in value:
        return _declared_name(value)
    if isinstance(value, Mapping):
        return f"{{{','.join(f'{name}:{label(member)}' for name, member in value.items())}}}"
    if isinstance(value, FunctionType | type):
        return value.__name__.strip("<>")
    return str(getattr(value, "name", type(value).__name__))


def _declared_name(config: Mapping[str, Any]) -> str:
    """The class's name, or for one of ftslab's wrappers that of what it wraps."""
    package, _, name = str(config["_target_"]).rpartition(".")
    wrapped = config.get("function", config.get("model")) if package in ("ftslab", "sim", "studies") else None
    return name if wrapped is None else label(wrapped)


def is_plain(value: Any, declared: bool = False) -> bool:
    """Whether the command line can express it. A component's config counts only if `declared`."""
    if isinstance(value, _PLAIN):
        return True
    if isinstance(value, list | tuple):
        return all(is_plain(member, declared) for member in value)
    if isinstance(value, Mapping):
        return (declared or "_target_" not in value) and is_plain(list(value.values()), declared)
    return False


def in_words(names: Sequence[str]) -> str:
    """a, b and c."""
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def duration(seconds: float) -> str:
    for size, unit in ((3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
