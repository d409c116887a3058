"""Read a part's keys `derived`, `exclude` and `null`, from its file and from the user, and check that they act."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sim.checks import InputError
from studies.common.finding_keys import head_of
from studies.common.labels import label
from studies.common.notes import Note
from studies.config.build import Entry
from studies.config.effects import effective, require_effect
from studies.config.formulas import Formula
from studies.config.overrides import Overrides, flat, single, whole
from studies.config.patterns import Pattern, patterns_from
from studies.config.scope import DERIVED
from studies.config.sweep import Rules, Sweep


def with_rules(sweep: Sweep, own_keys: Overrides, where: str) -> Sweep:
    """Parse the rules of a part. The user's `exclude` and `null` replace the file's, and their `derived` add to it."""
    derived = _derived(sweep, own_keys, where)
    exclude = _patterns("exclude", sweep.spec.exclude, own_keys, where)
    null = _patterns("null", sweep.spec.null, own_keys, where)
    axes = {axis: values for axis, values in sweep.axes.items() if axis not in derived}
    return replace(sweep, axes=axes, rules=Rules(derived, exclude, null))


def given_entries(name: str, own_keys: Overrides) -> dict[str, Any]:
    """Gather the user's keys such as `derived.trends`. All that follows the first dot is a key, as `process.c` is."""
    return {key.partition(".")[2]: whole(values) for key, values in own_keys.items() if key.startswith(f"{name}.")}


def _derived(sweep: Sweep, own_keys: Overrides, where: str) -> dict[str, Formula]:
    """Return the formula of each derived key. The user's `derived=null` removes all those of the study's file."""
    spec = sweep.spec
    given_keys = {*sweep.fixed, *sweep.keys, *sweep.keys.values()}
    formulas = {}
    for key, formula in spec.derived.items():
        if key in spec.axes:
            raise InputError(f"In {where}, {key} is both derived and an axis. Remove one of them.")
        if key not in given_keys:  # the user's value replaces the study's formula
            formulas[str(key)] = Formula(formula, f"{where}: derived.{key}")

    of_user = single(own_keys, "derived") if "derived" in own_keys else {}
    if of_user is None:
        formulas = {}
        of_user = {}
    if not isinstance(of_user, Mapping):
        raise InputError(f"derived must be keys with their formulas, such as {{m:n//50}}, not {label(of_user)}.")
    for key, formula in {**of_user, **given_entries("derived", own_keys)}.items():
        if formula is None:
            formulas.pop(key, None)
        elif key in given_keys:
            raise InputError(f"{key} is both derived and given a value. Remove one of them.")
        else:
            formulas[str(key)] = Formula(formula, f"derived.{key}")
    return formulas


def _patterns(name: str, of_study: Any, own_keys: Overrides, where: str) -> list[Pattern]:
    """Read the patterns of `exclude` or `null`: the user's if there are any, and otherwise the file's."""
    if not any(head_of(key) == name for key in own_keys):
        return patterns_from(of_study, f"{where}: {name}")
    given = [pattern for pattern in flat(own_keys.get(name, [])) if pattern is not None]
    if entries := given_entries(name, own_keys):
        given.append(entries)
    return patterns_from(given, name)


def keys_read_by(sweep: Sweep) -> set[str]:
    """Return the keys that the file's formulas read. They need no receiver, even if the user replaces a formula."""
    formulas = [Formula(given, "derived") for given in sweep.spec.derived.values()]
    return {key for formula in formulas for key in formula.keys}


def require_derived_effect(study: str, sweeps: Sequence[Sweep], entries: Sequence[Entry]) -> None:
    """Refuse a derived key that no parameter receives, and that no other rule reads."""
    formulas = {key: formula for sweep in sweeps for key, formula in sweep.rules.derived.items()}
    if not formulas:
        return
    used = effective(entries, DERIVED)
    for sweep in sweeps:
        used.update(key for formula in sweep.rules.derived.values() for key in formula.keys)
        used.update(key for pattern in (*sweep.rules.exclude, *sweep.rules.null) for key in pattern.keys)
        if sweep.changes_components:  # the user may have replaced the component that the file's formula is for
            used.update(sweep.spec.derived)
    for key in formulas.keys() - used:
        try:
            require_effect(study, [key], entries, ())
        except InputError as error:
            raise InputError(f"{formulas[key].where}: {error}") from None


def check_patterns(sweeps: Sequence[Sweep], own_keys: Overrides) -> Iterator[Note]:
    """Refuse a pattern whose key no cell has, and note an `exclude` that matches no cell, as a typo would."""
    copies: dict[tuple[str, str], list[Pattern]] = {}  # a pattern has a copy in each part
    for sweep in sweeps:
        for pattern in (*sweep.rules.exclude, *sweep.rules.null):
            copies.setdefault((pattern.where, label(pattern.given)), []).append(pattern)
    for patterns in copies.values():
        if all(pattern.unknown_key for pattern in patterns):
            raise InputError(patterns[0].unknown_key)

    is_from_user = any(head_of(key) == "exclude" for key in own_keys)
    for sweep in sweeps:
        for pattern in sweep.rules.exclude:
            has_matched = any(copy.has_matched for copy in copies[pattern.where, label(pattern.given)])
            if not has_matched and (is_from_user or not sweep.keys):  # a user may run only some of the study's cells
                yield Note(f"exclude={label(pattern.given)} matches no cell.", "warning")
