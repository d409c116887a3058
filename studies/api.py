"""Running, opening and merging studies from Python."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from studies.config.overrides import from_python
from studies.engine.execute import execute
from studies.engine.plan import Plan, make_plan
from studies.engine.replay import replays
from studies.report.results import Results
from studies.store.directory import Store
from studies.store.merge import merge_into, merged_design

if TYPE_CHECKING:
    from studies.suite.leaderboard import Leaderboard

ConfigDirs: TypeAlias = str | Path | Sequence[str | Path]


def run(study: str | Callable[..., Any], *, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any) -> Results:
    """Run or resume a study and write its files, as `ftslab run` does.

    `study` is a name, or your own experiment: a function, an `Experiment` class or its import path.
    A list makes an axis. `process`, `predictor` and `method` take names or objects, and `data` a path or curves.
    """
    return run_plan(make_plan(study, from_python(keys), as_directories(config_dir)), progress)


def benchmark(*, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any) -> "Leaderboard":
    """Rank predictors and band methods on the fixed suite, as `ftslab benchmark` does.

    `task`, `predictor` and `method` take lists, and `data` a directory with the real series' source files.
    """
    from studies.suite.running import run_benchmark

    return run_benchmark(from_python(keys), as_directories(config_dir), progress)


def open_results(directory: str | Path) -> Results:
    """Stored results. Nothing is simulated or written."""
    return Results(Store(directory))


def merge_results(*directories: str | Path, out: str | Path | None = None) -> Results:
    """Rebuild the files from stored replications, as `ftslab report` does, in `out` or else the first directory."""
    stores = list({Path(directory).resolve(): Store(directory) for directory in directories}.values())
    target = Store(directories[0] if out is None else out)
    design = merged_design(stores, target)
    with target.locked():
        results = Results(target, merge_into(target, stores, design))
        results._write()
    return results


def replay(directory: str | Path, cell: str, rep: int, **keys: Any) -> dict[str, Any]:
    """One replication's values; its exception is raised. `keys` give again the objects that the run was given."""
    return next(replays(directory, cell, rep, from_python(keys))).run()


def run_plan(plan: Plan, progress: bool) -> Results:
    store = Store(plan.options.directory(plan.design.study))
    with store.locked():
        results = Results(store, execute(plan, store, progress).notes, plan.study.code)
        results._write()
    return results


def as_directories(config_dir: ConfigDirs) -> list[str | Path]:
    return [config_dir] if isinstance(config_dir, str | Path) else list(config_dir)
