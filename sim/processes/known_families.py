"""Wide families of series for the audit, whose parameters are drawn at random so that no method can be tuned to them.

A curve is Σ_k ξ_{t,k} φ_k. Each score is a linear process ξ_{t,k} = Σ_l ψ_{l,k} σ_{t−l} k^−decay z_{t−l,k} with
standard normal z. A family chooses the weights ψ and the volatility σ. It may add a drift or noise, or exponentiate.
"""

import zlib
from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array
from sim.model_formula import ModelFormula

_BURN_IN = 200  # the curves that are dropped at the start
_DECAYS = (0.5, 2.0)  # from many components that matter to nearly one
_SHARES = (0.3, 1.0)  # the range of each later score's dependence, as a share of the first score's

# The range of each parameter. The first of a family is the one that makes it hard, and that `strength` sets.
RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "moving_average": {"ma": (-0.9, 0.9)},
    "observation_noise": {"ar": (0.3, 0.9), "noise": (0.3, 1.5)},
    "volatility_clustering": {"persistence": (0.7, 0.97), "reaction": (0.05, 0.2)},
    "skewed": {"log_sd": (0.2, 1.0), "ar": (0.0, 0.8)},
    "long_memory": {"memory": (0.05, 0.45)},
    "drifting_factor": {"drift": (0.0, 0.8), "noise": (0.2, 1.5)},
}
_AUTOREGRESSION = r"They follow $\xi_{t,k} = \phi s_k \xi_{t-1,k} + e_{t,k}$."
_NOISE = r"Normal noise with the standard deviation $\sigma$ is added at each point."
_DYNAMICS_IN_WORDS = {
    "moving_average": r"They are $\xi_{t,k} = e_{t,k} + \theta s_k e_{t-1,k}$.",
    "observation_noise": f"{_AUTOREGRESSION} {_NOISE}",
    "volatility_clustering": (
        r"They are $\xi_t = \sigma_t e_t$, where "
        r"$\sigma_t^2 = 1 - \rho + \alpha \|\xi_{t-1}\|^2 / E\|e_t\|^2 + (\rho - \alpha) \sigma_{t-1}^2$."
    ),
    "skewed": (
        rf"{_AUTOREGRESSION} Each curve is then replaced by $\exp(\lambda X_t/\sqrt{{V}})$, where $V$ is the sum "
        "of the scores' variances."
    ),
    "long_memory": r"They follow $(1 - B)^{d s_k} \xi_{t,k} = e_{t,k}$ from zero, with the lag operator $B$.",
    "drifting_factor": (
        r"The first is $\mu (t - 1)$ plus the running sum of the $e_{t,1}$, and every other is $\xi_{t,k} = e_{t,k}$. "
        f"{_NOISE}"
    ),
}
_SYMBOLS = {
    "decay": r"\gamma",
    "ar": r"\phi",
    "ma": r"\theta",
    "memory": "d",
    "persistence": r"\rho",
    "reaction": r"\alpha",
    "drift": r"\mu",
    "noise": r"\sigma",
    "log_sd": r"\lambda",
}


@dataclass(frozen=True, kw_only=True)
class FamilyMember:
    """One process of a family.

    Attributes
    ----------
    decay : float
        The innovations of score k have the standard deviation k^−decay.
    shares : tuple of float
        For each score, the factor on `ar`, `ma` and `memory`. It is 1 for the first.
    ar, ma, memory : float
        The coefficient of an AR(1), that of an MA(1), and the fractional difference d.
    persistence, reaction : float
        α + β and α in the recursion σ²_t = 1 − α − β + α ‖ε_{t−1}‖²/E‖ε‖² + β σ²_{t−1} of the innovations ε.
    drift : float or None
        If it is given, the first score is a random walk with this mean step.
    noise : float
        The standard deviation of independent noise at each point.
    log_sd : float or None
        If it is given, the curves are exponentiated, and their logarithms have this root mean variance.
    """

    decay: float
    shares: tuple[float, ...]
    ar: float = 0.0
    ma: float = 0.0
    memory: float = 0.0
    persistence: float = 0.0
    reaction: float = 0.0
    drift: float | None = None
    noise: float = 0.0
    log_sd: float | None = None

    def with_futures(
        self, n: int, horizon: int, count: int, basis: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Draw n curves (n, J) on a `basis` (terms, J), and `count` curves that may come `horizon` steps after them."""
        length = _BURN_IN + n
        weights = self._weights(length + horizon)
        past, variance = self._innovations(length, 1, 1.0, rng)
        size = 2 ** (2 * length).bit_length()  # long enough for the circular convolution not to wrap around
        transform = np.fft.rfft(past[:, 0], size, axis=0) * np.fft.rfft(weights, size, axis=0)
        scores = np.fft.irfft(transform, size, axis=0)
        curves = self._curves(scores[_BURN_IN:length], np.arange(n), basis, rng)

        coming, _ = self._innovations(horizon, count, variance[0], rng)
        from_the_past = np.sum(weights[horizon:][::-1] * past[:, 0], axis=0)
        ahead = from_the_past + np.einsum("hk,hbk->bk", weights[:horizon][::-1], coming)
        return curves, self._curves(ahead, np.full(count, n + horizon - 1), basis, rng)

    def _weights(self, count: int) -> Array:
        """The weights ψ (count, terms). A member has only one of `ar`, `ma` and `memory`, so their parts add up."""
        shares = np.array(self.shares)
        lags = np.arange(1, count)[:, None]
        later = (self.ar * shares) ** lags + np.cumprod((lags - 1 + self.memory * shares) / lags, axis=0)
        later[0] += self.ma * shares
        if self.drift is not None:
            later[:, 0] = 1
        return np.vstack([np.ones(len(shares)), later])

    def _spreads(self) -> Array:
        """The standard deviation of each score's innovations."""
        return np.arange(1, len(self.shares) + 1) ** -self.decay

    def _innovations(self, steps: int, count: int, variance: float, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw `count` paths (steps, count, terms) that start with σ² = `variance`, and give each one's next σ²."""
        spreads = self._spreads()
        innovations = rng.standard_normal((steps, count, len(spreads))) * spreads
        variances = np.full((steps + 1, count), variance)
        if self.reaction:
            sizes = np.sum(innovations**2, axis=2) / (spreads @ spreads)
            growth = self.persistence + self.reaction * (sizes - 1)
            for step in range(steps):
                variances[step + 1] = 1 - self.persistence + growth[step] * variances[step]
        return innovations * np.sqrt(variances[:-1, :, None]), variances[-1]

    def _curves(self, scores: Array, times: Array, basis: Array, rng: np.random.Generator) -> Array:
        """Turn the scores at these `times` into curves, with the member's drift, noise and exponentiation."""
        values = scores @ basis
        if self.drift is not None:
            values += self.drift * np.outer(times, basis[0])
        if self.noise:
            values += self.noise * rng.standard_normal(values.shape)
        if self.log_sd is not None:
            variance = np.sum(self._spreads() ** 2 / (1 - (self.ar * np.array(self.shares)) ** 2))
            values = np.exp(self.log_sd * values / np.sqrt(variance))
        return values


def family_formula(family: str, member: FamilyMember) -> ModelFormula:
    """Define the scores of a family's member, and what is done to its curves."""
    text = (
        r"The scores are driven by $e_{t,k} = k^{-\gamma} z_{t,k}$, with independent standard normal $z_{t,k}$. "
        f"{_DYNAMICS_IN_WORDS[family]} The first {_BURN_IN} scores are discarded."
    )
    names = [*RANGES[family], "decay"]
    if {"ar", "ma", "memory"} & set(names):
        text += f" The factor $s_1$ is 1, and the other $s_k$ were drawn once, uniformly from ${_SHARES}$."
    symbols = {name: _SYMBOLS[name] for name in names}
    return ModelFormula(text, symbols, values={name: round(getattr(member, name), 4) for name in names})


def draw_member(family: str, variant: int, strength: float | None, terms: int) -> FamilyMember:
    """Draw each parameter uniformly from its range, with a seed that is made of the `family` and the `variant`.

    A `strength` between 0 and 1 places the family's first parameter within its range instead.
    """
    rng = np.random.default_rng([zlib.crc32(family.encode()), variant])
    ranges = RANGES[family]
    places = rng.random(len(ranges))
    if strength is not None:
        places[0] = strength
    parameters = {}
    for (name, (lowest, highest)), place in zip(ranges.items(), places, strict=True):
        parameters[name] = float(lowest + place * (highest - lowest))
    shares = (1.0, *rng.uniform(*_SHARES, terms - 1).tolist())
    return FamilyMember(decay=rng.uniform(*_DECAYS), shares=shares, **parameters)
