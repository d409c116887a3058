"""Decide by tests whether the level of a series is constant, follows a line, takes one step or is a random walk."""

import warnings

import numpy as np

from sim.curves.series import Array, Curves
from sim.fpca.analysis import fpca
from sim.linear.longrun import KPSS_5_PERCENT, kpss_statistic

_SIGNIFICANCE = 0.05  # the level of the Dickey–Fuller tests
_CLEAR_SLOPE = 0.005  # a strict level, since a line in a persistent series looks more significant than it is
_CLEAR_STEP = _CLEAR_SLOPE / 10  # the level of the test for the size of a step
_STEP_EVIDENCE = 15.6  # the simulated 5% point of `_step_evidence` for short random walks; longer ones have less
_EDGE = 0.1  # a step nearer than this share to an end is not looked for
_EXACT = 1e-9  # residuals with a smaller spread, where the score has the spread one, are rounding error


def level_of(curves: Curves) -> str:
    """Classify the level of a series as `steady`, `line`, `step` or `wandering`, from its first principal score.

    The level is steady unless the KPSS test rejects that. It then counts as a random walk (`wandering`), unless a
    Dickey–Fuller test rejects a unit root around a mean or a line, or one step explains the series better than it would
    a random walk.
    """
    if not np.ptp(curves.values, axis=0).any():
        return "steady"
    score = fpca(curves).scores[:, 0]
    score = score / score.std()
    n = len(score)
    time = np.arange(n)
    around_line = score - np.polyval(np.polyfit(time, score, 1), time)
    around_step = _around_step(score)
    if min(around_line.std(), around_step.std()) < _EXACT:
        return "line" if around_line.std() < around_step.std() else "step"
    lags = max(int(4 * (n / 100) ** 0.25), 3)  # the shorter of the two rules of Kwiatkowski et al. (1992)
    if kpss_statistic(score, lags) < KPSS_5_PERCENT:
        return "steady"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # statsmodels warns about a regression with collinear lags
        if around_step.var() < around_line.var() and _step_evidence(score, around_step) > _STEP_EVIDENCE:
            is_clear_step = _is_significant(score - around_step, around_step, _CLEAR_STEP)
            return "step" if is_clear_step else "steady"
        if _has_no_unit_root(score, "ct") and _is_significant(score - around_line, around_line, _CLEAR_SLOPE):
            return "line"
        return "steady" if _has_no_unit_root(score, "c") else "wandering"


def _has_no_unit_root(score: Array, regression: str) -> bool:
    """Say whether the augmented Dickey–Fuller test rejects, around a mean ("c") or a line ("ct")."""
    from statsmodels.tsa.stattools import adfuller

    most_lags = min(int(len(score) ** (1 / 3)), len(score) // 15)
    p_value = adfuller(score, most_lags, regression, autolag="BIC")[1]
    return bool(p_value <= _SIGNIFICANCE)


def _around_step(score: Array) -> Array:
    """Return the residuals of a centred score from the single step that fits it best."""
    n = len(score)
    before = np.arange(1, n)
    explained = np.cumsum(score)[:-1] ** 2 / (before * (n - before))
    is_inside = np.minimum(before, n - before) >= _EDGE * n
    index = int(np.argmax(np.where(is_inside, explained, 0))) + 1
    return score - np.where(np.arange(n) < index, score[:index].mean(), score[index:].mean())


def _step_evidence(score: Array, residuals: Array) -> float:
    """Return twice the log-likelihood ratio of a step with AR(1) noise to a random walk."""
    innovations = residuals[1:] - _ar1_coefficient(residuals) * residuals[:-1]
    return float(len(innovations) * np.log(np.var(np.diff(score)) / np.mean(innovations**2)))


def _is_significant(fitted: Array, residuals: Array, significance: float) -> bool:
    """Test the one coefficient that gave the `fitted` values by a Wald test, taking the `residuals` as AR(1)."""
    from scipy.special import chdtrc

    slope = np.clip(_ar1_coefficient(residuals), 0, 0.99)
    long_run_variance = residuals.var() * (1 + slope) / (1 - slope)
    return bool(chdtrc(1, fitted @ fitted / long_run_variance) <= significance)


def _ar1_coefficient(residuals: Array) -> float:
    return float(residuals[1:] @ residuals[:-1] / (residuals[:-1] @ residuals[:-1]))
