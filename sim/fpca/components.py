"""The principal components of a sample of curves, by one eigendecomposition."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, UnsuitableSize
from sim.curves.series import Array, Curves

_NO_VARIATION = "All curves are the same, so there is no variation to analyse."
RANK_TOLERANCE = 1e-12  # eigenvalues below this share of the first are rounding error


@dataclass(frozen=True, eq=False)
class FPCA:
    """All r principal components with positive variance, largest first. The curves equal `mean + scores @ functions`.

    Parameters
    ----------
    mean : ndarray, shape (J,)
        The mean curve.
    eigenvalues : ndarray, shape (r,)
        The variances λ.
    functions : ndarray, shape (r, J)
        The eigenfunctions v, orthonormal under `weights`.
    scores : ndarray, shape (n, r)
        The scores ξ.
    weights : ndarray, shape (J,)
        The quadrature weights.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> pca = ftslab.fpca(curves)
    >>> pca.rank, pca.components_for(0.95)
    (32, 4)
    """

    mean: Array
    eigenvalues: Array
    functions: Array
    scores: Array
    weights: Array

    def __repr__(self) -> str:
        shares = ", ".join(f"{share:.0%}" for share in self.eigenvalues[:3] / self.eigenvalues.sum())
        return f"FPCA({self.n} curves, {len(self.mean)} points, rank {self.rank}, leading shares {shares})"

    @property
    def n(self) -> int:
        """The number of curves."""
        return len(self.scores)

    @property
    def rank(self) -> int:
        """The number r of components."""
        return len(self.eigenvalues)

    def leading(self, count: int) -> Array:
        """The scores (n, count) on the leading components.

        Parameters
        ----------
        count : int
            The number of components.
        """
        return self.scores[:, :count]

    def lagged_products(self) -> Array:
        """The sum Σ ξ_t ξ_{t+1}ᵀ (r, r) of the products of consecutive score vectors."""
        return self.scores[:-1].T @ self.scores[1:]

    def project(self, values: Array, n_components: int | None = None) -> Array:
        """The scores of other curves on the leading components.

        Parameters
        ----------
        values : ndarray, shape (..., J)
            The curves.
        n_components : int, optional
            The number of components. By default all.
        """
        return ((values - self.mean) * self.weights) @ self.functions[:n_components].T

    def components_for(self, variance: float) -> int:
        """The variance-ratio rule: the fewest components that explain this share of the variance.

        Parameters
        ----------
        variance : float
            The share, between 0 and 1.
        """
        shares = self.eigenvalues.cumsum() / self.eigenvalues.sum()
        return min(int(shares.searchsorted(variance)) + 1, self.rank)


def require_variation(curves: Curves) -> None:
    """Refuse a series whose curves are all the same."""
    if (curves.values == curves.values[0]).all():
        raise InputError(_NO_VARIATION)


def require_rank(name: str, count: object, rank: int) -> None:
    """Refuse a number of components above the rank. A named rule always passes."""
    if not isinstance(count, str | None) and count > rank:  # type: ignore[operator]
        raise UnsuitableSize(f"{name}={count} is above the rank of the curves, at most {rank}. Lower {name}.")


def leading_eigenpairs(matrix: Array) -> tuple[Array, Array]:
    """The positive eigenvalues of a symmetric matrix, largest first, and their eigenvectors as columns."""
    values, vectors = np.linalg.eigh(matrix)
    keep = np.flatnonzero(values > RANK_TOLERANCE * max(values[-1], 0))[::-1]
    return values[keep], vectors[:, keep]


def principal_directions(rows: Array) -> tuple[Array, Array]:
    """Return the `leading_eigenpairs` of XᵀX for the `rows` X (n, p), from the smaller of XᵀX and XXᵀ."""
    if rows.shape[1] <= len(rows):
        return leading_eigenpairs(rows.T @ rows)
    values, left = leading_eigenpairs(rows @ rows.T)
    return values, rows.T @ left / np.sqrt(values)


def decompose(curves: Curves, center: bool) -> FPCA:
    """Compute the principal components from the J × J covariance or from the n × n Gram matrix, if smaller."""
    n = len(curves)
    mean = curves.mean if center else np.zeros(curves.points)
    root_weights = np.sqrt(curves.weights)
    scaled = (curves.values - mean) * root_weights
    varies = scaled.any(axis=0)
    if not varies.any():
        raise InputError(_NO_VARIATION)
    if curves.points <= n:
        eigenvalues, vectors = leading_eigenpairs(scaled.T @ scaled / n)
        vectors[~varies] = 0
        scores = scaled @ vectors
    else:  # the n × n problem has the same spectrum
        eigenvalues, left = leading_eigenpairs(scaled @ scaled.T / n)
        lengths = np.sqrt(n * eigenvalues)
        vectors = scaled.T @ left / lengths
        scores = left * lengths
    return FPCA(mean, eigenvalues, np.ascontiguousarray(vectors.T / root_weights), scores, curves.weights)
