"""The scalar ARFIMA(p, d, q) model of one score."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, listed, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Seed
from sim.linear.var import spectral_radius, steps_to_forget
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.fractional import fractional_autocovariances, fractional_noise
from sim.processes.shocks import (
    Coefficient,
    Uniform,
    check_shocks,
    drawn_settings,
    is_random,
    replace_random,
    shocks,
    shocks_formula,
)

_DRAWABLE = ("ar", "d", "ma", "scale")  # the settings that may be random
_HIGHEST_MEMORY = 20  # with a larger d the repeated sums exceed the range of floating point
# With up to this many uniform coefficients, all combinations of their extremes are checked in advance.
_MOST_UNIFORMS_CHECKED = 6


@dataclass(frozen=True, kw_only=True)
class ARFIMA(BuiltIn):
    """The model φ(B)(1 − B)^d x = θ(B)·scale·ε of one score, with innovations ε of variance one.

    Parameters
    ----------
    ar : float or Callable[[Generator], float] or Sequence[float or Callable[[Generator], float]], optional
        The coefficients of φ(B) = 1 − ar₁B − …, which must be stationary.
    d : float or Callable[[Generator], float], default 0.0
        The memory parameter, which must be above −½. From ½ on, a stationary series is summed, so 1 gives a unit root.
    ma : float or Callable[[Generator], float] or Sequence[float or Callable[[Generator], float]], optional
        The coefficients of θ(B) = 1 + ma₁B + ….
    scale : float or Callable[[Generator], float], default 1.0
        The standard deviation of the innovations.
    innovations : str, default "normal"
        The distribution of the innovations: `normal`, `student`, `gamma` or `skew_normal`.
    shape : float, optional
        The parameter of that distribution: Student's degrees of freedom (by default 5), the gamma shape (2) or the
        skew-normal slant (4).

    Notes
    -----
    A coefficient may be a `Uniform`. The fractional part has its exact autocovariances from the first value on.

    References
    ----------
    Hosking (1981).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.ARFIMA(ar=0.5).autocovariances(2).round(3)
    array([1.333, 0.667])
    """

    paper = "Hosking (1981)"

    ar: Coefficient | Sequence[Coefficient] = ()
    d: Coefficient = 0.0
    ma: Coefficient | Sequence[Coefficient] = ()
    scale: Coefficient = 1.0
    innovations: str = "normal"
    shape: float | None = None

    def __post_init__(self) -> None:
        check_shocks(self.innovations, self.shape)
        if self._is_random:
            self._check_extremes()
            return
        require_number("d", self.d, -0.5, _HIGHEST_MEMORY)
        require_number("scale", self.scale, above=0)
        for name in ("ar", "ma"):
            for coefficient in listed(getattr(self, name)):
                require_number(f"each of {name}", coefficient)
        require_stationary(self._radius, f"ar={self.ar}", "Lower it; d=1 gives a unit root.")

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        noise = shocks_formula(self.innovations, self.shape)
        symbols = {"d": "d", "scale": r"\sigma"}
        left = r"(1 - B)^d \xi_t"
        right = r"\sigma e_t"
        if listed(self.ar):
            symbols["ar"] = r"\phi"
            left = rf"\Big( 1 - \sum_j \phi_j B^j \Big) {left}"
        if listed(self.ma):
            symbols["ma"] = r"\theta"
            right = r"\sigma \Big( 1 + \sum_j \theta_j B^j \Big) e_t"
        text = f"It follows $${left} = {right},$$ where $B$ is the lag operator and the $e_t$ are independent "
        text += f"{noise.text}."
        if callable(self.d) or cast(float, self.d) >= 0.5:
            text += r" For $d \geq 1/2$, a stationary series is summed $\lfloor d + 1/2 \rfloor$ times from zero."
        if self._is_random:
            text += " Random coefficients are drawn anew for each series."
        return ModelFormula(text, {**symbols, **noise.symbols}, values=noise.values)

    def unused(self) -> set[str]:
        return {"shape"} if self.innovations == "normal" else set()

    def drawn(self, rng: Seed = None) -> "ARFIMA":
        """The model with its random coefficients drawn.

        Parameters
        ----------
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        if not self._is_random:
            return self
        return replace(self, **drawn_settings(self, _DRAWABLE, rng))

    def simulate(self, n: int, rng: Seed = None) -> Array:
        """Simulate a series (n,).

        Parameters
        ----------
        n : int
            The length of the series.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        require_count("n", n)
        rng = np.random.default_rng(rng)
        return simulate_all([self.drawn(rng)], n, rng)[:, 0]

    def autocovariances(self, count: int) -> Array:
        """The true autocovariances of a stationary model, from lag 0.

        Parameters
        ----------
        count : int
            The number of lags.
        """
        from scipy.signal import fftconvolve, lfilter

        require_count("count", count)
        self._require_fixed_and_stationary("autocovariances")
        impulse = lfilter(*self._polynomials, np.eye(1, self._burn_in + 1)[0])
        filter_autocovariances = fftconvolve(impulse, impulse[::-1])
        noise_autocovariances = fractional_autocovariances(self._fractional_d, count + self._burn_in)
        lags = np.abs(np.arange(-self._burn_in, count + self._burn_in))
        return self._scale**2 * fftconvolve(noise_autocovariances[lags], filter_autocovariances, "valid")

    def spectrum(self, frequencies: ArrayLike) -> Array:
        """The spectral density, whose integral from −π to π is the variance.

        Parameters
        ----------
        frequencies : array_like
            The frequencies, in radians.
        """
        self._require_fixed_and_stationary("spectrum")
        shift = np.exp(-1j * np.asarray(frequencies, dtype=float))
        ma, ar = (np.polyval(polynomial[::-1], shift) for polynomial in self._polynomials)
        with np.errstate(divide="ignore"):
            return self._scale**2 * np.abs(ma / ar) ** 2 * np.abs(1 - shift) ** (-2 * self._fractional_d) / (2 * np.pi)

    def _require_fixed_and_stationary(self, what: str) -> None:
        if self._is_random:
            raise InputError(f"With random coefficients each sample has its own {what}. Ask drawn(rng) for it.")
        if self._integration_order:
            raise InputError(f"With d={self.d} the series is not stationary, so it has no {what}.")

    def _check_extremes(self) -> None:
        """Check the ends of all `Uniform` coefficients now, so that no draw from them is refused later."""
        distributions: list[Any] = []
        replace_random([getattr(self, name) for name in _DRAWABLE], distributions.append)  # only to list them
        are_uniform = all(isinstance(distribution, Uniform) for distribution in distributions)
        if len(distributions) > _MOST_UNIFORMS_CHECKED or not are_uniform:
            return
        extremes = [(np.nextafter(uniform.low, uniform.high), uniform.high - 1e-8) for uniform in distributions]
        for combination in itertools.product(*extremes):
            self._with_coefficients(combination)  # the constructor checks them

    def _with_coefficients(self, values: Sequence[float]) -> "ARFIMA":
        """Return the model in which these `values` take the places of the random coefficients, in order."""
        remaining = iter(values)
        settings = {name: replace_random(getattr(self, name), lambda _: next(remaining)) for name in _DRAWABLE}
        return replace(self, **settings)

    @cached_property
    def _is_random(self) -> bool:
        return is_random([getattr(self, name) for name in _DRAWABLE])

    @cached_property
    def _integration_order(self) -> int:
        """How often the stationary part is summed."""
        return math.floor(cast(float, self.d) + 0.5)

    @cached_property
    def _fractional_d(self) -> float:
        """The memory parameter of the stationary part, from −½ to below ½."""
        return cast(float, self.d) - self._integration_order

    @property
    def _scale(self) -> float:
        return cast(float, self.scale)

    @cached_property
    def _polynomials(self) -> tuple[Array, Array]:
        """The coefficients of θ and of φ, from the power 0."""
        return np.append(1.0, listed(self.ma)), np.append(1.0, -np.array(listed(self.ar), dtype=float))

    @cached_property
    def _radius(self) -> float:
        """The spectral radius of the autoregressive part."""
        if not listed(self.ar):
            return 0.0
        return spectral_radius(np.reshape(listed(self.ar), (-1, 1, 1)))

    @cached_property
    def _burn_in(self) -> int:
        return len(listed(self.ma)) + steps_to_forget(self._radius, len(listed(self.ar)))


def simulate_all(models: Sequence[ARFIMA], n: int, rng: np.random.Generator) -> Array:
    """Simulate independent series (n, K) from K models with fixed coefficients, using one Fourier transform."""
    length = n + max(model._burn_in for model in models)
    if all(model.innovations == "normal" for model in models):
        series = rng.standard_normal((len(models), length))
    else:
        series = np.array([shocks(model.innovations, model.shape, (length,), rng) for model in models])
    memories = tuple(model._fractional_d for model in models)
    if any(memories):
        series = fractional_noise(series, memories)
    for row, model in zip(series, models, strict=True):
        if model._burn_in:
            from scipy.signal import lfilter

            row[:] = lfilter(*model._polynomials, row)
        for _ in range(model._integration_order):
            row[-n:] = np.cumsum(row[-n:])
    return series[:, -n:].T * [model._scale for model in models]
