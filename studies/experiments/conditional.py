"""The bootstrap's conditional error of a predictor on real curves (Paparoditis and Shang, section 6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sim import Bands, InputError, Predictor, SieveBands
from sim.calls import check_size
from sim.checks import require_count
from sim.curves.series import Array
from studies.data.dataset import Dataset
from studies.data.transforms import transformed
from studies.experiments.base import (
    Draw,
    Experiment,
    Outcome,
    Record,
    chosen,
    working_memory,
)

# What the figures show.
DRAWN_LEVELS = (0.8, 0.95)
_DRAWN_REPLICATES = 100
DRAWN_CURVES = 5


@dataclass(frozen=True, kw_only=True)
class ConditionalError(Experiment):
    """The bootstrap's estimate of the root mean squared error of a forecast, given the last observed curves.

    A replication is a new bootstrap seed. The first one also keeps what the figures show.
    """

    first_defaults = {"transform": "none", "horizon": 1}
    criteria = ("rmse",)
    figures = ("mse", "curves", "paths", "errors", "bands")
    arrays = ("mse_by_point", "grid", "curves", "paths", "errors", "forecast", "lower", "upper")
    stream = ("data",)
    measurable = ("sample", "curves")

    data: Dataset
    predictor: Predictor
    method: SieveBands
    transform: str = "none"
    horizon: int = 1

    def __post_init__(self) -> None:
        require_count("horizon", self.horizon)
        if not isinstance(self.method, SieveBands):
            raise InputError("The conditional error comes from the sieve bootstrap. Use method=sieve, or part=table.")
        curves = transformed(self.data, self.transform)
        check_size(len(curves), curves.points, self.predictor, self.method)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        curves = transformed(self.data, self.transform)
        rng = draw.method_rng()
        sample = self.method.errors(curves, self.predictor, self.horizon, rng)
        record = {"rmse": np.sqrt(sample.mse.mean()), "mse_by_point": sample.mse} | chosen(sample.tuning)
        record |= self.measured(sample=sample, curves=curves)
        if draw.rep == 0:
            bands = Bands.from_errors(sample.forecast, sample.errors, DRAWN_LEVELS)
            record |= {
                "grid": curves.grid,
                "curves": curves.values,
                "paths": self.method.sample(curves, _DRAWN_REPLICATES, rng)[:, -DRAWN_CURVES:],
                "errors": sample.errors[:_DRAWN_REPLICATES],
                "forecast": sample.forecast,
                "lower": bands.lower,
                "upper": bands.upper,
            }
        return [record]

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        return {"rmse": Outcome(records["rmse"])}

    def memory(self) -> float:
        return working_memory(len(self.data.curves) * 16, self.data.curves.points, self.predictor, self.method)
