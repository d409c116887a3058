"""Series whose distribution is known at every horizon, on which the audit tries each stated probability."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_choice, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ON_EVEN_GRID, ModelFormula
from sim.processes.known_families import RANGES, FamilyMember, draw_member, family_formula

_TERMS = 12  # the number of cosines of which a curve is made
_BURN_IN = 100  # the curves that are dropped at the start
_CYCLE = 7  # the length of the season in `seasonal`
_STUDENT_DF = 3  # the degrees of freedom in `heavy_tailed`
_FINAL_SPREAD = 3.0  # in `changing_variance`, the size of the last innovations relative to the first


@dataclass(frozen=True)
class _Autoregression:
    """A process with fixed parameters: the AR(1) coefficients of the scores, and what is added to the curves."""

    leading: tuple[float, float, float] = (0.6, 0.4, 0.2)
    other: float = 0.0
    slope: float = 0.0
    amplitude: float = 0.0
    has_heavy_tails: bool = False
    has_growing_spread: bool = False
    noise: float = 0.0

    def formula(self) -> ModelFormula:
        """Define the scores, and what is added to the curves."""
        first, second, third = self.leading
        sentences = [
            r"The scores follow $\xi_{t,k} = a_k \xi_{t-1,k} + z_{t,k}/k$ with independent standard normal $z_{t,k}$,",
            f"where $a_1 = {first:g}$, $a_2 = {second:g}$, $a_3 = {third:g}$ and every other $a_k = {self.other:g}$.",
            f"They start from zero, and the first {_BURN_IN} are discarded.",
        ]
        if self.has_heavy_tails:
            sentences.append(
                rf"All $z_{{t,k}}$ of one curve are multiplied by $\sqrt{{{_STUDENT_DF - 2}/Q_t}}$, for independent "
                rf"$\chi^2$ variables $Q_t$ with {_STUDENT_DF} degrees of freedom."
            )
        if self.has_growing_spread:
            sentences.append(rf"The $z_{{t,k}}$ of the sample are multiplied by ${_FINAL_SPREAD:g}^{{(t - 1)/n}}$.")
        if self.slope:
            sentences.append(f"The trend ${self.slope:g} (t - 1) (1/2 + u)$ is added to the curves.")
        if self.amplitude:
            cycle = rf"{self.amplitude:g} \sin(2 \pi ((t - 1)/{_CYCLE} + u/2))"
            sentences.append(f"The cycle ${cycle}$ is added to the curves.")
        if self.noise:
            sentences.append(f"Normal noise with the standard deviation {self.noise:g} is added at each point.")
        return ModelFormula(" ".join(sentences))


_AUTOREGRESSIONS = {
    "independent": _Autoregression((0.0, 0.0, 0.0)),
    "stationary": _Autoregression(),
    "near_unit_root": _Autoregression((0.95, 0.9, 0.8), other=0.5),
    "unit_root": _Autoregression((1.0, 1.0, 1.0), other=1.0),
    "one_trend": _Autoregression((1.0, 0.4, 0.2)),
    "drifting": _Autoregression((1.0, 1.0, 1.0), slope=0.5),
    "trending": _Autoregression(slope=0.1),
    "seasonal": _Autoregression(amplitude=2.0),
    "heavy_tailed": _Autoregression(has_heavy_tails=True),
    "changing_variance": _Autoregression(has_growing_spread=True),
    "noisy": _Autoregression(noise=0.5),
}
_GRIDS_IN_WORDS = {
    "even": ON_EVEN_GRID,
    "uneven": "The curves are evaluated at $u = v^{2.5}$, for $J$ equally spaced points $v$ of $[0, 1]$.",
    "flat_ends": f"{ON_EVEN_GRID} They are set to zero where $u < 0.2$ or $u > 0.8$.",
}


@dataclass(frozen=True, kw_only=True)
class KnownSeries(BuiltIn):
    """Curves from twelve cosines, whose distribution is known at every horizon.

    Parameters
    ----------
    dynamics : str, default "stationary"
        In these the scores are autoregressions, with innovations of size 1, 1/2, 1/3, …:
        `independent`; `stationary`, with the coefficients 0.6, 0.4 and 0.2 on the leading scores; `near_unit_root`,
        with 0.95, 0.9 and 0.8; `unit_root`, a random walk; `one_trend`, where only the first score is one; or
        `drifting`, a random walk of three scores with a drift.
        `trending` and `seasonal` add a line or a cycle of 7 curves to `stationary`. `heavy_tailed` gives it Student
        innovations with 3 degrees of freedom, and `changing_variance` triples their size in the course of the series.
        `noisy` adds white noise with the standard deviation 0.5 at each point.
        These are wide families, whose parameters are drawn at random: `moving_average`, of either sign;
        `observation_noise`, an autoregression under noise; `volatility_clustering`, as in a GARCH model; `skewed`,
        lognormal curves; `long_memory`; and `drifting_factor`, one random walk with a drift under noise.
    grid : str, default "even"
        `even`; `uneven`, with steps that grow along the curve; or `flat_ends`, where the first and the last fifth of
        the points never vary.
    points : int, default 24
        The number J of points.
    variant : int, default 0
        For a wide family, the seed from which its `parameters` are drawn.
    strength : float, optional
        For a wide family, a number from 0 to 1 that places its first parameter within its range. By default that
        parameter is drawn too.

    Examples
    --------
    >>> import ftslab
    >>> curves, futures = ftslab.KnownSeries(dynamics="unit_root").with_futures(60, horizon=20, count=500, rng=0)
    >>> curves, futures.shape
    (Curves(60 curves, 24 points), (500, 24))
    """

    first_defaults = {"variant": 0, "strength": None}

    dynamics: str = "stationary"
    grid: str = "even"
    points: int = 24
    variant: int = 0
    strength: float | None = None

    def __post_init__(self) -> None:
        require_choice("dynamics", self.dynamics, [*_AUTOREGRESSIONS, *RANGES])
        require_choice("grid", self.grid, ["even", "uneven", "flat_ends"])
        require_count("points", self.points, 5)
        require_count("variant", self.variant, 0)
        require_number("strength", self.strength, rules=[None])
        if self.strength is not None and not 0 <= self.strength <= 1:
            raise InputError(f"strength={self.strength} must be from 0 to 1.")

    @property
    def parameters(self) -> dict[str, float]:
        """The values that were drawn for a wide family, by name. Other dynamics have none."""
        if self.dynamics not in RANGES:
            return {}
        member = self._member()
        return {name: getattr(member, name) for name in (*RANGES[self.dynamics], "decay")}

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        if self.dynamics in RANGES:
            dynamics = family_formula(self.dynamics, self._member())
        else:
            dynamics = _AUTOREGRESSIONS[self.dynamics].formula()
        return ModelFormula(
            rf"The curves are $$X_t(u) = \sum_{{k=1}}^{{{_TERMS}}} \xi_{{t,k}} \varphi_k(u),$$ "
            r"with $\varphi_1 = 1$ and $\varphi_k(u) = \sqrt{2} \cos((k - 1) \pi u)$. "
            f"{dynamics.text} {_GRIDS_IN_WORDS[self.grid]}",
            {**dynamics.symbols, "points": "J"},
            values=dynamics.values,
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        """A series of `n` curves, drawn with the seed or generator `rng`."""
        return self.with_futures(n, 1, 1, rng)[0]

    def with_futures(self, n: int, horizon: int, count: int, rng: Seed = None) -> tuple[Curves, Array]:
        """A series, and draws of one curve after it.

        Parameters
        ----------
        n : int
            The number of curves.
        horizon : int
            How many steps ahead the target lies.
        count : int
            How many to draw.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.

        Returns
        -------
        curves : Curves
        futures : ndarray, shape (count, J)
        """
        require_count("n", n)
        require_count("horizon", horizon)
        require_count("count", count)
        rng = np.random.default_rng(rng)
        if self.dynamics in RANGES:
            values, futures = self._member().with_futures(n, horizon, count, self._basis(), rng)
        else:
            values, futures = self._autoregression_with_futures(n, horizon, count, rng)
        grid = self._grid()
        if self.grid == "flat_ends":
            is_constant = (grid < 0.2) | (grid > 0.8)
            values[:, is_constant] = 0
            futures[:, is_constant] = 0
        return Curves(values, grid), futures

    def _member(self) -> FamilyMember:
        """Return the process of a wide family that `variant` and `strength` select."""
        return draw_member(self.dynamics, self.variant, self.strength, _TERMS)

    def _autoregression_with_futures(
        self, n: int, horizon: int, count: int, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Draw n curves (n, J) of an autoregression, and `count` curves that may come `horizon` steps after them."""
        model = _AUTOREGRESSIONS[self.dynamics]
        coefficients = np.append(model.leading, np.full(_TERMS - len(model.leading), model.other))
        times = np.arange(-_BURN_IN, n)
        scores = self._innovations(times, n, rng)
        for row in range(1, len(scores)):
            scores[row] += coefficients * scores[row - 1]
        ahead = scores[-1]
        for time in range(n, n + horizon):
            ahead = coefficients * ahead + self._innovations(np.full(count, time), n, rng)
        values = self._curves(scores[-n:], times[-n:], rng)
        return values, self._curves(ahead, np.full(count, n + horizon - 1), rng)

    def _innovations(self, times: Array, n: int, rng: np.random.Generator) -> Array:
        """Draw the scores' innovations, with a row for each of the `times`. The sample has the times 0 to n − 1."""
        model = _AUTOREGRESSIONS[self.dynamics]
        innovations = rng.standard_normal((len(times), _TERMS)) / np.arange(1, _TERMS + 1)
        if model.has_heavy_tails:
            innovations *= np.sqrt((_STUDENT_DF - 2) / rng.chisquare(_STUDENT_DF, (len(times), 1)))
        if model.has_growing_spread:
            innovations *= _FINAL_SPREAD ** np.clip(times / n, 0, 1)[:, None]
        return innovations

    def _curves(self, scores: Array, times: Array, rng: np.random.Generator) -> Array:
        """Turn the scores at these `times` into curves, and add any trend, cycle and noise."""
        model = _AUTOREGRESSIONS[self.dynamics]
        grid = self._grid()
        values = scores @ self._basis()
        values += model.slope * np.outer(times, 0.5 + grid)
        values += model.amplitude * np.sin(2 * np.pi * np.add.outer(times / _CYCLE, grid / 2))
        if model.noise:
            values += model.noise * rng.standard_normal(values.shape)
        return values

    def _basis(self) -> Array:
        basis = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(_TERMS), self._grid()))
        basis[0] = 1
        return basis

    def _grid(self) -> Array:
        even = np.linspace(0, 1, self.points)
        return even**2.5 if self.grid == "uneven" else even
