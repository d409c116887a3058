"""The job that finds the files that a study's code reads, by running a few replications where they first ran."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from studies.commands.archive.jobs import serve
from studies.commands.archive.reads import Read, ReadWatcher
from studies.commands.archive.recomputing import plan_of
from studies.engine.replay import recompute


def trace(
    cell_done: Callable[[], None],
    study: str,
    arguments: list[str],
    labs: list[str],
    samples: list[tuple[int, list[int]]],
) -> list[Read]:
    """Plan the request, and compute the replications that `samples` lists for the cell at each position."""
    folders = [Path(folder).resolve() for folder in (*labs, ".")]
    watcher = ReadWatcher()
    plan = plan_of(study, arguments, labs)
    for position, reps in samples:
        with contextlib.suppress(Exception):  # The trial of the archive reports it, with the cell's name.
            recompute(plan, plan.design.cells[position], reps)
        cell_done()
    return watcher.users_files(folders)


if __name__ == "__main__":
    serve(trace)
