"""Predictors whose operator has a known form: a convolution, or that of the Ornstein–Uhlenbeck process."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves
from sim.curves import Array, CurvesLike, as_curves
from sim.fpca import require_variation


@dataclass(frozen=True, kw_only=True)
class FourierSieve:
    """Bensmain and Mourid, (15) to (18) of Álvarez-Liébana: a symmetric kernel K(t − s) with `frequencies` m_n.

    Its coefficients are least squares under Σ k²c_k² ≤ m_n. By default m_n is n^⅓, as far as the grid resolves it.
    """

    frequencies: int | None = None

    def __post_init__(self) -> None:
        require_count("frequencies", self.frequencies, rules=[None])

    def check(self, n: int, points: int) -> None:
        require_curves("The Fourier sieve", 4, n)
        if self.frequencies and 2 * self.frequencies >= points:
            raise InputError(
                f"frequencies={self.frequencies} is above the rank: it needs over twice as many points, not {points}."
            )

    def fit(self, data: CurvesLike) -> "FourierFit":
        from scipy.optimize import brentq

        curves = as_curves(data)
        self.check(len(curves), curves.points)
        require_variation(curves)
        most = self.frequencies or min(math.ceil(len(curves) ** (1 / 3)), (curves.points - 1) // 2)
        shares, k = curves.weights / curves.weights.sum(), np.arange(most + 1)
        waves = np.exp(2j * np.pi * np.outer(k, np.cumsum(shares) - shares / 2))
        x = (curves.values - curves.mean) * shares @ waves.conj().T
        products, squares = np.sum(x[1:] * x[:-1].conj(), axis=0).real, np.sum(np.abs(x[:-1]) ** 2, axis=0)
        products, squares = products / squares.sum(), squares / squares.sum() + 1e-14

        def excess(penalty: float) -> float:
            return float(np.sum((2 * k * products / (squares + penalty * k**2)) ** 2) - most)

        penalty = brentq(excess, 0, 10 * most + 10, xtol=1e-15) if excess(0) > 0 else 0
        return FourierFit(curves.mean, waves, shares, products / (squares + penalty * k**2))


@dataclass(frozen=True, eq=False, repr=False)
class FourierFit:
    """`multipliers` act on the frequencies 0 to m_n: they are c_0 and c_k/2."""

    mean: Array
    waves: Array
    shares: Array
    multipliers: Array

    @property
    def tuning(self) -> dict[str, float]:
        return {"frequencies": len(self.multipliers) - 1}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        ahead = (
            self.waves.conj() @ ((as_curves(history).values[-1] - self.mean) * self.shares) * self.multipliers**horizon
        )
        return self.mean + (np.append(ahead[0], 2 * ahead[1:]) @ self.waves).real


@dataclass(frozen=True)
class OUPredictor:
    """For a path cut into curves: the forecast decays from the last value at the rate θ, per length of a curve.

    θ is the maximum-likelihood estimate from the steps of the whole path, around its mean curve.
    """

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
    mean: Array
    theta: float
    elapsed: Array  # at each point, since the end of the curve before

    @property
    def tuning(self) -> dict[str, float]:
        return {"theta": self.theta}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        elapsed = horizon - 1 + self.elapsed
        return self.mean + (as_curves(history).values[-1, -1] - self.mean[-1]) * np.exp(-self.theta * elapsed)


def _steps(grid: Array) -> Array:
    """The time (J,) that leads to each point, in lengths of a curve. The first step is taken to be like the second."""
    gaps = np.diff(grid) if len(grid) > 1 else np.ones(1)
    steps = np.append(gaps[0], gaps)[: len(grid)]
    return steps / steps.sum()
