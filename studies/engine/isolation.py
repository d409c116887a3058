"""No replication sees the changes that another has made to an object or an array that was given as a key.

Replications work on copies. Most code never changes its copy, so a copy stays in use for as long as it is unchanged.
A small one is checked after every batch of cells. A large one, such as a loaded model, is checked after its first use
and at the end of each task. If it has changed by then, the task starts again with a new copy for every batch.
"""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from enum import Enum
from pathlib import PurePath
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from studies.common.external import UsesExternalCode
from studies.common.imports import is_built_in
from studies.data.dataset import Dataset
from studies.engine.snapshots import Snapshot, field_values, is_built_in_component, numbered_name, snapshot
from studies.experiments.base import BrokenExperiment, Experiment
from studies.experiments.generators import numpys_global, pythons_global

_LARGE_BYTES = 50_000  # checking this much takes some 30 microseconds
_MOST_PARTS = 100  # a container with more entries is treated as a whole
_DEEPEST_PART = 4  # and so is an object that is nested more deeply than this
_PLAIN_VALUES = (str, bytes, int, float, complex, type(None), range, Enum, PurePath, np.number, np.bool_, np.ufunc)
_UNCHANGING = (*_PLAIN_VALUES, type, FunctionType, ModuleType, Dataset, UsesExternalCode)


class ChangeNoticedLate(Exception):
    """An object has changed, and replications may have seen that. They must be computed again."""


class _Copy:
    """The working copy of one object. Its `parts` have copies of their own, and it shares the `unchanging` values."""

    def __init__(self, original: Any, parts: Sequence["_Copy"], unchanging: Sequence[Any], is_checked: bool) -> None:
        self.original = original
        self.parts = parts
        self.unchanging = unchanging
        self.is_checked = is_checked
        self.is_known_to_change = False
        self._working: Any = None
        self._part_copies: list[Any] = []
        self._opaque: set[int] = set()
        self._snapshot: Snapshot | None = None
        self._checksum_without_caches = 0
        self._uses = 0
        self._has_kept_caches = False

    def current(self) -> Any:
        """Return a copy that is in the original's state."""
        part_copies = [part.current() for part in self.parts]
        has_new_part = any(new is not old for new, old in zip(part_copies, self._part_copies, strict=False))
        if self._working is None or has_new_part:
            self._renew(part_copies)
        return self._working

    def after_use(self) -> None:
        """Drop the copy if it has changed. The check of a large one is left to `at_end_of_task`."""
        self._uses += 1
        if self._uses == 1 or not self._is_large():
            self._check(may_have_been_seen=self._has_kept_caches)

    def at_end_of_task(self) -> None:
        """Check a large copy that has been used since its first check."""
        if self._uses > 1 and self._is_large():
            self._check(may_have_been_seen=True)

    def drop(self) -> None:
        """Forget the working copy, so that the next use gets a new one."""
        self._working = None
        self._part_copies = []

    def _renew(self, part_copies: list[Any]) -> None:
        """Make a new working copy that holds these copies of its parts, and take its snapshot."""
        self.at_end_of_task()  # a large copy must not be replaced unchecked
        memo = {id(value): value for value in (*self.unchanging, numpys_global(), pythons_global())}
        memo |= {id(part.original): copy for part, copy in zip(self.parts, part_copies, strict=True)}
        try:
            self._working = deepcopy(self.original, memo)
        except (TypeError, ValueError) as error:
            raise BrokenExperiment(
                f"Each replication works on a copy of the keys, but a {type(self.original).__name__} cannot be copied "
                f"({error}). If nothing in it changes, give its class a method __deepcopy__ that returns self."
            ) from None
        self._part_copies = part_copies
        self._opaque = {id(copy) for copy in part_copies}
        self._uses = 0
        self._has_kept_caches = False
        self._snapshot = None
        if self._working is self.original:  # its class says that it may be shared
            self.is_checked = False
        if self.is_checked and not self.is_known_to_change:
            self._snapshot = snapshot(self._working, self._opaque)
        if self._snapshot:
            self._checksum_without_caches = self._snapshot.checksum
            if self._snapshot.filled_caches:
                self._checksum_without_caches = self._without_caches()

    def _is_large(self) -> bool:
        return self._snapshot is not None and self._snapshot.size > _LARGE_BYTES

    def _without_caches(self) -> int:
        """Return the working copy's checksum without the values of `cached_property`, or -1 if it has none."""
        taken = snapshot(self._working, self._opaque, has_caches=False)
        return taken.checksum if taken else -1

    def _check(self, may_have_been_seen: bool) -> None:
        """Drop the copy if it has changed, and raise `ChangeNoticedLate` if a replication may have seen that."""
        if not self.is_checked or self._working is None:
            return
        before = self._snapshot
        now = snapshot(self._working, self._opaque) if before else None
        if before and now and now.checksum == before.checksum:
            return
        has_new_caches = before and now and now.filled_caches > before.filled_caches
        if has_new_caches and self._without_caches() == self._checksum_without_caches:
            self._snapshot = now  # filling a `cached_property` is no change, but changing its value later is
            self._has_kept_caches = True
            return
        # Snapshots would only add to the cost of an object that changes at its first use.
        self.is_known_to_change = may_have_been_seen or self._uses == 1
        self.drop()
        if may_have_been_seen:
            raise ChangeNoticedLate


class Isolation:
    """The working copies of some experiments, which go by record key."""

    def __init__(self, experiments: Mapping[str, Experiment]) -> None:
        self._experiments = experiments
        self._copies: dict[int, _Copy] = {}  # by the original's `id`, so that cells go on sharing their components
        self._roots: dict[str, _Copy] = {}
        self._generators: dict[str, dict[str, Any]] = {}
        self._checked: dict[tuple[str, ...], list[_Copy]] = {}
        self._held_generators: dict[int, list[Any]] = {}

    def experiments(self, keys: Sequence[str]) -> list[Experiment]:
        """Return these experiments as they were given. Call `after_use` when they have computed a replication."""
        return [self._root(key).current() for key in keys]

    def generators(self, key: str) -> dict[str, Any]:
        """Return the private random generators in an experiment's settings, by the name of the setting."""
        self._root(key)
        return self._generators[key]

    def after_use(self, keys: Sequence[str]) -> None:
        """Drop the copies that these experiments have changed. It may raise `ChangeNoticedLate`."""
        unit = tuple(keys)
        if unit not in self._checked:
            self._checked[unit] = [copy for copy in self._copies_in(keys) if copy.is_checked]
        for copy in self._checked[unit]:
            copy.after_use()

    def at_end_of_task(self, keys: Sequence[str]) -> None:
        """Check the large copies of these experiments. It may raise `ChangeNoticedLate`."""
        for copy in self._copies_in(keys):
            copy.at_end_of_task()

    def drop_all(self) -> None:
        """Free the memory of the copies. New ones are made when they are needed."""
        for copy in (*self._copies.values(), *self._roots.values()):
            copy.drop()

    def _copies_in(self, keys: Sequence[str]) -> list[_Copy]:
        """List the copies of these experiments and of all their parts, each once."""
        copies = [copy for key in keys for copy in _with_parts(self._root(key))]
        return list(dict.fromkeys(copies))

    def _root(self, key: str) -> _Copy:
        """Return the copy of a whole experiment. Its parts are the copies of those settings that could change."""
        if key not in self._roots:
            experiment = self._experiments[key]
            parts = []
            unchanging = []
            generators: dict[str, Any] = {}
            for name, value in _given_values(experiment):
                if _is_unchanging(value):
                    unchanging.append(value)
                    continue
                parts.append(self._copy_of(value))
                for number, generator in enumerate(self._generators_in(value)):
                    generators[numbered_name(name, number)] = generator
            self._generators[key] = generators
            self._roots[key] = _Copy(experiment, parts, unchanging, is_checked=not is_built_in(type(experiment)))
        return self._roots[key]

    def _generators_in(self, value: Any) -> list[Any]:
        """List the private random generators that a value holds."""
        if id(value) not in self._held_generators:
            taken = snapshot(value)
            self._held_generators[id(value)] = taken.generators if taken else []
        return self._held_generators[id(value)]

    def _copy_of(self, value: Any, ancestors: tuple[int, ...] = ()) -> _Copy:
        """Return a value's copy. Its large attributes get their own, so that a small change does not copy them."""
        if id(value) not in self._copies:
            path = (*ancestors, id(value))
            may_have_parts = _size(value) > _LARGE_BYTES and len(path) <= _DEEPEST_PART
            members = _members(value) if may_have_parts else []
            parts = [self._copy_of(member, path) for member in members if _is_large_and_separate(member, path)]
            # Generators are seeded in place for each replication, so all copies share them.
            self._copies[id(value)] = _Copy(value, parts, self._generators_in(value), is_checked=True)
        return self._copies[id(value)]


def _with_parts(copy: _Copy) -> Iterator[_Copy]:
    yield copy
    for part in copy.parts:
        yield from _with_parts(part)


def _given_values(experiment: Experiment) -> Iterator[tuple[str, Any]]:
    """Give the settings by name, and the function and the measures, which may be objects with a state too."""
    yield from experiment.settings().items()
    yield from experiment.measures.items()
    yield "experiment", experiment.code()


def _is_unchanging(value: object) -> bool:
    """Say whether no replication can change a value, so that it needs no copy."""
    if isinstance(value, tuple | frozenset):
        return all(map(_is_unchanging, value))
    if isinstance(value, _UNCHANGING):
        return True
    return is_built_in_component(value) and all(map(_is_unchanging, field_values(value)))


def _size(value: object, opaque: Sequence[int] = ()) -> int:
    """Return the bytes of a value's state, without the parts whose `id` is `opaque`, or 0 if it cannot be pickled."""
    taken = snapshot(value, opaque)
    return taken.size if taken else 0


def _is_large_and_separate(member: object, owners: Sequence[int]) -> bool:
    """Say whether a member is large, and does not refer back to the `owners`, with which it would have to be copied."""
    if id(member) in owners:
        return False
    size_without_owners = _size(member, opaque=owners)
    if size_without_owners <= _LARGE_BYTES:
        return False
    whole_size = _size(member, opaque=(0,))  # no object has the id 0, but both sizes now come from the same scanner
    return size_without_owners == whole_size


def _members(value: Any) -> list[Any]:
    """List the entries or attributes of an object that could change, unless its class copies itself in its own way."""
    if hasattr(value, "__deepcopy__"):
        return []
    if isinstance(value, dict):
        members = list(value.values())
    elif isinstance(value, list | tuple):
        members = list(value)
    else:
        members = list(getattr(value, "__dict__", {}).values())
    if len(members) > _MOST_PARTS:
        return []
    return [member for member in members if not _is_unchanging(member)]
