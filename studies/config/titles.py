"""Titles and captions that state the settings of the run, and not those for which they were typed."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

from sim.checks import InputError, suggest
from studies.common.labels import NOT_APPLICABLE, label
from studies.config.build import Entry
from studies.config.cells import CellConfig
from studies.config.effects import effective
from studies.config.references import keys_referred_to, substituted
from studies.config.settings import ALIASES, YOU
from studies.config.sweep import Sweep
from studies.data.downloads import DOWNLOADS, is_copy_of

_MOST_VALUES = 4  # more numbers than these are given as a range


def filled_in(text: str, cells: Sequence[CellConfig], seed: int, where: str | None) -> str:
    """Replace each `${key}` in a text by the values that the key has in these cells.

    An unknown key is an error of the file `where`. Without that, it is a key that the user's choices have removed.
    """

    def values_of(key: str) -> str:
        if key == "seed":
            return str(seed)
        entries = [entry for cell in cells for entry in cell.entries]
        paths = (key, ALIASES.get(key))
        matches = [entry for entry in entries if entry.path in paths]
        if not matches:
            matches = [entry for entry in entries if entry.has_effect and entry.path.endswith(f".{key}")]
        if not matches and where is not None:
            names = {entry.path.rpartition(".")[2] for entry in entries}
            raise InputError(f"{where} refers to ${{{key}}}, which is no key. {suggest(key, names)}")
        values = {label(entry.value): entry.value for entry in matches}
        if len(values) > _MOST_VALUES and all(isinstance(value, Real) for value in values.values()):
            return f"{label(min(values.values()))} to {label(max(values.values()))}"
        return ", ".join(values) or NOT_APPLICABLE

    return str(substituted(text, values_of))


def with_changes(title: str, sweeps: Sequence[Sweep], cells: Sequence[CellConfig]) -> str:
    """End a built-in title with those of the user's keys that make it untrue.

    Such a title describes the study's own process, method or data in words. So a key is named if it replaces a setting
    of the study or changes the simulated series, unless the title states its value anyway.
    """
    entries = [entry for cell in cells for entry in cell.entries if entry.has_effect]
    of_series = effective((entry for entry in entries if entry.path.startswith("process.")), YOU)
    stated = set(keys_referred_to(title))
    changes = {}
    for sweep in sweeps:
        # A table of sizes has the settings of its null, unless the study says otherwise.
        declared = (sweep.spec.null or {}) | sweep.spec.settings
        of_study = {_parameter_name(key): value for key, value in declared.items()}
        given = {key: [value] for key, value in sweep.fixed.items()}
        given |= {axis: sweep.axes[axis] for axis in sweep.keys if axis in sweep.axes and axis not in sweep.spec.axes}
        for key, values in given.items():
            name = _parameter_name(key)
            text = ",".join(map(label, values))
            if name == "data":
                text = _other_data(of_study.get("data"), entries)
            replaces_setting = name in of_study and text != label(of_study[name])
            changes_series = name not in of_study and key in of_series
            if (replaces_setting or changes_series) and name not in stated:
                changes[key] = text
    if not title or not changes:
        return title
    changed_keys = ", ".join(f"{key}={text}" for key, text in changes.items())
    return f"{title}, but with {changed_keys}"


def _other_data(of_study: Any, entries: Sequence[Entry]) -> str:
    """Name the user's data set. A local copy of the study's own has the name of that."""
    values = {entry.path: str(entry.value) for entry in entries if entry.path in ("data", "data.digest")}
    if of_study in DOWNLOADS and is_copy_of(values.get("data.digest", ""), of_study):
        return str(of_study)
    return values.get("data", "")


def _parameter_name(key: str) -> str:
    """Return the name of the parameter that a key sets: `c` for `process.c`, and `process` for `model`."""
    return ALIASES.get(key, key).rpartition(".")[2]
