"""The functional autocorrelation."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves, require_number
from sim.curves.series import Array, CurvesLike
from sim.diagnostics.chi_square import chi_square_quantile
from sim.fpca.analysis import fpca
from sim.fpca.components import require_rank
from sim.linear.var import windows


@dataclass(frozen=True, eq=False)
class Autocorrelation:
    """The autocorrelations of a series, with their bound for independent curves.

    Parameters
    ----------
    values : ndarray, shape (lags,)
        The autocorrelations from lag 1.
    bound : float
        The value that an autocorrelation of independent curves stays below, with the requested probability.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> acf = ftslab.autocorrelation(curves, lags=3)
    >>> (acf.values > acf.bound).tolist()
    [True, False, False]
    """

    values: Array
    bound: float

    def __repr__(self) -> str:
        first_values = ", ".join(f"{value:.3f}" for value in self.values[:5])
        return f"Autocorrelation({first_values}, …; bound {self.bound:.3f})"


def autocorrelation(data: CurvesLike, lags: int = 20, level: float = 0.95) -> Autocorrelation:
    """The functional autocorrelation.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    lags : int, default 20
        The last lag.
    level : float, default 0.95
        The probability with which an autocorrelation of independent curves stays below the bound.

    Returns
    -------
    Autocorrelation

    Notes
    -----
    At lag h it is ‖G_h‖ / tr G_0, where G_h is the autocovariance operator.

    References
    ----------
    Kokoszka, Rice and Shang (2017).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.autocorrelation([[1.0], [-1.0]] * 5, lags=2).values.round(2).tolist()
    [0.9, 0.8]
    """
    require_count("lags", lags)
    require_number("level", level, 0, 1)
    pca = fpca(data)
    n = pca.n
    shares = pca.eigenvalues / pca.eigenvalues.sum()
    require_curves(f"lags={lags}", lags + 3, n, "Lower lags.")
    norms = np.array([np.linalg.norm(lagged_covariance(pca.scores, lag)) for lag in range(1, lags + 1)])
    # For independent curves, n times a squared autocorrelation tends to Σ_ij s_i s_j χ²₁, where s are the shares.
    quantile = chi_square_quantile(level, np.outer(shares, shares).ravel())
    return Autocorrelation(norms / pca.eigenvalues.sum(), float(np.sqrt(quantile / n)))


def partial_autocorrelation(
    data: CurvesLike, lags: int = 10, level: float = 0.95, components: int | str = "variance"
) -> Autocorrelation:
    """The autocorrelation at each lag, once the curves in between are regressed out.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    lags : int, default 10
        The number of lags.
    level : float, default 0.95
        The probability with which the value at one lag stays below the bound, for independent curves.
    components : int or str, default "variance"
        The number of scores by which the curves in between are regressed out, or `variance` for the fewest that explain
        85%.

    Returns
    -------
    Autocorrelation
        The values from lag 1, and the bound.

    References
    ----------
    Mestre, Portela, Rice, Muñoz San Roque and Alonso (2021).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.partial_autocorrelation(curves, lags=3).values.shape
    (3,)
    """
    require_count("lags", lags)
    require_count("components", components, rules=["variance"])
    bound = autocorrelation(data, 1, level).bound
    pca = fpca(data)
    require_rank("components", components, pca.rank)
    count = pca.components_for(0.85) if isinstance(components, str) else components
    needed = 2 * count * (lags - 1) + lags + 3
    require_curves(f"lags={lags} with {count} components", needed, pca.n, "Lower lags or components.")

    values = []
    for lag in range(1, lags + 1):
        later = pca.scores[lag:]
        earlier = pca.scores[:-lag]
        between = windows(pca.leading(count), lag)[:, count:-count]
        basis, _ = np.linalg.qr(between)
        later = later - basis @ (basis.T @ later)
        earlier = earlier - basis @ (basis.T @ earlier)
        sizes = np.linalg.norm(later) * np.linalg.norm(earlier)
        if sizes <= 1e-12 * pca.n * pca.eigenvalues.sum():  # the curves between leave nothing to correlate
            values.append(0.0)
        else:
            degrees_left = (len(later) - between.shape[1]) / pca.n  # so that one bound serves all lags
            values.append(np.linalg.norm(later.T @ earlier) / sizes * np.sqrt(degrees_left))
    return Autocorrelation(np.array(values), bound)


def lagged_covariance(scores: Array, lag: int) -> Array:
    """Return the autocovariance Σ ξ_{t+lag} ξ_tᵀ / n of centred scores (n, r)."""
    return scores[lag:].T @ scores[:-lag] / len(scores)
