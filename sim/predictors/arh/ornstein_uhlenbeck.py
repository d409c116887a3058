"""The predictor of an Ornstein–Uhlenbeck path that is cut into curves."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import require_variation


@dataclass(frozen=True)
class OUPredictor(BuiltIn):
    """The predictor for an Ornstein–Uhlenbeck path that is cut into curves. It decays from the last value.

    Notes
    -----
    The rate θ, per length of a curve, is estimated by maximum likelihood from the steps of the whole path around its
    mean curve. The steps follow the grid's spacing.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.OUPredictor().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.44, 0.45, 0.46]
    """

    paper = "Álvarez-Liébana (2017)"
    revision = 2

    def check(self, n: int, points: int) -> None:
        require_curves("The Ornstein–Uhlenbeck estimator", 3, n)

    def fit(self, data: CurvesLike) -> "OUFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        path = (curves.values - curves.mean).ravel()
        steps_in_curve = _steps(curves.grid)
        steps = np.tile(steps_in_curve, len(curves))[1:]
        # For steps so short that the decay is linear, the estimate is −Σ x·Δx / Σ x²·Δt.
        weighted_squares = path[:-1] ** 2 * steps
        linear_rate = -(path[:-1] @ np.diff(path)) / weighted_squares.sum()
        # θ is the rate that decays as much over a mean step Δ: e^(−θΔ) = 1 − linear_rate·Δ.
        mean_step = weighted_squares @ steps / weighted_squares.sum()
        decay_per_step = np.clip(1 - linear_rate * mean_step, 1e-12, 1)
        theta = float(-np.log(decay_per_step) / mean_step)
        return OUFit(curves.mean, theta, np.cumsum(steps_in_curve))


@dataclass(frozen=True, eq=False, repr=False)
class OUFit:
    """The fit of `OUPredictor`, whose forecast is mean(t) + e^(−θ·elapsed(t))·(the last value less its mean)."""

    mean: Array
    theta: float
    elapsed: Array  # the time from the end of the previous curve to each point

    @property
    def tuning(self) -> dict[str, float]:
        return {"theta": self.theta}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        elapsed = horizon - 1 + self.elapsed
        last_deviation = as_curves(history).values[-1, -1] - self.mean[-1]
        return self.mean + last_deviation * np.exp(-self.theta * elapsed)


def _steps(grid: Array) -> Array:
    """Return the time step (J,) that leads to each point, where a curve has the length one.

    The first step is taken to equal the second.
    """
    if len(grid) == 1:
        return np.ones(1)
    gaps = np.diff(grid)
    steps = np.append(gaps[0], gaps)
    return steps / steps.sum()
