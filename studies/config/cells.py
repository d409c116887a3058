"""A sweep expanded into cells, each with its settings and its experiment."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sim.checks import InputError, require_choice, require_count
from studies.common.labels import label
from studies.config.build import Builder, Entry
from studies.config.catalog import Catalog
from studies.config.effects import effective
from studies.config.nulls import require_alternative, with_null
from studies.config.resolve import ALIASES, YOU, Setting, parameters, resolve
from studies.config.study import Sweep
from studies.experiments.base import Experiment

STUDY = "the study"
_ANY = "*"  # the preset for all other values of a key, in which it stands for that value


@dataclass(frozen=True)
class CellConfig:
    """`entries` include `reading`, `reps` and the keys that choose presets."""

    factors: dict[str, str]
    reading: str
    reps: int
    experiment: Experiment
    entries: list[Entry]

    def id(self, study: str) -> str:
        return "/".join([study, *(f"{axis}={text}" for axis, text in self.factors.items())])


@dataclass(frozen=True)
class Expander:
    """Makes the cells of one experiment."""

    target: Callable[..., Experiment]
    measures: Mapping[str, Callable[..., Any]]
    catalog: Catalog
    builder: Builder

    def expand(self, sweep: Sweep) -> tuple[Sweep, list[CellConfig]]:
        """The sweep without the axes that have no effect, and its cells."""
        cells = []
        for combination in itertools.product(*map(_labelled, sweep.axes.values())):
            cells.append(self._cell(sweep, dict(zip(sweep.axes, combination, strict=True))))
        require_alternative([cell.experiment for cell in cells])
        used = effective(entry for cell in cells for entry in cell.entries)
        return self.expand(sweep.only(used)) if sweep.axes.keys() - used else (sweep, cells)

    def _cell(self, sweep: Sweep, levels: dict[str, tuple[str, Any]]) -> CellConfig:
        spec = sweep.spec
        own = _of_study(sweep, {"reading": spec.reading, "reps": spec.reps} | spec.settings, STUDY)
        given = _given(sweep, {axis: value for axis, (_, value) in levels.items()})
        reading = _named("reading", own + given)
        presets, choices = self._presets(sweep, own + given)
        settings = conventions(self.catalog, str(reading.value), spec.paper) + own + presets + given

        of_the_experiment = [setting for setting in settings if setting.name not in ("reading", "reps")]
        experiment, entries = self._built(of_the_experiment)
        experiment = with_null(experiment, of_the_experiment, self._built)
        reps = _replications(_named("reps", settings), experiment)
        factors = {axis: text for axis, (text, _) in levels.items() if axis != "reading"}
        return CellConfig(factors, str(reading.value), reps.value, experiment, [reading, reps, *choices, *entries])

    def _built(self, settings: list[Setting]) -> tuple[Experiment, list[Entry]]:
        return self.builder.build(resolve(self.target, settings, self.catalog), measures=self.measures)

    def _presets(self, sweep: Sweep, settings: list[Setting]) -> tuple[list[Setting], list[Entry]]:
        """The settings that come with the chosen values, and the keys that mean nothing but their presets."""
        presets = []
        choices = []
        for key, options in sweep.spec.presets.items():
            if not any(setting.name == key for setting in settings):
                continue
            choice = _named(key, settings)
            by_label = {label(name): preset for name, preset in options.items()}
            if _ANY in by_label and label(choice.value) not in by_label:
                by_label[label(choice.value)] = {
                    name: choice.value if value == _ANY else value for name, value in by_label[_ANY].items()
                }
            if key not in (*ALIASES, "reading") and key not in parameters(self.target):
                require_choice(key, label(choice.value), by_label)
                choices.append(choice)
            presets += _of_study(
                sweep, by_label.get(label(choice.value), {}), f"the preset for {key}={label(choice.value)}"
            )
        return presets, choices


def conventions(catalog: Catalog, reading: str, paper: str) -> list[Setting]:
    found = catalog.option("reading", reading).get(paper) or {}
    shipped = catalog.is_packaged("reading", reading)
    return [Setting(key, key, value, f"reading={reading}", shipped) for key, value in found.items()]


def _given(sweep: Sweep, levels: Mapping[str, Any]) -> list[Setting]:
    """A cell's level of each axis, and then the user's fixed keys."""
    given = []
    for axis, value in levels.items():
        is_yours = axis in sweep.keys
        source = YOU if is_yours else STUDY
        is_shipped = sweep.is_shipped and not is_yours
        given += [Setting(axis, address, value, source, is_shipped) for address in sweep.addresses(axis)]
    return given + [Setting(key, key, value, YOU) for key, value in sweep.fixed.items()]


def _replications(asked: Entry, experiment: Experiment) -> Entry:
    """An experiment that has a number of its own takes no key for it."""
    own = experiment.replications()
    return Entry("reps", _count(asked.value) if own is None else own, asked.settings, has_effect=own is None)


def _of_study(sweep: Sweep, values: Mapping[str, Any], source: str) -> list[Setting]:
    return [Setting(key, sweep.address(key), value, source, sweep.is_shipped) for key, value in values.items()]


def _named(name: str, settings: list[Setting]) -> Entry:
    found = [setting for setting in settings if setting.name == name]
    return Entry(name, found[-1].value, found)


def _count(reps: Any) -> int:
    count = int(reps) if isinstance(reps, float) and reps.is_integer() else reps
    require_count("reps", count)
    if count >= 2**31:
        raise InputError(f"reps={label(reps)} is too large; the limit is {2**31 - 1:,}.")
    return count


def _labelled(values: list[Any]) -> list[tuple[str, Any]]:
    """A repeated value counts once; different objects of one class are numbered."""
    labelled: dict[str, Any] = {}
    for value in values:
        text = label(value)
        if text in labelled and not isinstance(value, str | int | float | list | None):
            text = f"{text}_{sum(known.startswith(text) for known in labelled) + 1}"
        labelled.setdefault(text, value)
    return list(labelled.items())
