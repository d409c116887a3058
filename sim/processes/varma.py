"""The vector ARMA model of all scores, with common trends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sim.checks import InputError, listed, require_count, require_flag
from sim.component import BuiltIn
from sim.curves.series import Array, Seed
from sim.linear.var import spectral_radius, steps_to_forget, windows
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.shocks import check_shocks, drawn_settings, is_random, shocks, shocks_formula

_DRAWABLE = ("ar", "ma", "covariance")  # the settings that may be random


@dataclass(frozen=True, kw_only=True)
class VARMA(BuiltIn):
    """A vector ARMA model of all scores, with common trends.

    Parameters
    ----------
    ar : float or Sequence[Any], optional
        The autoregressive coefficients, with a number, a diagonal or a matrix for each lag. They must be stationary.
    ma : float or Sequence[Any], optional
        The moving-average coefficients, in the same form. They enter with a plus sign.
    covariance : object, default 1.0
        The covariance of the innovations: a number, a diagonal or a matrix.
    dimension : int, optional
        The number of scores, which is needed if no coefficient is a diagonal or a matrix.
    trends : int, default 0
        The number of leading scores that are summed into stochastic trends.
    rotated : bool, default False
        Whether each sample's scores are rotated at random, so that the trends lie in unknown directions.
    innovations : str, default "normal"
        The distribution of the innovations, as in `ARFIMA`.
    shape : float, optional
        The parameter of that distribution, as in `ARFIMA`.

    References
    ----------
    Lütkepohl (2005).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.VARMA(ar=0.3, dimension=4, trends=1).simulate(50, rng=1).shape
    (50, 4)
    """

    paper = "Lütkepohl (2005)"

    ar: float | Sequence[Any] = ()
    ma: float | Sequence[Any] = ()
    covariance: Any = 1.0
    dimension: int | None = None
    trends: int = 0
    rotated: bool = False
    innovations: str = "normal"
    shape: float | None = None

    def __post_init__(self) -> None:
        require_count("dimension", self.dimension, rules=[None])
        require_count("trends", self.trends, 0)
        require_flag("rotated", self.rotated)
        check_shocks(self.innovations, self.shape)
        if self._is_random:
            self.drawn(0)  # which checks the shapes
            return
        if self.trends > self.size:
            raise InputError(f"trends={self.trends} is above the number of scores, {self.size}.")
        self._matrices("ma")  # this checks the shapes
        _ = self._root  # this checks the covariance
        require_stationary(self._radius, "ar", "Lower it; trends=1 gives a unit root.")

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        noise = shocks_formula(self.innovations, self.shape)
        terms = [r"\Sigma^{1/2} e_t"]
        symbols = {"dimension": "K", "covariance": r"\Sigma"}
        if listed(self.ar):
            symbols["ar"] = "A"
            terms.insert(0, r"\sum_j A_j \xi_{t-j}")
        if listed(self.ma):
            symbols["ma"] = "B"
            terms.append(r"\sum_j B_j \Sigma^{1/2} e_{t-j}")
        sentences = [
            rf"The vector of $K$ scores follows $$\xi_t = {' + '.join(terms)},$$ where the entries of $e_t$ are "
            f"independent {noise.text}.",
            "A number stands for that multiple of the identity matrix, and a vector for a diagonal matrix.",
            "The first $r$ scores are then replaced by their running sums.",
        ]
        symbols["trends"] = "r"
        if self.rotated:
            sentences.append("At last each series is rotated by an orthogonal matrix that is drawn uniformly.")
        if self._is_random:
            sentences.append("Random coefficients are drawn anew for each series.")
        values = {"dimension": self.size, **noise.values}
        return ModelFormula(" ".join(sentences), {**symbols, **noise.symbols}, values=values)

    def unused(self) -> set[str]:
        return {"shape"} if self.innovations == "normal" else set()

    @cached_property
    def size(self) -> int:
        """The number K of scores."""
        entries = [*listed(self.ar), *listed(self.ma), self.covariance]
        sizes = [len(entry) for entry in entries if isinstance(entry, list | tuple | np.ndarray)]
        if self.dimension:
            return self.dimension
        if not sizes:
            raise InputError("A VARMA whose coefficients are all numbers needs dimension, its number of scores.")
        return sizes[0]

    def drawn(self, rng: Seed = None) -> "VARMA":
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
        """Simulate the scores (n, K).

        Parameters
        ----------
        n : int
            The length of the series.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        require_count("n", n)
        rng = np.random.default_rng(rng)
        model = self.drawn(rng)
        errors = shocks(self.innovations, self.shape, (model._burn_in + n, self.size), rng) @ model._root.T
        scores = model._filtered(errors)[-n:]
        scores[:, : self.trends] = np.cumsum(scores[:, : self.trends], axis=0)
        if not self.rotated:
            return scores
        rotation, triangle = np.linalg.qr(rng.standard_normal((self.size, self.size)))
        return scores @ (rotation * np.sign(np.diagonal(triangle)))

    def autocovariances(self, count: int) -> Array:
        """The matrices E[x(t + h) x(t)ᵀ] from h = 0, as (count, K, K).

        Parameters
        ----------
        count : int
            The number of lags.
        """
        require_count("count", count)
        weights = self._impulse_responses(count)
        reach = len(weights) - count + 1
        return np.array(
            [np.tensordot(weights[lag : lag + reach], weights[:reach], ([0, 2], [0, 2])) for lag in range(count)]
        )

    def long_run_covariance(self) -> Array:
        """The sum (K, K) of the autocovariances at all lags."""
        total = self._impulse_responses(1).sum(axis=0)
        return total @ total.T

    def _impulse_responses(self, extra: int) -> Array:
        """Return the effects (lags, K, K) of the standardised innovations, for `extra` lags after they died out."""
        if self._is_random or self.rotated:
            raise InputError("With random or rotated coefficients, each sample has its own autocovariances.")
        if self.trends:
            raise InputError(f"With trends={self.trends} the series is not stationary, so it has no autocovariances.")
        impulse = np.eye(self._burn_in + extra, 1)
        return np.stack([self._filtered(impulse * column) for column in self._root.T], axis=2)

    def _filtered(self, errors: Array) -> Array:
        """The scores (T, K) that these innovations give, from a past of zeros."""
        ar, ma = self._matrices("ar"), self._matrices("ma")
        scores = errors.copy()
        if len(ma):
            past_errors = windows(np.pad(errors, ((len(ma), 0), (0, 0)))[:-1], len(ma) - 1)
            scores += past_errors @ ma.mT[::-1].reshape(-1, self.size)
        if not len(ar):
            return scores
        weights = ar.mT[::-1].reshape(-1, self.size)
        scores = np.pad(scores, ((len(ar), 0), (0, 0)))
        for t in range(len(ar), len(scores)):
            scores[t] += scores[t - len(ar) : t].ravel() @ weights
        return scores[len(ar) :]

    def _matrices(self, name: str) -> Array:
        """Return the matrices (lags, K, K) of the setting `ar` or `ma`."""
        matrices = [self._matrix(name, entry) for entry in listed(getattr(self, name))]
        return np.reshape(matrices, (-1, self.size, self.size))

    def _matrix(self, name: str, entry: Any) -> Array:
        """Turn a number, a diagonal or a matrix from the setting `name` into a matrix (K, K)."""
        try:
            array = np.array(entry, dtype=float)
        except (TypeError, ValueError):
            array = np.full(1, np.nan)
        if array.shape not in ((), (self.size,), (self.size, self.size)) or not np.isfinite(array).all():
            raise InputError(
                f"{name} needs a number, {self.size} numbers or a {self.size} × {self.size} matrix, not {entry}."
            )
        return array if array.ndim == 2 else array * np.eye(self.size)

    @cached_property
    def _is_random(self) -> bool:
        return is_random([getattr(self, name) for name in _DRAWABLE])

    @cached_property
    def _root(self) -> Array:
        """The symmetric square root of the innovations' covariance."""
        covariance = self._matrix("covariance", self.covariance)
        values, vectors = np.linalg.eigh(covariance)
        if not np.allclose(covariance, covariance.T) or values[0] < -1e-12 * values[-1] or values[-1] <= 0:
            raise InputError("covariance must be symmetric and positive semi-definite, and not zero.")
        return vectors * np.sqrt(values.clip(0)) @ vectors.T

    @cached_property
    def _radius(self) -> float:
        """The spectral radius of the autoregressive part."""
        return spectral_radius(self._matrices("ar")) if len(listed(self.ar)) else 0.0

    @cached_property
    def _burn_in(self) -> int:
        return len(listed(self.ma)) + steps_to_forget(self._radius, len(listed(self.ar)) * self.size)
