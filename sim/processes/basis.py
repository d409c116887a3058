"""Curves from a basis and the dynamics of its scores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, require_count
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed, read_only
from sim.model_formula import FOURIER_FUNCTIONS, ModelFormula
from sim.processes.arfima import ARFIMA, simulate_all
from sim.processes.bases import as_functions, orthonormal_basis
from sim.processes.varma import VARMA

_DEFAULT_POINTS = 101
_BASES_IN_WORDS = {
    "fourier": f"the Fourier functions {FOURIER_FUNCTIONS}",
    "legendre": "the Legendre polynomials",
    "bspline": "B-splines of degree at most 3 with equally spaced knots",
    "brownian": r"the functions $\sin((k - 1/2) \pi u)$",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class BasisProcess(BuiltIn):
    """Curves that are sums of orthonormal functions, each times a score with known dynamics.

    Parameters
    ----------
    basis : str or array_like, default "fourier"
        The functions: `fourier`, `legendre`, `bspline`, `brownian`, or an array with a row for each. They are
        orthonormalised in order.
    scores : Sequence[ARFIMA] or VARMA
        An `ARFIMA` for each function, all independent, or one `VARMA`.
    points : int, optional
        The number of points. By default it follows from `grid` or `basis`, or else is 101.
    grid : array_like, optional
        The points, which may be uneven.

    Examples
    --------
    >>> import ftslab
    >>> process = ftslab.BasisProcess(scores=[ftslab.ARFIMA(d=0.3), ftslab.ARFIMA(ar=0.5)], points=21)
    >>> process.sample(100, rng=1).values.shape
    (100, 21)
    """

    basis: str | ArrayLike = "fourier"
    scores: Sequence[ARFIMA] | VARMA
    points: int | None = None
    grid: ArrayLike | None = None

    def __post_init__(self) -> None:
        require_count("points", self.points, 2, rules=[None])
        is_list = isinstance(self.scores, list | tuple) and len(self.scores) > 0
        is_list_of_arfimas = is_list and all(isinstance(model, ARFIMA) for model in self._models)
        if not isinstance(self.scores, VARMA) and not is_list_of_arfimas:
            raise InputError("scores must be a list with an ARFIMA for each function of the basis, or one VARMA.")
        _ = self.functions  # computing them checks the basis and the grid

    @cached_property
    def functions(self) -> Array:
        """The basis (K, J), orthonormal under the grid's weights."""
        count = self.scores.size if isinstance(self.scores, VARMA) else len(self.scores)
        return read_only(orthonormal_basis(self.basis, count, self._template.grid, self._template.weights))

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        basis = _BASES_IN_WORDS[self.basis] if isinstance(self.basis, str) else "functions given as an array"
        grid = "$J$ equally spaced points of $[0, 1]$" if self.grid is None else "a given grid of $J$ points"
        text = (
            r"The curves are $$X_t(u) = \sum_{k=1}^{K} \xi_{t,k} \varphi_k(u),$$ "
            rf"where the $\varphi_k$ are {basis}, made orthonormal in this order on {grid}."
        )
        scores: dict[str, object] = {"The scores": self.scores}
        if not isinstance(self.scores, VARMA):
            text += " The series of scores are independent of each other."
            scores = {f"Score {number}": model for number, model in enumerate(self.scores, 1)}
        count, points = self.functions.shape
        return ModelFormula(text, {"scores": "K", "points": "J"}, scores, {"scores": count, "points": points})

    def drawn(self, rng: Seed = None) -> "BasisProcess":
        """The process with its random coefficients drawn.

        Parameters
        ----------
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        generator = np.random.default_rng(rng)
        if isinstance(self.scores, VARMA):
            return replace(self, scores=self.scores.drawn(generator))
        return replace(self, scores=[model.drawn(generator) for model in self.scores])

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        rng = np.random.default_rng(rng)
        if isinstance(self.scores, VARMA):
            scores = self.scores.simulate(n, rng)
        else:
            scores = simulate_all([model.drawn(rng) for model in self.scores], n, rng)
        if not np.isfinite(scores.sum()):
            raise InputError("The scores exceed the range of floating point. Lower d or scale.")
        return self._template.with_trusted(read_only(scores @ self.functions))

    def autocovariance(self, lag: int = 0) -> Array:
        """The true kernel E[X(t + lag, u) X(t, v)], as (J, J).

        Parameters
        ----------
        lag : int, default 0
            The lag, which may be negative.
        """
        require_count("the size of lag", abs(lag), 0)
        kernel = self._kernel(self._autocovariances(abs(lag) + 1)[-1])
        return kernel if lag >= 0 else kernel.T

    def long_run_covariance(self, n: int | None = None) -> Array:
        """The true sum (J, J) of the autocovariance kernels at all lags.

        Parameters
        ----------
        n : int, optional
            If given, n times the covariance of the mean of n curves, which is finite under long memory too.
        """
        if n is not None:
            require_count("n", n)
            covariances = self._autocovariances(n)
            half = np.tensordot(1 - np.arange(n) / n, covariances, 1) - covariances[0] / 2
            return self._kernel(half + half.T)
        if isinstance(self.scores, VARMA):
            return self._kernel(self.scores.long_run_covariance())
        variances = np.array([2 * np.pi * model.spectrum(0.0) for model in self.scores])
        if np.isinf(variances).any():
            raise InputError("Under long memory the long-run covariance is infinite. Give n for that of n curves.")
        return self._kernel(np.diag(variances))

    def _autocovariances(self, count: int) -> Array:
        """Return the autocovariance matrices (count, K, K) of the scores."""
        if isinstance(self.scores, VARMA):
            return self.scores.autocovariances(count)
        diagonals = np.column_stack([model.autocovariances(count) for model in self.scores])
        return diagonals[:, :, None] * np.eye(len(self.scores))

    def _kernel(self, score_covariance: Array) -> Array:
        """Turn a covariance (K, K) of the scores into the kernel (J, J) of the curves."""
        return self.functions.T @ score_covariance @ self.functions

    @property
    def _models(self) -> list[Any]:
        return [self.scores] if isinstance(self.scores, VARMA) else list(self.scores)

    @cached_property
    def _template(self) -> Curves:
        """A curve of zeros, which holds the grid and the weights of every sample."""
        if self.points is not None:
            points = self.points
        elif self.grid is not None:
            points = np.size(self.grid)
        elif not isinstance(self.basis, str):
            points = as_functions(self.basis).shape[1]
        else:
            points = _DEFAULT_POINTS
        return Curves(np.zeros((1, points)), self.grid)
