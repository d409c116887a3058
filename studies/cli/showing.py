"""Print what a run would do, for `ftslab show` and for `--cfg job`."""

import textwrap
from dataclasses import asdict
from typing import Any

import yaml

from studies.common.labels import as_data, duration, label
from studies.config.load import PartConfig
from studies.config.settings import Origin
from studies.engine.plan import Plan
from studies.engine.tasks import estimate_seconds
from studies.store.design import Part

_WIDTH = 100  # characters in a printed line


def show(plan: Plan) -> None:
    """Print a study's estimated time and size, and then each setting with its source."""
    design = plan.design
    options = plan.options
    print(f"Estimated time from the start: {duration(estimate_seconds(plan))} with jobs={options.workers}.")
    replications = sum(cell.reps for cell in design.cells)
    print(f"{len(design.cells):,} cells, {replications:,} replications in all.\n")
    print(f"{design.title}\n")
    print(f"seed: {design.seed}")
    print(f"out: {options.directory(design.study)}")
    print(f"backend: {options.backend}")
    for part in plan.study.parts:
        print(f"{part.spec.name}:")
        sources = _sources(part)
        for key, value in part.settings().items():
            line = f"  {key}: {label(value).replace(',', ', ')}"
            if key in sources:
                line += f"  ({', '.join(sources[key])})"
            print(textwrap.fill(line, _WIDTH, subsequent_indent="    "))
    if design.notes:
        print("\n".join(["", *design.notes]))


def _sources(part: PartConfig) -> dict[str, list[str]]:
    """List, for each setting, where its values come from."""
    sources: dict[str, list[str]] = {}
    shown_entries = [entry for cell in part.cells for entry in cell.entries if entry.is_shown]
    for entry in shown_entries:
        text = "a preset" if entry.source.origin is Origin.PRESET else str(entry.source)
        known = sources.setdefault(entry.path, [])
        if text not in known:
            known.append(text)
    return sources


def composed_config(plan: Plan) -> str:
    """Write the run's options, and each part's axes and settings in force, as YAML."""
    design = plan.design
    config: dict[str, Any] = {"study": design.study, "title": design.title}
    config |= asdict(plan.options) | {"out": plan.options.directory(design.study)}
    parts = {}
    for part, stored in zip(plan.study.parts, design.parts, strict=True):
        parts[stored.name] = _part_config(part, stored)
    if len(parts) == 1:
        (only_part,) = parts.values()
        config |= only_part
    else:
        config["parts"] = parts
    return yaml.safe_dump(as_data(config), sort_keys=False, allow_unicode=True, default_flow_style=None, width=_WIDTH)


def _part_config(part: PartConfig, stored: Part) -> dict[str, Any]:
    """Return one part as a study's file would give it. A setting that differs among the cells lists its values."""
    settings = part.settings()
    config: dict[str, Any] = {"experiment": settings.pop("experiment"), "reading": settings.pop("reading")}
    config["reps"] = settings.pop("reps")
    del settings["axes"]
    config["axes"] = {}
    for axis in stored.axes:
        values = {cell.factors[axis]: cell.values[axis] for cell in part.cells}
        config["axes"][axis] = [values[text] for text in stored.levels[axis]]
    config["settings"] = {path: value for path, value in settings.items() if path not in stored.axes}
    optional = {
        "title": stored.title,
        "derived": {key: formula.given for key, formula in part.rules.derived.items()},
        "exclude": [pattern.given for pattern in part.rules.exclude],
        "null": [pattern.given for pattern in part.rules.null],
        "criteria": stored.criteria,
        "rows": stored.rows,
        "columns": stored.columns,
        "baseline": stored.baseline_levels,
        "plot": stored.plot,
        "claims": stored.claims,
        "choose": stored.choose,
        "estimand": stored.estimand,
    }
    return config | {key: value for key, value in optional.items() if value} | stored.style
