"""Vector autoregressions without intercept, by Yule–Walker or least squares.

Both estimators solve the normal equations of the Gram matrix of the windows (ξ_{t−p}, …, ξ_t).
Least squares uses the windows inside the sample; Yule–Walker pads the series with zeros.
"""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_choice, require_count, require_curves
from sim.curves.series import Array, read_only

ESTIMATORS = ("yule_walker", "least_squares")
_FORGOTTEN = 1e-10  # a burn-in shrinks the influence of the starting values to this share
_LONGEST_BURN_IN = 200_000  # limits the work for a model that is close to a unit root
COLLINEAR = "The lagged scores are collinear: the series is deterministic or too short. Lower the order."


@dataclass(frozen=True, eq=False)
class VAR:
    """A fitted ξ_t = Σ A_j ξ_{t−j} + e_t, as `fit_var` returns it.

    Parameters
    ----------
    weights : ndarray, shape (p·m, m)
        The coefficients, which act on the last p vectors, oldest first.
    residuals : ndarray, shape (n − p, m)
        The residuals e_t.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.fit_var(ftslab.fpca(curves).scores[:, :2], order=2)
    VAR(order 2, 2 series, 58 residuals)
    """

    weights: Array
    residuals: Array

    def __repr__(self) -> str:
        return f"VAR(order {self.order}, {self.weights.shape[1]} series, {len(self.residuals)} residuals)"

    @property
    def order(self) -> int:
        """The number p of lags."""
        return self.weights.shape[0] // self.weights.shape[1]

    @property
    def coefficients(self) -> Array:
        """The matrices A_1, …, A_p, as (p, m, m)."""
        m = self.weights.shape[1]
        return self.weights.reshape(-1, m, m)[::-1].transpose(0, 2, 1)


def spectral_radius(coefficients: Array) -> float:
    """Return the largest modulus of the companion matrix's eigenvalues, which is below one for a stationary VAR."""
    order, m, _ = coefficients.shape
    companion = np.eye(order * m, k=-m)
    companion[:m] = np.hstack(list(coefficients))
    return float(np.abs(np.linalg.eigvals(companion)).max())


def windows(series: Array, order: int, padded: bool = False) -> Array:
    """Return a read-only view whose overlapping rows are (ξ_{t−order}, …, ξ_t), for a series (n, m)."""
    m = series.shape[1]
    padding = order if padded else 0
    zeros = np.zeros((padding, m))
    rows = np.ascontiguousarray(np.concatenate([zeros, series, zeros]))
    shape = (len(rows) - order, (order + 1) * m)
    return read_only(np.ndarray(shape, rows.dtype, rows, strides=(m * rows.itemsize, rows.itemsize)))


def window_gram(series: Array, order: int, padded: bool = False) -> Array:
    """Return Σ w wᵀ over the `windows` w of a series."""
    rows = windows(series, order, padded).copy()
    return rows.T @ rows


def regress(gram: Array, m: int) -> Array:
    """Return the weights (..., p·m, m) of the regression of a window's last m entries on those before them."""
    try:
        return np.linalg.solve(gram[..., :-m, :-m], gram[..., :-m, -m:])
    except np.linalg.LinAlgError:
        raise InputError(COLLINEAR) from None


def iterate(weights: Array, past: Array, horizon: int) -> Array:
    """Run the recursion without noise for `horizon` steps from `past` (..., p·m), and return the last (..., m)."""
    m = weights.shape[-1]
    for _ in range(horizon):
        step = np.einsum("...i,...ij->...j", past, weights)
        past = np.concatenate([past[..., m:], step], axis=-1)
    return step


def curves_needed(m: int, order: int, estimator: str) -> int:
    """Return the least length of a series for which the AICC is defined and the residuals have full rank."""
    needed = m * (order + 1) + 2
    if estimator == "least_squares":
        needed += order  # the first p observations serve only as regressors
    return needed


def require_length(n: int, m: int, order: int, estimator: str) -> None:
    """Refuse a series of n vectors with m entries that is too short for this order."""
    require_curves(f"p={order} with m={m}", curves_needed(m, order, estimator), n, "Lower p or m.")


def highest_order(n: int, m: int, max_order: int, estimator: str) -> int:
    """The largest order up to `max_order` that n observations can support."""
    require_length(n, m, 1, estimator)
    needed_for_first = curves_needed(m, 1, estimator)
    needed_for_each_further = curves_needed(m, 2, estimator) - needed_for_first
    return min(max_order, 1 + (n - needed_for_first) // needed_for_each_further)


def fit_var(series: Array, order: int, estimator: str = "yule_walker") -> VAR:
    """Fit a vector autoregression without intercept.

    Parameters
    ----------
    series : ndarray, shape (n, m)
        A centred series.
    order : int
        The number p of lags.
    estimator : str, default "yule_walker"
        The estimator: `yule_walker` or `least_squares`.

    Returns
    -------
    VAR

    References
    ----------
    Paparoditis and Shang (2023), Step 2.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.fit_var(ftslab.fpca(curves).scores[:, :2], order=1).coefficients.shape
    (1, 2, 2)
    """
    require_choice("estimator", estimator, ESTIMATORS)
    require_count("order", order)
    _require_table(series)
    n, m = series.shape
    require_length(n, m, order, estimator)
    rows = windows(series, order).copy()
    gram = window_gram(series, order, padded=True) if estimator == "yule_walker" else rows.T @ rows
    weights = regress(gram, m)
    return VAR(weights, rows[:, -m:] - rows[:, :-m] @ weights)


def aicc(series: Array, max_order: int, estimator: str = "yule_walker") -> Array:
    """AICC(p) = n log|Σ_p| + n(nm + pm²)/(n − m(p+1) − 1) for p = 1 up to `highest_order`.

    Σ_p has the divisor n although it sums n − p residuals, as Paparoditis and Shang print it.
    """
    n, m = series.shape
    highest = highest_order(n, m, max_order, estimator)
    require_count("max_order", highest)  # a limit that the series does not reach may be any number, such as infinity
    rows = windows(series, highest, padded=True).copy()
    toeplitz = rows.T @ rows  # the Gram matrix of Yule–Walker, for all orders
    orders = np.arange(1, highest + 1)
    inside = rows[highest:n].T @ rows[highest:n]  # the Gram matrix of the highest order's windows inside the sample
    opening = rows[highest - 1 : 0 : -1]  # one order lower has one more window
    added = np.cumsum(opening[:, :, None] * opening[:, None, :], axis=0)[::-1]
    grams = np.concatenate([inside + added, inside[None]])
    is_used = np.arange(len(inside)) >= (highest - orders[:, None]) * m
    normal = toeplitz if estimator == "yule_walker" else grams
    # All orders are solved at once: the lags beyond an order get the equations of an identity matrix.
    weights = regress(np.where(is_used[:, :, None] & is_used[:, None, :], normal, np.eye(len(inside))), m)
    to_residual = np.concatenate([-weights, np.broadcast_to(np.eye(m), (highest, m, m))], axis=1)
    covariances = to_residual.mT @ grams @ to_residual / n
    return n * np.linalg.slogdet(covariances)[1] + n * (n * m + orders * m**2) / (n - m * (orders + 1) - 1)


def select_order(series: Array, max_order: int, estimator: str = "yule_walker") -> int:
    """Choose the order of a vector autoregression.

    Parameters
    ----------
    series : ndarray, shape (n, m)
        A centred series.
    max_order : int
        The highest order, as far as the series can support it.
    estimator : str, default "yule_walker"
        The estimator: `yule_walker` or `least_squares`.

    Returns
    -------
    int

    Notes
    -----
    It minimises AICC(p) = n·log|Σ_p| + n(nm + pm²)/(n − m(p + 1) − 1), from p = 1.

    References
    ----------
    Paparoditis and Shang (2023).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.select_order(ftslab.fpca(curves).scores[:, :2], max_order=4)
    1
    """
    require_choice("estimator", estimator, ESTIMATORS)
    _require_table(series)
    return int(np.argmin(aicc(series, max_order, estimator))) + 1


def steps_to_forget(radius: float, order: int) -> int:
    """Return the steps after which an autoregression with this spectral radius no longer depends on its start."""
    if not order:
        return 0
    steps = math.ceil(math.log(_FORGOTTEN) / math.log(max(radius, 1e-3)))  # radius^steps ≤ _FORGOTTEN
    return order + min(steps, _LONGEST_BURN_IN)


def _require_table(series: Array) -> None:
    """Refuse a series that does not have a row for each time and a column for each variable."""
    if np.ndim(series) != 2:
        raise InputError(f"series must have the shape (n, m), not {np.shape(series)}. Give one series as a column.")
