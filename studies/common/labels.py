"""Values as text, for cell identifiers, commands and reports."""

import ast
import functools
import inspect
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from types import FunctionType
from typing import Any

import numpy as np

NOT_APPLICABLE = "n/a"  # a cell's value on an axis that its method does not have
_PLAIN = (str, int, float, PurePath, type(None))
_LONGEST_LABEL = 40  # characters; a longer array or formula would crowd out the table's numbers


def label(value: Any) -> str:
    """Write a value as it stands in a cell's identifier."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "null"}[value]
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str | int | PurePath):
        return str(value)
    if isinstance(value, np.generic):
        return label(value.item())
    if isinstance(value, list | tuple):
        return f"[{','.join(label(member) for member in value)}]"
    if isinstance(value, Mapping) and "_target_" in value:
        return _declared_name(value)
    if isinstance(value, Mapping):
        members = [f"{name}:{label(member)}" for name, member in value.items()]
        return f"{{{','.join(members)}}}"
    if isinstance(value, FunctionType | type):
        return value.__name__.strip("<>")
    return str(getattr(value, "name", type(value).__name__))


def axis_label(value: Any) -> str:
    """Write a value of an axis so that a reader can tell it from the others.

    Where `label` would give only the name of a type, this gives the name of a compiled function, the arguments of a
    partial function or of a SciPy distribution, the formula of a lambda, or the numbers of a short array.
    """
    if isinstance(value, functools.partial):
        return _call(axis_label(value.func), value.args, value.keywords)
    if isinstance(value, np.ndarray):
        return _if_short(label(value.tolist()), label(value))
    if isinstance(value, FunctionType) and value.__name__ == "<lambda>":
        return _if_short(_formula(value), label(value))
    if _is_frozen_distribution(value):
        return _call(value.dist.name, value.args, value.kwds)
    if callable(value) and not hasattr(value, "name") and hasattr(value, "__name__"):
        return str(value.__name__)
    return label(value)


def _if_short(text: str, otherwise: str) -> str:
    return text if 0 < len(text) <= _LONGEST_LABEL else otherwise


def _call(name: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> str:
    """Write a call as in `quantile(q:0.9)`."""
    words = [axis_label(argument) for argument in arguments]
    words += [f"{keyword}:{axis_label(argument)}" for keyword, argument in keywords.items()]
    return f"{name}({','.join(words)})"


def _is_frozen_distribution(value: Any) -> bool:
    """Tell whether a value is a distribution such as `scipy.stats.t(5)`. SciPy has no public class for these."""
    return type(value).__module__.startswith("scipy.stats") and hasattr(value, "dist")


def _formula(function: FunctionType) -> str:
    """Return the body of a lambda as it was typed, or nothing if its source cannot be found."""
    try:
        lines, _ = inspect.findsource(function)
        tree = ast.parse("".join(lines))
    except (OSError, SyntaxError):
        return ""
    # Several lambdas may share a line. The right one is the innermost whose body holds this one's instructions.
    positions = function.__code__.co_positions()
    starts = [(line, column) for line, _, column, end in positions if line and column is not None and end]
    formula = ""
    for node in ast.walk(tree):
        if isinstance(node, ast.Lambda) and starts:
            first = (node.lineno, node.col_offset)
            last = (node.end_lineno or 0, node.end_col_offset or 0)
            if all(first <= start < last for start in starts):
                formula = ast.unparse(node.body)
    return formula.replace("/", "÷")  # a slash separates the axes in a cell's identifier


def _declared_name(config: Mapping[str, Any]) -> str:
    """Name a component's config by its class, or for one of ftslab's wrappers by what it wraps."""
    package, _, name = str(config["_target_"]).rpartition(".")
    wrapped = config.get("function", config.get("model"))
    if package in ("ftslab", "sim", "studies") and wrapped is not None:
        return label(wrapped)
    return name


def is_plain(value: Any, declared: bool = False) -> bool:
    """Tell whether the command line can express a value. A component's config counts only if `declared`."""
    if isinstance(value, _PLAIN):
        return True
    if isinstance(value, list | tuple):
        return all(is_plain(member, declared) for member in value)
    if isinstance(value, Mapping):
        return (declared or "_target_" not in value) and is_plain(list(value.values()), declared)
    return False


def as_data(value: Any) -> Any:
    """Turn a value into numbers, text, lists and dicts, which JSON stores unchanged. An object becomes its label."""
    if isinstance(value, np.generic | np.ndarray):
        return as_data(value.tolist())
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, float):
        return float(value)
    if isinstance(value, list | tuple | range):
        return [as_data(member) for member in value]
    if isinstance(value, Mapping) and "_target_" not in value:
        return {label(name): as_data(member) for name, member in value.items()}
    return axis_label(value)


def in_words(names: Sequence[str]) -> str:
    """Join names as in a sentence: a, b and c."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def duration(seconds: float) -> str:
    """Round a time to whole hours, minutes or seconds."""
    for size, unit in ((3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
