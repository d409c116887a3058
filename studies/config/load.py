"""From a study's name, or a function, and the user's keys to the config of every cell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sim.checks import InputError, require_choice, suggest
from studies import imports
from studies.config import reference
from studies.config.build import Builder
from studies.config.catalog import Catalog
from studies.config.cells import CellConfig, Expander
from studies.config.effects import effective, key_notes, require_effect
from studies.config.layout import Layout, lay_out
from studies.config.options import RUN_KEYS, RunOptions
from studies.config.overrides import MAX_CELLS, Overrides, flat, single, with_level
from studies.config.resolve import ALIASES, KINDS, YOU, parameters
from studies.config.study import PartSpec, Sweep, part_specs
from studies.experiments import EXPERIMENTS, Experiment, own
from studies.experiments.contract import check_measures
from studies.experiments.criteria import require_criterion
from studies.labels import label
from studies.published import PublishedCell, published_cells

TABLE_KEYS = {"part", "criterion", "criteria", "experiment", "measures", "figures", "published"}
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
        found = {path: [*each.values()] if len(each) > 1 else next(iter(each.values())) for path, each in seen.items()}
        return {"experiment": self.experiment, "axes": self.axes} | found


@dataclass(frozen=True)
class StudyConfig:
    """`where` names its file in messages. `published` is a table of the user's, and `code` their code by path."""

    name: str
    title: str
    where: str
    options: RunOptions
    parts: list[PartConfig] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    published: dict[str, PublishedCell] = field(default_factory=dict)
    published_file: Path | None = None
    code: dict[str, Any] = field(default_factory=dict)


def load_study(
    study: Any, overrides: Overrides, config_dirs: Sequence[str | Path] = (), group: str = "study"
) -> StudyConfig:
    """`study` is a name in `group`, or else an experiment or its import path. Every bad key is refused here."""
    catalog, builder = Catalog(config_dirs), Builder()
    name, file, config = _study_file(study, group, catalog)
    where = f"{group}/{name}.yaml" if file else f"The study {name}"
    is_shipped = bool(file) and catalog.is_packaged(group, name)
    loaded = StudyConfig(name, str(config.get("title", name)), where, RunOptions.taken_from(overrides, catalog))
    specs = [_with_table_keys(spec, overrides, file) for spec in part_specs(config, where)]
    table = reference.published_file(config, overrides, file)

    keys = {key: values for key, values in overrides.items() if key not in RUN_KEYS | TABLE_KEYS}
    selected = _selected(specs, overrides.get("part"))
    expanders = [_expander(spec, loaded, catalog, builder) for spec in selected]
    if not any("levels" in parameters(each.target) for each in expanders):
        keys = with_level(keys)
    sweeps = [Sweep.of(spec, is_shipped, keys, catalog) for spec in selected]
    if (size := sum(sweep.size for sweep in sweeps)) > MAX_CELLS:
        raise InputError(f"This design has {size:,} cells; the limit is {MAX_CELLS:,}. Split the sweep.")

    used: set[str] = set()
    for asked, expander in zip(sweeps, expanders, strict=True):
        sweep, cells = expander.expand(asked)
        _check_names(sweep, cells, loaded)
        used |= {asked.keys.get(each, each) for cell in cells for each in effective(cell.entries, YOU)}
        if "published" in overrides:
            paper_cells = cells
        else:
            paper_cells = reference.paper_cells(sweep, keys, expander) if table or published_cells(name) else []
        layout = lay_out(
            sweep, cells, _figures(sweep.spec, cells[0].experiment, loaded, bool(table)), loaded.options.baseline
        )
        loaded.parts.append(
            PartConfig(sweep.spec, _path(sweep.spec.experiment, loaded), list(sweep.axes), layout, cells, paper_cells)
        )
        loaded.notes.extend(note for cell in cells for note in [*cell.experiment.notes(), *key_notes(cell.entries)])

    entries = (entry for part in loaded.parts for cell in part.cells for entry in cell.entries)
    require_effect(name, [key for key in keys if key not in used], entries, RUN_KEYS | TABLE_KEYS)
    _require_baseline(loaded)
    if table:
        cells = [cell for part in loaded.parts for cell in part.paper_cells]
        loaded.published.update(reference.own_table(table, name, [] if "published" in overrides else specs, cells))
    return replace(loaded, published_file=table, notes=list(dict.fromkeys(loaded.notes)))


def _study_file(study: Any, group: str, catalog: Catalog) -> tuple[str, Path | None, Mapping[str, Any]]:
    """Its name, its file and its keys. An experiment alone is a study without a file."""
    if isinstance(study, str) and (study in catalog.names(group) or "." not in study):
        config = catalog.option(group, study)
        return study, catalog.file(group, study), config
    return label(study).rpartition(".")[2], None, {"experiment": study}


def _with_table_keys(spec: PartSpec, overrides: Overrides, file: Path | None) -> PartSpec:
    """The keys that replace those of the study file. A measure joins the table."""
    measures = single(overrides, "measures") if "measures" in overrides else {}
    if not isinstance(measures, Mapping):
        raise InputError("measures must be names with functions, such as measures={worst:own.worst}.")
    measures = spec.measures | dict(measures)
    unlisted = [name for name in measures if not any(str(each).partition(".")[0] == name for each in spec.criteria)]
    criteria = [*spec.criteria, *unlisted] if spec.criteria else []
    settings = dict(spec.settings)
    if (
        file
        and isinstance(data := settings.get("data"), str)
        and not Path(data).exists()
        and (file.parent / data).is_file()
    ):
        settings["data"] = str(file.parent / data)
    return replace(
        spec,
        experiment=single(overrides, "experiment") if "experiment" in overrides else spec.experiment,
        settings=settings,
        measures=measures,
        criteria=flat(overrides.get("criterion") or overrides.get("criteria") or criteria),
        figures=flat(overrides.get("figures", spec.figures)),
    )


def _selected(specs: list[PartSpec], names: list[Any] | None) -> list[PartSpec]:
    for name in names or []:
        require_choice("part", name, [spec.name for spec in specs])
    return [spec for spec in specs if names is None or spec.name in names]


def _expander(spec: PartSpec, study: StudyConfig, catalog: Catalog, builder: Builder) -> Expander:
    if isinstance(spec.experiment, str) and "." not in spec.experiment:
        require_choice("experiment", spec.experiment, EXPERIMENTS)
        target: Callable[..., Experiment] = EXPERIMENTS[spec.experiment]
    else:
        code = _code(spec.experiment, study)
        target = own.experiment_of(code)
        if taken := sorted(parameters(target).keys() & (RUN_KEYS | TABLE_KEYS | {"reps", "reading"}) - {"measures"}):
            raise InputError(
                f"{imports.source_of(code)} has a parameter {taken[0]}, which is a key of every run. Rename it."
            )
    return Expander(target, {name: _code(each, study) for name, each in spec.measures.items()}, catalog, builder)


def _code(given: Any, study: StudyConfig) -> Any:
    """A function or class, or the one at an import path. The study keeps it for its report."""
    code = imports.locate(given, study.where) if isinstance(given, str) else given
    if not callable(code):
        raise InputError(f"{study.where}: {label(given)} is no function or class.")
    if not any(code is each for each in study.code.values()):
        path = given if isinstance(given, str) else imports.path_of(code)
        study.code[f"{path}_{len(study.code)}" if path in study.code else path] = code
    return code


def _path(given: Any, study: StudyConfig) -> str:
    if isinstance(given, str) and "." not in given:
        return given
    code = _code(given, study)
    return next(path for path, each in study.code.items() if each is code)


def _figures(spec: PartSpec, experiment: Experiment, study: StudyConfig, has_table: bool) -> list[str]:
    figures = [_path(each, study) for each in spec.figures]
    for name in figures:
        if name in study.code:
            own.check_figure(study.code[name])
        else:
            require_choice("figures", name, ["published", "sweep", *experiment.figures])
    return figures or (["sweep", "published"] if has_table else [])


def _check_names(sweep: Sweep, cells: list[CellConfig], study: StudyConfig) -> None:
    """The criteria, the axes, and the keys in a user's file where its own components are in use."""
    experiment, spec = cells[0].experiment, sweep.spec
    check_measures(experiment)
    for name in spec.criteria:
        require_criterion(str(name), experiment)
    if clashes := sorted(sweep.axes.keys() & _COLUMNS):
        raise InputError(f"The axis {clashes[0]} has the name of a column of the results. Rename the parameter.")
    if (
        sweep.is_shipped
        or sweep.keys.keys() & spec.axes
        or {ALIASES.get(key, key) for key in (*sweep.keys, *sweep.fixed)} & set(KINDS)
    ):
        return
    entries = [entry for cell in cells for entry in cell.entries]
    known = {entry.path.rpartition(".")[2] for entry in entries}
    reached = {setting.name for entry in entries for setting in entry.settings}
    if unknown := [
        key for key in (*spec.settings, *spec.axes) if key not in known | reached and key not in spec.receivers
    ]:
        raise InputError(f"{study.where} sets the unknown key {unknown[0]}. {suggest(unknown[0], known)}")


def _require_baseline(study: StudyConfig) -> None:
    baseline = study.options.baseline
    if baseline is not None and not any(part.layout.baseline == label(baseline) for part in study.parts):
        raise InputError(f"baseline={baseline} must be one of several values of an axis other than reading.")
