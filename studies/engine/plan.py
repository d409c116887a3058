"""From a study's name and the user's keys to a checked plan. Every refusal happens here, before any work."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import psutil

from sim.checks import InputError, require_choice, suggest
from studies.data.options import READER_KEYS
from studies.data.sources import is_copy_of
from studies.engine.catalog import Catalog
from studies.engine.components import ALIASES, COMPONENTS, Builder, Usage, flattened
from studies.engine.design import Cell, Design, Part, Request
from studies.engine.identity import NUMERICS_VERSION, UserCode, describe, describe_fields, digest
from studies.engine.options import RUN_KEYS, RunOptions
from studies.engine.overrides import MAX_CELLS, Overrides, as_arguments, as_command, is_plain, label
from studies.engine.spec import PartSpec, Point, part_specs
from studies.experiments import Experiment
from studies.published import published_cells

_KEEP_VERDICTS = {"reading", "data", *READER_KEYS}
_BYTES_PER_RECORD = 1000


@dataclass(frozen=True)
class Plan:
    """`experiments` and `units` go by key. The cells of one unit are computed together."""

    design: Design
    options: RunOptions
    experiments: dict[str, Experiment]
    units: dict[str, str]
    config: dict[str, Any]
    user_code: UserCode


def make_plan(study: str, overrides: Overrides, config_dirs: Sequence[str | Path] = ()) -> Plan:
    catalog = Catalog(config_dirs)
    config = catalog.option("command" if study == "evaluate" else "study", study)
    options = RunOptions.taken_from(overrides, catalog)
    keys = {key: values for key, values in overrides.items() if key not in RUN_KEYS | {"part", "criterion"}}
    specs = _selected(part_specs(study, config), overrides.get("part"))
    if (size := sum(spec.overridden(keys).size for spec in specs)) > MAX_CELLS:
        raise InputError(f"This design has {size:,} cells; the limit is {MAX_CELLS:,}. Split the sweep.")

    builder, usage, user_code = Builder(catalog), Usage(), UserCode()
    parts, cells, experiments, units, notes = [], [], {}, {}, []
    conventions: dict[str, dict[str, Any]] = {}
    resolved = {}
    for original in specs:
        spec, points = _expand(study, original, keys, builder, usage)
        paper_ids = _paper_ids(study, original, keys, builder)
        for point in points:
            cell, unit = _cell(study, spec, point, options.seed, user_code)
            cells.append(replace(cell, paper_id=paper_ids.get(_identity(point))))
            experiments[cell.key], units[cell.key] = point.experiment, unit
            conventions.setdefault(point.reading, {}).update(point.conventions)
        notes += [note for point in points for note in point.experiment.notes()]
        parts.append(_part(spec, original, points, overrides, options.baseline))
        resolved[spec.name] = _resolved(spec, points)
    usage.require_effect(study, keys, RUN_KEYS | {"reps", "reading", "part", "criterion"})
    if options.baseline is not None and not any(part.baseline == label(options.baseline) for part in parts):
        raise InputError(f"baseline={options.baseline} must be one of several values of an axis other than reading.")

    design = Design(
        study,
        str(config.get("title", study)),
        options.seed,
        parts,
        cells,
        list(dict.fromkeys(notes)),
        conventions,
        [_request(study, overrides, config_dirs, options.directory(study))],
        shard_count=options.shard_of[1],
    )
    _require_memory(design, experiments, options)
    return Plan(design, options, experiments, units, resolved, user_code)


def _selected(specs: list[PartSpec], names: list[Any] | None) -> list[PartSpec]:
    for name in names or []:
        require_choice("part", name, [spec.name for spec in specs])
    return [spec for spec in specs if names is None or spec.name in names]


def _expand(
    study: str, original: PartSpec, keys: Overrides, builder: Builder, usage: Usage
) -> tuple[PartSpec, list[Point]]:
    """The part with the user's keys, less the axes that have no effect on it."""
    spec, own = original.overridden(keys), Usage()
    points = list(spec.points(builder, own))
    if not any(original.axis_of(key) in original.axes or ALIASES.get(key, key) in COMPONENTS for key in keys):
        for key in (original.settings.keys() | original.axes.keys()) - own.used - own.known:
            raise InputError(f"study/{study}.yaml sets the unknown key {key}. {suggest(key, own.known)}")
    usage.used |= {key for key in keys if original.axis_of(key) in own.used}
    usage.known |= own.known
    if spec.axes.keys() - own.used:
        spec = replace(spec, axes={axis: values for axis, values in spec.axes.items() if axis in own.used})
        points = list(spec.points(builder, Usage()))
    return spec, points


def _request(study: str, overrides: Overrides, config_dirs: Sequence[str | Path], store: Path) -> Request:
    plain = {key: values for key, values in overrides.items() if is_plain(values)}
    directories = [str(directory) for directory in config_dirs]
    try:
        working = os.path.relpath(Path.cwd(), store.resolve())
    except ValueError:  # on another drive
        working = str(Path.cwd())
    command = as_command(study, overrides, directories)
    return Request(command, as_arguments(plain), sorted(overrides.keys() - plain.keys()), directories, working)


def _identity(point: Point) -> str:
    return digest([point.reading, type(point.experiment).__name__, describe_fields(point.experiment)])


def _cell_id(study: str, point: Point) -> str:
    return "/".join([study, *(f"{axis}={text}" for axis, text in point.factors.items())])


def _paper_ids(study: str, original: PartSpec, keys: Overrides, builder: Builder) -> dict[str, str]:
    """The paper's own cells by their settings. A cell with other settings finds no entry."""
    if not published_cells(study):
        return {}
    kept = {key: values for key, values in keys.items() if key in _KEEP_VERDICTS}
    try:
        points = list(original.overridden(kept).points(builder, Usage()))
    except InputError:  # the user's own data need not suit the paper's settings
        return {}
    return {
        _identity(point): _cell_id(study, point)
        for point in points
        if "data" not in original.settings or is_copy_of(point.resolved["data"]["digest"], original.settings["data"])
    }


def _cell(study: str, spec: PartSpec, point: Point, seed: int, user_code: UserCode) -> tuple[Cell, str]:
    experiment, code = point.experiment, set[Any]()
    settings = {
        key: value for key, value in describe_fields(experiment, code).items() if key not in experiment.reported
    }
    context = [NUMERICS_VERSION, seed, spec.experiment, user_code.fingerprint(code)]
    if "data" in settings:  # a digest forgives rounding; a key must not
        curves = vars(experiment)["data"].curves
        context.append(curves.cached("description", lambda: describe([curves.values, curves.grid])))
    unit = digest([context, {key: value for key, value in settings.items() if key not in experiment.batched}])
    stream = digest({name: describe(getattr(experiment, name)) for name in experiment.stream})
    reported = {name: getattr(experiment, name) for name in experiment.reported + experiment.labels}
    key = digest([context, settings])
    cell = Cell(_cell_id(study, point), spec.name, point.reading, point.factors, key, stream, point.reps, reported)
    return cell, unit


def _part(spec: PartSpec, original: PartSpec, points: list[Point], overrides: Overrides, baseline: Any) -> Part:
    levels = {axis: list(dict.fromkeys(point.factors[axis] for point in points)) for axis in points[0].factors}
    swept = {axis: texts for axis, texts in levels.items() if len(texts) > 1}
    added = [axis for axis in spec.axes if axis not in original.axes]
    methods = [axis for name in ("method", "predictor", "estimator") for axis in swept if axis == name]
    named = label(spec.baseline if baseline is None else baseline)
    compared = next((axis for axis in [*methods, *swept] if named in swept[axis]), None)
    if compared is None and methods and (spec.baseline or any(original.axis_of(key) in methods for key in overrides)):
        compared, named = methods[0], swept[methods[0]][0]
    criteria = [str(each) for each in overrides.get("criterion", spec.criteria)]
    for name in (name for name in criteria if not name.startswith("chosen_")):
        require_choice("criterion", name, points[0].experiment.criteria)
    placed = [name for name in spec.rows + spec.columns if name in spec.axes or name == "criterion"]
    loose = [name for name in (*spec.axes, "criterion") if name not in placed]
    columns = [name for name in spec.columns if name in placed]
    if not swept.keys() & columns:  # a table of one column is hard to read
        columns += [name for name in loose if name in swept][-1:]
    return Part(
        name=spec.name,
        title=spec.title,
        experiment=spec.experiment,
        axes=list(levels),
        criteria=criteria,
        rows=[name for name in loose if name not in ("reading", "criterion", *columns)]
        + [name for name in spec.rows if name in placed]
        + [name for name in loose if name == "criterion"],
        columns=columns,
        figures=list(dict.fromkeys(["sweep"] * bool(set(added) - {"reading"} or not spec.figures) + spec.figures)),
        compared=compared,
        baseline=named if compared else None,
        plot={} if set(added) - {"reading"} else spec.plot,
    )


def _resolved(spec: PartSpec, points: list[Point]) -> dict[str, Any]:
    """Every setting in force, as one value or as the list of those it takes."""
    seen: dict[str, dict[str, Any]] = {}
    for point in points:
        for key, value in ({"reading": point.reading, "reps": point.reps} | flattened(point.resolved)).items():
            seen.setdefault(key, {})[label(value)] = value
    settings = {
        key: [*values.values()] if len(values) > 1 else next(iter(values.values())) for key, values in seen.items()
    }
    return {"experiment": spec.experiment, "axes": list(spec.axes)} | settings


def _require_memory(design: Design, experiments: Mapping[str, Experiment], options: RunOptions) -> None:
    records = sum({cell.key: cell.reps for cell in design.cells}.values()) * _BYTES_PER_RECORD / design.shard_count
    workers = 0 if options.scheduler else options.workers
    needed = records + workers * (2e8 + max(experiment.memory() for experiment in experiments.values()))
    if needed > (available := psutil.virtual_memory().total):
        raise InputError(
            f"This design needs about {needed / 1e9:,.0f} GB of memory; the machine has {available / 1e9:.0f} GB. "
            "Lower n, boot, reps or jobs."
        )
