"""The tasks of a benchmark: the suite's own, and a user's processes and files."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from sim import Process
from sim.calls import offers
from sim.checks import InputError, suggest
from studies.common.labels import label
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides, flat
from studies.data.downloads import DOWNLOADS, DataUnavailable, fetch


@dataclass
class Tasks:
    """The tasks to be run, as the values of the axes `simulation` and `dataset`, with notes on any that were not."""

    simulation: list[Any] = field(default_factory=list)
    dataset: list[Any] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def asked(cls, overrides: Overrides, catalog: Catalog) -> "Tasks":
        """Select the tasks that the keys ask for, by default the whole suite.

        A `process`, and a file given as `data`, are tasks too. A process takes the place of the suite's simulations.
        """
        simulated, real = catalog.option("command", "benchmark")["parts"].values()
        simulations = simulated["axes"]["simulation"]
        datasets = real["axes"]["dataset"]
        files = [value for value in overrides.get("data", []) if source_directory({"data": [value]}) is None]
        processes = overrides.get("process", overrides.get("model", []))
        users_tasks = [*processes, *files]
        default_tasks = [] if users_tasks else [*simulations, *datasets]
        named = flat(overrides.get("task", default_tasks))
        tasks = cls()
        replaced = [task for task in named if label(task) in simulations] if processes else []
        if replaced:
            tasks.notes.append(
                f"process={label(processes[0])} is a task of its own, in place of {', '.join(replaced)}."
            )
            named = [task for task in named if label(task) not in simulations]
        for task in [*named, *users_tasks]:
            tasks._add(task, [*simulations, *catalog.names("process")], datasets)
        if not tasks.simulation and not tasks.dataset:
            raise InputError(" ".join(["No task has its data.", *tasks.notes]))
        paths = {str(task) for task in tasks.dataset if isinstance(task, str | Path)} - set(datasets)
        stems = Counter(Path(path).stem for path in paths)
        for stem, count in stems.items():
            if count > 1:
                raise InputError(f"Two files would both be the task {stem}. Rename one.")
        return tasks

    def _add(self, task: Any, processes: list[str], datasets: list[str]) -> None:
        """Add a task as a simulation or as a data set. A built-in series whose file cannot be had is skipped."""
        is_named = isinstance(task, str | Path)
        if is_named:
            is_process = task in processes
        else:
            is_table = isinstance(task, pd.DataFrame | pd.Series)  # these have a method `sample` too
            is_process = isinstance(task, dict) or (offers(task, Process) and not is_table)
        if is_process:
            self.simulation.append(task)
        elif is_named and task in datasets:
            try:
                fetch(DOWNLOADS[str(task)])
                self.dataset.append(task)
            except DataUnavailable as error:
                self.notes.append(f"Skipped {task}: {error} Here, give the file's folder as data=DIR.")
        elif not is_named or Path(task).expanduser().is_file():
            self.dataset.append(task)
        else:
            raise InputError(f"task={task} is no task, process or file. {suggest(task, [*processes, *datasets])}")


def source_directory(overrides: Overrides) -> Path | None:
    """Return the folder with the source files of the real series, if `data` is one."""
    given = overrides.get("data", [None])[0]
    if not isinstance(given, str | Path) or Path(given).expanduser().is_file():
        return None
    if not Path(given).expanduser().is_dir():
        raise InputError(
            f"data={given} must be a file of curves, or a directory with the source files of the real series."
        )
    return Path(given).expanduser()
