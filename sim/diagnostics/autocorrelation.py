"""The functional autocorrelation."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves, require_number
from sim.curves import Array, CurvesLike
from sim.diagnostics.laws import chi_square_quantile
from sim.fpca import fpca


@dataclass(frozen=True, eq=False)
class Autocorrelation:
    """What `autocorrelation` returns.

    Parameters
    ----------
    values : ndarray, shape (lags,)
        The autocorrelations from lag 1.
    bound : float
        What those of independent curves stay below, at its level.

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
        return f"Autocorrelation({', '.join(f'{value:.3f}' for value in self.values[:5])}, …; bound {self.bound:.3f})"


def autocorrelation(data: CurvesLike, lags: int = 20, level: float = 0.95) -> Autocorrelation:
    """The functional autocorrelation.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    lags : int, default 20
        The last lag.
    level : float, default 0.95
        Of the bound for independent curves.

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
    values = (
        np.array([np.linalg.norm(lagged_covariance(pca.scores, lag)) for lag in range(1, lags + 1)])
        / pca.eigenvalues.sum()
    )
    return Autocorrelation(values, float(np.sqrt(chi_square_quantile(level, np.outer(shares, shares).ravel()) / n)))


def lagged_covariance(scores: Array, lag: int) -> Array:
    return scores[lag:].T @ scores[:-lag] / len(scores)
