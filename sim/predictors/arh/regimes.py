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
    """An ARH(1) operator for each value of the first covariate, which is the regime of each curve.

    Parameters
    ----------
    components : int or str, default "variance"
        Of the state: a number, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.

    Notes
    -----
    (12) of Álvarez-Liébana (2017).

    References
    ----------
    Guillas (2002).

    Examples
    --------
    >>> import ftslab
    >>> known = ftslab.SwitchingARH(points=32, observed=True).sample(60, rng=0)
    >>> ftslab.SwitchingFAR().fit(known).predict(known, horizon=1).shape
    (32,)
    """

    paper = "Guillas (2002)"
    uses_covariates: ClassVar[bool] = True

    def regimes(self, curves: Curves, targets: Array) -> Array:
        """The first covariate at each target.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        if not curves.covariates:
            raise InputError(
                "predictor=switching needs the regimes as a covariate, as process=switching_observed gives."
            )
        return covariates_at(curves, next(iter(curves.covariates)), targets)[:, 0]


@dataclass(frozen=True, kw_only=True)
class PeriodicFAR(StateRegression):
    """An ARH(1) operator for each place in a cycle.

    Parameters
    ----------
    components : int or str, default "variance"
        Of the state: a number, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.
    cycle : int, default 3
        Its length in curves.

    References
    ----------
    Soltani and Hashemi (2011).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.PeriodicFAR().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.79, 0.91, 0.95]
    """

    paper = "Soltani and Hashemi (2011)"

    cycle: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("cycle", self.cycle)

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        require_curves(f"cycle={self.cycle}", 3 * self.cycle + 1, n, "Lower cycle.")

    def regimes(self, curves: Curves, targets: Array) -> Array:
        """Each target's place in the cycle.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        return Season(self.cycle).phases(curves, max(targets[-1] + 1 - len(curves), 0))[targets]
