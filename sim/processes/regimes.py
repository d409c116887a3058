"""The ARH(1) whose operator switches at random or in a cycle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, refuse_text_as_flag, require_number
from sim.curves.covariates import covariates_at
from sim.curves.series import Array, Curves, Seed
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.first_order import FirstOrder


@dataclass(frozen=True, kw_only=True)
class SwitchingARH(FirstOrder):
    """An ARH(1) whose operator switches at random.

    Parameters
    ----------
    kernel : str, default "exponential"
        The kernel of Ψ, named as in `IntegralOperator`. Ψ is scaled to the spectral radius 1.
    innovations : Innovations or str, default "motion"
        The innovations: `motion`, `bridge`, `squared_bridges`, `smooth`, `student`, or an object with a method `draw`.
    points : int, default 51
        The number J of points of a curve.
    burn_in : int, default 100
        The number of curves that are dropped at the start.
    regimes : pair of float, default (0.9, -0.5)
        The factor of the operator in each regime.
    probability : float, default 0.5
        The probability of the second regime.
    observed : bool, default False
        Whether the regimes are given as the covariate `regime`, also for the curve after the last.

    Notes
    -----
    X_t = regimes[I_t]·Ψ(X_{t−1}) + ε_t for independent I_t.

    References
    ----------
    Guillas (2002).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.SwitchingARH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Guillas (2002)"
    first_defaults = FirstOrder.first_defaults | {"regimes": [0.9, -0.5], "probability": 0.5, "observed": False}

    regimes: Sequence[float] = (0.9, -0.5)
    probability: float = 0.5
    observed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("probability", self.probability, 0, 1)
        refuse_text_as_flag("observed", self.observed)
        if len(_checked_regimes(self.regimes)) != 2:
            raise InputError(f"regimes={self.regimes} must be two numbers.")
        mean_squared_factor = np.square(self.regimes) @ [1 - self.probability, self.probability]
        require_stationary(float(np.sqrt(mean_squared_factor)))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        visibility = "an observed covariate" if self.observed else "not observed"
        return self._formula_of(
            r"The curves follow $$X_t = a_{I_t} \Psi(X_{t-1}) + \varepsilon_t,$$ where the regimes $I_t$ are "
            "independent, and are 2 with the probability $q$ and otherwise 1."
            f" The regime is {visibility}.",
            {"regimes": "(a_1, a_2)", "probability": "q"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        generator = np.random.default_rng(rng)
        operator = self._unit_operator()
        drawn: list[int] = []

        def step(t: int, previous: Array, innovation: Array) -> Array:
            regime = int(generator.random() < self.probability)
            drawn.append(regime)
            return self.regimes[regime] * operator @ previous + innovation

        curves = self._run(n, generator, step)
        if not self.observed:
            return curves
        next_regime = int(generator.random() < self.probability)
        return Curves(curves.values, covariates={"regime": [*drawn[-n:], next_regime]})

    def conditional_mean(self, history: Curves) -> Array:
        second = self.probability  # the probability that the next curve is in the second regime
        if self.observed:
            second = covariates_at(history, "regime", np.array([len(history)]))[0, 0]
        factor = self.regimes[0] * (1 - second) + self.regimes[1] * second
        return factor * self._unit_operator() @ history.values[-1]


@dataclass(frozen=True, kw_only=True)
class PeriodicARH(FirstOrder):
    """An ARH(1) whose operator changes in a cycle.

    Parameters
    ----------
    kernel : str, default "exponential"
        The kernel of Ψ, named as in `IntegralOperator`. Ψ is scaled to the spectral radius 1.
    innovations : Innovations or str, default "motion"
        The innovations: `motion`, `bridge`, `squared_bridges`, `smooth`, `student`, or an object with a method `draw`.
    points : int, default 51
        The number J of points of a curve.
    burn_in : int, default 100
        The number of curves that are dropped at the start.
    regimes : sequence of float, default (0.9, 0.5, -0.6)
        The factor of the operator at each of the T places.

    Notes
    -----
    X_t = regimes[t mod T]·Ψ(X_{t−1}) + ε_t.

    References
    ----------
    Soltani and Hashemi (2011).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.PeriodicARH().sample(50, rng=0)
    Curves(50 curves, 51 points)
    """

    paper = "Soltani and Hashemi (2011)"
    first_defaults = FirstOrder.first_defaults | {"regimes": [0.9, 0.5, -0.6]}

    regimes: Sequence[float] = (0.9, 0.5, -0.6)

    def __post_init__(self) -> None:
        super().__post_init__()
        factor_of_one_cycle = _checked_regimes(self.regimes).prod()
        require_stationary(abs(factor_of_one_cycle) ** (1 / len(self.regimes)))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return self._formula_of(
            r"The curves follow $$X_t = a_t \Psi(X_{t-1}) + \varepsilon_t,$$ where the factors $(a_1, \ldots, "
            "a_T)$ repeat in a cycle.",
            {"regimes": r"(a_1, \ldots, a_T)"},
        )

    def sample(self, n: int, rng: Seed = None) -> Curves:
        operators = [factor * self._unit_operator() for factor in self.regimes]

        def step(t: int, previous: Array, innovation: Array) -> Array:
            return operators[t % len(operators)] @ previous + innovation

        return self._run(n, np.random.default_rng(rng), step)

    def conditional_mean(self, history: Curves) -> Array:
        phase = (history.offset + len(history)) % len(self.regimes)
        return self.regimes[phase] * self._unit_operator() @ history.values[-1]


def _checked_regimes(regimes: Sequence[float]) -> Array:
    """Convert the setting `regimes` to an array, and refuse anything but a list of numbers."""
    if np.ndim(regimes) != 1 or not len(regimes):
        raise InputError(f"regimes={regimes} must be a list such as [0.9,-0.5].")
    for factor in regimes:
        require_number("each of regimes", factor)
    return np.array(regimes)
