"""Tell a user's own factor that is called `method`, `process` or `predictor` from one of ftslab's components."""

import difflib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

from sim.checks import InputError, suggest
from studies.common.imports import is_built_in
from studies.common.notes import Note
from studies.config.build import NEEDED_METHODS
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides
from studies.config.resolve import method_groups_of
from studies.config.settings import ALIASES, ROOT
from studies.config.signatures import REQUIRED, accepted_by, annotated_classes, parameters
from studies.config.study import PartSpec

_COMPONENT_NAMES = {"process", "predictor", "method"}
_MISSPELT = 0.75  # the similarity, by difflib's measure, from which a name counts as a misspelt option


def own_factors(target: Callable[..., Any], spec: PartSpec, overrides: Overrides, catalog: Catalog) -> frozenset[str]:
    """Find the parameters of a user's experiment that are named like components, and take plain values."""
    factors = set()
    for name in parameters(target).keys() & _COMPONENT_NAMES:
        groups = method_groups_of(target) if name == "method" else (name,)
        values = [value for value in _values_given(target, name, spec, overrides) if value is not None]
        if _is_own_factor(target, name, values, groups, catalog):
            factors.add(name)
    return frozenset(factors)


def factor_notes(target: Callable[..., Any], factors: Collection[str]) -> Iterator[Note]:
    """Warn where a parameter that is annotated as text gets components, as it has in every release."""
    holding_components = (parameters(target).keys() & _COMPONENT_NAMES) - set(factors)
    for name in sorted(holding_components):
        if annotated_classes(target, name) == {str} and not is_built_in(target):
            yield Note(
                f"Your parameter {name} is annotated as text, but all its values are names of ftslab's options, so it "
                "receives those components. If it is a factor of your own, rename it.",
                "warning",
            )


def _is_own_factor(
    target: Callable[..., Any], name: str, values: Sequence[Any], groups: Sequence[str], catalog: Catalog
) -> bool:
    """Tell whether the parameter `name` takes plain values, and not components of these config `groups`.

    Its annotation decides first, then its default, and then the `values` that it is given.
    """
    needed = [method for group in groups for method in NEEDED_METHODS[group]]
    options = [option for group in groups for option in catalog.names(group)]

    def is_component(value: Any) -> bool:
        if isinstance(value, str):
            return value in options
        if isinstance(value, Mapping):
            return "_target_" in value
        return any(hasattr(value, method) for method in needed)

    if any(map(is_component, annotated_classes(target, name))):
        return False
    default = parameters(target)[name]
    if default is not None and default is not REQUIRED and not is_component(default):
        return True
    if all(map(is_component, values)):
        return False
    accepted = accepted_by(target, name, default)
    if accepted.text and (accepted.is_annotated or not _has_typo(values, options)):
        return True

    # Nothing is declared, so the values decide. Some that are components, or nearly so, suggest a mistake.
    if not any(map(is_component, values)) and not _has_typo(values, options):
        return True
    for value in values:
        if isinstance(value, str) and value not in options:
            raise InputError(
                f"{name}={value} is unknown. {suggest(value, options)} If {name} is a factor of your own, declare it "
                f"as `{name}: str`, or rename it."
            )
    return False


def _has_typo(values: Sequence[Any], options: Sequence[str]) -> bool:
    """Tell whether one of the values is nearly, but not quite, the name of an option."""
    unknown = [value for value in values if isinstance(value, str) and value not in options]
    return any(difflib.get_close_matches(value, options, cutoff=_MISSPELT) for value in unknown)


def _values_given(target: Callable[..., Any], name: str, spec: PartSpec, overrides: Overrides) -> Iterator[Any]:
    """List the values that the study's file and the user's keys give a parameter."""
    aliases = [alias for alias in ALIASES if ALIASES[alias] == name and alias not in parameters(target)]
    presets = [preset for options in spec.presets.values() for preset in options.values()]
    for key in (name, f"{ROOT}.{name}", *aliases):
        yield from overrides.get(key, [])
        yield from spec.axes.get(key, [])
        yield from (settings[key] for settings in (spec.settings, *presets) if key in settings)
