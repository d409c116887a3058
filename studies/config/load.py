"""From a study's name, or a function, and the user's keys to the config of every cell."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sim.checks import InputError, require_choice, suggest
from studies.common import imports
from studies.common.labels import label
from studies.common.table_style import TABLE_WORDS
from studies.config import reference
from studies.config.build import Builder, Entry
from studies.config.catalog import Catalog
from studies.config.cells import CellConfig, Expander
from studies.config.code import StudyCode
from studies.config.effects import effective, key_notes, require_effect
from studies.config.layout import Layout, lay_out
from studies.config.options import RUN_KEYS, RunOptions
from studies.config.overrides import MAX_CELLS, Overrides, flat, single, table_keys, with_level
from studies.config.resolve import ALIASES, KINDS, YOU, parameters
from studies.config.study import PartSpec, Sweep, part_specs
from studies.experiments import own
from studies.experiments.base import Experiment
from studies.experiments.contract import check_measures
from studies.experiments.criteria import require_criterion
from studies.experiments.registry import EXPERIMENTS, ON_DATA
from studies.published.papers import PublishedCell, published_cells

TABLE_KEYS = {"part", "criterion", "criteria", "experiment", "measures", "figures", "published"}
_MAY_BE_TAKEN = {"measures", "timeout"}  # an experiment's own `timeout` is older than the key, and keeps it
_COLUMNS = {"cell", "criterion", "estimate", "se", "failed", "z", "verdict", "rep", "difference", "seconds", "failure"}
_COLUMNS |= {"ci_lower", "ci_upper"}


@dataclass(frozen=True)
class PartConfig:
    """`experiment` is a built-in name or an import path. `paper_cells` have the settings of the published values."""

    spec: PartSpec
    experiment: str
    axes: list[str]
    layout: Layout
    cells: list[CellConfig]
    paper_cells: list[CellConfig]

    def settings(self) -> dict[str, Any]:
        """Every setting in force, as one value or as the list of those it takes."""
        seen: dict[str, dict[str, Any]] = {}
        for entry in (entry for cell in self.cells for entry in cell.entries if entry.is_shown):
            seen.setdefault(entry.path, {})[label(entry.value)] = entry.value
        found: dict[str, Any] = {"experiment": self.experiment, "axes": self.axes}
        for path, by_label in seen.items():
            values = list(by_label.values())
            found[path] = values if len(values) > 1 else values[0]
        return found


@dataclass(frozen=True)
class StudyConfig:
    """`where` names its file in messages. `published` is a table of the user's, and `code` their code by path.

    `table_keys` are the user's words for the table, as far as no component has a setting of that name.
    """

    name: str
    title: str
    where: str
    options: RunOptions
    parts: list[PartConfig] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    published: dict[str, PublishedCell] = field(default_factory=dict)
    published_file: Path | None = None
    code: dict[str, Any] = field(default_factory=dict)
    table_keys: dict[str, Any] = field(default_factory=dict)

    def entries(self) -> Iterator[Entry]:
        return (entry for part in self.parts for cell in part.cells for entry in cell.entries)


def load_study(
    study: Any, overrides: Overrides, config_dirs: Sequence[str | Path] = (), group: str = "study"
) -> StudyConfig:
    """`study` is a name in `group`, or else an experiment or its import path. Every bad key is refused here."""
    catalog = Catalog(config_dirs)
    name, file, config = _study_file(study, group, catalog)
    where = f"{group}/{name}.yaml" if file else f"The study {name}"
    table = reference.published_file(config, overrides, file)
    specs = [_with_table_keys(spec, overrides, file) for spec in part_specs(config, where)]
    selected = _selected(specs, overrides.get("part"))

    builder = Builder()
    code = StudyCode(where)
    expanders = [_expander(spec, code, catalog, builder) for spec in selected]
    run_keys = RUN_KEYS - {name for expander in expanders for name in parameters(expander.target)}
    options = RunOptions.taken_from({key: overrides[key] for key in run_keys & overrides.keys()}, catalog)
    loaded = StudyConfig(name, str(config.get("title", name)), where, options, published_file=table, code=code.by_path)
    keys = {key: values for key, values in overrides.items() if key not in run_keys | TABLE_KEYS}
    if not any("levels" in parameters(expander.target) for expander in expanders):
        keys = with_level(keys)
    is_shipped = bool(file) and catalog.is_packaged(group, name)
    sweeps = [Sweep.of(spec, is_shipped, keys, catalog) for spec in selected]
    if (size := sum(sweep.size for sweep in sweeps)) > MAX_CELLS:
        raise InputError(f"This design has {size:,} cells; the limit is {MAX_CELLS:,}. Split the sweep.")

    is_own_table = "published" in overrides  # which is of the cells asked for, and not of the study's own
    used: set[str] = set()
    for sweep, expander in zip(sweeps, expanders, strict=True):
        part = _part(sweep, expander, loaded, code, None if is_own_table else keys)
        loaded.parts.append(part)
        for cell in part.cells:
            used |= {sweep.keys.get(setting, setting) for setting in effective(cell.entries, YOU)}
            loaded.notes.extend([*cell.experiment.notes(), *key_notes(cell.entries)])
    idle = [key for key in keys if key not in used]
    loaded.table_keys.update(table_keys({key: keys[key] for key in idle if key in TABLE_WORDS}))
    require_effect(name, [key for key in idle if key not in TABLE_WORDS], loaded.entries(), RUN_KEYS | TABLE_KEYS)
    _require_baseline(loaded)
    if table:
        cells = [cell for part in loaded.parts for cell in part.paper_cells]
        loaded.published.update(reference.own_table(table, name, [] if is_own_table else specs, cells))
    return replace(loaded, notes=list(dict.fromkeys(loaded.notes)))


def _part(asked: Sweep, expander: Expander, study: StudyConfig, code: StudyCode, keys: Overrides | None) -> PartConfig:
    """With `keys`, published values belong to the study's own cells; without, to those asked for."""
    sweep, cells = expander.expand(asked)
    _check_names(sweep, cells, study)
    paper_cells = cells if keys is None else []
    if keys is not None and (study.published_file or published_cells(study.name)):
        paper_cells = reference.paper_cells(sweep, keys, expander)
    figures = _figures(sweep.spec, cells[0].experiment, code, bool(study.published_file))
    layout = lay_out(sweep, cells, figures, study.options.baseline)
    return PartConfig(sweep.spec, code.path(sweep.spec.experiment), list(sweep.axes), layout, cells, paper_cells)


def _study_file(study: Any, group: str, catalog: Catalog) -> tuple[str, Path | None, Mapping[str, Any]]:
    """Its name, its file and its keys. An experiment alone is a study without a file."""
    is_experiment = isinstance(study, str) and (study in EXPERIMENTS or "." in study)
    if isinstance(study, str) and (study in catalog.names(group) or not is_experiment):
        require_choice(group, study, [*catalog.names(group), *EXPERIMENTS])
        config = catalog.option(group, study)
        return study, catalog.file(group, study), config
    return label(study).rpartition(".")[2], None, {"experiment": study}


def _with_table_keys(spec: PartSpec, overrides: Overrides, file: Path | None) -> PartSpec:
    """The keys that replace those of the study file. A measure joins the table."""
    measures = single(overrides, "measures") if "measures" in overrides else {}
    if not isinstance(measures, Mapping):
        raise InputError("measures must be names with functions, such as measures={worst:own.worst}.")
    measures = spec.measures | dict(measures)
    unlisted = [
        name for name in measures if not any(str(criterion).partition(".")[0] == name for criterion in spec.criteria)
    ]
    criteria = [*spec.criteria, *unlisted] if spec.criteria else []
    settings = dict(spec.settings)
    data = settings.get("data")
    if file and isinstance(data, str) and not Path(data).exists() and (file.parent / data).is_file():
        settings["data"] = str(file.parent / data)  # it lies beside the study's file
    experiment = single(overrides, "experiment") if "experiment" in overrides else spec.experiment
    if isinstance(experiment, str) and "data" in {*settings, *spec.axes, *overrides}:
        experiment = ON_DATA.get(experiment, experiment)
    return replace(
        spec,
        experiment=experiment,
        settings=settings,
        measures=measures,
        criteria=flat(overrides.get("criterion") or overrides.get("criteria") or criteria),
        figures=flat(overrides.get("figures", spec.figures)),
    )


def _selected(specs: list[PartSpec], names: list[Any] | None) -> list[PartSpec]:
    for name in names or []:
        require_choice("part", name, [spec.name for spec in specs])
    return [spec for spec in specs if names is None or spec.name in names]


def _expander(spec: PartSpec, study_code: StudyCode, catalog: Catalog, builder: Builder) -> Expander:
    if isinstance(spec.experiment, str) and "." not in spec.experiment:
        require_choice("experiment", spec.experiment, EXPERIMENTS)
        target: Callable[..., Experiment] = EXPERIMENTS[spec.experiment]
    else:
        code = study_code.load(spec.experiment)
        target = own.experiment_of(code)
        if taken := sorted(parameters(target).keys() & (RUN_KEYS | TABLE_KEYS | {"reps", "reading"}) - _MAY_BE_TAKEN):
            raise InputError(
                f"{imports.source_of(code)} has a parameter {taken[0]}, which is a key of every run. Rename it."
            )
    return Expander(
        target, {name: study_code.load(measure) for name, measure in spec.measures.items()}, catalog, builder
    )


def _figures(spec: PartSpec, experiment: Experiment, code: StudyCode, has_table: bool) -> list[str]:
    figures = [code.path(figure) for figure in spec.figures]
    for name in figures:
        if name in code.by_path:
            own.check_figure(code.by_path[name])
        else:
            require_choice("figures", name, ["published", "sweep", *experiment.figures])
    return figures or (["sweep", "published"] if has_table else [])


def _check_names(sweep: Sweep, cells: list[CellConfig], study: StudyConfig) -> None:
    """The criteria, the axes, and the keys in a user's file where its own components are in use."""
    experiment = cells[0].experiment
    spec = sweep.spec
    check_measures(experiment)
    for name in spec.criteria:
        require_criterion(str(name), experiment)
    if clashes := sorted(sweep.axes.keys() & _COLUMNS):
        raise InputError(f"The axis {clashes[0]} has the name of a column of the results. Rename the parameter.")
    given = {ALIASES.get(key, key) for key in (*sweep.keys, *sweep.fixed)}
    may_have_other_components = sweep.keys.keys() & spec.axes or given & set(KINDS)
    if not sweep.is_shipped and not may_have_other_components:
        _require_known_keys(spec, [entry for cell in cells for entry in cell.entries], study.where)


def _require_known_keys(spec: PartSpec, entries: list[Entry], where: str) -> None:
    known = {entry.path.rpartition(".")[2] for entry in entries}
    reached = {setting.name for entry in entries for setting in entry.settings}
    for key in (*spec.settings, *spec.axes):
        if key not in known | reached and key not in spec.receivers:
            raise InputError(f"{where} sets the unknown key {key}. {suggest(key, known)}")


def _require_baseline(study: StudyConfig) -> None:
    baseline = study.options.baseline
    if baseline is not None and not any(part.layout.baseline == label(baseline) for part in study.parts):
        raise InputError(f"baseline={baseline} must be one of several values of an axis other than reading.")
