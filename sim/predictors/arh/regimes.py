"""An ARH(1) for each regime, observed or periodic."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from sim.checks import InputError, require_count, require_curves
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.patterns.seasons import Season
from sim.predictors.arh.state import StateFit, StateRegression


@dataclass(frozen=True, kw_only=True)
class SwitchingFAR(StateRegression):
    """An ARH(1) operator for each value of the first covariate, which is the regime of each curve.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of the state's components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.

    Notes
    -----
    The model is (12) of Álvarez-Liébana (2017).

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
            raise InputError("The switching predictor needs the regimes as a covariate, but these curves have none.")
        first_name = next(iter(curves.covariates))
        return covariates_at(curves, first_name, targets)[:, 0]


@dataclass(frozen=True, kw_only=True)
class PeriodicFAR(StateRegression):
    """An ARH(1) operator for each place in a cycle.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of the state's components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.
    cycle : int or str, default 3
        The length of the cycle in curves, or `auto` to estimate it with `find_period`.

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

    uses_dates = True
    paper = "Soltani and Hashemi (2011)"

    cycle: int | str = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("cycle", self.cycle, rules=["auto"])

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        if not isinstance(self.cycle, str):
            require_curves(f"cycle={self.cycle}", 3 * self.cycle + 1, n, "Lower cycle.")

    def fit(self, data: CurvesLike) -> StateFit:
        if self.cycle != "auto":
            return super().fit(data)
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        return replace(self, cycle=find_period(curves)).fit(curves)

    def regimes(self, curves: Curves, targets: Array) -> Array:
        """Each target's place in the cycle.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        ahead = max(targets[-1] + 1 - len(curves), 0)
        return Season(int(self.cycle)).phases(curves, ahead)[targets]


def find_period(data: CurvesLike, longest: int = 12) -> int:
    """The period of a periodically correlated ARH(1), whose mean need not show it.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    longest : int, default 12
        The longest period that is tried, if the series is long enough for it.

    Returns
    -------
    int
        The period, which is 1 if the operator does not change.

    Notes
    -----
    The rule is ours: the BIC of a VAR(1) for each place in the cycle, on the components that have 85% of the variance,
    and on at most three.

    References
    ----------
    Soltani and Hashemi (2011), for the model.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.find_period(ftslab.PeriodicARH(regimes=[0.9, -0.9]).sample(200, rng=0))
    2
    """
    require_count("longest", longest)
    curves = as_curves(data)
    require_curves("A search for the period", 6, len(curves))
    pca = fpca(curves)
    count = min(pca.components_for(0.85), 3)
    scores = pca.leading(count)
    n = len(curves) - 1
    fewest_per_phase = 3 * count + 3  # the number of curves that each place in the cycle must have
    longest_supported = max(n // fewest_per_phase, 1)
    periods = range(1, min(longest, longest_supported) + 1)
    criteria = [_periodic_bic(curves, scores, period) for period in periods]
    return int(np.argmin(criteria)) + 1


def _periodic_bic(curves: Curves, scores: Array, period: int) -> float:
    """Return n·log det(EᵀE) + period·k²·log n, for the residuals E (n, k) of a VAR(1) for each place in the cycle."""
    phases = Season(period).phases(curves)[1:]
    residuals = scores[1:].copy()
    for phase in np.unique(phases):
        in_phase = phases == phase
        previous = scores[:-1][in_phase]
        slopes = np.linalg.lstsq(previous, scores[1:][in_phase])[0]
        residuals[in_phase] -= previous @ slopes
    n, count = residuals.shape
    _, log_determinant = np.linalg.slogdet(residuals.T @ residuals)
    return n * log_determinant + period * count**2 * np.log(n)
