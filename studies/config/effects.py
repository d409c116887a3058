"""What the keys did: which had no effect, and which went somewhere that a reader might not expect."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from sim.checks import InputError, suggest
from studies.common.labels import in_words, label
from studies.config.build import Entry
from studies.config.resolve import REQUIRED, YOU


class NoEffect(InputError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def effective(entries: Iterable[Entry], source: str | None = None) -> set[str]:
    """The names of the settings that reached a parameter in use."""
    reached = (setting for entry in entries if entry.has_effect for setting in entry.settings)
    return {setting.name for setting in reached if source in (None, setting.source)}


def require_effect(what: str, idle: Sequence[str], entries: Iterable[Entry], also_valid: Collection[str]) -> None:
    """Refuse the first of the user's keys that did nothing."""
    if not idle:
        return
    key = idle[0]
    paths = {entry.path for entry in entries}
    names = {path.rpartition(".")[2] for path in paths} | set(also_valid)
    if key in names | paths:
        raise NoEffect(key, f"{key} has no effect on {what} with these settings.")
    raise NoEffect(
        key, f"{what} has no key {key}, so it would have no effect. {suggest(key, paths if '.' in key else names)}"
    )


def key_notes(entries: Sequence[Entry]) -> Iterator[str]:
    """For one cell."""
    receivers: dict[str, list[str]] = {}
    for entry in entries:
        if not entry.has_effect or not entry.settings:
            continue
        last = entry.settings[-1]
        if "." not in last.address:
            receivers.setdefault(last.name, []).append(entry.path)
        if last.shipped and entry.own_default is not REQUIRED and label(entry.own_default) != label(entry.value):
            yield f"{entry.path} is set by {last.source}, in place of your default of {label(entry.own_default)}."
        for convention in entry.settings[:-1]:
            if convention.source.startswith("reading=") and last.source != YOU and convention.value != last.value:
                yield f"{entry.path}={label(last.value)} is {last.source}'s exception to {convention.source}."
    for name, paths in receivers.items():
        if len(paths) > 1:
            yield f"{name} sets {in_words(paths)}. To set one alone, give its whole name."


def conventions_in_force(entries: Iterable[Entry]) -> dict[str, Any]:
    last = (entry.settings[-1] for entry in entries if entry.has_effect and entry.settings)
    return {setting.name: setting.value for setting in last if setting.source.startswith("reading=")}
