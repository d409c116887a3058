"""Titles and captions that state the settings of the run, and not those for which they were typed."""

from collections.abc import Sequence
from numbers import Real

from sim.checks import InputError, suggest
from studies.common.labels import NOT_APPLICABLE, label
from studies.config.cells import CellConfig
from studies.config.references import keys_referred_to, substituted
from studies.config.settings import ALIASES
from studies.config.sweep import Sweep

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
        matches = matches or [entry for entry in entries if entry.has_effect and entry.path.endswith(f".{key}")]
        if not matches and where is not None:
            names = {entry.path.rpartition(".")[2] for entry in entries}
            raise InputError(f"{where} refers to ${{{key}}}, which is no key. {suggest(key, names)}")
        values = {label(entry.value): entry.value for entry in matches}
        if len(values) > _MOST_VALUES and all(isinstance(value, Real) for value in values.values()):
            return f"{label(min(values.values()))} to {label(max(values.values()))}"
        return ", ".join(values) or NOT_APPLICABLE

    return str(substituted(text, values_of))


def with_changes(title: str, sweeps: Sequence[Sweep]) -> str:
    """End a built-in title with the settings of the study that the user has replaced.

    Such a title describes the study's own process, method or data in words, and would be untrue without them.
    """
    stated = set(keys_referred_to(title))
    changes = {}
    for sweep in sweeps:
        of_study = {_parameter(key): value for key, value in sweep.spec.settings.items()}
        given = {key: [value] for key, value in sweep.fixed.items()}
        given |= {axis: sweep.axes[axis] for axis in sweep.keys if axis in sweep.axes}
        for key, values in given.items():
            name = _parameter(key)
            if name in of_study and name not in stated and name != "data" and label(values) != label([of_study[name]]):
                changes[key] = ",".join(map(label, values))
    if not title or not changes:
        return title
    return f"{title}, but with {', '.join(f'{key}={text}' for key, text in changes.items())}"


def _parameter(key: str) -> str:
    return ALIASES.get(key, key).rpartition(".")[2]
