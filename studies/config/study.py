"""A study's YAML file, checked, with the user's keys laid over it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sim.checks import InputError, suggest
from studies.common.table_style import STYLE_KEYS, Style
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides
from studies.config.resolve import ALIASES, KINDS, ROOT


@dataclass(frozen=True)
class PartSpec:
    """The keys of a study file, which docs/studies.md explains."""

    name: str = "table"
    title: str = ""
    experiment: Any = "rolling_origin"
    paper: str = ""
    reading: str = "printed"
    reps: int = 100
    settings: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, list[Any]] = field(default_factory=dict)
    receivers: dict[str, list[str]] = field(default_factory=dict)
    presets: dict[str, dict[Any, dict[str, Any]]] = field(default_factory=dict)
    measures: dict[str, Any] = field(default_factory=dict)
    criteria: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    figures: list[Any] = field(default_factory=list)
    plot: dict[str, str] = field(default_factory=dict)
    baseline: str | None = None
    style: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Sweep:
    """A part with the user's keys: all `axes`, the `fixed` values, and the user's key for each axis that has one."""

    spec: PartSpec
    is_shipped: bool
    axes: dict[str, list[Any]]
    fixed: dict[str, Any]
    keys: dict[str, str]

    @classmethod
    def of(cls, spec: PartSpec, is_shipped: bool, overrides: Overrides, catalog: Catalog) -> "Sweep":
        """A key that is an axis restricts it, and one with several values adds an axis."""
        sweep = cls(spec, is_shipped, dict(spec.axes), {}, {})
        for key, values in overrides.items():
            axis = sweep._axis_of(key, catalog)
            if axis in sweep.axes or len(values) > 1:
                sweep.axes[axis] = values
                sweep.keys[axis] = key
            else:
                sweep.fixed[key] = values[0]
        return sweep

    @property
    def size(self) -> int:
        return math.prod(len(values) for values in self.axes.values())

    def only(self, axes: set[str]) -> "Sweep":
        return replace(self, axes={axis: values for axis, values in self.axes.items() if axis in axes})

    def addresses(self, axis: str) -> list[str]:
        """Whom an axis sets. A user's key for it does so, unless the study's own is a bare name already."""
        is_bare = axis in self.spec.axes and not self.is_shipped and axis not in self.spec.receivers
        if axis in self.keys and not is_bare:
            return [self.keys[axis]]
        if axis in self.spec.receivers:
            return [f"{receiver}.{axis}" for receiver in self.spec.receivers[axis]]
        return [self.address(axis)]

    def address(self, key: str) -> str:
        """In a built-in study a bare name is the experiment's own."""
        return f"{ROOT}.{key}" if self.is_shipped and "." not in key else key

    def _axis_of(self, key: str, catalog: Catalog) -> str:
        """The name under which the study has this key as an axis, or else the key."""
        prefix, _, name = key.rpartition(".")
        if not prefix or key in self.spec.axes:
            synonyms = (key, ALIASES.get(key), *(alias for alias in ALIASES if ALIASES[alias] == key))
            return next((synonym for synonym in synonyms if synonym in self.spec.axes), key)
        kinds = self.spec.receivers.get(name, [ROOT] if self.is_shipped else [ROOT, *KINDS])
        groups = [*kinds, "method/changepoint"] if "method" in kinds else kinds
        is_receiver = prefix in kinds or any(prefix in catalog.names(group) for group in groups)
        return name if name in self.spec.axes and is_receiver else key


def part_specs(config: Mapping[str, Any], where: str) -> list[PartSpec]:
    """Each entry of `parts` is the study with some keys replaced; `settings` are merged."""
    common = {key: value for key, value in config.items() if key not in ("parts", "published")}
    common = _null_as_setting(common, where)
    parts = config.get("parts") or {"table": {}}
    if not isinstance(parts, dict) or not all(isinstance(part, dict) for part in parts.values()):
        raise InputError(f"In {where}, parts must be names, each with keys and values.")
    specs = []
    for name, own in parts.items():
        own = _null_as_setting(own, where)
        _check_keys(common, where)
        _check_keys(own, where)
        keys = common | own | {"name": name, "settings": common.get("settings", {}) | own.get("settings", {})}
        for listed in ("axes", "receivers"):
            keys[listed] = {
                key: value if isinstance(value, list) else [value] for key, value in keys.get(listed, {}).items()
            }
        if empty := [axis for axis, values in keys["axes"].items() if not values]:
            raise InputError(f"In {where}, the axis {empty[0]} has no values.")
        style = {key: keys.pop(key) for key in list(keys) if key in STYLE_KEYS}
        try:
            Style(**style)
        except InputError as error:
            raise InputError(f"In {where}, {error}") from None
        specs.append(PartSpec(**keys, style=style))
    return specs


def _null_as_setting(keys: dict[str, Any], where: str) -> dict[str, Any]:
    """`null` may stand beside `settings` as well as among them."""
    if "null" not in keys:
        return keys
    others = {key: value for key, value in keys.items() if key != "null"}
    _check_keys(others, where)
    return others | {"settings": others.get("settings", {}) | {"null": keys["null"]}}


def _check_keys(keys: Mapping[str, Any], where: str) -> None:
    template = {key: value for key, value in vars(PartSpec()).items() if key != "style"} | dict.fromkeys(STYLE_KEYS)
    for key, value in keys.items():
        if key not in template:
            raise InputError(f"{where} has the unknown key {key}. {suggest(key, [*template, 'published', 'parts'])}")
        if isinstance(template[key], dict | list) and not isinstance(value, type(template[key])):
            shape = "a list" if isinstance(template[key], list) else "keys with values"
            raise InputError(f"In {where}, {key} must be {shape}.")
