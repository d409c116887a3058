"""A study's YAML file, checked, and one part of it expanded into experiments."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from sim.checks import InputError, require_choice, require_count, suggest
from studies.engine.components import ALIASES, Builder, Usage
from studies.engine.overrides import Overrides, label
from studies.experiments import EXPERIMENTS, Experiment


@dataclass(frozen=True)
class Point:
    """One cell before it has a key."""

    factors: dict[str, str]
    reading: str
    experiment: Experiment
    resolved: dict[str, Any]
    reps: int
    conventions: dict[str, Any]


@dataclass(frozen=True)
class PartSpec:
    """The keys of a study file; docs/studies.md explains them."""

    name: str = "table"
    title: str = ""
    experiment: str = "rolling_origin"
    paper: str = ""
    reading: str = "printed"
    reps: int = 100
    settings: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, list[Any]] = field(default_factory=dict)
    presets: dict[str, dict[Any, dict[str, Any]]] = field(default_factory=dict)
    criteria: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    plot: dict[str, str] = field(default_factory=dict)
    baseline: str | None = None
    fixed: dict[str, Any] = field(default_factory=dict, repr=False)  # the user's single values

    def overridden(self, overrides: Overrides) -> "PartSpec":
        """A key that is an axis restricts it, and one with several values adds an axis."""
        axes, fixed = dict(self.axes), {}
        for key, values in overrides.items():
            axis = self.axis_of(key)
            if axis in axes or len(values) > 1:
                axes[axis] = values
            else:
                fixed[key] = values[0]
        return replace(self, axes=axes, fixed=fixed)

    def axis_of(self, key: str) -> str:
        """The name under which this part has the key as an axis, or else the key."""
        names = (key, ALIASES.get(key), key.rpartition(".")[2], *(old for old in ALIASES if ALIASES[old] == key))
        return next((name for name in names if name in self.axes), key)

    @property
    def size(self) -> int:
        return math.prod(len(values) for values in self.axes.values())

    def points(self, builder: Builder, usage: Usage) -> Iterator[Point]:
        labelled = [_labelled(values) for values in self.axes.values()]
        for combination in itertools.product(*labelled):
            factors = {axis: text for axis, (text, _) in zip(self.axes, combination, strict=True)}
            values = {axis: value for axis, (_, value) in zip(self.axes, combination, strict=True)}
            yield self._point(factors, values, builder, usage)

    def _point(self, factors: dict[str, str], values: dict[str, Any], builder: Builder, usage: Usage) -> Point:
        chosen = {"reading": self.reading, "reps": self.reps} | self.settings | values | self.fixed
        reading = str(chosen["reading"])
        conventions = builder.catalog.option("reading", reading).get(self.paper) or {}
        presets = [self._preset(key, chosen[key], usage) for key in self.presets if key in chosen]
        layers: list[Mapping[str, Any]] = [conventions, self.settings, *presets, values, self.fixed]
        own = Usage()
        experiment, resolved = builder.build(EXPERIMENTS[self.experiment], layers, own)
        usage.used |= own.used | {"reading"}
        usage.known |= own.known
        reps = experiment.replications()
        if reps is None:
            reps = [self.reps, *(layer["reps"] for layer in layers if "reps" in layer)][-1]
            require_count("reps", reps)
            usage.used.add("reps")
        overridden = {key.rpartition(".")[2] for key in (*values, *self.fixed)}
        in_force = {k: v for k, v in conventions.items() if k in own.used and k.rpartition(".")[2] not in overridden}
        factors = {axis: text for axis, text in factors.items() if axis != "reading"}
        return Point(factors, reading, experiment, resolved, reps, in_force)

    def _preset(self, key: str, value: Any, usage: Usage) -> dict[str, Any]:
        options = {label(name): settings for name, settings in self.presets[key].items()}
        usage.known.add(key)
        if key not in ALIASES and key not in (each.name for each in fields(EXPERIMENTS[self.experiment])):
            require_choice(key, label(value), options)  # the key means nothing but its presets
            usage.used.add(key)
        return options.get(label(value), {})


def part_specs(study: str, config: Mapping[str, Any]) -> list[PartSpec]:
    """Each entry of `parts` is the study with some keys replaced; `settings` are merged."""
    common = {key: value for key, value in config.items() if key != "parts"}
    specs = []
    for name, own in (config.get("parts") or {"table": {}}).items():
        keys = common | own | {"name": name}
        _check_keys(study, keys)
        keys["settings"] = common.get("settings", {}) | own.get("settings", {})
        keys["axes"] = {key: each if isinstance(each, list) else [each] for key, each in keys.get("axes", {}).items()}
        specs.append(PartSpec(**keys))
        require_choice("experiment", specs[-1].experiment, EXPERIMENTS)
        for figure in specs[-1].figures:
            require_choice("figures", figure, ["published", "sweep", *EXPERIMENTS[specs[-1].experiment].figures])
    return specs


def _check_keys(study: str, keys: Mapping[str, Any]) -> None:
    template = {name: value for name, value in vars(PartSpec()).items() if name != "fixed"}
    for key, value in keys.items():
        if key not in template:
            raise InputError(f"study/{study}.yaml has the unknown key {key}. {suggest(key, template)}")
        if isinstance(template[key], dict | list) and not isinstance(value, type(template[key])):
            shape = "a list" if isinstance(template[key], list) else "keys with values"
            raise InputError(f"In study/{study}.yaml, {key} must be {shape}.")


def _labelled(values: list[Any]) -> list[tuple[str, Any]]:
    """A repeated value counts once; different objects of one class are numbered."""
    labelled: dict[str, Any] = {}
    for value in values:
        text = label(value)
        if text in labelled and not isinstance(value, str | int | float | list | None):
            text = f"{text}_{sum(each.startswith(text) for each in labelled) + 1}"
        labelled.setdefault(text, value)
    return list(labelled.items())
