"""How far an estimated forecast lies from the true model's."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim import InputError, Predictor
from sim.bands.regions import measure
from sim.checks import require_choice, require_count
from sim.predictors.origins import at_origins, forecasts_at
from sim.protocols import check_size, fit_of, tuning_of
from studies.experiments.base import Draw, Experiment, Record, chosen, points_of


@dataclass(frozen=True, kw_only=True)
class EstimationError(Experiment):
    """The predictor is fitted on n curves. `error` is the mean `norm`, `l2` or `sup`, of its one-step forecast less the
    conditional mean, over the next `futures` curves."""

    criteria = ("error",)
    measurable = ("fit", "process", "curves")

    process: Any
    predictor: Predictor
    n: int = 200
    norm: str = "l2"
    futures: int = 20

    def __post_init__(self) -> None:
        require_count("n", self.n)
        require_count("futures", self.futures)
        require_choice("norm", self.norm, ["l2", "sup"])
        if not hasattr(self.process, "conditional_mean"):
            raise InputError("This study needs a process whose conditional mean is known, such as process=farma.")
        check_size(self.n, points_of(self.process), self.predictor)

    def run(self, draw: Draw) -> Record:
        series = draw.series(self.process, self.n + self.futures).looking_ahead(1)
        origins = range(self.n, self.n + self.futures)
        truths = draw.once(
            (id(self.process), self.futures),
            lambda: np.array(at_origins(self.process.conditional_mean, series, origins, 1)),
        )
        fit = fit_of(self.predictor, series.head(self.n))
        gaps = forecasts_at(fit, series, origins, 1) - truths
        record = {"error": measure(gaps, self.norm, series).mean()} | chosen(tuning_of(fit))
        return record | self.measured(fit=fit, process=self.process, curves=series.head(self.n))
