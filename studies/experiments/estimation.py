"""How far an estimated forecast lies from the true model's, and an estimated parameter from the true one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sim import InputError, JumpingMotion, PeriodicARH, Predictor, find_jumps, find_period
from sim.bands.regions import measure
from sim.calls import check_size, fit_of, tuning_of
from sim.checks import require_choice, require_count
from sim.origins import at_origins, forecasts_at
from studies.experiments.base import Draw, Experiment, Record, chosen, points_of

_EXAMPLES = {"mean": "process=farma", "variance": "process=farch"}  # a process whose conditional moment is known


@dataclass(frozen=True, kw_only=True)
class EstimationError(Experiment):
    """The distance between an estimated forecast and the true model's.

    The predictor is fitted on n curves. `error` is the `norm`, `l2` or `sup`, of its one-step forecast less the
    conditional mean, averaged over the next `futures` curves. With `moment=variance`, the fit's variance is compared
    with the conditional variance instead.
    """

    first_defaults = {"moment": "mean"}

    criteria = ("error",)
    measurable = ("fit", "process", "curves")

    process: Any
    predictor: Predictor
    n: int = 200
    norm: str = "l2"
    futures: int = 20
    moment: str = "mean"

    def __post_init__(self) -> None:
        require_count("n", self.n)
        require_count("futures", self.futures)
        require_choice("norm", self.norm, ["l2", "sup"])
        require_choice("moment", self.moment, _EXAMPLES)
        if not hasattr(self.process, f"conditional_{self.moment}"):
            raise InputError(
                f"This study needs a process whose conditional {self.moment} is known, as {_EXAMPLES[self.moment]}."
            )
        check_size(self.n, points_of(self.process), self.predictor)

    def run(self, draw: Draw) -> Record:
        series = draw.series(self.process, self.n + self.futures).looking_ahead(1)
        origins = range(self.n, self.n + self.futures)
        true_moment = self.process.conditional_mean if self.moment == "mean" else self.process.conditional_variance
        name = (id(self.process), self.futures, self.moment)
        truths = draw.once(name, lambda: np.array(at_origins(true_moment, series, origins, 1)))
        fit = fit_of(self.predictor, series.head(self.n))
        if self.moment == "mean":
            differences = forecasts_at(fit, series, origins, 1) - truths
        elif hasattr(fit, "variance"):
            differences = np.array(at_origins(fit.variance, series, origins, 1)) - truths
        else:
            raise InputError("moment=variance needs a fit with a method variance, as predictor=arch has.")
        record = {"error": measure(differences, self.norm, series).mean()} | chosen(tuning_of(fit))
        return record | self.measured(fit=fit, process=self.process, curves=series.head(self.n))


@dataclass(frozen=True, kw_only=True)
class ParameterError(Experiment):
    """The absolute `error` of a `parameter` that is estimated from n curves: `period`, `jump_rate` or `jump_size`."""

    criteria = ("error",)

    process: Any
    parameter: str = "period"
    n: int = 200

    def __post_init__(self) -> None:
        require_count("n", self.n, 8)
        require_choice("parameter", self.parameter, ["period", "jump_rate", "jump_size"])
        self._truth()

    def run(self, draw: Draw) -> Record:
        curves = draw.series(self.process, self.n)
        if self.parameter == "period":
            estimate: float = find_period(curves)
        elif self.parameter == "jump_rate":
            estimate = find_jumps(curves).rate
        else:
            estimate = find_jumps(curves).size
        return {"error": abs(estimate - self._truth())}

    def _truth(self) -> float:
        """Return the true value of the parameter, and refuse a process that does not have it."""
        if self.parameter == "period" and isinstance(self.process, PeriodicARH):
            return len(self.process.regimes)
        jumps = getattr(self.process, "innovations", None)
        if self.parameter == "jump_size" and isinstance(jumps, JumpingMotion):
            return jumps.size
        if self.parameter == "jump_rate" and isinstance(jumps, JumpingMotion):
            return jumps.rate + np.size(jumps.places)
        raise InputError(
            "parameter=period needs process=periodic, and jump_rate and jump_size need a process such as ard or mad."
        )
