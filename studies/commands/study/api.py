"""Running, opening and merging studies from Python, and looking at single replications."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack, overload

from sim.checks import InputError, listed
from studies.commands.sequential.folders import refuse_to_overwrite, refuse_to_read_as_run
from studies.commands.study.inspection import Inspection, inspection_of
from studies.commands.study.running import run_plan
from studies.common.finding_keys import FINDING_KEYS, head_of
from studies.config.catalog import Catalog, ConfigDirs, as_directories
from studies.config.overrides import from_python
from studies.config.run_keys import RunKeys
from studies.engine.plan import make_plan
from studies.engine.replay import Replay, replays
from studies.findings.keys import require_valid_findings
from studies.report.findings import require_answerable
from studies.report.layout import require_criteria
from studies.report.results import Results
from studies.report.stored import StoredRun
from studies.report.summary import summarise
from studies.store.directory import Store
from studies.store.merge import merge_into, merged_design
from studies.store.records import by_key
from studies.store.restyling import restyled


# The first signature lets an editor complete the keys that every run takes. The second admits a study's own.
@overload
def run(
    study: str | Callable[..., Any], *, config_dir: ConfigDirs = (), progress: bool = True, **keys: Unpack[RunKeys]
) -> Results: ...
@overload
def run(
    study: str | Callable[..., Any], *, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any
) -> Results: ...
def run(study: str | Callable[..., Any], *, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any) -> Results:
    """Run or resume a study and write its files, as `ftslab run` does.

    Parameters
    ----------
    study : str or callable
        The name of a study or a built-in experiment, or your own experiment:
        a function, an `Experiment` class or its import path.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    progress : bool, default True
        Whether to show a progress bar.
    **keys
        Any setting of the study, and those of every run, such as `reps`, `seed`, `jobs`, `out` and `timeout`. A list
        makes an axis. `process`, `predictor` and `method` take names or objects, and `data` a path or curves.

    Returns
    -------
    Results

    Examples
    --------
    >>> import ftslab
    >>> results = ftslab.run("cusum_table4", n=50, boot=50, reps=2, jobs=1, out="sizes")
    >>> int(results.summary()["reps"].max())
    2
    """
    return run_plan(make_plan(study, from_python(keys), as_directories(config_dir)), progress)


def open_results(directory: str | Path, *, config_dir: ConfigDirs = ()) -> Results:
    """Open stored results. Nothing is simulated or written.

    Parameters
    ----------
    directory : path
        The `out` of a run.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are, if they have moved since the run.

    Returns
    -------
    Results

    Examples
    --------
    >>> import ftslab
    >>> _ = ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands")
    >>> len(ftslab.open_results("bands").to_frame())
    4
    """
    refuse_to_read_as_run(directory)
    _make_importable(config_dir)
    return Results(Store(directory))


def merge_results(
    *directories: str | Path, out: str | Path | None = None, config_dir: ConfigDirs = (), **table: Any
) -> Results:
    """Rebuild the files from stored replications, as `ftslab report` does.

    Parameters
    ----------
    *directories : paths
        One run, or several of one study, such as its shards.
    out : path, optional
        Where the files go. By default the first directory.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are, if they have moved since the run.
    **table
        The keys of `Results.table`, and `baseline`, `claims`, `choose`, `estimand` and `plot`. They need no new
        replication, and stay with the results.

    Returns
    -------
    Results

    Examples
    --------
    >>> import ftslab
    >>> for part in (1, 2):
    ...     _ = ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, shard=f"{part}/2", out=f"part{part}")
    >>> int(ftslab.merge_results("part1", "part2", out="whole").summary()["reps"].max())
    2
    """
    if not directories:
        raise InputError("Name at least one folder of results.")
    for directory in directories:
        refuse_to_read_as_run(directory)
    if out is not None:
        refuse_to_overwrite(out)
    _make_importable(config_dir)
    stores_by_path = {Path(directory).resolve(): Store(directory) for directory in directories}
    stores = list(stores_by_path.values())  # a directory that is named twice counts once
    target = Store(directories[0] if out is None else out)
    stored = merged_design(stores, target)
    design = restyled(stored, table)
    require_valid_findings(design, stored)
    has_new_findings = any(head_of(key) in FINDING_KEYS for key in table)
    # Keys that the stored replications cannot answer are refused before anything is written.
    if "criteria" in table or has_new_findings:
        chunks = [chunk for store in stores for chunk in store.tables().values()]
        run = StoredRun(design, by_key(chunks, {cell.key for cell in design.cells}), target.directory, {})
        if "criteria" in table:
            require_criteria(listed(table["criteria"]), summarise(run))
        if has_new_findings:
            require_answerable(run)
    with target.locked():
        results = Results(target, merge_into(target, stores, design))
        results._write()
    return results


def replay(directory: str | Path, cell: str, rep: int, *, config_dir: ConfigDirs = (), **keys: Any) -> dict[str, Any]:
    """Compute one stored replication again, in the foreground. Its exception is raised.

    A warning says so if the values differ from the stored ones.

    Parameters
    ----------
    directory : path
        The `out` of the run.
    cell : str
        The cell's identifier, as in summary.csv.
    rep : int
        The replication's number, from 0.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are, if they have moved since the run.
    **keys
        The Python objects that the run was given.

    Returns
    -------
    dict
        The replication's values.

    Examples
    --------
    >>> import ftslab
    >>> _ = ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands")
    >>> round(float(ftslab.replay("bands", "bands_table2/n=30/level=0.8", rep=1)["width"]), 1)
    1.7
    """
    replication = _stored_replication(directory, cell, rep, keys, config_dir)
    record = replication.run()
    if difference := replication.difference(record):
        warnings.warn(difference, stacklevel=2)
    return record


def inspect(directory: str | Path, cell: str, rep: int, *, config_dir: ConfigDirs = (), **keys: Any) -> Inspection:
    """Compute one stored replication again, and return the objects that it made, such as its curves and bands.

    A warning says so if its values differ from the stored ones.

    Parameters
    ----------
    directory : path
        The `out` of the run.
    cell : str
        The cell's identifier, as in summary.csv or in `Results.worst`.
    rep : int
        The replication's number, from 0.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are, if they have moved since the run.
    **keys
        The Python objects that the run was given, and `reading` if the run has several.

    Returns
    -------
    Inspection
        It has the attributes `curves`, `bands`, `actual` or whatever the experiment offers, and a method `plot`.

    Examples
    --------
    >>> import ftslab
    >>> _ = ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands")
    >>> ftslab.inspect("bands", "bands_table2/n=30/level=0.8", rep=1).actual.shape
    (101,)
    """
    replication = _stored_replication(directory, cell, rep, keys, config_dir)
    inspection = inspection_of(replication, cell)
    if inspection.difference:
        warnings.warn(inspection.difference, stacklevel=2)
    return inspection


def _stored_replication(
    directory: str | Path, cell: str, rep: int, keys: dict[str, Any], config_dir: ConfigDirs
) -> Replay:
    """Find a replication of a stored run. If its cell has several readings, the first one counts."""
    refuse_to_read_as_run(directory)
    return next(replays(directory, cell, rep, from_python(keys), as_directories(config_dir)))


def _make_importable(config_dir: ConfigDirs) -> None:
    """Put the user's folders on the import path, as making a catalogue of them does."""
    if folders := as_directories(config_dir):
        Catalog(folders)
