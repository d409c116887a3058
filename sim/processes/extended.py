"""Extensions of the ARH(1) in sections 3 and 6 of Álvarez-Liébana. The constants are ours."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.checks import require_count, require_curves, require_number
from sim.covariates import covariates_at
from sim.curves import Array, Curves, Seed
from sim.processes.farma import require_stationary
from sim.processes.innovations import BrownianMotion, Innovations
from sim.processes.nonstandard import FirstOrder
from sim.var import spectral_radius

_KNOWN_AHEAD = 20


@dataclass(frozen=True, kw_only=True)
class ExogenousARH(FirstOrder):
    """(10): X_t = `scale`·Ψ(X_{t−1}) + `effect`·Z_t + ε_t. The covariate `z` is a Brownian motion run backwards
    along the curve, with the autocorrelation 1/2 in time, and is known for 20 curves beyond the last."""

    scale: float = 0.5
    effect: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("effect", self.effect)
        require_number("scale", self.scale)
        require_stationary(abs(self.scale))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        rng, operator = np.random.default_rng(rng), self.scale * self._unit_operator()
        z = BrownianMotion().draw(self.burn_in + n + _KNOWN_AHEAD, self.points, rng)[:, ::-1].copy()
        for t in range(1, len(z)):
            z[t] += z[t - 1] / 2
        curves = self._run(n, rng, lambda t, x, e: operator @ x + self.effect * z[self.burn_in + t] + e)
        return Curves(curves.values, covariates={"z": z[self.burn_in :]})

    def conditional_mean(self, history: Curves) -> Array:
        covariate = covariates_at(history, "z", np.array([len(history)]))[0]
        return self.scale * self._unit_operator() @ history.values[-1] + self.effect * covariate


@dataclass(frozen=True, kw_only=True)
class RandomCoefficientARH(FirstOrder):
    """X_t = (`scale` + `spread`·U_t)·Ψ(X_{t−1}) + ε_t for independent standard normal U_t (Mourid)."""

    scale: float = 0.6
    spread: float = 0.4

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale)
        require_number("spread", self.spread)
        require_stationary(float(np.hypot(self.scale, self.spread)))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        generator, operator = np.random.default_rng(rng), self._unit_operator()
        return self._run(
            n, generator, lambda _, x, e: generator.normal(self.scale, abs(self.spread)) * operator @ x + e
        )

    def conditional_mean(self, history: Curves) -> Array:
        return self.scale * self._unit_operator() @ history.values[-1]


@dataclass(frozen=True, kw_only=True)
class OperatorChange(FirstOrder):
    """An ARH(1) whose operator is `before`·Ψ for the first share `position` of the curves, and then `after`·Ψ."""

    before: float = 0.1
    after: float = 0.7
    position: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("before", "after"):
            require_number(name, getattr(self, name))
        require_number("position", self.position, 0, 1)
        require_stationary(max(abs(self.before), abs(self.after)))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator, factors = self._unit_operator(), (self.before, self.after)
        return self._run(
            n, np.random.default_rng(rng), lambda t, x, e: factors[t >= self.position * n] * operator @ x + e
        )


@dataclass(frozen=True, kw_only=True)
class DerivativeARH(FirstOrder):
    """(11): X_t = `scale`·Ψ(X_{t−1}) + `effect`·∫ X′_{t−1}(s) sin(4πs) ds + ε_t, with smooth innovations."""

    scale: float = 0.3
    effect: float = 0.8
    innovations: Innovations | str = "smooth"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("scale", self.scale)
        require_number("effect", self.effect)
        if self.points <= 500:  # a finer grid hardly moves the radius
            require_stationary(spectral_radius(self._operator()[None]))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator = self._operator()
        return self._run(n, np.random.default_rng(rng), lambda _, x, e: operator @ x + e)

    def conditional_mean(self, history: Curves) -> Array:
        return self._operator() @ history.values[-1]

    def _operator(self) -> Array:
        grid = np.linspace(0, 1, self.points)
        functional = np.sin(4 * np.pi * grid) @ np.gradient(np.eye(self.points), grid, axis=0) / self.points
        return self.scale * self._unit_operator() + self.effect * functional


@dataclass(frozen=True, kw_only=True)
class SpatialARH(FirstOrder):
    """(13) with R = 0: a site is `above`·Ψ, `left`·Ψ and `diagonal`·Ψ of those neighbours, plus noise.

    The curves fill a lattice of this `width` row by row. Neighbours beyond the left edge are zero.
    """

    width: int = 10
    above: float = 0.5
    left: float = 0.3
    diagonal: float = -0.15

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("width", self.width, 2)
        for name in ("above", "left", "diagonal"):
            require_number(name, getattr(self, name))
        require_stationary(abs(self.above) + abs(self.left) + abs(self.diagonal))

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operator, past = self._unit_operator(), deque([np.zeros(self.points)] * (self.width + 1), self.width + 1)

        def step(t: int, previous: Array, innovation: Array) -> Array:
            past.append(operator @ self._neighbours(t, past) + innovation)
            return past[-1]

        return self._run(n, np.random.default_rng(rng), step)

    def conditional_mean(self, history: Curves) -> Array:
        require_curves(f"width={self.width}", self.width + 1, len(history))
        return self._unit_operator() @ self._neighbours(history.offset + len(history), history.values)

    def _neighbours(self, t: int, past: Any) -> Array:
        inside = t % self.width > 0
        return self.above * past[-self.width] + inside * (self.left * past[-1] + self.diagonal * past[-self.width - 1])


@dataclass(frozen=True, kw_only=True)
class OrnsteinUhlenbeck:
    """dξ = −`theta`·ξ dt + dW, drawn exactly and cut into curves of length one, at `points` steps after their start."""

    theta: float = 1.0
    points: int = 50

    def __post_init__(self) -> None:
        require_number("theta", self.theta, above=0)
        require_count("points", self.points, 2)

    def sample(self, n: int, rng: Seed = None) -> Curves:
        from scipy.signal import lfilter

        require_count("n", n)
        slope, steps = np.exp(-self.theta / self.points), np.random.default_rng(rng).standard_normal(n * self.points)
        steps[1:] *= np.sqrt(1 - slope**2)
        path = lfilter([1], [1, -slope], steps) / np.sqrt(2 * self.theta)
        return Curves(path.reshape(n, -1), np.arange(1, self.points + 1) / self.points)

    def conditional_mean(self, history: Curves) -> Array:
        return history.values[-1, -1] * np.exp(-self.theta * np.arange(1, self.points + 1) / self.points)
