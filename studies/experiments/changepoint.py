"""Size and power of tests, whose records are p-values so that any α can be reported; and several changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from sim import ChangePointTest, ChangeTest, Curves, MeanShift, Process, change_interval
from sim.changepoint.adjusted import adjusted_test
from sim.changepoint.cusum import checked_test
from sim.checks import require_count, require_number
from sim.curves import Array
from sim.protocols import check_size
from studies.experiments.base import (
    Draw,
    Experiment,
    Outcome,
    Record,
    chosen,
    points_of,
)


@dataclass(frozen=True, kw_only=True)
class Rejection(Experiment):
    """The test on a series with a `MeanShift`. All jumps are added to the same series."""

    first_defaults = {
        "n": 100,
        "alpha": 0.05,
        "jump": 0.0,
        "position": 0.5,
        "shape": "constant",
        "rate": 0.0,
        "season": "none",
        "trend": "none",
    }
    criteria: ClassVar[tuple[str, ...]] = ("rejection_rate", "location_error")
    stream = ("process", "n")
    batched = ("jump",)
    reported = ("alpha",)
    labels = ("jump",)
    measurable = ("result", "curves")
    method_groups = ("method/changepoint",)

    process: Process
    method: ChangePointTest
    n: int = 100
    alpha: float = 0.05
    jump: float = 0.0
    position: float = 0.5
    shape: str = "constant"
    rate: float = 0.0
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        require_count("n", self.n)
        require_number("alpha", self.alpha, 0, 1)
        check_size(self.n, points_of(self.process), adjusted_test(self.method, self.season, self.trend))
        self._shift().index(self.n)

    def unused(self) -> set[str]:
        return set() if self.jump else {"position", "shape", "rate"}

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        curves = draw.series(self.process, self.n)
        records = []
        for cell in batch:
            tested = cell._shift().apply(curves) if cell.jump else curves.head(self.n)
            result = self._test(tested, draw)
            record = {"p_value": result.p_value} | chosen(result.tuning) | self.measured(result=result, curves=tested)
            if cell.jump and result.index:
                record["location_error"] = abs(result.index - cell._shift().index(self.n)) / self.n
            records.append(record)
        return records

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        outcomes = {"rejection_rate": Outcome((records["p_value"] <= reported["alpha"]).astype(float), "rate")}
        if "location_error" in records:
            outcomes["location_error"] = Outcome(records["location_error"])
        return outcomes

    def _test(self, curves: Curves, draw: Draw) -> ChangeTest:
        return checked_test(adjusted_test(self.method, self.season, self.trend).test(curves, draw.method_rng()))

    def _shift(self) -> MeanShift:
        return MeanShift(self.process, self.jump, self.position, self.shape, self.rate)


@dataclass(frozen=True, kw_only=True)
class Power(Rejection):
    """Also tests the series without its jump, which gives the size-corrected power."""

    first_defaults = Rejection.first_defaults
    criteria = ("corrected_power", *Rejection.criteria)
    aggregates = ("corrected_power",)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        null = self._test(draw.series(self.process, self.n), draw)
        return [record | {"null_p_value": null.p_value} for record in super().replicate(batch, draw)]

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        power = size_corrected_power(records["null_p_value"], records["p_value"], reported["alpha"])
        return {"corrected_power": Outcome(power, "probability")} | Rejection.summarise(records, reported)


def size_corrected_power(null: Array, alternative: Array, alpha: float) -> Array:
    """Values whose mean is the power at the threshold that rejects exactly the share α of `null`.

    Their spread includes the error of that estimated threshold, through the slope of the power curve.
    """

    def rejections(p_values: Array, size: float) -> Array:
        threshold = np.quantile(null, size, method="inverted_cdf")
        tied_share = (size - np.mean(null < threshold)) / np.mean(null == threshold)
        return (p_values < threshold) + tied_share * (p_values == threshold)

    step = min(alpha, 1 - alpha) / 2
    slope = np.mean(rejections(alternative, alpha + step) - rejections(alternative, alpha - step)) / (2 * step)
    return rejections(alternative, alpha) - slope * (rejections(null, alpha) - alpha)


@dataclass(frozen=True, kw_only=True)
class Segmentation(Experiment):
    """A series whose mean steps up and down by `jump` at `changes` even places.

    `count` is the number of changes found, `count_right` says whether it is the true one, and `none_too_many` whether
    it is at most that. `place_error` is the mean distance from a true change to the nearest one found, or to an end, as
    a share of n. With one change, `covered` says whether the interval for its date at `level` holds it, and
    `interval_length` is a share of n too.
    """

    revision = 2
    criteria = ("count", "count_right", "none_too_many", "place_error", "covered", "interval_length")
    measurable = ("result", "curves")
    method_groups = ("method/changepoint",)

    process: Process
    method: ChangePointTest
    n: int = 200
    changes: int = 1
    jump: float = 0.5
    level: float = 0.95

    def __post_init__(self) -> None:
        require_count("changes", self.changes, 0)
        require_count("n", self.n, 4 * (self.changes + 2))
        require_number("jump", self.jump)
        require_number("level", self.level, 0, 1)
        check_size(self.n, points_of(self.process), self.method)

    def run(self, draw: Draw) -> Record:
        places = self.n * np.arange(1, self.changes + 1) // (self.changes + 1)
        curves = draw.series(self.process, self.n)
        curves = curves.with_values(
            curves.values + self.jump * (np.searchsorted(places, range(self.n), "right") % 2)[:, None]
        )
        result = checked_test(self.method.test(curves, draw.method_rng()))
        found = (
            result.changes
            if result.changes is not None
            else (result.index,)
            if result.p_value <= 1 - self.level
            else ()
        )
        record: Record = {"count": len(found), "count_right": len(found) == self.changes}
        record["none_too_many"] = len(found) <= self.changes
        if self.changes:
            record["place_error"] = np.abs(np.subtract.outer(places, [0, *found, self.n])).min(axis=1).mean() / self.n
        if self.changes == 1:
            first, last = change_interval(curves, self.level)
            record |= {"covered": first <= places[0] <= last, "interval_length": (last - first + 1) / self.n}
        return record | self.measured(result=result, curves=curves)
