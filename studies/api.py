"""Running, opening and merging studies from Python."""

from collections.abc import Sequence
from dataclasses import replace
from os.path import relpath
from pathlib import Path
from typing import Any, TypeAlias

from studies.engine.execute import execute
from studies.engine.merge import merged
from studies.engine.overrides import from_python
from studies.engine.plan import Plan, make_plan
from studies.engine.provenance import merge_run_files
from studies.engine.replay import replays
from studies.engine.store import Store
from studies.report.results import Results

ConfigDirs: TypeAlias = str | Path | Sequence[str | Path]


def run(study: str, *, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any) -> Results:
    """Run or resume a study and write its files, as `ftslab run` does.

    A list makes an axis. `process`, `predictor` and `method` take names or objects, and `data` a path or curves.
    """
    return run_plan(make_plan(study, from_python(keys), as_directories(config_dir)), progress)


def open_results(directory: str | Path) -> Results:
    """Stored results. Nothing is simulated or written."""
    return Results(Store(directory))


def merge_results(*directories: str | Path, out: str | Path | None = None) -> Results:
    """Rebuild the files from stored replications, as `ftslab report` does, in `out` or else the first directory."""
    stores = {Path(directory).resolve(): Store(directory) for directory in directories}
    target = Store(directories[0] if out is None else out)
    designs = {}
    for store in stores.values():
        design = store.read_design()
        moved = [
            replace(each, directory=relpath(store.directory / each.directory, target.directory))
            for each in design.requests
        ]
        designs[store.directory] = replace(design, requests=moved)
    design = merged(designs)
    others = [store for path, store in stores.items() if path != target.directory.resolve()]
    with target.locked():
        for store in others:
            target.copy_chunks_from(store)
        target.write_design(design)
        if others:
            merge_run_files([store.directory for store in stores.values()], target.directory, design)
        results = Results(target, [note for store in others for note in store.damage_notes()])
        results._write()
    return results


def replay(directory: str | Path, cell: str, rep: int, **keys: Any) -> dict[str, Any]:
    """One replication's values; its exception is raised. `keys` give again the objects that the run was given."""
    return next(replays(directory, cell, rep, from_python(keys))).run()


def run_plan(plan: Plan, progress: bool) -> Results:
    store = Store(plan.options.directory(plan.design.study))
    with store.locked():
        results = Results(store, execute(plan, store, progress).notes)
        results._write()
    return results


def as_directories(config_dir: ConfigDirs) -> list[str | Path]:
    return [config_dir] if isinstance(config_dir, str | Path) else list(config_dir)
