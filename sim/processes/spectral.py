"""The spectral ARH(1) process of Álvarez-Liébana, section 9."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.checks import InputError, require_choice, require_count, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed, read_only
from sim.linear.moments import RunningSums
from sim.model_formula import ModelFormula
from sim.processes.farma import require_stationary
from sim.processes.halving import Autoregression, halved_sums
from sim.processes.kernels import recurse, scaled_normals

# The number of curves that are drawn at a time. It is fixed, so that the sums at one size do not depend on which other
# sizes are asked for.
_CHUNK = 1000
_MOST_TERMS = 5000  # limits the time and the memory that the terms × terms matrices take
_LONGEST_DIRECT_PATH = 10_000  # up to here all estimators see one path, also those that need its curves
_MOST_TERMS_TO_HALVE = 200  # each halving keeps about 100·terms² bytes
_LENGTH = 4.0  # the length of the interval on which the curves are defined
_WIDTH = 0.2  # the constant W in the paper's Table 1
_OFF_DIAGONAL = 0.275  # the constant 1/K in the paper's Table 1
_OFF_DIAGONAL_IN_LATEX = {
    "pseudo_diagonal": rf"\exp(-|j - l|/{_WIDTH})",
    "non_diagonal": f"{_OFF_DIAGONAL}/((j - l)^2 + 1)",
}


class _Diagonalised(NamedTuple):
    """The process in the eigenvectors of ρ, where each coordinate is an AR(1)."""

    rates: Array  # the eigenvalues of ρ
    vectors: Array  # the eigenvectors of ρ, as columns
    noise_root: Array  # the square root of the innovations' covariance, in that basis
    stationary_root: Array  # the square root of the curves' covariance, in that basis


@dataclass(frozen=True, kw_only=True)
class SpectralARH(BuiltIn):
    """The ARH(1) of the review's simulations, in sine functions on (0, 4), started in its stationary distribution.

    Parameters
    ----------
    framework : str, default "diagonal"
        `diagonal`, `pseudo_diagonal` or `non_diagonal`, which sets the entries off the diagonal.
    delta1 : float, default 1.5
        The decay of the variances.
    delta2 : float, default 1.1
        The decay of the operator's diagonal.
    c1 : float, default 1.0
        The first variance.
    c2 : float, default 0.8
        The first entry of the operator's diagonal.
    terms : int, default 50
        The number of sines.
    points : int, default 64
        The number of equal cells, at whose midpoints the sines are exactly orthonormal.

    Notes
    -----
    Section 9: X_t = ρ(X_{t−1}) + ε_t with C_j = c1·j^−delta1 and ρ_jj = c2·j^−delta2.

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.SpectralARH().sample(50, rng=0)
    Curves(50 curves, 64 points)
    """

    paper = "Álvarez-Liébana (2017)"
    first_defaults = {
        "framework": "diagonal",
        "delta1": 1.5,
        "delta2": 1.1,
        "c1": 1.0,
        "c2": 0.8,
        "terms": 50,
        "points": 64,
    }

    framework: str = "diagonal"
    delta1: float = 1.5
    delta2: float = 1.1
    c1: float = 1.0
    c2: float = 0.8
    terms: int = 50
    points: int = 64

    def __post_init__(self) -> None:
        require_choice("framework", self.framework, ["diagonal", "pseudo_diagonal", "non_diagonal"])
        for name in ("delta1", "delta2", "c1"):
            require_number(name, getattr(self, name), above=0)
        require_number("c2", self.c2)
        require_count("terms", self.terms)
        require_count("points", self.points)
        if self.terms > _MOST_TERMS:
            raise InputError(f"terms={self.terms} is too large; the limit is {_MOST_TERMS:,}.")
        if self.points <= self.terms:
            raise InputError(f"points={self.points} must exceed terms={self.terms} to tell the sines apart.")
        require_stationary(np.abs(np.linalg.eigvalsh(self.operator)).max())

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        off_diagonal = "Both matrices are diagonal."
        if self.framework != "diagonal":
            off_diagonal = (
                rf"Off the diagonal, $\rho_{{jl}} = {_OFF_DIAGONAL_IN_LATEX[self.framework]}$ and "
                rf"$\Sigma_{{jl}} = \exp(-(j - l)^2/{_WIDTH})$. Negative eigenvalues of $\Sigma$ are set to zero."
            )
        return ModelFormula(
            r"The curves are $$X_t(u) = \sum_{j=1}^{K} x_{t,j} \frac{\sin(j \pi u/4)}{\sqrt{2}}, \qquad x_t = "
            r"\rho x_{t-1} + e_t,$$ at the midpoints of $J$ equal cells of $(0, 4)$. The $e_t$ are independent "
            r"and centred normal with the covariance $\Sigma$, and $x_t$ starts in its stationary "
            r"distribution. On the diagonal, $\rho_{jj} = c_2 j^{-\delta_2}$ and $\Sigma_{jj} = c_1 "
            r"j^{-\delta_1} (1 - \rho_{jj}^2)$."
            f" {off_diagonal}",
            {"c1": "c_1", "c2": "c_2", "delta1": r"\delta_1", "delta2": r"\delta_2", "terms": "K", "points": "J"},
        )

    def memory(self, n: int, points: int) -> float:
        return 64.0 * self.terms * (self.terms + points)

    @property
    def variances(self) -> Array:
        """The variances C_j, which are the eigenvalues of the covariance in the diagonal framework."""
        return self.c1 * np.arange(1.0, self.terms + 1) ** -self.delta1

    @cached_property
    def operator(self) -> Array:
        """The symmetric matrix ρ (terms, terms)."""
        matrix = np.zeros((self.terms, self.terms))
        if self.framework == "pseudo_diagonal":
            matrix = np.exp(-self._distances_from_diagonal / _WIDTH)
        elif self.framework == "non_diagonal":
            matrix = _OFF_DIAGONAL / (self._distances_from_diagonal**2 + 1)
        np.fill_diagonal(matrix, self.c2 * np.arange(1.0, self.terms + 1) ** -self.delta2)
        return read_only(matrix)

    @cached_property
    def basis(self) -> Curves:
        step = _LENGTH / self.points
        grid = (np.arange(self.points) + 0.5) * step
        sines = np.sqrt(2 / _LENGTH) * np.sin(np.pi * np.outer(np.arange(1, self.terms + 1), grid) / _LENGTH)
        return Curves(sines, grid, np.full(self.points, step))

    @property
    def innovation_covariance(self) -> Array:
        """The positive semi-definite matrix nearest to the paper's."""
        values, vectors = self._printed_spectrum
        return vectors * np.maximum(values, 0) @ vectors.T

    def notes(self) -> list[str]:
        values, _ = self._printed_spectrum
        if values[0] >= 0:
            return []
        return [
            f"The innovation covariance ({self.framework}, delta1={self.delta1:g}) is not positive semi-definite: "
            f"{np.sum(values < 0)} negative eigenvalues, down to {values[0]:.2g}, were clipped to zero."
        ]

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        path = np.concatenate(list(self._chunks(n, np.random.default_rng(rng))))[:n]
        return self.basis.with_values(path @ (self._modes.vectors.T @ self.basis.values))

    def conditional_mean(self, history: Curves) -> Array:
        return self.basis.values @ (history.values[-1] * self.basis.weights) @ self.operator @ self.basis.values

    def running_sums(self, sizes: Iterable[int], rng: Seed = None) -> dict[int, RunningSums]:
        """The sums of the sine coefficients of one path at each size, in constant memory.

        The path is the one that `sample` gives for the same generator.

        Parameters
        ----------
        sizes : iterable of int
            The numbers of curves.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        wanted = sorted(set(sizes))
        require_count("n", wanted[0], 2)
        result: dict[int, RunningSums] = {}
        sums: RunningSums | None = None
        for chunk in self._chunks(wanted[-1], np.random.default_rng(rng)):
            done = sums.n if sums else 0
            for n in wanted:
                if done < n <= done + _CHUNK:
                    result[n] = _extended(sums, chunk[: n - done]).rotated(self._modes.vectors.T)
            sums = _extended(sums, chunk)
        return result

    def _chunks(self, n: int, rng: np.random.Generator) -> Iterator[Array]:
        """Yield a path of at least n coefficient vectors, a chunk at a time.

        They are in the eigenvectors of ρ, where the recursion is one product for each entry.
        """
        rates, _, noise_root, stationary_root = self._modes
        is_diagonal = self.framework == "diagonal"
        scales = np.diagonal(noise_root).copy() if is_diagonal else np.ones(self.terms)
        previous = rng.standard_normal(self.terms) @ stationary_root
        for _ in range(0, n, _CHUNK):
            chunk = scaled_normals(rng, _CHUNK, scales)
            if not is_diagonal:
                chunk = chunk @ noise_root
            recurse(chunk, rates, previous)
            previous = chunk[-1]
            yield chunk

    @cached_property
    def _autoregression(self) -> Autoregression:
        """The process in the eigenvectors of ρ. It keeps the matrices of each halving."""
        return Autoregression(self._modes.rates, self._modes.noise_root)

    @cached_property
    def _modes(self) -> _Diagonalised:
        """The eigenvalues and eigenvectors of ρ, and in that basis the roots of the noise's and of X's covariance."""
        if self.framework == "diagonal":
            rates = np.diagonal(self.operator).copy()
            vectors = np.eye(self.terms)
        else:
            rates, vectors = np.linalg.eigh(self.operator)
        noise = vectors.T @ self.innovation_covariance @ vectors
        stationary = noise / (1 - np.outer(rates, rates))
        return _Diagonalised(rates, vectors, _root(noise), _root(stationary))

    @cached_property
    def _printed_spectrum(self) -> tuple[Array, Array]:
        """The eigenvalues and eigenvectors of the innovations' covariance as the paper prints it."""
        matrix = np.zeros((self.terms, self.terms))
        if self.framework != "diagonal":
            matrix = np.exp(-(self._distances_from_diagonal**2) / _WIDTH)
        np.fill_diagonal(matrix, self.variances * (1 - np.diagonal(self.operator) ** 2))
        return np.linalg.eigh(matrix)

    @property
    def _distances_from_diagonal(self) -> Array:
        return np.abs(np.subtract.outer(np.arange(self.terms), np.arange(self.terms)))


def is_long_path(process: SpectralARH, n: int) -> bool:
    """Whether a study takes the sums over n curves from `long_path_sums`. A subclass may draw its paths otherwise."""
    return type(process) is SpectralARH and n > _LONGEST_DIRECT_PATH and process.terms <= _MOST_TERMS_TO_HALVE


def long_path_sums(process: SpectralARH, n: int, rng: np.random.Generator) -> RunningSums:
    """Sums with the distribution of `process.running_sums([n])[n]`, in a time that grows as log n."""
    _, vectors, _, stationary_root = process._modes
    first = rng.standard_normal(process.terms) @ stationary_root
    return halved_sums(process._autoregression, first, n, rng).rotated(vectors.T)


def _extended(sums: RunningSums | None, rows: Array) -> RunningSums:
    """Add further `rows` of a path to the `sums` so far, which are None at its start."""
    later = RunningSums.of(rows)
    return later if sums is None else sums.followed_by(later)


def _root(covariance: Array) -> Array:
    """Return the symmetric square root of a covariance matrix, with negative eigenvalues set to zero."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
