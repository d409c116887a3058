"""A mixture of Gaussian models at each point, which forecasts any horizon and needs no past forecast errors.

Each component is one of the `MODELS` of the differences, with one of the `DRIFTS` and with seasonal effects. Its
marginal likelihood ℓ(u) at the point u integrates out the scale, the drift and the effects. Its weight there is
proportional to

    prior · exp(0.4 log ℓ(u) + (k − 0.4) mean_v log ℓ(v)),

where k, between 1 and 3, is the effective number of independent series among the points.
"""

from dataclasses import dataclass

import numpy as np

from sim.auto.models import DRIFTS, LONGEST, MODELS, filters_for, whiteners
from sim.curves.series import Array, Curves
from sim.patterns.seasons import Season

_OWN_SHARE = 0.4  # the weight of a point's own log-likelihood, beside the mean over the points
_MOST_POOLED = 3.0  # the points count as at most this many independent series
_SEASONAL_PRECISION = 1e-4  # the prior precision of a seasonal effect
_NO_DRIFT = 1e-6  # stands for a standard deviation of zero, whose precision would be infinite
_RECENT_MEMORY = 0.9  # the discount factor in the recent variance of the residuals
_CHANCE_SHARE = 0.5  # the square of a slope is lowered by this share of its sampling variance
_DRAWS = 600  # the number of future curves that are drawn
_CACHED_POINTS = 500  # fits to finer grids take too much memory to be kept
_CACHED_LENGTHS = 80  # the most fits to one series that are kept
_MIXTURE_WORTH = 4  # so many errors that do not overlap are worth as much as the mixture
_ENOUGH_ERRORS = 80  # with so many errors that do not overlap, the mixture is left out


def mixture_share(errors: int, horizon: int) -> float:
    """The weight of the mixture beside what was learnt from past forecast errors.

    Errors `horizon` steps ahead overlap, so they count as d = errors/horizon − 1. The weight is 4/(d + 4)·(1 − d/80)₊.
    """
    distinct = max(errors / horizon - 1, 0)
    return _MIXTURE_WORTH / (distinct + _MIXTURE_WORTH) * max(1 - distinct / _ENOUGH_ERRORS, 0)


@dataclass(frozen=True, eq=False)
class Mixture:
    """The fitted mixture, for L models, D drifts, q regressors and the K points that vary.

    Attributes
    ----------
    season : Season
        The season whose effects are estimated.
    varies : ndarray of bool, shape (J,)
        Which points vary.
    differences : ndarray, shape (n, K)
        The differences that were fitted.
    weights, variances : ndarray, shape (L, D, K)
        Each component's posterior probability, and its estimate of the variance of a difference.
    coefficients : ndarray, shape (L, D, q, K)
        The estimates of the drift, and then of the seasonal effects.
    uncertainty : ndarray, shape (L, D, q, q)
        Their covariance, in units of the variance.
    volatility : float
        The size of the latest innovations, relative to that of all.
    """

    season: Season
    varies: Array
    differences: Array
    weights: Array
    variances: Array
    coefficients: Array
    uncertainty: Array
    volatility: float

    @classmethod
    def of(cls, curves: Curves, season: Season) -> "Mixture":
        """Fit the mixture. The fit is kept for each length of a series, since all horizons ask for it."""
        if curves.points > _CACHED_POINTS:
            return cls._fitted(curves, season)
        by_length: dict[int, Mixture] = curves.growing(("mixture", season), dict)
        if len(curves) not in by_length:
            if len(by_length) > _CACHED_LENGTHS:
                del by_length[max(by_length)]
            by_length[len(curves)] = cls._fitted(curves, season)
        return by_length[len(curves)]

    @classmethod
    def _fitted(cls, curves: Curves, season: Season) -> "Mixture":
        """Regress the whitened differences on the drift and the season, under every model and prior of the drift."""
        differences = np.diff(curves.values[-LONGEST - 1 :], axis=0)
        varies = np.abs(differences).max(axis=0) > 0
        differences = differences[:, varies]
        n = len(differences)
        if 2 * season.length > n + 1:  # the curves do not span two whole seasons
            season = Season()
        design = _design(season, curves, 0)[-n - 1 :]
        whitened_design = whiteners(n) @ np.diff(design, axis=0)

        squares = []
        products = []
        for whitener, regressors in zip(whiteners(n), whitened_design, strict=True):
            innovations = whitener @ differences
            squares.append(np.sum(innovations**2, axis=0))
            products.append(regressors.T @ innovations)
        totals = np.array(squares)[:, None]
        with_design = np.array(products)[:, None]

        drift_spreads = np.maximum(list(DRIFTS), _NO_DRIFT)
        seasonal_precisions = [_SEASONAL_PRECISION] * (season.length - 1)
        priors = np.array([np.diag([spread**-2, *seasonal_precisions]) for spread in drift_spreads])
        precision = (whitened_design.mT @ whitened_design)[:, None] + priors
        uncertainty = np.linalg.inv(precision)
        coefficients = uncertainty @ with_design
        degrees = n - (season.length - 1)
        variances = np.maximum(totals - np.sum(coefficients * with_design, axis=2), 1e-14 * totals) / degrees

        # Up to a constant, log ℓ = log|L⁻¹| − log(the drift's spread) − ½ log|precision| − (degrees/2) log(variance).
        log_volume = np.log(np.diagonal(whiteners(n), axis1=1, axis2=2)).sum(axis=1)[:, None]
        log_volume = log_volume - np.log(drift_spreads) - np.linalg.slogdet(precision)[1] / 2
        log_likelihood = log_volume[:, :, None] - degrees / 2 * np.log(variances)
        weights = _posterior(log_likelihood, differences, curves.weights[varies])

        # The volatility is read from the residuals of the likeliest component.
        model, drift = np.unravel_index(weights.sum(axis=2).argmax(), weights.shape[:2])
        residuals = whiteners(n)[model] @ differences - whitened_design[model] @ coefficients[model, drift]
        volatility = _volatility(residuals / np.sqrt(variances[model, drift]))
        return cls(season, varies, differences, weights, variances, coefficients, uncertainty, volatility)

    @property
    def weight_of_a_line(self) -> float:
        """The mean posterior probability that the points return to a sloping line, and do not wander away from it."""
        if not self.varies.any():
            return 0.0
        is_stationary = [not model.is_integrated for model in MODELS]
        has_drift = [spread > 0 for spread in DRIFTS]
        return float(self.weights[is_stationary][:, has_drift].sum(axis=(0, 1)).mean())

    def forecasts(self, curves: Curves, origins: Array, horizon: int) -> Array:
        """The mixture's mean (origins, J), each from that many first curves. A constant point keeps its value."""
        n = len(self.differences)
        filters, _ = filters_for(n, horizon)
        weighted = self.weights[:, :, None] * self.coefficients
        drift = (horizon - filters.sum(axis=1)) @ weighted[:, :, 0].sum(axis=1)
        pattern = _design(self.season, curves, horizon)[:, 1:] @ weighted[:, :, 1:].sum(axis=(0, 1))
        deseasonalised = curves.values[:, self.varies] - pattern[: len(curves)]
        steps = np.pad(np.diff(deseasonalised, axis=0), ((n, 0), (0, 0)))
        by_point = filters.T @ self.weights.sum(axis=1)

        forecasts = curves.values[origins - 1]
        for row, origin in enumerate(origins):
            change = np.sum(by_point * steps[origin - 1 : origin - 1 + n], axis=0)
            forecasts[row, self.varies] = deseasonalised[origin - 1] + change + drift + pattern[origin + horizon - 1]
        return forecasts

    def futures(self, curves: Curves, horizon: int) -> Array:
        """Draw the curve (B, J) that comes `horizon` steps after the fitted ones.

        Each component gives a Student distribution, and the points are correlated as their differences are. The seed is
        fixed, so the draws act as the nodes of a quadrature rule.
        """
        n, count = self.differences.shape
        futures = np.tile(curves.values[-1], (_DRAWS, 1))
        if not count:
            return futures
        means, spreads = self._moments(curves, horizon)

        # Each draw takes the component at the same quantile of every point's weights. The components are sorted by
        # their spread, so that a draw is wide at all points together.
        order = np.argsort(np.mean(spreads / spreads.mean(axis=0), axis=1))
        cumulative = np.cumsum(self.weights.reshape(-1, count)[order], axis=0)
        ranks = (np.arange(_DRAWS) + 0.5) / _DRAWS
        models = order[np.column_stack([np.searchsorted(column, ranks) for column in cumulative.T])]

        rng = np.random.default_rng(0)
        degrees = n - (self.season.length - 1)
        students = rng.standard_normal((_DRAWS, n)) @ self._directions(curves)
        students *= np.sqrt(degrees / rng.chisquare(degrees, (_DRAWS, 1)))
        points = np.arange(count)
        futures[:, self.varies] += means[models, points] + spreads[models, points] * students
        return futures

    def _moments(self, curves: Curves, horizon: int) -> tuple[Array, Array]:
        """Each model's mean and standard deviation (L·D, K) of the change over the horizon."""
        n, count = self.differences.shape
        filters, unexplained = filters_for(n, horizon)
        design = _design(self.season, curves, horizon)
        last = len(curves) - 1
        unfiltered = design[-1] - design[last] - filters @ np.diff(design[last - n : last + 1], axis=0)
        means = (filters @ self.differences)[:, None] + np.einsum("lq,ldqk->ldk", unfiltered, self.coefficients)
        of_coefficients = np.einsum("lq,ldqr,lr->ld", unfiltered, self.uncertainty, unfiltered)
        factors = self.volatility**2 * unexplained[:, None] + of_coefficients
        return means.reshape(-1, count), np.sqrt(factors[:, :, None] * self.variances).reshape(-1, count)

    def _directions(self, curves: Curves) -> Array:
        """The differences (n, K) less the drift and the season, scaled so that each column has length one."""
        design = np.diff(_design(self.season, curves, 0)[-len(self.differences) - 1 :], axis=0)
        residuals = self.differences - design @ np.linalg.lstsq(design, self.differences)[0]
        return residuals / np.maximum(np.linalg.norm(residuals, axis=0), 1e-300)


def _design(season: Season, curves: Curves, ahead: int) -> Array:
    """The regressors (n + `ahead`, q) of each curve and of those to come: the time, and the seasonal dummies."""
    dummies = np.eye(season.length)[season.phases(curves, ahead), 1:]
    return np.column_stack([np.arange(len(dummies)), dummies])


def _posterior(log_likelihood: Array, differences: Array, shares: Array) -> Array:
    """The components' posterior probabilities (L, D, K), by the formula at the top of this module."""
    if not len(shares):
        return log_likelihood
    shares = shares / shares.sum()
    centred = differences - differences.mean(axis=0)
    standardised = centred * np.sqrt(shares) / np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
    # The effective number k of series is 1/Σλ², for the eigenvalues λ of the points' correlations, which sum to one.
    squared_eigenvalues = np.sum((standardised @ standardised.T) ** 2)
    independent = 1 / max(squared_eigenvalues, 1 / _MOST_POOLED)
    pooled = (log_likelihood @ shares)[:, :, None]
    evidence = _OWN_SHARE * log_likelihood + (independent - _OWN_SHARE) * pooled
    prior = np.outer([model.prior for model in MODELS], list(DRIFTS.values()))
    weights = prior[:, :, None] * np.exp(evidence - evidence.max(axis=(0, 1)))
    return weights / weights.sum(axis=(0, 1))


def _volatility(residuals: Array) -> float:
    """The present size of standardised residuals (n, K), relative to their usual size.

    Its square is the largest of three numbers: a discounted mean of the recent squares; the end of a straight line
    through their logarithms, whose slope is shrunk as far as chance explains it; and 1, since a calm spell may end.
    """
    if not residuals.any() or len(residuals) < 3:
        return 1.0
    squares = np.mean(residuals**2, axis=1)
    age = np.arange(len(squares))[::-1]
    recent = np.average(squares, weights=_RECENT_MEMORY**age) / squares.mean()

    logs = np.log(squares + 0.05 * squares.mean())
    time = age.mean() - age
    slope = time @ logs / (time @ time)
    by_chance = np.var(logs - slope * time, ddof=2) / (time @ time)
    if slope**2 > 0:
        slope *= max(1 - _CHANCE_SHARE * by_chance / slope**2, 0)
    at_the_end = 1 / np.mean(np.exp(-slope * age))
    return float(np.sqrt(max(recent, at_the_end, 1.0)))
