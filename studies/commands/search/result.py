"""The result of `search`, and its wording."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sim.inference.intervals import Interval
from sim.sequential.space import Point, Range
from sim.sequential.worst import Worst
from studies.commands.search.acceptance import (
    ACCEPTABLE,
    DOUBTFUL,
    UNACCEPTABLE,
    profiles,
    region_in_words,
    smoothed_verdict,
    verdict,
)
from studies.commands.search.goal import Goal
from studies.commands.sequential.result import SequentialResult, number_in_words, pooled_interval
from studies.commands.sequential.simulator import StudySimulator
from studies.commands.sequential.spaces import setting_in_words
from studies.common.criterion import HIGHEST, LOWEST
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.report.escaping import as_csv
from studies.report.table_model import ReportTable, TableEntry

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing


class WorstCase(SequentialResult):
    """What `search` returns: the setting at which a criterion is worst, and where it is acceptable.

    Attributes
    ----------
    worst : dict
        The worst setting that was found, with a value for each key of the space.
    estimate : float
        The criterion there, from fresh replications that had no part in the choice.
    interval : tuple of (lower, upper)
        The 95% interval of that estimate. It is about this setting, and a worse one may have been missed.
    reps : int
        The number of replications that were used in all.
    failed : int
        How many of them failed.
    notes : list of str
        The findings, the warnings and the remarks.
    directory : Path
        Holds search.csv, settings.csv, profiles.csv, the figures and report.html.

    Examples
    --------
    >>> import ftslab
    >>> def estimator(rule, rng):
    ...     return {"error": rng.exponential({"mean": 1, "median": 1.5, "first": 20}[rule])}
    >>> rules = ["mean", "median", "first"]
    >>> ftslab.search(estimator, space={"rule": rules}, criterion="error", budget=100, jobs=1).worst
    {'rule': 'first'}
    """

    def __init__(self, simulator: StudySimulator, goal: Goal, worst: Worst) -> None:
        super().__init__(simulator)
        self._point = worst.point
        self._fresh = self._visits[worst.point][-1].outcome
        self.worst: dict[str, Any] = simulator.setting(worst.point)
        self.estimate: float = float(self._fresh.values.mean()) if len(self._fresh.values) else math.nan
        self.interval: Interval = pooled_interval([self._fresh])

        declared = simulator.criteria[worst.point]
        self._criterion = goal.applied_to(declared)
        self._limits = goal.limits(declared)
        self._references = {point: goal.reference(each) for point, each in simulator.criteria.items()}
        # Settings with different targets, such as two levels, are drawn and averaged as differences from them.
        self._is_relative = len(set(self._references.values())) > 1
        self._add_verdicts(simulator, goal, worst)
        self._profiles = self._first_round_profiles()
        self.notes: list[str] = [*self._findings(), *simulator.notes(), *self._remarks(simulator.is_mean())]

    def summary(self) -> pd.DataFrame:
        """Return the one row of search.csv: the worst setting, and the estimate from the fresh replications there."""
        row = {
            "criterion": self._question.criterion,
            "estimate": self.estimate,
            "ci_lower": self.interval.lower,
            "ci_upper": self.interval.upper,
            "fresh_reps": len(self._fresh.values),
            "reps": self.reps,
            "failed": self.failed,
        }
        setting = {}
        for key, value in self.worst.items():
            column = f"key_{key}" if key in row else key  # a key may have the name of a column
            setting[column] = value
        return pd.DataFrame([setting | row])

    def profiles(self) -> pd.DataFrame:
        """Return the rows of profiles.csv: the criterion along each key, averaged over the other keys."""
        return self._profiles.drop(columns=["lowest", "highest"])

    def _add_verdicts(self, simulator: StudySimulator, goal: Goal, worst: Worst) -> None:
        """Add the smoother's estimate at each setting, and a verdict. The worst one is judged by its fresh values."""
        points = list(self._visits)
        differences, deviations = worst.smoother.predict(points)
        smoothed = differences + [self._references.get(point, math.nan) for point in points]
        verdicts = {}
        for point, mean, deviation in zip(points, smoothed, deviations, strict=True):
            limits = None
            if point in simulator.criteria:
                limits = goal.limits(simulator.criteria[point])
            if limits is None:
                verdicts[point] = ""
            else:
                verdicts[point] = smoothed_verdict(mean, deviation, limits)
        if self._limits is not None:
            verdicts[self._point] = verdict(self.estimate, self.interval, self._limits)
        self._verdicts = verdicts
        self._unacceptable = [point for point in points if verdicts[point] == UNACCEPTABLE]
        self._estimates = self._estimates.assign(smoothed=smoothed, verdict=list(verdicts.values()))

    def _shift(self, point: Point) -> float:
        """Return what is subtracted from the criterion at a point, in the profiles and the figures."""
        return self._references.get(point, math.nan) if self._is_relative else 0.0

    def _first_round_profiles(self) -> pd.DataFrame:
        """Average the criterion along each key, from the visits of the first round."""
        first_round = {}
        for point, visits in self._visits.items():
            outcome = visits[0].outcome
            if visits[0].round != 1 or not len(outcome.values):
                continue
            if self._is_relative:
                outcome = replace(outcome, values=outcome.values - self._shift(point), kind="score", interval=None)
            first_round[point] = outcome
        return profiles(self._question.space, first_round, self._unacceptable)

    def _title(self) -> str:
        return f"{self._study}: where {self._question.criterion} is worst"

    def _findings(self) -> Iterator[Note]:
        """Say which setting is the worst, what the criterion is there, and where it is acceptable."""
        target = self._criterion.target
        if target == LOWEST:
            extreme = "highest"
        elif target == HIGHEST:
            extreme = "lowest"
        else:
            extreme = f"farthest from {target:g}"
        place = f"{self._question.criterion} is {extreme} at {setting_in_words(self.worst)}, of the settings tried."
        if not len(self._fresh.values):
            yield Note(f"{place} No fresh replication there gave a value, so there is no estimate.", "finding")
            return
        estimate, lower, upper = number_in_words(self.estimate, self.interval)
        uncertainty = "" if np.isnan(self.interval).any() else f" (95% interval {lower} to {upper})"
        fresh = len(self._fresh.values)
        yield Note(f"{place} There it is {estimate}{uncertainty}, from {fresh:,} fresh replications.", "finding")
        if self._limits is not None:
            yield Note(self._acceptance(self._limits), "finding")

    def _acceptance(self, limits: Interval) -> str:
        """Count the settings by their verdicts, and say where the unacceptable ones lie."""
        rule = f"Acceptable values are {_limits_in_words(limits)}"
        if self._is_relative:
            rule += " there, and likewise around the other targets"
        judged = [each for each in self._verdicts.values() if each]
        counts = f"{judged.count(ACCEPTABLE)} look acceptable and {judged.count(DOUBTFUL)} are in doubt"
        if not self._unacceptable:
            return f"{rule}. None of the {len(judged)} settings is clearly outside them: {counts}."
        region = region_in_words(self._question.space, self._unacceptable)
        where = f"with {in_words(region)}" if region else "spread over the space"
        return (
            f"{rule}. The criterion is clearly outside them at {len(self._unacceptable)} of {len(judged)} settings, "
            f"{where}. Of the others, {counts}."
        )

    def _remarks(self, is_mean: bool) -> Iterator[str]:
        """State the limits of the search."""
        yield f"The search ran {self.reps:,} replications at {len(self._visits)} settings. It can miss a narrow region."
        at_an_end = [
            key
            for key, dimension in self._question.space.items()
            if isinstance(dimension, Range) and self.worst[key] in (dimension.low, dimension.high)
        ]
        if at_an_end:
            yield f"The worst setting lies at an end of the range of {in_words(at_an_end)}. It may be worse beyond."
        if self._limits is None:
            yield "To see where the criterion is acceptable, give at_least or at_most, or within for a numeric target."
        if not is_mean:
            yield (
                f"{self._question.criterion} is not a mean, so the small batches of the first rounds estimate it with "
                "a bias. That affects the choice and the figures more than the fresh estimate."
            )

    def _shown_name(self) -> str:
        """Name the quantity that the profiles and the figures show."""
        if self._is_relative:
            return f"{self._question.criterion} less its target"
        return self._question.criterion

    def _tables(self) -> list[ReportTable]:
        columns: list[tuple[str, ...]] = [("mean",), ("95% interval",)]
        if self._limits is not None:
            columns.append(("unacceptable", "settings"))
        rows: list[tuple[tuple[str, ...], list[TableEntry]]] = []
        for row in self._profiles.to_dict("records"):
            interval = Interval(row["ci_lower"], row["ci_upper"])
            estimate, lower, upper = number_in_words(row["estimate"], interval)
            interval_text = "" if np.isnan(interval).any() else f"{lower} to {upper}"
            entries = [TableEntry(estimate), TableEntry(interval_text)]
            if self._limits is not None:
                entries.append(TableEntry(str(row["unacceptable"])))
            rows.append(((row["key"], row["values"]), entries))
        title = f"{self._shown_name()} along each key, averaged over the other keys"
        return [ReportTable(title, ["key", "values"], columns, rows)]

    def _files(self) -> dict[str, str]:
        return super()._files() | {"profiles.csv": as_csv(self.profiles())}

    def _drawings(self) -> dict[str, "Drawing"]:
        from studies.commands.search.figure import Landscape, key_figure, pair_figure
        from studies.report.figures.canvas import Drawing

        shift = self._shift(self._point)
        limits = None
        if self._limits is not None:
            limits = Interval(self._limits.lower - shift, self._limits.upper - shift)
        landscape = Landscape(
            space=self._question.space,
            name=self._shown_name(),
            points=np.array(list(self._visits), dtype=float),
            smoothed=self._estimates["smoothed"].to_numpy() - [self._shift(point) for point in self._visits],
            verdicts=self._estimates["verdict"].to_numpy(),
            profiles=self._profiles,
            worst=self._point,
            estimate=self.estimate - shift,
            interval=Interval(self.interval.lower - shift, self.interval.upper - shift),
            limits=limits,
        )
        caption = (
            "The smoothed criterion at each visited setting, against each key. The line is the mean over the other "
            "keys, from the first round. The bars are 95% intervals."
        )
        drawings = {"search": Drawing(caption, lambda: key_figure(landscape))}
        if len(self._question.space) > 1:
            caption = "The visited settings for each pair of keys. They gather where the criterion is bad."
            drawings["search_pairs"] = Drawing(caption, lambda: pair_figure(landscape))
        return drawings


def _limits_in_words(limits: Interval) -> str:
    if math.isinf(limits.lower):
        return f"at most {limits.upper:g}"
    if math.isinf(limits.upper):
        return f"at least {limits.lower:g}"
    return f"{limits.lower:g} to {limits.upper:g}"
