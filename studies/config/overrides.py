"""`KEY=VALUE` arguments in Hydra's grammar. Each key gets a list of values; several make an axis."""

import itertools
import json
import re
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import Any, TypeAlias

import numpy as np
from omegaconf import OmegaConf

from sim.checks import InputError
from sim.processes.arfima import ARFIMA
from studies.common.labels import label

Overrides: TypeAlias = dict[str, list[Any]]

MAX_CELLS = 10_000
_VERBATIM = {"data", "out", "column", "sheet", "delimiter", "decimal", "encoding", "scheduler", "shard", "published"}
_VERBATIM |= {"series", "since", "until", "timezone", "caption"}
_LIST_VALUED = {"interval", "bounds", "regimes", "ar", "ma", "eigenvectors", "data", "domain", "covariates", "lagged"}
_LIST_VALUED |= {"codes"}
_LISTS_OF_NAMES = {"covariates", "lagged"}
_PLAIN_WORD = re.compile(r"(?!(true|false|null|inf|nan)$)[a-z][a-z0-9_]*")


def parse(arguments: Sequence[str]) -> Overrides:
    overrides: Overrides = {}
    for argument in arguments:
        key, equals, text = argument.partition("=")
        key = key.lstrip("+")
        if not equals or not key or not text:
            raise InputError(f"{argument} is not of the form KEY=VALUE.")
        quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
        if key in _LISTS_OF_NAMES:
            overrides[key] = [[word.strip(" '\"") for word in text.removeprefix("[").removesuffix("]").split(",")]]
        else:
            overrides[key] = [text[1:-1] if quoted else text] if key in _VERBATIM else _values(key, text)
    return overrides


def from_python(keys: Mapping[str, Any]) -> Overrides:
    """A list, tuple or range is an axis, except for the keys whose one value is a list."""
    overrides: Overrides = {}
    for key, given in keys.items():
        value = _native(given)
        is_axis = isinstance(value, list | tuple | range | np.ndarray) and not _is_one_value(key, value, "data" in keys)
        overrides[key] = [_native(member) for member in (_bounded(key, value) if is_axis else [value])]
    return overrides


def with_level(overrides: Overrides) -> Overrides:
    """`levels=[0.8,0.9]`, `levels=0.8,0.9` and `level=0.8,0.9` are one and the same axis."""
    renamed = {"level" if key == "levels" else key: values for key, values in overrides.items()}
    for key in renamed.keys() & {"level", "alpha"}:
        renamed[key] = _bounded(key, flat(renamed[key]))
    return renamed


def flat(values: Sequence[Any]) -> list[Any]:
    return [member for value in values for member in (value if isinstance(value, list) else [value])]


def single(overrides: Overrides, key: str) -> Any:
    if len(overrides[key]) > 1:
        raise InputError(f"{key} takes one value here, not {len(overrides[key])}.")
    return overrides[key][0]


def as_arguments(overrides: Overrides) -> list[str]:
    """What `parse` reads back, where the values are plain."""
    return [
        f"{key}={','.join(map(label if key in _VERBATIM | _LISTS_OF_NAMES else _as_text, values))}"
        for key, values in overrides.items()
    ]


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return label(value) if float(label(value)) == value else repr(value)
    if isinstance(value, str | PurePath):
        return str(value) if _is_bare(str(value)) else json.dumps(str(value), ensure_ascii=False)
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_as_text, value))}]"
    if isinstance(value, Mapping):
        members = [(_as_text(str(name)), _as_text(member)) for name, member in value.items()]
        if any('"' in name + member for name, member in members):
            return json.dumps(value, ensure_ascii=False, default=label)
        return f"{{{','.join(f'{name}:{member}' for name, member in members)}}}"
    return label(value)


def _is_bare(text: str) -> bool:
    """Whether Hydra's grammar reads it as this very text."""
    return bool(re.fullmatch(r"(?!(true|false|null|inf|nan)$)(\.*/|[a-z_])[\w./+-]*", text, re.ASCII | re.IGNORECASE))


def table_keys(overrides: Overrides) -> dict[str, Any]:
    lists = ("rows", "columns", "criteria")
    keys = {"criteria" if key == "criterion" else key: values for key, values in overrides.items()}
    return {key: flat(values) if key in lists else single(keys, key) for key, values in keys.items()}


def as_command(words: Sequence[str], overrides: Overrides, config_dirs: Sequence[str | PurePath] = ()) -> str:
    return shlex.join(
        ["ftslab", *words, *as_arguments(overrides), *(f"--config-dir={folder}" for folder in config_dirs)]
    )


def file_command(name: str, overrides: Overrides, config_dirs: Sequence[str | PurePath]) -> str:
    """A command that takes its data as an argument, such as `ftslab forecast FILE`."""
    keys = {key: values for key, values in overrides.items() if key != "data"}
    return as_command([name, label(overrides["data"][0])], keys, config_dirs)


def _is_one_value(key: str, members: Any, reads_file: bool) -> bool:
    """A basis has functions for its members, and `scores` has models. Names in their place make an axis."""
    name = key.rpartition(".")[2]
    if name == "basis":
        return all(np.ndim(member) == 1 for member in members)
    if name == "series" and reads_file:
        return True
    if name == "scores":
        return all(isinstance(member, ARFIMA | Mapping) for member in members)
    return name in _LIST_VALUED


def _native(value: Any) -> Any:
    if OmegaConf.is_config(value):
        return OmegaConf.to_container(value, resolve=True)
    return value.item() if isinstance(value, np.generic) else value


def _values(key: str, text: str) -> list[Any]:
    if re.fullmatch(r"0|[1-9]\d*", text):  # the commonest cases spare the start of Hydra's parser
        return [int(text)]
    if _PLAIN_WORD.fullmatch(text):
        return [text]
    if text.startswith(('"', '{"', "[")) and '"' in text:  # JSON holds any text, in any script
        with suppress(ValueError):
            return _bounded(key, json.loads(f"[{text}]"))
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import Transformer
    from hydra.errors import HydraException

    try:
        override = OverridesParser.create().parse_override(f"key={text}")
        if not override.is_sweep_override():
            return [override.value()]
        return _bounded(key, override.sweep_iterator(Transformer.identity))
    except InputError:
        raise
    except (HydraException, ValueError, TypeError, ZeroDivisionError):
        advice = (
            'a dict as in JSON, {"a": "b"}' if text.startswith("{") else "a value, a list such as 1,2,3, or range(1,4)"
        )
        raise InputError(f"{key}={text} cannot be read. Write {advice}.") from None


def _bounded(key: str, values: Any) -> list[Any]:
    listed = [getattr(value, "text", value) for value in itertools.islice(values, MAX_CELLS + 1)]
    if not listed or len(listed) > MAX_CELLS:
        raise InputError(f"{key} must have between 1 and {MAX_CELLS} values, the most cells that a design may have.")
    return listed
