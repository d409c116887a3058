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
        steps = np.tile(_steps(curves.grid), len(curves))[1:]
        exposure = path[:-1] ** 2 * steps
        rate = -(path[:-1] @ np.diff(path)) / exposure.sum()  # for steps so short that the decay is linear
        usual_step = exposure @ steps / exposure.sum()
        slope = np.clip(1 - rate * usual_step, 1e-12, 1)
        return OUFit(curves.mean, float(-np.log(slope) / usual_step), np.cumsum(_steps(curves.grid)))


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
        return self.mean + (as_curves(history).values[-1, -1] - self.mean[-1]) * np.exp(-self.theta * elapsed)


def _steps(grid: Array) -> Array:
    """Return the time step (J,) that leads to each point, where a curve has the length one.

    The first step is taken to equal the second.
    """
    gaps = np.diff(grid) if len(grid) > 1 else np.ones(1)
    steps = np.append(gaps[0], gaps)[: len(grid)]
    return steps / steps.sum()
