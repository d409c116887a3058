"""An ARH(1) for each regime, observed or periodic."""

from dataclasses import dataclass
from typing import ClassVar

from sim.checks import InputError, require_count, require_curves
from sim.curves import Array, Curves
from sim.curves.covariates import covariates_at
from sim.patterns.seasons import Season
from sim.predictors.arh.state import StateRegression


@dataclass(frozen=True, kw_only=True)
class SwitchingFAR(StateRegression):
    """(12): an operator for each value of the first covariate, which is the regime of each curve."""

    paper = "Guillas (2002)"
    uses_covariates: ClassVar[bool] = True

    def regimes(self, curves: Curves, targets: Array) -> Array:
        if not curves.covariates:
            raise InputError(
                "predictor=switching needs the regimes as a covariate, as process=switching_observed gives."
            )
        return covariates_at(curves, next(iter(curves.covariates)), targets)[:, 0]


@dataclass(frozen=True, kw_only=True)
class PeriodicFAR(StateRegression):
    """Soltani and Hashemi's model: an operator for each place in a `cycle` of curves."""

    paper = "Soltani and Hashemi (2011)"

    cycle: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("cycle", self.cycle)

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        require_curves(f"cycle={self.cycle}", 3 * self.cycle + 1, n, "Lower cycle.")

    def regimes(self, curves: Curves, targets: Array) -> Array:
        return Season(self.cycle).phases(curves, max(targets[-1] + 1 - len(curves), 0))[targets]
