"""The user's keys, from the command line or from Python. Each key has a list of values, and several make an axis."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, TypeAlias

import numpy as np

from sim.checks import InputError
from studies.common.finding_keys import OWN_PREFIX, head_of
from studies.common.labels import label
from studies.config.grammar import MAX_CELLS, bounded, read_values, write_value
from studies.config.signatures import accepted_by
from studies.data.options import READER_KEYS, ReadOptions

Overrides: TypeAlias = dict[str, list[Any]]

# The command line takes the values of these keys as they are typed: a comma in a path or a caption makes no axis.
_TEXT_KEYS = {"out", "scheduler", "shard", "published", "caption", "data"}
_TEXT_KEYS |= {"column", "sheet", "delimiter", "decimal", "encoding", "series", "since", "until", "timezone"}
_COLUMN_NAME_KEYS = {"covariates", "lagged"}  # their commas separate the names of one list


class PythonSequence(list[Any]):
    """The values of a key that was given a list, tuple, range or array from Python.

    Whether that is an axis or a single value depends on the parameter that receives it, which is known only once the
    study has been read. Until then it counts as an axis. `values.settle_values` decides, and changes this list in
    place, so that the command that repeats the run says the same.
    """

    def __init__(self, given: Any) -> None:
        super().__init__()
        self.given = given
        self.take_as_axis()

    def take_as_axis(self) -> None:
        """Make each member of the sequence a value of the key."""
        self[:] = map(_native, self.given[: MAX_CELLS + 1])

    def take_whole(self) -> None:
        """Make the whole sequence the key's one value."""
        self[:] = [list(self.given) if isinstance(self.given, range) else self.given]


def parse(arguments: Sequence[str]) -> Overrides:
    """Read the KEY=VALUE arguments of a command."""
    overrides: Overrides = {}
    for argument in arguments:
        key, equals, text = argument.partition("=")
        key = key.lstrip("+")
        if not equals or not key or not text:
            raise InputError(f"{argument} is not of the form KEY=VALUE.")
        overrides[key] = _parsed_values(key, _with_environment(key, text))
    return overrides


def _with_environment(key: str, text: str) -> str:
    """Replace Hydra's `${oc.env:NAME}` and `${oc.env:NAME,default}`."""

    def value_of(match: re.Match[str]) -> str:
        value = os.environ.get(match["name"], match["default"])
        if value is None:
            raise InputError(f"{key}={text} needs the environment variable {match['name']}, which is not set.")
        return value

    return re.sub(r"\$\{oc\.env:(?P<name>\w+)(, *(?P<default>[^{}]*))?\}", value_of, text)


def _parsed_values(key: str, text: str) -> list[Any]:
    """Read the text after `key=` as the list of the key's values."""
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    if key in _COLUMN_NAME_KEYS:
        names = text.removeprefix("[").removesuffix("]").split(",")
        return [[name.strip(" '\"") for name in names]]
    if key in _TEXT_KEYS:
        return [text[1:-1] if is_quoted else text]
    try:
        return read_values(key, text)
    except InputError:
        # Hydra's grammar has no place for a formula or for AXIS=VALUE pairs, unless they are quoted.
        if head_of(key) in ("derived", "exclude", "baseline") and not text.startswith(("{", "[")):
            return [text]
        raise


def from_python(keys: Mapping[str, Any]) -> Overrides:
    """Read the keyword arguments of a Python function."""
    overrides: Overrides = {}
    for key, given in keys.items():
        value = _native(given)
        if not isinstance(value, list | tuple | range | np.ndarray) or key.rpartition(".")[2] == "data":
            overrides[key] = [value]
            continue
        values = PythonSequence(value)
        if "data" in keys and _is_list_for_the_reader(key):
            values.take_whole()
        overrides[key] = values
    return overrides


def _is_list_for_the_reader(key: str) -> bool:
    """Tell whether the reader of files takes a list for this key.

    A file may be read before there is a study, so this is decided at once. `values.settle_values` corrects it if a
    user's parameter turns out to keep the name.
    """
    name = key.rpartition(".")[2]
    if name in _COLUMN_NAME_KEYS:
        return True
    return name in READER_KEYS and accepted_by(ReadOptions, name, None).sequence


def _native(value: Any) -> Any:
    """Turn OmegaConf's containers and NumPy's scalars into Python's own."""
    omegaconf = sys.modules.get("omegaconf")  # it is slow to import, and whoever has such a value has imported it
    if omegaconf and omegaconf.OmegaConf.is_config(value):
        return omegaconf.OmegaConf.to_container(value, resolve=True)
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        return value.item()
    return value


def with_level(overrides: Overrides, takes_vector: Callable[[str], bool] = lambda key: False) -> Overrides:
    """Make `levels=[0.8,0.9]`, `levels=0.8,0.9` and `level=0.8,0.9` one and the same axis. So also for `alpha`.

    `takes_vector` tells whether a user's parameter of that name wants the whole list.
    """
    renamed = {"level" if key == "levels" else key: values for key, values in overrides.items()}
    for key in renamed.keys() & {"level", "alpha"}:
        values = renamed[key]
        has_list = isinstance(values, PythonSequence) or any(isinstance(value, list) for value in values)
        if has_list and not takes_vector(key):
            renamed[key] = bounded(key, flat(values))
    return renamed


def flat(values: Sequence[Any]) -> list[Any]:
    """List the values of a key for which `a,b` and `[a,b]` mean the same."""
    members = []
    for value in values:
        if isinstance(value, list):
            members += value
        else:
            members.append(value)
    return members


def single(overrides: Overrides, key: str) -> Any:
    """Return the value of a key that cannot be an axis."""
    if len(overrides[key]) != 1:
        raise InputError(f"{key} takes one value here, not {len(overrides[key])}.")
    return overrides[key][0]


def whole(values: list[Any]) -> Any:
    """Return the value of a key whose several values make one list, and no axis."""
    if len(values) == 1 and not isinstance(values, PythonSequence):
        return values[0]
    return list(values)


def table_keys(overrides: Overrides) -> dict[str, Any]:
    """Turn the keys that lay out a report into the arguments of `restyled`."""
    keys = {"criteria" if key == "criterion" else key: values for key, values in overrides.items()}
    arguments = {}
    for key, values in keys.items():
        if key in ("rows", "columns", "criteria"):
            arguments[key] = flat(values)
        elif key in ("over", "baseline") or "." in key.removeprefix(OWN_PREFIX):
            arguments[key] = whole(values)
        else:
            arguments[key] = single(keys, key)
    return arguments


def as_arguments(overrides: Overrides) -> list[str]:
    """Write keys as the arguments that `parse` reads back, provided that their values are plain."""
    arguments = []
    for key, values in overrides.items():
        write = label if key in _TEXT_KEYS | _COLUMN_NAME_KEYS else write_value
        text = ",".join(map(write, values)) if values else "[]"
        arguments.append(f"{key}={text}")
    return arguments


def as_command(words: Sequence[str], overrides: Overrides, config_dirs: Sequence[str | PurePath] = ()) -> str:
    """Write the shell command that repeats a call."""
    options = [f"--config-dir={folder}" for folder in config_dirs]
    return shlex.join(["ftslab", *words, *as_arguments(overrides), *options])


def file_command(name: str, overrides: Overrides, config_dirs: Sequence[str | PurePath]) -> str:
    """Write a command that takes its data as an argument, such as `ftslab forecast FILE`."""
    keys = {key: values for key, values in overrides.items() if key != "data"}
    return as_command([name, label(overrides["data"][0])], keys, config_dirs)
