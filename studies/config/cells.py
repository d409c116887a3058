"""Expand a sweep into cells, each with its settings and its experiment."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Number
from typing import Any

import numpy as np

from sim.checks import InputError, require_choice, require_count
from studies.common.labels import NOT_APPLICABLE, as_data, axis_label, is_plain, label
from studies.config.build import Builder, Entry
from studies.config.catalog import Catalog
from studies.config.effects import effective
from studies.config.grammar import MAX_CELLS
from studies.config.nulls import is_own_null, require_alternative, with_null
from studies.config.patterns import matches_any
from studies.config.resolve import Parameter, parameters_in_reach, resolve
from studies.config.scope import Scope
from studies.config.settings import ALIASES, KeySetting, Origin, Source
from studies.config.signatures import parameters
from studies.config.sweep import Sweep
from studies.experiments.base import Experiment

_ANY = "*"  # names the preset for all other values of a key, and inside it stands for that value
_MOST_REPLICATIONS = 2**31 - 1  # their numbers are stored in 32 bits


@dataclass(frozen=True)
class CellConfig:
    """Everything that is known of a cell before it runs. `store.design.Cell` explains the fields that they share.

    Attributes
    ----------
    entries
        All values in force, which include `reading`, `reps`, and the keys that only choose presets or feed formulas.
    null_factors
        The factors of the cell that is this one's null hypothesis, if there is one.
    """

    factors: dict[str, str]
    reading: str
    reps: int
    experiment: Experiment
    entries: list[Entry]
    values: dict[str, Any] = field(default_factory=dict)
    is_null: bool | None = None
    null_factors: dict[str, str] | None = None

    def id(self, study: str) -> str:
        """Return the cell's identifier, such as `bands_table2/n=100/level=0.8`."""
        return _cell_id(study, self.factors)

    def null_id(self, study: str) -> str | None:
        """Return the identifier of the cell that is this one's null hypothesis, if there is one."""
        return None if self.null_factors is None else _cell_id(study, self.null_factors)


def _cell_id(study: str, factors: Mapping[str, str]) -> str:
    levels = [f"{axis}={text}" for axis, text in factors.items() if text != NOT_APPLICABLE]
    return "/".join([study, *levels])


@dataclass(frozen=True)
class Expander:
    """Makes the cells of one experiment.

    `factors` are its parameters that take plain values, although they are named like components.
    `kept_from_reader` are keys of the reader whose names belong to a user's parameter somewhere in the study.
    """

    target: Callable[..., Experiment]
    measures: Mapping[str, Callable[..., Any]]
    catalog: Catalog
    builder: Builder
    factors: frozenset[str] = frozenset()
    kept_from_reader: frozenset[str] = frozenset()

    def expand(self, sweep: Sweep) -> tuple[Sweep, list[CellConfig]]:
        """Return the sweep without the axes that have no effect, and its cells that are not excluded."""
        cells = []
        axes = {axis: labelled(values) for axis, values in sweep.axes.items()}
        for texts in itertools.product(*axes.values()):
            levels = dict(zip(axes, texts, strict=True))
            values = {axis: axes[axis][text] for axis, text in levels.items()}
            cell = self._cell(sweep, levels, values)
            if cell is not None:
                cells.append(cell)
        if not cells:
            return sweep, []
        require_alternative([cell.experiment for cell in cells])
        used = effective(entry for cell in cells for entry in cell.entries)
        if sweep.axes.keys() - used:
            return self.expand(sweep.only(used))
        swept = [axis for axis in axes if len(axes[axis]) > 1]
        distinct_cells = _without_repeats(cells, swept)
        return sweep, _with_null_factors(distinct_cells, sweep)

    def survey(self, sweep: Sweep) -> Iterator[Parameter]:
        """List the parameters of the experiment and of all components that occur in a sweep. Nothing is built.

        Bad settings are passed over here, and reported by `expand`.
        """
        choices = []
        for axis, values in sweep.axes.items():
            may_choose_components = axis in sweep.spec.presets or not all(map(_is_numeric, values))
            choices.append(values if may_choose_components else values[:1])
        for combination in itertools.islice(itertools.product(*choices), MAX_CELLS):
            with suppress(InputError):
                settings, _ = self._settings(sweep, dict(zip(sweep.axes, combination, strict=True)))
                yield from self._reach(settings)

    def _cell(self, sweep: Sweep, texts: Mapping[str, str], values: Mapping[str, Any]) -> CellConfig | None:
        """Make one cell. An excluded cell is never built, since its settings may be impossible."""
        settings, choices = self._settings(sweep, values)
        scope = Scope(settings, sweep.rules.derived, self._reach)
        if matches_any(sweep.rules.exclude, scope.value):
            return None

        def build_null(changes: list[KeySetting]) -> tuple[Experiment, list[Entry]]:
            return self._build(Scope([*settings, *changes], sweep.rules.derived, self._reach))

        experiment, entries = self._build(scope)
        experiment = with_null(experiment, build_null)
        reading = _entry("reading", settings)
        reps = _replications(_entry("reps", scope.final_settings()), experiment)
        factors = {axis: text for axis, text in texts.items() if axis != "reading"}
        stored_values: dict[str, Any] = dict(factors)  # a Python object is stored as its text
        for axis in factors:
            if is_plain(values[axis]):
                stored_values[axis] = as_data(values[axis])
        null_patterns = sweep.rules.null
        is_null = matches_any(null_patterns, scope.value) if null_patterns else is_own_null(experiment)
        all_entries = [reading, reps, *choices, *entries]
        return CellConfig(factors, str(reading.value), reps.value, experiment, all_entries, stored_values, is_null)

    def _settings(self, sweep: Sweep, values: Mapping[str, Any]) -> tuple[list[KeySetting], list[Entry]]:
        """Gather a cell's settings, from the weakest to the strongest. Also return the keys that choose presets."""
        spec = sweep.spec
        of_study = sweep.study_settings({"reading": spec.reading, "reps": spec.reps} | spec.settings)
        of_cell = sweep.cell_settings(values)
        reading = _entry("reading", of_study + of_cell)
        presets, choices = self._presets(sweep, of_study + of_cell)
        of_reading = conventions(self.catalog, str(reading.value), spec.paper)
        return of_reading + of_study + presets + of_cell, choices

    def _reach(self, settings: Sequence[KeySetting]) -> list[Parameter]:
        """List the parameters of the experiment and of the components that these settings choose."""
        of_experiment = _for_experiment(settings)
        return parameters_in_reach(self.target, of_experiment, self.catalog, self.factors, self.kept_from_reader)

    def _build(self, scope: Scope) -> tuple[Experiment, list[Entry]]:
        """Build the experiment of one cell, and list the values in force."""
        settings = scope.final_settings()
        root = resolve(self.target, _for_experiment(settings), self.catalog, self.factors, self.kept_from_reader)
        experiment, entries = self.builder.build(root, measures=self.measures)
        # A key that feeds a formula has an effect, even if no parameter receives it.
        used = effective(entries) | {"reading", "reps"}
        given = {setting.name for setting in settings}
        only_in_formulas = (scope.inputs_of(used) - used) & given
        return experiment, entries + [_entry(key, settings) for key in sorted(only_in_formulas)]

    def _presets(self, sweep: Sweep, settings: list[KeySetting]) -> tuple[list[KeySetting], list[Entry]]:
        """Return the settings that come with the chosen values, and the keys that mean nothing but their presets."""
        presets = []
        choices = []
        for key, options in sweep.spec.presets.items():
            if not any(setting.name == key for setting in settings):
                continue
            choice = _entry(key, settings)
            chosen = label(choice.value)
            by_label = {label(name): preset for name, preset in options.items()}
            if _ANY in by_label and chosen not in by_label:
                by_label[chosen] = _filled_preset(by_label[_ANY], choice.value)
            if key not in (*ALIASES, "reading") and key not in parameters(self.target):
                require_choice(key, chosen, by_label)
                choices.append(choice)
            source = Source(Origin.PRESET, f"the preset for {key}={chosen}")
            presets += sweep.study_settings(by_label.get(chosen, {}), source)
        return presets, choices


def _filled_preset(preset: Mapping[str, Any], chosen: Any) -> dict[str, Any]:
    """Return the preset `*` for one value of its key: that value replaces each `*` in it."""
    return {name: chosen if value == _ANY else value for name, value in preset.items()}


def conventions(catalog: Catalog, reading: str, paper: str) -> list[KeySetting]:
    """Return the settings that a reading gives the studies of one paper."""
    values = catalog.option("reading", reading).get(paper) or {}
    source = Source(Origin.READING, f"reading={reading}")
    is_shipped = catalog.is_packaged("reading", reading)
    return [KeySetting(key, key, value, source, is_shipped) for key, value in values.items()]


def labelled(values: list[Any]) -> dict[str, Any]:
    """Label the values of an axis. A repeated value counts once, and different objects with one label are numbered."""
    by_label: dict[str, Any] = {}
    for value in values:
        text = axis_label(value)
        if text == NOT_APPLICABLE:
            text = f"'{text}'"  # a user's own level of this name is not a missing one
        if text in by_label and not _is_known_by_label(value):
            namesakes = [known for known in by_label if known.startswith(text)]
            text = f"{text}_{len(namesakes) + 1}"
        by_label.setdefault(text, value)
    return by_label


def _is_known_by_label(value: Any) -> bool:
    """Tell whether another value with the same label counts as a repeat of this one."""
    return isinstance(value, str | int | float | list | None) and is_plain(value, declared=True)


def _without_repeats(cells: list[CellConfig], swept: Sequence[str]) -> list[CellConfig]:
    """Keep one of the cells that differ only on axes that their components do not use.

    An axis of the experiment itself always applies. So a power curve for each `position` keeps its point at jump=0.
    """
    distinct: dict[tuple[str, ...], CellConfig] = {}
    for cell in cells:
        applying = effective(cell.entries)
        for entry in cell.entries:
            if "." not in entry.path:  # it is a parameter of the experiment itself
                applying.update(setting.name for setting in entry.settings)
        unused = [axis for axis in swept if axis not in applying]
        factors = cell.factors | dict.fromkeys(unused, NOT_APPLICABLE)
        values = cell.values | dict.fromkeys(unused, None)
        distinct.setdefault((cell.reading, *factors.values()), replace(cell, factors=factors, values=values))
    return list(distinct.values())


def _with_null_factors(cells: list[CellConfig], sweep: Sweep) -> list[CellConfig]:
    """Link each cell to the null cell that agrees with it on all axes that the key `null` does not name."""
    named = {key for pattern in sweep.rules.null for key in pattern.keys}
    for key in named & sweep.rules.derived.keys():
        named = named | set(sweep.rules.derived[key].keys)
    named |= {ALIASES.get(key, key).rpartition(".")[2] for key in named}

    def other_factors(cell: CellConfig) -> tuple[str, ...]:
        kept = [axis for axis in cell.factors if not {axis, ALIASES.get(axis)} & named]
        return (cell.reading, *(cell.factors[axis] for axis in kept))

    nulls = {other_factors(cell): cell.factors for cell in reversed(cells) if cell.is_null}
    linked = []
    for cell in cells:
        null_factors = cell.factors if cell.is_null else nulls.get(other_factors(cell))
        linked.append(replace(cell, null_factors=null_factors))
    return linked


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_numeric, value))
    return isinstance(value, Number | np.ndarray)


def _for_experiment(settings: Sequence[KeySetting]) -> list[KeySetting]:
    """Leave out the keys `reading` and `reps`, which are no parameters of an experiment."""
    return [setting for setting in settings if setting.name not in ("reading", "reps")]


def _entry(name: str, settings: list[KeySetting]) -> Entry:
    """Make the entry of a key that is no parameter."""
    received = [setting for setting in settings if setting.name == name]
    return Entry(name, received[-1].value, received)


def _replications(asked: Entry, experiment: Experiment) -> Entry:
    """Make the entry of the key `reps`, which has no effect on an experiment that decides their number itself."""
    fixed = experiment.replications()
    if fixed is None:
        return Entry("reps", _count(asked.value), asked.settings)
    return Entry("reps", fixed, asked.settings, has_effect=False)


def _count(reps: Any) -> int:
    """Check the key `reps`, and return it as an integer. It may be written as 1e4."""
    count = int(reps) if isinstance(reps, float) and reps.is_integer() else reps
    require_count("reps", count)
    if count > _MOST_REPLICATIONS:
        raise InputError(f"reps={label(reps)} is too large; the limit is {_MOST_REPLICATIONS:,}.")
    return count
