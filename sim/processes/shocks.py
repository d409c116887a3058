"""Standardised innovations of several distributions, and coefficients that are drawn anew for each sample."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from sim.checks import require_choice, require_number
from sim.curves.series import Array, Seed
from sim.model_formula import ModelFormula

# The default shape parameter of each distribution.
_USUAL_SHAPES = {"normal": 0.0, "student": 5.0, "gamma": 2.0, "skew_normal": 4.0}
_LOWEST_SHAPES = {"student": 2.0, "gamma": 0.0}  # the shape must lie above these for the variance to exist
_IN_WORDS = {
    "student": r"Student variables with $\nu$ degrees of freedom",
    "gamma": r"gamma variables with the shape $\nu$",
    "skew_normal": r"skew-normal variables with the slant $\nu$",
}


@dataclass(frozen=True)
class Uniform:
    """A coefficient that is drawn anew for each sample. Any function of a generator may take its place.

    Parameters
    ----------
    low : float
        The lower end of the uniform distribution.
    high : float
        The upper end of the uniform distribution.

    Examples
    --------
    >>> import ftslab
    >>> model = ftslab.ARFIMA(d=ftslab.Uniform(0.1, 0.2))
    >>> 0.1 <= model.drawn(1).d <= 0.2
    True
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        require_number("low", self.low)
        require_number("high", self.high, above=self.low)

    def __call__(self, rng: np.random.Generator) -> float:
        return float(rng.uniform(self.low, self.high))


Coefficient: TypeAlias = float | Callable[[np.random.Generator], float]


def is_random(coefficients: Any) -> bool:
    """Say whether a coefficient, or any in nested lists of them, is drawn at random."""
    if isinstance(coefficients, list | tuple):
        return any(map(is_random, coefficients))
    return callable(coefficients)


def replace_random(coefficients: Any, choose: Callable[[Any], Any]) -> Any:
    """Return the same nested lists, with each random coefficient replaced by the result of `choose` for it."""
    if isinstance(coefficients, list | tuple):
        return tuple(replace_random(member, choose) for member in coefficients)
    return choose(coefficients) if callable(coefficients) else coefficients


def drawn_settings(process: object, names: Sequence[str], rng: Seed) -> dict[str, Any]:
    """Return the settings of a process that have these `names`, with each random coefficient drawn in turn."""
    generator = np.random.default_rng(rng)

    def draw(distribution: Callable[[np.random.Generator], Any]) -> Any:
        return distribution(generator)

    return {name: replace_random(getattr(process, name), draw) for name in names}


def check_shocks(distribution: str, shape: float | None) -> None:
    """Refuse an unknown distribution of the innovations, or a shape with which it has no variance."""
    require_choice("innovations", distribution, _USUAL_SHAPES)
    require_number("shape", shape, _LOWEST_SHAPES.get(distribution, -math.inf), rules=[None])


def shocks_formula(distribution: str, shape: float | None) -> ModelFormula:
    """Name the distribution of `shocks`, in words that complete "They are independent ..."."""
    if distribution == "normal":
        return ModelFormula("standard normal variables")
    shape = _USUAL_SHAPES[distribution] if shape is None else shape
    words = f"{_IN_WORDS[distribution]}, standardised to the mean 0 and the variance 1"
    return ModelFormula(words, {"shape": r"\nu"}, values={"shape": shape})


def shocks(distribution: str, shape: float | None, size: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Draw independent numbers from the named distribution, standardised to the mean 0 and the variance 1."""
    shape = _USUAL_SHAPES[distribution] if shape is None else shape
    if distribution == "student":
        return rng.standard_t(shape, size) * math.sqrt((shape - 2) / shape)
    if distribution == "gamma":
        return (rng.standard_gamma(shape, size) - shape) / math.sqrt(shape)
    if distribution == "skew_normal":
        # δ·|Z₁| + √(1 − δ²)·Z₂ is skew-normal for δ = shape/√(1 + shape²), and has the mean δ·√(2/π).
        delta = shape / math.hypot(1, shape)
        mean = delta * math.sqrt(2 / math.pi)
        skewed = delta * np.abs(rng.standard_normal(size)) + math.sqrt(1 - delta**2) * rng.standard_normal(size)
        return (skewed - mean) / math.sqrt(1 - mean**2)
    return rng.standard_normal(size)
