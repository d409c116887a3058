"""From the config of every cell to a plan: each cell's record key and stream, and the design to store."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from sim import InputError
from studies.common import imports
from studies.common.external import new_run_id, working_for
from studies.common.files import relative_path
from studies.common.labels import is_plain, label
from studies.config.cells import CellConfig
from studies.config.effects import conventions_in_force
from studies.config.load import PartConfig, StudyConfig, load_study
from studies.config.object_configs import ConfigWriter, NotWritable
from studies.config.options import RunOptions
from studies.config.overrides import Overrides, as_arguments, as_command, file_command, parse
from studies.config.r_studies import with_r_function_named
from studies.engine.cell_setup import rules_in_words, setup_of
from studies.engine.keys import CellKeys, identity_of_settings, keys_of
from studies.engine.memory import require_memory
from studies.engine.usercode import UserCode
from studies.experiments.base import Experiment
from studies.findings.keys import require_valid_findings
from studies.store.design import Cell, Design, Part, Request
from studies.store.restyling import restyled

_BYTES_PER_RECORD = 1000  # a rough figure, for the estimate of a run's memory
_FOR_REPORTS = ("summarise", "inflation", "along", "ranked_by")  # a report needs a class that overrides any of these
_TARGETS = ("level", "alpha")  # the settings from which a report reads the target of a criterion


@dataclass(frozen=True)
class Plan:
    """All that a run will do: its design, and the experiment of each cell.

    `experiments`, `units` and `keys` go by record key, and the cells of one unit are computed together.
    `opening_note` is shown before the work starts. External code, such as an R file, is loaded anew for each `run_id`.
    """

    study: StudyConfig
    design: Design
    options: RunOptions
    experiments: dict[str, Experiment]
    units: dict[str, str]
    user_code: UserCode
    opening_note: str = ""
    run_id: str = ""
    keys: dict[str, CellKeys] = field(default_factory=dict)

    @cached_property
    def cell_ids(self) -> dict[str, str]:
        """The identifier of the first cell with each key."""
        return {cell.key: cell.id for cell in reversed(self.design.cells)}

    def settings(self) -> dict[str, dict[str, Any]]:
        """Return the settings in force, for each part of the study."""
        return {part.spec.name: part.settings() for part in self.study.parts}


def make_plan(study: Any, overrides: Overrides, config_dirs: Sequence[str | Path] = (), group: str = "study") -> Plan:
    """Plan a study. Every refusal that needs no replication happens here, before any work."""
    study, overrides = with_r_function_named(study, overrides)
    run_id = new_run_id()
    with working_for(run_id):
        plan = _plan(study, overrides, config_dirs, group, run_id)
        if not plan.design.objects:
            return plan
        repeatable = _without_objects(plan, study, overrides, config_dirs, group)
    if repeatable is None:
        return plan
    return replace(plan, design=replace(plan.design, requests=repeatable.design.requests))


def _without_objects(
    plan: Plan, study: Any, overrides: Overrides, config_dirs: Sequence[str | Path], group: str
) -> Plan | None:
    """Plan a command line that gives the same cells as a call with Python objects, or return None if there is none."""

    def identities(cells: Sequence[Cell]) -> list[tuple[Any, ...]]:
        return [(cell.id, cell.key, cell.stream) for cell in cells]

    writer = ConfigWriter()
    try:
        keys = parse(as_arguments(writer.written(overrides)))
        folders = [*config_dirs, *(relative_path(root, Path.cwd()) for root in writer.roots)]
        repeatable = _plan(study, keys, list(dict.fromkeys(folders)), group, plan.run_id)
    except (NotWritable, InputError):
        return None
    if repeatable.design.objects or identities(repeatable.design.cells) != identities(plan.design.cells):
        return None
    return repeatable


def _plan(study: Any, overrides: Overrides, config_dirs: Sequence[str | Path], group: str, run_id: str) -> Plan:
    """Load a study, give each cell its record key and stream, and check its findings and its memory."""
    config = load_study(study, overrides, config_dirs, group)
    user_code = UserCode()
    cells = []
    experiments = {}
    keys_by_key = {}
    options = config.options
    conventions: dict[str, dict[str, Any]] = {}

    def identity(cell: CellConfig) -> str:
        return identity_of_settings(cell.experiment, cell.reading, user_code)

    for part in config.parts:
        paper_ids = {identity(cell): cell.id(config.name) for cell in part.paper_cells}
        for cell in part.cells:
            paper_id = paper_ids.get(identity(cell)) if paper_ids else None
            keys = keys_of(cell.experiment, part.experiment, options.seed, user_code)
            cells.append(_cell(config, part, cell, paper_id, keys))
            experiments[keys.key] = cell.experiment
            keys_by_key[keys.key] = keys
            conventions.setdefault(cell.reading, {}).update(conventions_in_force(cell.entries))

    _, shard_count = options.shard_of
    design = Design(
        study=config.name,
        title=config.title,
        seed=options.seed,
        parts=[_part(part) for part in config.parts],
        cells=cells,
        notes=config.notes,
        conventions=conventions,
        requests=[_request(study, overrides, config_dirs, group, config)],
        shard_count=shard_count,
        published={cell: [value.text, value.reps, value.note] for cell, value in config.published.items()},
        sources=user_code.sources(),
        stop=options.stop,
    )
    inherited = design if config.is_restricted else None
    design = restyled(design, config.table_keys)
    require_valid_findings(design, inherited)
    _require_memory_for(config, design, experiments.values())
    units = {key: keys.unit for key, keys in keys_by_key.items()}
    return Plan(config, design, options, experiments, units, user_code, run_id=run_id, keys=keys_by_key)


def _require_memory_for(config: StudyConfig, design: Design, experiments: Iterable[Experiment]) -> None:
    """Refuse a run whose records and workers would not fit into this machine's memory."""
    reps_by_key = {cell.key: cell.reps for cell in design.cells}
    record_bytes = sum(reps_by_key.values()) * _BYTES_PER_RECORD / design.shard_count
    replication_bytes = max(experiment.memory() for experiment in experiments)
    adjustable = {"jobs", *(entry.path for entry in config.entries() if entry.has_effect)}
    local_workers = 0 if config.options.scheduler else config.options.workers
    require_memory(replication_bytes, adjustable, local_workers, record_bytes)


def _cell(study: StudyConfig, part: PartConfig, config: CellConfig, paper_id: str | None, keys: CellKeys) -> Cell:
    """Make the stored form of a cell."""
    experiment = config.experiment
    given = experiment.settings()
    targets = {name: given[name] for name in _TARGETS if isinstance(given.get(name), float)}
    return Cell(
        id=config.id(study.name),
        part=part.spec.name,
        reading=config.reading,
        factors=config.factors,
        key=keys.key,
        stream=keys.stream,
        reps=config.reps,
        reported={name: given[name] for name in experiment.reported + experiment.labels} | targets,
        paper_id=paper_id,
        code=keys.code,
        values=config.values,
        is_null=config.is_null,
        null_id=config.null_id(study.name),
        setup=setup_of(config, study.options),
        objects=[f"{entry.path}={entry.value}" for entry in config.entries if entry.is_object and part.spec.paper],
    )


def _part(part: PartConfig) -> Part:
    """Make the stored form of a part."""
    kind = type(part.cells[0].experiment)
    is_plain_means = all(getattr(kind, name) == getattr(Experiment, name) for name in _FOR_REPORTS)
    return Part(
        part.spec.name,
        part.spec.title,
        part.experiment,
        summary=None if is_plain_means else part.experiment,
        measures=list(part.spec.measures),
        rules=rules_in_words(part.rules),
        **asdict(part.layout),
    )


def _request(
    study: Any, overrides: Overrides, config_dirs: Sequence[str | Path], group: str, config: StudyConfig
) -> Request:
    """Record what the user asked for, with the command that repeats it if no Python object prevents that."""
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
    if objects:
        command = ""
    elif group == "study":
        command = as_command(["run", name], overrides, directories)
    elif "data" in overrides:
        command = file_command(name, overrides, directories)
    else:
        command = as_command([name], overrides, directories)
    working = relative_path(Path.cwd(), config.options.directory(config.name).resolve())
    path = name if group == "study" else f"{group}/{name}"
    return Request(command, as_arguments(plain), objects, directories, working, path)
