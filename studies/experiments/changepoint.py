"""Size and power of change-point tests. The records are p-values, so any α can be reported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from sim import ChangePointTest, ChangeTest, Curves, MeanShift, Process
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
        curves, records = draw.series(self.process, self.n), []
        for cell in batch:
            tested = cell._shift().apply(curves) if cell.jump else curves.head(self.n)
            result = self._test(tested, draw)
            record = {"p_value": result.p_value} | chosen(result.tuning) | self.measured(result=result, curves=tested)
            if cell.jump:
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
