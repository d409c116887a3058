"""Record what a cell is made of: its experiment, its components, their formulas, and the values of their settings."""

import dataclasses
import functools
import inspect
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sim import Curves, Panel
from sim.calls import unused_of
from sim.model_formula import ModelFormula
from sim.processes.shocks import Uniform
from sim.traits import traits_of
from studies.common.docstrings import code_of, first_sentence
from studies.common.external import UsesExternalCode
from studies.common.imports import is_built_in
from studies.common.labels import as_data, axis_label, label
from studies.config.build import NEEDED_METHODS
from studies.config.cells import CellConfig
from studies.config.options import RunOptions
from studies.config.rules import Rules
from studies.data.dataset import Dataset
from studies.store.cell_setup import EXPERIMENT, MEASURE, CellSetup, Ingredient

Described = tuple[Ingredient, dict[str, Any]]  # an ingredient, and the values of its settings

_ROLES = ("process", "predictor", "method")
_METHODS_OF_COMPONENTS = [name for names in NEEDED_METHODS.values() for name in names]
_MOST_NUMBERS = 36  # a 6 × 6 matrix can still be printed in a sentence
_DEEPEST = 6  # a user's objects may refer to each other in a circle


def setup_of(cell: CellConfig, options: RunOptions) -> CellSetup:
    """Describe a cell from its objects, and from the keys that built them."""
    experiment = cell.experiment
    keys = {entry.path: entry.value for entry in cell.entries if entry.has_effect}
    unused = unused_of(experiment)
    described: list[Described] = []
    plain_settings = {}
    for name, value in experiment.settings().items():
        if name in unused or name not in keys:
            continue
        if isinstance(value, Dataset):
            described.append((Ingredient("data", name, value.name, summary=_extent(value)), {}))
        elif name in _ROLES and _is_component(value):
            described += ingredients_of(value, name, label(keys[name]), keys)
        else:
            plain_settings[name] = _as_value(keys[name])
    described.append((_ingredient(experiment.code(), EXPERIMENT, ""), plain_settings))
    for name, measure in experiment.measures.items():
        described.append((_ingredient(measure, f"{MEASURE}.{name}", name), {}))
    settings = {ingredient.path: values for ingredient, values in described if values}
    return CellSetup([ingredient for ingredient, _ in described], settings, cell.reps, as_data(options.precision))


def rules_in_words(rules: Rules) -> dict[str, list[str]]:
    """Write the formulas of `derived`, and the conditions of `exclude` and `null`, as they were given."""
    in_words = {
        "derived": [f"{key} = {axis_label(formula.given)}" for key, formula in rules.derived.items()],
        "exclude": [_condition(pattern.given) for pattern in rules.exclude],
        "null": [_condition(pattern.given) for pattern in rules.null],
    }
    return {key: texts for key, texts in in_words.items() if texts}


def ingredients_of(component: object, path: str, name: str, keys: Mapping[str, Any]) -> Iterator[Described]:
    """Describe a component, and then those inside it. `keys` are the values that built it, by their paths."""
    ingredient = _ingredient(component, path, name)
    formula = formula_of(component)
    settings: dict[str, Any] = {}
    inner: list[tuple[str, str, object]] = []  # for each component inside: the end of its path, its name and itself
    if formula is None or ingredient.is_users:  # a built-in formula accounts for every setting
        for setting, value in _settings_of(component, path, keys).items():
            members = value if isinstance(value, list | tuple) else [value]
            if members and all(map(_is_component, members)):
                for index, member in enumerate(members):
                    step = setting if len(members) == 1 else f"{setting}.{index}"
                    inner.append((step, step, member))
            else:
                settings[setting] = value
    if formula is not None:
        for setting in formula.symbols:
            of_component = getattr(component, setting, settings.get(setting))
            settings[setting] = formula.values.get(setting, of_component)
        if formula.components:
            inner = [(str(index), words, member) for index, (words, member) in enumerate(formula.components.items())]
    yield ingredient, {setting: _as_value(value) for setting, value in settings.items()}
    if path.count(".") < _DEEPEST:
        for step, words, member in inner:
            yield from ingredients_of(member, f"{path}.{step}", words, keys)


def formula_of(component: object) -> ModelFormula | None:
    """Return a component's formula. A user's subclass does not inherit ours, since it may draw other curves."""
    kinds = type(component).__mro__
    declaring = next((kind for kind in kinds if "formula" in vars(kind)), kinds[0])
    if is_built_in(declaring) and not is_built_in(kinds[0]):
        return None
    return traits_of(component).formula


def _ingredient(component: object, path: str, name: str) -> Ingredient:
    """Describe one component, experiment or measure, without the values of its settings."""
    role = path.partition(".")[0]
    if isinstance(component, UsesExternalCode):
        return Ingredient(role, path, name, component.origin, "It is written in R.", is_users=True)
    code = code_of(component)
    formula = formula_of(component) or ModelFormula("")
    paper = "" if _only_inherits_paper(code) else traits_of(component).paper
    return Ingredient(
        role,
        path,
        name,
        class_name=getattr(code, "__name__", ""),
        summary=first_sentence(component),
        paper=paper,
        formula=formula.text,
        symbols=tuple(formula.symbols.items()),
        is_users=not is_built_in(code),
    )


def _only_inherits_paper(code: object) -> bool:
    """Say whether this is a user's subclass of one of ftslab's that names no paper itself, and so is to cite none."""
    if not isinstance(code, type) or is_built_in(code) or "paper" in vars(code):
        return False
    return any(map(is_built_in, code.__mro__))


def _settings_of(component: object, path: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that have an effect: the attributes that the constructor takes, and else its keys."""
    if isinstance(component, UsesExternalCode):
        return dict(component.arguments)
    if dataclasses.is_dataclass(component):
        fields = [field.name for field in dataclasses.fields(component) if field.init]
        settings = {name: getattr(component, name, None) for name in fields}
    else:
        kind: Any = type(component)
        parameters = _parameters(kind)
        settings = {name: value for name, value in getattr(component, "__dict__", {}).items() if name in parameters}
    if not is_built_in(type(component)):
        for key, value in keys.items():
            parent, _, name = key.rpartition(".")
            if parent == path:
                settings.setdefault(name, value)
    unused = unused_of(component)
    return {name: value for name, value in settings.items() if name not in unused}


@functools.lru_cache(256)
def _parameters(kind: type) -> frozenset[str]:
    try:
        return frozenset(inspect.signature(kind).parameters)
    except (TypeError, ValueError):  # a compiled class may have no signature
        return frozenset()


def _is_component(value: object) -> bool:
    """Say whether a value has one of the methods of a process, a predictor, a band method or a test."""
    return not isinstance(value, type) and any(hasattr(type(value), name) for name in _METHODS_OF_COMPONENTS)


def _as_value(value: Any) -> Any:
    """Turn a setting into plain data that is short enough to print."""
    if isinstance(value, Uniform):
        return f"uniform on ({value.low:g}, {value.high:g})"
    if isinstance(value, Curves | Panel):
        return f"{len(value)} given curves"
    if isinstance(value, np.ndarray) and value.size > _MOST_NUMBERS:
        return f"an array of {' × '.join(map(str, value.shape))} values"
    if isinstance(value, list | tuple) and len(value) > _MOST_NUMBERS:
        return f"a list of {len(value)} values"
    if isinstance(value, list | tuple):
        return [_as_value(member) for member in value]
    return as_data(value)


def _extent(data: Dataset) -> str:
    """State the size of a data set and its first and last label, in a sentence."""
    size = f"{len(data.curves)} curves of {data.curves.points} points"
    if isinstance(data.curves, Panel):
        size = f"{len(data.curves.names)} series, each with {size}"
    return f"It has {size}, labelled from {data.labels[0]} to {data.labels[-1]}."


def _condition(given: Any) -> str:
    """Write one pattern of `exclude` or `null` as text."""
    if isinstance(given, Mapping):
        return " and ".join(f"{key} = {label(value)}" for key, value in given.items())
    return axis_label(given)
