"""What the keys did: which had no effect and why, and which went somewhere that a reader might not expect."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from sim.checks import InputError, suggest
from studies.common.imports import locate
from studies.common.labels import in_words, label
from studies.config.build import Entry
from studies.config.catalog import Catalog
from studies.config.settings import KINDS, YOU, Origin, Source, kind_of
from studies.config.signatures import REQUIRED, parameters
from studies.data.options import READER_KEYS
from studies.experiments.registry import EXPERIMENTS

_MOST_NAMES = 5  # in a message's list of the options that have a key


class NoEffect(InputError):
    """The user's `key` would change nothing."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def effective(entries: Iterable[Entry], source: Source | None = None) -> set[str]:
    """Return the names of the settings that reached a parameter in use, optionally only those from one source."""
    reached = (setting for entry in entries if entry.has_effect for setting in entry.settings)
    return {setting.name for setting in reached if source is None or setting.source == source}


def require_effect(what: str, unused: Sequence[str], entries: Iterable[Entry], also_valid: Collection[str]) -> None:
    """Refuse the first of the user's keys that did nothing. Only a key that exists nowhere is taken for a typo."""
    if not unused:
        return
    key = unused[0]
    entries = list(entries)
    paths = {entry.path for entry in entries}
    names = {path.rpartition(".")[2] for path in paths} | set(also_valid)
    if reason := why_no_receiver(key, entries):
        raise NoEffect(key, f"{key} has no effect on {what} with these settings: {reason}")
    if key in names | paths:
        raise NoEffect(key, f"{key} has no effect on {what} with these settings.")
    advice = suggest(key, paths if "." in key else names)
    raise NoEffect(key, f"{what} has no key {key}, so it would have no effect. {advice}")


def why_no_receiver(key: str, entries: Sequence[Entry]) -> str:
    """Explain why a key that exists elsewhere in ftslab sets nothing here. The result is empty for an unknown key."""
    if key.startswith(("hydra.", "hydra/")):
        return "ftslab does not use Hydra's launchers or directories. Give jobs, backend or out instead."
    prefix, _, name = key.rpartition(".")
    in_use = {kind: _values_at(kind, entries) for kind in KINDS}

    if same_name := [entry for entry in entries if entry.path.rpartition(".")[2] == name]:
        return _why_unused(key, same_name, in_use)

    kinds = [prefix] if prefix in KINDS else ["method", "predictor", "process"]
    for kind in kinds:
        objects = [str(entry.value) for entry in entries if entry.path == kind and entry.is_object]
        owners = _options_with(kind, name) if in_use[kind] else []
        if objects and (owners or prefix == kind):
            return f"{kind}={objects[0]} is a Python object, which keys do not reach. Give {name} to its constructor."
        if owners:
            return (
                f"{kind}={','.join(in_use[kind])} has no {name}. It is a setting of {kind}={_listed_briefly(owners)}."
            )
    if name in READER_KEYS and not in_use["data"]:
        return "it says how a file is read, and there is no data=FILE."
    targets: Mapping[str, Callable[..., Any]] = EXPERIMENTS
    if experiments := [known for known, target in targets.items() if key in parameters(target)]:
        return f"it is a setting of experiment={_listed_briefly(experiments)}."
    for kind in kinds:
        if not in_use[kind] and (owners := _options_with(kind, name)):
            return f"it is a setting of {kind}={_listed_briefly(owners)}, and there is no {kind} here."
    return ""


def _why_unused(key: str, same_name: Sequence[Entry], in_use: dict[str, list[str]]) -> str:
    """Explain a key whose parameter is present, but either is not used or has another address."""
    reached = [entry for entry in same_name if any(setting.name == key for setting in entry.settings)]
    if not reached:
        paths = list(dict.fromkeys(entry.path for entry in same_name))
        return f"nothing has this address. Did you mean {paths[0]}?"
    kind = reached[0].path.partition(".")[0]
    if in_use.get(kind) and "." in reached[0].path:
        return f"{kind}={','.join(in_use[kind])} has it, but does not use it with its other settings."
    return "the experiment has it, but does not use it with its other settings."


def _values_at(path: str, entries: Sequence[Entry]) -> list[str]:
    """List the distinct values that the parameter with this path has, as text."""
    labels = [label(entry.value) for entry in entries if entry.path == path and entry.value is not None]
    return list(dict.fromkeys(labels))


def _listed_briefly(names: Sequence[str]) -> str:
    """Join names as in a sentence. A long list ends with the number of those left out."""
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"]
    return in_words(names)


@cache
def _options_with(kind: str, name: str) -> list[str]:
    """List the built-in options of one kind that have a parameter. This imports them all, so it is for errors only."""
    catalog = Catalog()
    owners = []
    for group in ("process", "predictor", "method", "method/changepoint"):
        if kind_of(group) != kind:
            continue
        for option in catalog.names(group):
            with suppress(InputError):  # it may need an extra that is not installed
                target = locate(catalog.option(group, option)["_target_"], option)
                if name in parameters(target):
                    owners.append(option)
    return list(dict.fromkeys(owners))


def key_notes(entries: Sequence[Entry]) -> Iterator[str]:
    """Say where the keys of one cell did more than a reader might expect."""
    receivers: dict[str, list[str]] = {}
    for entry in entries:
        if not entry.has_effect or not entry.settings:
            continue
        last = entry.settings[-1]
        if "." not in last.address:
            receivers.setdefault(last.name, []).append(entry.path)
        if last.shipped and entry.own_default is not REQUIRED and label(entry.own_default) != label(entry.value):
            yield f"{entry.path} is set by {last.source}, in place of your default of {label(entry.own_default)}."
        is_from_user = last.source == YOU or last.source.origin is Origin.DERIVED
        for earlier in entry.settings[:-1]:
            if earlier.source.origin is Origin.READING and not is_from_user and earlier.value != last.value:
                yield f"{entry.path}={label(last.value)} is {last.source}'s exception to {earlier.source}."
    for name, paths in receivers.items():
        if len(paths) > 1:
            yield f"{name} sets {in_words(paths)}. To set one alone, give its whole name."


def conventions_in_force(entries: Iterable[Entry]) -> dict[str, Any]:
    """Return the settings of the reading that nothing has replaced."""
    in_force = (entry.settings[-1] for entry in entries if entry.has_effect and entry.settings)
    return {setting.name: setting.value for setting in in_force if setting.source.origin is Origin.READING}
