"""`KEY=VALUE` arguments in Hydra's grammar. Each key gets a list of values; several make an axis."""

import itertools
import shlex
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, TypeAlias

import numpy as np
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Transformer
from hydra.errors import HydraException

from sim.checks import InputError

Overrides: TypeAlias = dict[str, list[Any]]

MAX_CELLS = 10_000
_VERBATIM = {"data", "out", "column", "sheet", "delimiter", "decimal", "encoding", "scheduler", "shard"}
_LIST_VALUED = {"interval", "regimes", "ar", "ma", "eigenvectors", "data"}


def parse(arguments: Sequence[str]) -> Overrides:
    overrides: Overrides = {}
    for argument in arguments:
        key, equals, text = argument.partition("=")
        key = key.lstrip("+")
        if not equals or not key or not text:
            raise InputError(f"{argument} is not of the form KEY=VALUE.")
        quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
        overrides[key] = [text[1:-1] if quoted else text] if key in _VERBATIM else _values(key, text)
    return _with_level(overrides)


def from_python(keys: Mapping[str, Any]) -> Overrides:
    """A list, tuple or range is an axis, except for the keys whose one value is a list."""
    overrides: Overrides = {}
    for key, value in keys.items():
        is_axis = isinstance(value, list | tuple | range | np.ndarray) and key not in _LIST_VALUED
        values = _bounded(key, value) if is_axis else [value]
        overrides[key] = [each.item() if isinstance(each, np.generic) else each for each in values]
    return _with_level(overrides)


def label(value: Any) -> str:
    """A value as it stands in a cell's identifier."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "null"}[value]
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list | tuple):
        return f"[{','.join(label(each) for each in value)}]"
    return str(value) if isinstance(value, str | int | PurePath) else str(getattr(value, "name", type(value).__name__))


def is_plain(value: Any) -> bool:
    """Whether the command line can express it."""
    if isinstance(value, list | tuple):
        return all(is_plain(each) for each in value)
    return isinstance(value, str | int | float | PurePath | None)


def as_arguments(overrides: Overrides) -> list[str]:
    return [f"{key}={','.join(label(value) for value in values)}" for key, values in overrides.items()]


def as_command(name: str, overrides: Overrides, config_dirs: Sequence[str | PurePath] = ()) -> str:
    """The command that runs a study, or one of the three commands on a file."""
    words, keys = ["run", name], overrides
    if name in ("forecast", "evaluate", "changepoint") and "data" in overrides:
        words, keys = [name, label(overrides["data"][0])], {key: each for key, each in keys.items() if key != "data"}
    return shlex.join(["ftslab", *words, *as_arguments(keys), *(f"--config-dir={each}" for each in config_dirs)])


def single(overrides: Overrides, key: str) -> Any:
    if len(overrides[key]) > 1:
        raise InputError(f"{key} takes one value here, not {len(overrides[key])}.")
    return overrides[key][0]


def _values(key: str, text: str) -> list[Any]:
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
        if not override.is_sweep_override():
            return [override.value()]
        return _bounded(key, override.sweep_iterator(Transformer.identity))
    except (HydraException, ValueError, TypeError, ZeroDivisionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{key}={text} cannot be read. Write a value, a list such as 1,2,3, or range(1,4).") from None


def _bounded(key: str, values: Any) -> list[Any]:
    listed = [getattr(value, "text", value) for value in itertools.islice(values, MAX_CELLS + 1)]
    if not listed or len(listed) > MAX_CELLS:
        raise InputError(f"{key} must have between 1 and {MAX_CELLS} values, the most cells that a design may have.")
    return listed


def _with_level(overrides: Overrides) -> Overrides:
    """`levels=[0.8,0.9]`, `levels=0.8,0.9` and `level=0.8,0.9` are one and the same axis."""
    renamed = {"level" if key == "levels" else key: values for key, values in overrides.items()}
    for key in renamed.keys() & {"level", "alpha"}:
        flat = [each for value in renamed[key] for each in (value if isinstance(value, list) else [value])]
        renamed[key] = _bounded(key, flat)
    return renamed
