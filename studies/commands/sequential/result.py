"""What the results of `solve` and `search` share: the table of the visited settings, the page and the files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sim.inference.intervals import UNBOUNDED, Interval
from sim.sequential.space import Point
from studies.commands.sequential.folders import answer_file
from studies.commands.sequential.simulator import StudySimulator, Visit
from studies.commands.sequential.spaces import space_as_arguments
from studies.experiments.base import Outcome
from studies.experiments.uncertainty import Dependence
from studies.report.escaping import as_csv
from studies.report.page import Page
from studies.report.result import Result
from studies.store.provenance import write_provenance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DECIMALS_ON_PAGE = 5


class SequentialResult(Result):
    """The base of `Solution` and `WorstCase`."""

    def __init__(self, simulator: StudySimulator) -> None:
        self.reps: int = simulator.reps
        self.failed: int = sum(len(visit.failures) for visit in simulator.visits)
        self.directory: Path = simulator.store.directory
        self._question = simulator.question
        self._study = simulator.plan.design.study
        self._seed = simulator.plan.design.seed
        self._config = _fixed_settings(simulator)
        self._visits: dict[Point, list[Visit]] = {}
        for visit in sorted(simulator.visits, key=lambda visit: visit.point):
            self._visits.setdefault(visit.point, []).append(visit)
        self._settings = {point: simulator.setting(point) for point in self._visits}
        self._estimates = pd.DataFrame([_estimates(visits) for visits in self._visits.values()])

    def to_frame(self) -> pd.DataFrame:
        """Return the rows of settings.csv: each visited setting, with the estimate from all replications there."""
        settings = pd.DataFrame(list(self._settings.values()))
        # A key may have the name of a column, such as `estimate`.
        settings = settings.rename(columns={name: f"key_{name}" for name in self._estimates})
        return pd.concat([settings, self._estimates], axis=1)

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the main figure of report.html.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or list of them, optional
            Where to draw its first panels. By default all go into a new figure.
        """
        main_drawing = next(iter(self._drawings().values()))
        return main_drawing.figure(ax)

    def _files(self) -> dict[str, str]:
        return {answer_file(self._question.name): as_csv(self.summary()), "settings.csv": as_csv(self.to_frame())}

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        decimals = dict.fromkeys(["estimate", "ci_lower", "ci_upper", "smoothed"], _DECIMALS_ON_PAGE)
        frame = self.to_frame().round(decimals)
        folded = {
            "Visited settings": [tuple(frame.columns), *frame.itertuples(index=False)],
            "Settings of the study": [("key", "value"), *self._config.items()],
        }
        return replace(self._page(images), folded=folded, commands=[self._question.command])

    def _write(self) -> None:
        """Write run.json, the tables, the figures and the page."""
        question = self._question
        provenance = {
            "commands": [question.command] if question.command else [],
            "seed": self._seed,
            "space": space_as_arguments(question.space),
            "budget": question.budget,
            "config": self._config,
        }
        write_provenance(self.directory, provenance)
        self._write_files(self.directory)


def pooled_interval(outcomes: Sequence[Outcome]) -> Interval:
    """Return the 95% interval for the mean over several batches of replications."""
    outcomes = [outcome for outcome in outcomes if len(outcome.values)]
    if not outcomes:
        return UNBOUNDED
    if len(outcomes) == 1:
        return Dependence().interval(outcomes[0])
    values = np.concatenate([outcome.values for outcome in outcomes])
    return Dependence().interval(Outcome(values, outcomes[0].kind))


def number_in_words(value: float, interval: Interval) -> tuple[str, str, str]:
    """Write a number and the ends of its interval, with two significant digits of the interval's length."""
    length = interval.upper - interval.lower
    if not length > 0:
        return f"{value:.4g}", f"{interval.lower:.4g}", f"{interval.upper:.4g}"
    decimals = max(1 - int(np.floor(np.log10(length))), 0)
    return f"{value:.{decimals}f}", f"{interval.lower:.{decimals}f}", f"{interval.upper:.{decimals}f}"


def _estimates(visits: list[Visit]) -> dict[str, float]:
    """Estimate the criterion at one setting, from all visits to it."""
    values = np.concatenate([visit.outcome.values for visit in visits])
    lower, upper = pooled_interval([visit.outcome for visit in visits])
    return {
        "estimate": values.mean() if len(values) else np.nan,
        "ci_lower": lower,
        "ci_upper": upper,
        "reps": len(values),
        "failed": sum(len(visit.failures) for visit in visits),
    }


def _fixed_settings(simulator: StudySimulator) -> dict[str, Any]:
    """Return the study's settings, without those that the design varies."""
    varied = {"reps", "axes", *simulator.question.space}
    (settings,) = simulator.plan.settings().values()
    fixed = {}
    for path, value in settings.items():
        short_name = path.rpartition(".")[2]  # a user may write `boot` for `method.boot`
        if path not in varied and short_name not in varied:
            fixed[path] = value
    return fixed
