"""Everything that enters the record key, under which a cell's records are stored, and the stream of its data.

A record key, here called a key for short, is a digest of the seed, the experiment, its settings, its measures, the
user's code, the data, and the revisions that apply. Whatever can move a result must be in it, and a key that was right
in one release stays the same in the next, so that stored records stay valid.

There is one way to retire records after a change of ftslab: a revision, which is a name and a number. A class declares
one with its attribute `revision`. A change that concerns only some cells is declared by `Experiment.revisions`. A new
setting needs no revision, since `first_defaults` keeps its old value out of the key.
"""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import FunctionType
from typing import Any

from sim import Curves, Panel
from sim.curves.panel import members_of
from sim.randomness import ModelWrapper
from sim.traits import traits_of
from studies.common.external import ExternalCode
from studies.common.imports import is_built_in
from studies.data.dataset import Dataset
from studies.engine.identity import describe, describe_settings, digest
from studies.engine.snapshots import field_values, is_built_in_component
from studies.engine.usercode import UserCode, is_foreign
from studies.experiments.base import Experiment, revisions_of
from studies.experiments.registry import EXPERIMENTS
from studies.store.migrations import NUMERICS_VERSION

# The stream of a process with a user's function once came from the function's instructions, and now from its name.
_STREAMS_BY_NAME = "streams 2"


@dataclass(frozen=True)
class CellKeys:
    """The digests that identify one cell.

    Attributes
    ----------
    key : str
        Names the cell's records.
    stream : str
        Seeds its random numbers. It depends only on the settings that generate the data, and never on code.
    unit : str
        Is the same for cells that are computed in one batch.
    code : str
        Stands for the user's code that takes part, and is empty if there is none.
    unmeasured : str
        The key that the cell would have without its measures.
    kept : str
        Names what keep=true stores. It does not depend on the measures, but on all that a measure could read.
    has_users_method : bool
        Whether a user's code takes part in more than the measures.
    """

    key: str
    stream: str
    unit: str
    code: str
    unmeasured: str
    kept: str
    has_users_method: bool


def keys_of(experiment: Experiment, name: str, seed: int, user_code: UserCode) -> CellKeys:
    """Work out the keys of a cell. `name` is that of a built-in experiment, or the import path of the user's."""
    given = experiment.settings()
    namer = _Namer(user_code)
    recorded = {setting: value for setting, value in given.items() if setting not in experiment.reported}
    settings = describe_settings(experiment, recorded, namer)
    code = describe(experiment.code(), namer)
    generating = {setting: given[setting] for setting in experiment.stream if given.get(setting) is not None}
    revisions = set(experiment.revisions())
    if _has_function(generating):
        revisions.add(_STREAMS_BY_NAME)

    has_data = given.get("data") is not None
    name_or_code = name if name in EXPERIMENTS else code

    def context(reads_dates: bool) -> list[Any]:
        """Describe all but the settings. The revisions include those of every class that `namer` has met so far."""
        applying = sorted(revisions | namer.revisions)
        described = [NUMERICS_VERSION, seed, name_or_code, applying]
        if has_data:
            described += _exact_data(given["data"].curves, reads_dates, _had_dates_in_key(settings))
        return described + _further_series(recorded)

    whole_context = context(reads_dates=has_data and _reads_dates(experiment))
    unmeasured = digest([whole_context, settings])
    has_users_method = bool(namer.fingerprints)

    # A measure may read the dates, even if nothing else in the cell does.
    kept = unmeasured
    if has_data:
        kept = digest([context(reads_dates=True), settings])
    key = unmeasured
    if experiment.measures:
        settings["measures"] = describe(experiment.measures, namer)
        whole_context = context(reads_dates=True)
        key = digest([whole_context, settings])

    unbatched = {setting: value for setting, value in settings.items() if setting not in experiment.batched}
    return CellKeys(
        key=key,
        stream=digest(describe(generating)),
        unit=digest([whole_context, unbatched]),
        code=digest(sorted(namer.fingerprints)) if namer.fingerprints else "",
        unmeasured=unmeasured,
        kept=kept,
        has_users_method=has_users_method,
    )


def identity_of_settings(experiment: Experiment, reading: str, user_code: UserCode) -> str:
    """Return a digest that is the same for a cell of a run and the published cell with the same settings."""
    return digest([reading, describe_settings(experiment, experiment.settings(), _Namer(user_code))])


class _Namer:
    """Gives the text that stands for a class or function in a record key, and collects revisions and fingerprints."""

    def __init__(self, user_code: UserCode) -> None:
        self.user_code = user_code
        self.revisions: set[str] = set()
        self.fingerprints: set[str] = set()

    def __call__(self, owner: Any) -> str:
        if isinstance(owner, ExternalCode):
            self.user_code.external[owner.fingerprint] = owner
            self.fingerprints.add(owner.fingerprint)
            return owner.fingerprint
        self.revisions.update(revisions_of(owner))
        if not is_foreign(owner):
            return owner.__qualname__
        fingerprint = self.user_code.fingerprint(owner)
        self.fingerprints.add(fingerprint)
        return fingerprint


def _has_function(settings: Mapping[str, Any]) -> bool:
    """Say whether a Python function occurs anywhere in these settings."""
    owners: list[Any] = []
    describe(settings, owners.append)
    return any(isinstance(owner, FunctionType) for owner in owners)


def _reads_dates(experiment: Experiment) -> bool:
    """Say whether the experiment or any of its components may read dates. A user's code may, unless it says not."""
    declared = type(experiment).uses_dates
    if declared or (declared is None and not is_built_in(experiment.code())):
        return True
    components = [value for name, value in experiment.settings().items() if name != "data"]
    return any(traits_of(component).uses_dates is not False for component in _components_in(components))


def _components_in(value: Any) -> Iterator[Any]:
    """Give the components in a setting, with those inside built-in ones. A wrapped model only ever sees numbers."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for member in value:
            yield from _components_in(member)
    elif is_built_in_component(value):
        yield value
        if not isinstance(value, ModelWrapper):
            yield from _components_in(field_values(value))
    elif isinstance(value, FunctionType) or is_foreign(type(value)):
        yield value


def _had_dates_in_key(settings: Mapping[str, Any]) -> bool:
    """Apply the rule by which releases up to 0.3.0 put the dates, or their absence, into a key.

    It decides nothing about results. It only keeps the keys that those releases stored, and must never change.
    """
    return "season" in json.dumps(settings)


def _exact_data(curves: Curves | Panel, reads_dates: bool, had_dates: bool) -> list[Any]:
    """Describe data exactly. A data set's own digest forgives rounding and ignores dates, since it seeds the stream."""
    if isinstance(curves, Panel):
        return [[name, _exact_data(member, reads_dates, had_dates)] for name, member in curves.members.items()]
    described = [curves.cached("description", lambda: describe([curves.values, curves.grid]))]
    if curves.covariates or had_dates or (reads_dates and curves.times is not None):
        described.append(curves.cached("dates", lambda: describe([curves.times, curves.covariates])))
    if curves.lagged:
        described.append(curves.cached("lagged", lambda: describe(curves.lagged)))
    if not math.isclose(curves.weights.sum(), 1):  # the data set's digest has only their proportions
        described.append({"weights": describe(curves.weights)})
    return described


def _further_series(settings: Mapping[str, Any]) -> list[Any]:
    """Describe the dates and covariates of curves that are given under another key than `data`."""
    described = []
    for name, value in settings.items():
        series = value.curves if isinstance(value, Dataset) and name != "data" else value
        if not isinstance(series, Curves | Panel):
            continue
        members = members_of(series).values()
        if any(curves.times is not None or curves.covariates or curves.lagged for curves in members):
            described.append({name: _exact_data(series, reads_dates=True, had_dates=False)})
    return described
