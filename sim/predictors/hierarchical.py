"""The two-level model of Kowal, Matteson and Ruppert: an ARH(p) of smooth curves, seen with noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.checks import InputError, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves, unmasked
from sim.linear import var
from sim.linear.gibbs import Observations, Parameters, draw_states, gibbs
from sim.linear.splines import b_splines

_MEMORY = 30  # a forecast estimates the last latent curves from this many observed ones


@dataclass(frozen=True, kw_only=True)
class HierarchicalFAR(BuiltIn):
    """A Bayesian ARH(p) of latent curves that are seen with white noise, fitted by Gibbs sampling.

    The data may be an array with NaN where a curve was not seen. `PosteriorBands` gives its predictive bands.

    Parameters
    ----------
    order : int, default 1
        The order p of the autoregression.
    splines : int, default 8
        The number of cubic B-splines of which a latent curve is made. Anything rougher counts as noise.
    draws : int, default 300
        The number of posterior draws that are kept.
    burn_in : int, default 100
        The number of draws that are discarded first.

    Notes
    -----
    The review gives only an outline. The fixed basis and the conjugate priors are ours: the operators shrink towards
    zero by an amount that is drawn too, and the innovations' covariance is inverse Wishart. The order is not averaged
    over. A point that never varies is left out.

    References
    ----------
    Kowal, Matteson and Ruppert (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.HierarchicalFAR(draws=50).fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Kowal, Matteson and Ruppert (2017)"

    order: int = 1
    splines: int = 8
    draws: int = 300
    burn_in: int = 100

    def __post_init__(self) -> None:
        require_count("order", self.order)
        require_count("splines", self.splines, 2)
        require_count("draws", self.draws, 2)
        require_count("burn_in", self.burn_in, 0)

    def check(self, n: int, points: int) -> None:
        require_curves(f"The two-level model with order={self.order}", self.order + 8, n)

    def fit(self, data: CurvesLike, rng: Seed = None) -> "HierarchicalFit":
        """Run the sampler.

        Parameters
        ----------
        data, curves : Curves or array_like, shape (n, J)
            The series, oldest curve first. An array may have NaN.
        rng : Generator or int, optional
            The source of the sampler's random numbers, or a seed. By default the seed is 0.
        """
        values = with_gaps(data)
        self.check(*values.shape)
        is_never_seen = np.isnan(values).all(axis=0)
        if is_never_seen.any():
            raise InputError(f"No curve has a value at point {is_never_seen.argmax() + 1}. Leave it out.")
        varies = np.nanmax(values, axis=0) > np.nanmin(values, axis=0)
        if not varies.any():
            raise InputError("All curves are the same, so there is no variation to analyse.")
        mean = np.nanmean(values, axis=0)
        unit = float(np.sqrt(np.nanmean((values - mean)[:, varies] ** 2)))
        points = varies.sum()
        orthonormal, _ = np.linalg.qr(b_splines(self.splines, points))
        basis = orthonormal * np.sqrt(points)  # each function has the mean square one
        if np.isnan(values).any():  # with gaps, the mean at a single point is noisy, so it is smoothed
            mean[varies] = basis @ (basis.T @ mean[varies]) / points
        observations = Observations.of((values - mean)[:, varies] / unit, basis)
        if rng is None:
            rng = 0
        generator = np.random.default_rng(rng)
        draws, ends = gibbs(observations, self.order, self.draws, self.burn_in, generator)
        return HierarchicalFit(mean, unit, varies, basis, draws, ends)


@dataclass(frozen=True, eq=False, repr=False)
class HierarchicalFit:
    """The posterior draws of the two-level model.

    The sampler works on (curves − `mean`)/`unit` at the points that vary. `ends` holds the last latent states of each
    draw.
    """

    mean: Array
    unit: float
    varies: Array
    basis: Array
    draws: list[Parameters]
    ends: Array

    @property
    def lags(self) -> int:
        return self.draws[0].order

    @property
    def tuning(self) -> dict[str, float]:
        return {"noise": self.unit * float(np.sqrt(self.posterior_mean.noise))}

    @cached_property
    def posterior_mean(self) -> Parameters:
        means = [np.mean(drawn, axis=0) for drawn in self._draws_by_parameter()]
        return Parameters(*means)

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        """Forecast with the parameters at their posterior mean."""
        require_count("horizon", horizon)
        recent = with_gaps(history)[-_MEMORY - self.lags :]
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(recent))
        parameters = self.posterior_mean
        observations = Observations.of((recent - self.mean)[:, self.varies] / self.unit, self.basis)
        past = draw_states(observations, parameters, None)[-self.lags :].ravel()
        for _ in range(horizon):
            state = parameters.constant + var.iterate(parameters.weights, past, 1)
            past = np.append(past[len(state) :], state)
        return self._curves(self.basis @ state)

    def futures(self, horizon: int, each: int, has_noise: bool, rng: np.random.Generator) -> Array:
        """Draw (draws·each, J) from the predictive distribution of the curve `horizon` steps after the sample."""
        constants, weights, covariances, noises = self._draws_by_parameter()
        roots = np.linalg.cholesky(covariances).mT
        size = self.basis.shape[1]
        past = np.repeat(self.ends[:, None], each, axis=1)
        for _ in range(horizon):
            innovations = rng.standard_normal((len(past), each, size)) @ roots
            state = constants[:, None] + past @ weights + innovations
            past = np.concatenate([past[:, :, size:], state], axis=2)
        scaled = state @ self.basis.T
        noise = np.sqrt(noises)[:, None, None] * rng.standard_normal(scaled.shape)
        if has_noise:
            scaled += noise
        return self._curves(scaled.reshape(-1, len(self.basis)))

    def _draws_by_parameter(self) -> list[Array]:
        """Return an array (draws, ...) for each field of `Parameters`."""
        return [np.array(drawn) for drawn in zip(*self.draws, strict=True)]

    def _curves(self, scaled: Array) -> Array:
        """Turn the sampler's scaled values at the points that vary into whole curves in the data's unit."""
        curves = np.tile(self.mean, (*scaled.shape[:-1], 1))
        curves[..., self.varies] += self.unit * scaled
        return curves


def with_gaps(data: CurvesLike) -> Array:
    """Return the checked values of a series, with NaN where an array has NaN or is masked."""
    if isinstance(data, Curves):
        return data.values
    try:
        values = np.array(unmasked(data), dtype=float)
    except (TypeError, ValueError):
        return as_curves(data).values  # which refuses the data, and says why
    as_curves(np.where(np.isnan(values), 0, values))  # which checks everything but the gaps
    return values
