"""Take the results of one method out of a call that has returned those of several."""

import sys
from collections.abc import Mapping
from typing import Any

from studies.rivals.values import UNNAMED

_METHOD = "method"


def of_method(result: Mapping[str, Any], method: str) -> dict[str, Any] | None:
    """Return the results of this method, or None if nothing has its name.

    R code has several usual layouts: a list with an entry for each method, a matrix or a data frame with a row or a
    column for each, or a list of outcomes that are each named by method. Other outcomes belong to all methods.
    """
    by_method = _rows_by_method(result) or result
    if method in by_method:
        return _as_outcomes(by_method[method])
    selected = {name: _part_named(value, method) for name, value in result.items()}
    if all(part is None for part in selected.values()):
        return None
    outcomes: dict[str, Any] = {}
    for name, part in selected.items():
        if part is None:
            outcomes[name] = result[name]
        elif name == UNNAMED:
            outcomes |= _as_outcomes(part)
        else:
            outcomes[name] = part
    return outcomes


def flattened(result: Mapping[str, Any]) -> dict[str, Any]:
    """Give the entries of nested lists names such as `ridge.bias`, as R's `unlist` does."""
    flat: dict[str, Any] = {}
    for name, value in (_rows_by_method(result) or result).items():
        if isinstance(value, Mapping):
            flat |= {f"{name}.{inner}": member for inner, member in flattened(value).items()}
        else:
            flat[name] = value
    return flat


def _rows_by_method(result: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Split a data frame with the column `method` into its rows. Any other result gives an empty dict."""
    methods = result.get(_METHOD)
    if methods is None or getattr(methods, "ndim", 0) != 1:
        return {}
    columns = {name: column for name, column in result.items() if name != _METHOD}
    if any(getattr(column, "shape", None) != methods.shape for column in columns.values()):
        return {}
    if len(set(methods)) < len(methods):
        return {}
    rows = {}
    for position, method in enumerate(methods):
        rows[str(method)] = {name: list(column)[position] for name, column in columns.items()}
    return rows


def _part_named(value: Any, method: str) -> Any:
    """Return the member, row or column with this name, or None."""
    if isinstance(value, Mapping):
        return value.get(method)
    if not _has_labels(value):
        return None
    if value.ndim == 2 and _METHOD in value.columns:
        value = value.set_index(_METHOD)
    if method in value.index:
        return value.loc[method]
    if value.ndim == 2 and method in value.columns:
        return value[method]
    return None


def _as_outcomes(value: Any) -> dict[str, Any]:
    """Split a named list or a named vector into outcomes. Any other value is a single outcome without a name."""
    is_named_vector = _has_labels(value) and value.ndim == 1 and value.index.inferred_type == "string"
    if isinstance(value, Mapping) or is_named_vector:
        return dict(value.items())
    return {UNNAMED: value}


def _has_labels(value: Any) -> bool:
    """Whether it is a Series or a DataFrame. A process that has not imported pandas cannot have one."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)
