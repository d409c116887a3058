"""From the config of every cell to a plan: each cell's key and stream, and the design to store."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from types import FunctionType
from typing import Any

from sim import Curves, InputError, Panel
from studies.common import imports
from studies.common.files import relative_path
from studies.common.labels import is_plain, label
from studies.common.outside import Outside
from studies.config.cells import CellConfig
from studies.config.effects import conventions_in_force
from studies.config.load import PartConfig, StudyConfig, load_study
from studies.config.options import RunOptions
from studies.config.overrides import Overrides, as_arguments, as_command, file_command, parse
from studies.config.spelling import Speller, Unspellable
from studies.engine.identity import describe, describe_settings, digest
from studies.engine.memory import require_memory
from studies.engine.usercode import UserCode, is_foreign
from studies.experiments.base import Experiment, revisions_of
from studies.experiments.registry import EXPERIMENTS
from studies.store.design import Cell, Design, Part, Request
from studies.store.migrations import NUMERICS_VERSION
from studies.store.restyling import restyled

_BYTES_PER_RECORD = 1000
_FOR_REPORTS = ("summarise", "inflation", "along", "ranked_by")


@dataclass(frozen=True)
class Plan:
    """`experiments` and `units` go by key. The cells of one unit are computed together.

    `forewarning` is shown before the work starts.
    """

    study: StudyConfig
    design: Design
    options: RunOptions
    experiments: dict[str, Experiment]
    units: dict[str, str]
    user_code: UserCode
    forewarning: str = ""

    def settings(self) -> dict[str, dict[str, Any]]:
        return {part.spec.name: part.settings() for part in self.study.parts}


def make_plan(study: Any, overrides: Overrides, config_dirs: Sequence[str | Path] = (), group: str = "study") -> Plan:
    """Every refusal that needs no replication happens here, before any work."""
    plan = _plan(study, overrides, config_dirs, group)
    if plan.design.objects and (spelt := _spelt_out(plan, study, overrides, config_dirs, group)):
        return replace(plan, design=replace(plan.design, requests=spelt.design.requests))
    return plan


def _spelt_out(
    plan: Plan, study: Any, overrides: Overrides, config_dirs: Sequence[str | Path], group: str
) -> Plan | None:
    """The plan of a command that has the same cells as one with Python objects, if there is such a command."""

    def identities(cells: Sequence[Cell]) -> list[tuple[Any, ...]]:
        return [(cell.id, cell.key, cell.stream) for cell in cells]

    speller = Speller()
    try:
        keys = parse(as_arguments(speller.spelt(overrides)))
        folders = [*config_dirs, *(relative_path(root, Path.cwd()) for root in speller.roots)]
        spelt = _plan(study, keys, list(dict.fromkeys(folders)), group)
    except (Unspellable, InputError):
        return None
    return (
        spelt if not spelt.design.objects and identities(spelt.design.cells) == identities(plan.design.cells) else None
    )


def _plan(study: Any, overrides: Overrides, config_dirs: Sequence[str | Path], group: str) -> Plan:
    config = load_study(study, overrides, config_dirs, group)
    user_code = UserCode()
    cells = []
    experiments = {}
    units = {}
    options = config.options
    conventions: dict[str, dict[str, Any]] = {}
    for part in config.parts:
        paper_ids = {_identity(cell, user_code): cell.id(config.name) for cell in part.paper_cells}
        for each in part.cells:
            cell, unit = _cell(
                config, part, each, paper_ids.get(_identity(each, user_code)) if paper_ids else None, user_code
            )
            cells.append(cell)
            experiments[cell.key] = each.experiment
            units[cell.key] = unit
            conventions.setdefault(each.reading, {}).update(conventions_in_force(each.entries))
    design = Design(
        config.name,
        config.title,
        options.seed,
        [_part(part) for part in config.parts],
        cells,
        config.notes,
        conventions,
        [_request(study, overrides, config_dirs, group, config)],
        options.shard_of[1],
        {cell: [published.text, published.reps, published.note] for cell, published in config.published.items()},
        user_code.sources(),
    )
    design = restyled(design, config.table_keys)
    records = sum({cell.key: cell.reps for cell in cells}.values()) * _BYTES_PER_RECORD / design.shard_count
    largest = max(experiment.memory() for experiment in experiments.values())
    keys = {"jobs", *(entry.path for entry in config.entries() if entry.has_effect)}
    require_memory(largest, keys, 0 if options.scheduler else options.workers, records)
    return Plan(config, design, options, experiments, units, user_code)


def _identity(cell: CellConfig, user_code: UserCode) -> str:
    return digest([cell.reading, describe_settings(cell.experiment, cell.experiment.settings(), _Namer(user_code))])


def _cell(
    study: StudyConfig, part: PartConfig, config: CellConfig, paper_id: str | None, user_code: UserCode
) -> tuple[Cell, str]:
    """The cell and its unit."""
    experiment = config.experiment
    given = experiment.settings()
    namer = _Namer(user_code)
    recorded = {name: value for name, value in given.items() if name not in experiment.reported}
    settings = describe_settings(experiment, recorded, namer)
    code = describe(experiment.code(), namer)
    if experiment.measures:
        settings["measures"] = describe(experiment.measures, namer)
    generating = {name: given[name] for name in experiment.stream if given.get(name) is not None}
    revisions = {*namer.revisions, *experiment.revisions()}
    if _has_function(generating):
        revisions.add("streams 2")  # those of a function once came from its instructions
    context = [
        NUMERICS_VERSION,
        study.options.seed,
        part.experiment if part.experiment in EXPERIMENTS else code,
        sorted(revisions),
    ]
    if given.get("data") is not None:
        context += _exact_data(given["data"].curves, has_season="season" in repr(settings))
    cell = Cell(
        id=config.id(study.name),
        part=part.spec.name,
        reading=config.reading,
        factors=config.factors,
        key=digest([context, settings]),
        stream=digest(describe(generating)),
        reps=config.reps,
        reported={name: given[name] for name in experiment.reported + experiment.labels},
        paper_id=paper_id,
        code=digest(sorted(namer.fingerprints)) if namer.fingerprints else "",
        objects=[f"{entry.path}={entry.value}" for entry in config.entries if entry.is_object and part.spec.paper],
    )
    return cell, digest(
        [context, {name: setting for name, setting in settings.items() if name not in experiment.batched}]
    )


class _Namer:
    """What stands for a class or function in a key. It collects the revisions and fingerprints that it meets."""

    def __init__(self, user_code: UserCode) -> None:
        self.user_code = user_code
        self.revisions: set[str] = set()
        self.fingerprints: set[str] = set()

    def __call__(self, owner: Any) -> str:
        if isinstance(owner, Outside):
            self.user_code.outside[owner.fingerprint] = owner
            self.fingerprints.add(owner.fingerprint)
            return owner.fingerprint
        self.revisions.update(revisions_of(owner))
        if not is_foreign(owner):
            return owner.__qualname__
        fingerprint = self.user_code.fingerprint(owner)
        self.fingerprints.add(fingerprint)
        return fingerprint


def _has_function(settings: dict[str, Any]) -> bool:
    owners: list[Any] = []
    describe(settings, owners.append)
    return any(isinstance(owner, FunctionType) for owner in owners)


def _exact_data(curves: Curves | Panel, has_season: bool) -> list[Any]:
    """A data set's digest forgives rounding; a key must not. Only a season or a covariate depends on the dates."""
    if isinstance(curves, Panel):
        return [[name, _exact_data(member, has_season)] for name, member in curves.members.items()]
    described = [curves.cached("description", lambda: describe([curves.values, curves.grid]))]
    if curves.covariates or has_season:
        described.append(curves.cached("dates", lambda: describe([curves.times, curves.covariates])))
    return described + [curves.cached("lagged", lambda: describe(curves.lagged))] * bool(curves.lagged)


def _part(part: PartConfig) -> Part:
    kind = type(part.cells[0].experiment)
    is_plain_means = all(getattr(kind, name) == getattr(Experiment, name) for name in _FOR_REPORTS)
    return Part(
        part.spec.name,
        part.spec.title,
        part.experiment,
        summary=None if is_plain_means else part.experiment,
        measures=list(part.spec.measures),
        **asdict(part.layout),
    )


def _request(
    study: Any, overrides: Overrides, config_dirs: Sequence[str | Path], group: str, config: StudyConfig
) -> Request:
    plain = {key: values for key, values in overrides.items() if is_plain(values, declared=True)}
    directories = [str(folder) for folder in config_dirs]
    objects = sorted(overrides.keys() - plain.keys())
    if isinstance(study, str):
        name = study
    elif root := imports.root_of(study):
        name = imports.path_of(study)
        directories = list(dict.fromkeys([*directories, relative_path(root, Path.cwd())]))
    else:
        name = label(study)
        objects = ["experiment", *objects]
    if group != "study" and "data" in overrides:
        command = file_command(name, overrides, directories)
    else:
        command = as_command(["run", name] if group == "study" else [name], overrides, directories)
    working = relative_path(Path.cwd(), config.options.directory(config.name).resolve())
    path = name if group == "study" else f"{group}/{name}"
    return Request("" if objects else command, as_arguments(plain), objects, directories, working, path)
