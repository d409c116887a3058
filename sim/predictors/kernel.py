"""The functional Nadaraya–Watson predictor."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sim.checks import (
    InputError,
    UnsuitableSize,
    require_choice,
    require_count,
    require_curves,
    require_flag,
    require_number,
)
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.linear import splines, var
from sim.predictors import semimetrics, wavelets
from sim.predictors.compression import in_fewest_columns
from sim.resampling.kernels import sum_by_index
from sim.resampling.pseudo import PseudoSeries

MAX_PAIRWISE_CURVES = 10_000  # cross-validation holds several n × n matrices, which take about 5 GB at this size
_BANDWIDTHS_TRIED = 25  # the size of the grid on which cross-validation chooses the bandwidth
_TIE_FACTOR = 1 + 1e-9  # a distance or a loss ties with the least one if it is at most this many times as large
_MAX_LEVERAGE = 0.5  # beyond it generalised cross-validation rewards interpolation


@dataclass(frozen=True, kw_only=True)
class KernelPredictor(BuiltIn):
    """The Nadaraya–Watson predictor: a weighted mean of the successors of past curves that resemble the latest.

    Parameters
    ----------
    kernel : str, default "gaussian"
        The kernel K: `gaussian` or `quadratic`.
    semimetric : str, default "l2"
        The semi-metric d between curves: `l2`, `pca`, `derivative` or `wavelet`.
    bandwidth : float or str, default "cv"
        The bandwidth, or how to choose it: `cv` for leave-one-out or `gcv` for generalised cross-validation.
    bandwidth_factor : float, default 1.0
        A factor by which the given or chosen bandwidth is multiplied.
    lags : int, default 1
        The number of consecutive curves that are compared with the latest ones.
    components : int, default 4
        The number of principal components in the semi-metric `pca`.
    derivative : int, default 1
        The order of the derivative in the semi-metric `derivative`.
    wavelet : str, default "sym8"
        The name of an orthogonal wavelet of PyWavelets, for the semi-metric `wavelet`.
    distance_power : int, default 1
        The power to which the distance d is raised.
    damped : bool, default False
        Whether to add 1/n to the sum of the weights, so that a curve far from all others forecasts the mean.
    smoothing : float, optional
        If it is given, the sample's curves are first smoothed by cubic splines, as in (33) of Álvarez-Liébana (2017).
        It is the weight of ∫ (x″)², like the `penalty` of `PenalizedSpline`.
    relative : bool, default False
        Whether to compare shapes and to forecast the change from the last curve's mean level. That is the correction
        of Antoniadis, Brossat, Cugliari and Poggi (2012) for a level that wanders.

    Notes
    -----
    The weights are K(d^distance_power / bandwidth). Where that leaves no neighbour, the nearest curve takes all the
    weight.

    References
    ----------
    Zhu and Politis (2017); Besse, Cardot and Stephenson (2000); Antoniadis, Paparoditis and Sapatinas (2006).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.KernelPredictor().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.64, 0.66, 0.67]
    """

    first_defaults = {
        "kernel": "gaussian",
        "semimetric": "l2",
        "bandwidth": "cv",
        "bandwidth_factor": 1.0,
        "lags": 1,
        "components": 4,
        "derivative": 1,
        "wavelet": "sym8",
        "distance_power": 1,
        "damped": False,
        "smoothing": None,
        "relative": False,
    }

    kernel: str = "gaussian"
    semimetric: str = "l2"
    bandwidth: float | str = "cv"
    bandwidth_factor: float = 1.0
    lags: int = 1
    components: int = 4
    derivative: int = 1
    wavelet: str = "sym8"
    distance_power: int = 1
    damped: bool = False
    smoothing: float | None = None
    relative: bool = False

    def __post_init__(self) -> None:
        require_choice("kernel", self.kernel, ["gaussian", "quadratic"])
        require_choice("semimetric", self.semimetric, semimetrics.SEMIMETRICS)
        require_number("bandwidth", self.bandwidth, above=0, rules=["cv", "gcv"])
        require_number("bandwidth_factor", self.bandwidth_factor, above=0)
        for name in sorted({"lags", "components", "derivative", "distance_power"} - self.unused()):
            require_count(name, getattr(self, name))
        require_flag("damped", self.damped)
        require_flag("relative", self.relative)
        require_number("smoothing", self.smoothing, above=0, rules=[None])
        if self.semimetric == "wavelet":
            wavelets.require_wavelet(self.wavelet)

    @property
    def paper(self) -> str:  # type: ignore[override]
        """The source of these settings."""
        if self.relative:
            return "Antoniadis, Brossat, Cugliari and Poggi (2012)"
        if self.semimetric == "wavelet":
            return "Antoniadis, Paparoditis and Sapatinas (2006)"
        if self.distance_power == 2:
            return "Besse, Cardot and Stephenson (2000)"
        return "Zhu and Politis (2017)"

    def unused(self) -> set[str]:
        """The settings that have no effect, given the others."""
        needs = {"components": "pca", "derivative": "derivative", "wavelet": "wavelet"}
        return {name for name, semimetric in needs.items() if semimetric != self.semimetric}

    def check(self, n: int, points: int) -> None:
        require_curves(f"The kernel predictor with lags={self.lags}", self.lags + 3, n)
        if self.smoothing:
            splines.require_knots(points)
        if isinstance(self.bandwidth, str) and n > MAX_PAIRWISE_CURVES:
            raise UnsuitableSize(
                f"Cross-validation takes at most {MAX_PAIRWISE_CURVES} curves; there are {n}. Fix the bandwidth."
            )

    def memory(self, n: int, points: int) -> float:
        """Estimate the bytes that a fit needs. Cross-validation holds about six n × n matrices at once."""
        return 48.0 * n * n if isinstance(self.bandwidth, str) else 0.0

    def fit(self, data: CurvesLike) -> "KernelFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        if isinstance(self.bandwidth, str):
            bandwidth = _cross_validate(KernelFit(self, curves, 1.0), generalised=self.bandwidth == "gcv")
        else:
            bandwidth = self.bandwidth
        return KernelFit(self, curves, bandwidth * self.bandwidth_factor)

    def weights(self, distances: Array, bandwidth: float) -> Array:
        """Compute kernel weights that are normalised along the last axis. An infinite distance leaves a curve out.

        Parameters
        ----------
        distances : ndarray, shape (..., n)
            The distances to each past stretch of `lags` curves.
        bandwidth : float
            The bandwidth to use.
        """
        powers = distances ** (2 * self.distance_power)
        least = powers.min(axis=-1, keepdims=True)
        squared_bandwidth = max(bandwidth * bandwidth, 1e-300)
        with np.errstate(over="ignore"):
            if self.kernel == "quadratic":
                weights = 1.5 * np.maximum(1 - powers / squared_bandwidth, 0)
            elif self.damped:
                weights = np.exp(-0.5 * powers / squared_bandwidth) / np.sqrt(2 * np.pi)
            else:  # relative to the nearest curve, so that the weights cannot all underflow
                weights = np.exp(-0.5 * (powers - least) / squared_bandwidth)
        totals = weights.sum(axis=-1, keepdims=True)
        if self.damped:
            totals = totals + 1 / distances.shape[-1]
        if not totals.all():  # where there is no neighbour, the nearest curves share the weight
            is_nearest = powers <= least * _TIE_FACTOR
            weights = np.where(totals > 0, weights, is_nearest)
            totals = weights.sum(axis=-1, keepdims=True)
        return weights / totals


@dataclass(frozen=True, eq=False)
class KernelFit:
    """The kernel predictor with its sample and its bandwidth.

    With `is_summed` it forecasts the sum of the curves up to the horizon, as is needed for differenced curves.
    """

    settings: KernelPredictor
    curves: Curves
    bandwidth: float
    is_summed: bool = False

    @property
    def lags(self) -> int:
        return self.settings.lags

    @property
    def tuning(self) -> dict[str, float]:
        return {"bandwidth": self.bandwidth}

    def responses(self, horizon: int) -> Array:
        """Return the centred curves that follow each stretch of `lags` curves by `horizon` steps."""
        require_count("horizon", horizon)
        require_curves(f"horizon={horizon} with lags={self.lags}", self.lags + horizon + 1, len(self.curves))
        if self.is_summed:
            sums = np.cumsum(self._centred, axis=0)[self.lags - 1 :]
            return sums[horizon:] - sums[:-horizon]
        following = self._centred[self.lags - 1 + horizon :]
        if self.settings.relative:
            return following - self._levels(self._centred[self.lags - 1 : -horizon])
        return following

    def weights(self, history: CurvesLike, horizon: int = 1) -> Array:
        """Return the weight of each of the `responses` in the forecast from `history`."""
        values = as_curves(history).values
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(values))
        latest = self._stretches(values[-self.lags :] - self.curves.mean)
        pairs = len(self.responses(horizon))
        distances = semimetrics.distances(latest, self._features)[0, :pairs]
        return self.settings.weights(distances, self.bandwidth)

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        start = self.curves.mean
        if self.is_summed:
            start = start * horizon
        if self.settings.relative:
            start = start + self._levels(as_curves(history).values[-1] - self.curves.mean)
        return start + self.weights(history, horizon) @ self.responses(horizon)

    def pairwise(self, horizon: int = 1, leave_out: bool = False) -> Array:
        """Return the distances among the stretches that have a response. `leave_out` makes the diagonal infinite."""
        pairs = len(self.responses(horizon))
        features = [block[:pairs] for block in self._features]
        distances = semimetrics.distances(features, features)
        np.fill_diagonal(distances, np.inf if leave_out else 0)
        return distances

    def refit(self, curves: CurvesLike) -> "KernelFit":
        return replace(self, curves=as_curves(curves))

    def refit_batch(self, pseudo: PseudoSeries, horizon: int) -> Array | None:
        """Return the forecasts (B, J) of `refit` on every pseudo-series, for the L2 semi-metric.

        A squared distance splits into a part for the scores and one for the drawn remainder.
        """
        if self.settings.semimetric != "l2" or self.settings.smoothing or self.settings.relative:
            return None
        n, m, count = pseudo.scores.shape
        pairs = len(self.responses(horizon))
        remainders = pseudo.remainders
        scores = pseudo.scores - pseudo.scores.mean(axis=0)
        mean_remainders = sum_by_index(np.full((n, count), 1 / n), pseudo.indices, n) @ remainders
        squares = np.zeros((pairs, count))
        for lag, observed in enumerate(pseudo.pca.scores[-self.lags :]):
            squares += ((scores[lag : lag + pairs] - observed[:m, None]) ** 2).sum(axis=1)
            to_remainders = semimetrics.distances([remainders], [mean_remainders + observed[m:]]) ** 2
            squares += np.take_along_axis(to_remainders, pseudo.indices[lag : lag + pairs], axis=0)
        weights = self.settings.weights(np.sqrt(squares.T), self.bandwidth)
        leading = np.einsum("bt,tjb->bj", weights, scores[-pairs:])
        rest = sum_by_index(np.ascontiguousarray(weights.T), pseudo.indices[-pairs:], n) @ remainders
        rest -= weights.sum(axis=1, keepdims=True) * mean_remainders
        return pseudo.pca.mean + np.hstack([leading, rest]) @ pseudo.pca.functions

    @cached_property
    def _centred(self) -> Array:
        centred = self.curves.values - self.curves.mean
        if self.settings.smoothing:
            return splines.smoothed(centred, self.curves, self.settings.smoothing)
        return centred

    @cached_property
    def _feature_map(self) -> semimetrics.Features:
        settings = self.settings
        return semimetrics.feature_map(
            settings.semimetric, self.curves, settings.components, settings.derivative, settings.wavelet
        )

    @cached_property
    def _features(self) -> list[Array]:
        return self._stretches(self._centred)

    def _levels(self, centred: Array) -> Array:
        """Return each curve's mean over the grid, as a column."""
        return np.average(centred, axis=-1, weights=self.curves.weights, keepdims=True)

    def _stretches(self, centred: Array) -> list[Array]:
        """Return the features of each stretch of `lags` consecutive curves, which the semi-metric compares."""
        if self.settings.relative:
            centred = centred - self._levels(centred)
        blocks = self._feature_map(centred)
        if self.lags == 1:
            return blocks
        return [var.windows(block, self.lags - 1).copy() for block in blocks]


def _cross_validate(fit: KernelFit, generalised: bool) -> float:
    """Return the bandwidth with the least one-step error, from a geometric grid over the range of the distances."""
    distances = fit.pairwise(leave_out=not generalised)
    between = distances[np.triu_indices(len(distances), 1)] ** fit.settings.distance_power
    if not between.any():
        raise InputError("The semi-metric cannot tell the curves apart, so no bandwidth can be chosen.")
    responses = in_fewest_columns(fit.responses(1) * np.sqrt(fit.curves.weights))
    typical = np.median(between[between > 0])
    smallest = typical / 16
    largest = max(4 * typical, 1.01 * between.max())
    candidates = np.geomspace(smallest, largest, _BANDWIDTHS_TRIED)
    if fit.settings.kernel == "quadratic" and not generalised and not fit.settings.damped:
        losses = quadratic_losses(distances ** (2 * fit.settings.distance_power), responses, candidates)
    else:
        losses = smoother_losses(fit.settings, distances, responses, candidates)
    # Small bandwidths tie when all of them pick the nearest curve; rounding must not choose among them.
    best = candidates[losses <= losses.min() * _TIE_FACTOR]
    return float(best[-1])


def smoother_losses(settings: KernelPredictor, distances: Array, responses: Array, bandwidths: Array) -> Array:
    """Return ‖Y − SY‖²/(1 − tr(S)/n)² for the smoother S of each bandwidth. Leaving one out makes the trace zero."""
    losses = np.full(len(bandwidths), np.inf)
    for index, bandwidth in enumerate(bandwidths):
        smoother = settings.weights(distances, bandwidth)
        leverage = np.diagonal(smoother).mean()
        if leverage <= _MAX_LEVERAGE:
            losses[index] = np.sum((responses - smoother @ responses) ** 2) / (1 - leverage) ** 2
    return losses


def quadratic_losses(squares: Array, responses: Array, bandwidths: Array) -> Array:
    """Compute `smoother_losses` for the quadratic kernel, from squared distances whose diagonal is infinite.

    Only the curves that have a neighbour need weights, and these are normalised after the product.
    """
    least = squares.min(axis=1)
    is_nearest = squares <= least[:, None] * _TIE_FACTOR
    from_nearest = is_nearest @ responses / is_nearest.sum(axis=1, keepdims=True)
    losses_from_nearest = np.sum((responses - from_nearest) ** 2, axis=1)
    with_ones = np.column_stack([responses, np.ones(len(responses))])  # the last column will sum the weights
    losses = np.empty(len(bandwidths))
    for index, bandwidth in enumerate(bandwidths):
        has_neighbour = least < bandwidth**2
        weights = squares[has_neighbour]
        np.subtract(bandwidth**2, weights, out=weights)
        np.maximum(weights, 0, out=weights)
        sums = weights @ with_ones
        errors = responses[has_neighbour] - sums[:, :-1] / sums[:, -1:]
        losses[index] = np.vdot(errors, errors) + losses_from_nearest[~has_neighbour].sum()
    return losses
