"""The compiled versions of `fit_var`, `aicc` and `fpe_by_order`, which `sim.rolling.criteria` documents.

Here a series is (m, n), with a row for each component. A window of order p holds the lags 1 to p of the first
component, then those of the second and so on, and at its end the m current values. Regressions on the first d
components are then nested, so one Cholesky factor serves all d. Nearly collinear series are left to NumPy.
"""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.fpca.components import FPCA
from sim.linear import var
from sim.predictors import score_var

_COLLINEAR = 1e-8  # a regressor is taken as collinear if the earlier ones leave less than this share of its variance


def fit_var(scores: Array, order: int, estimator: str) -> var.VAR:
    n, m = scores.shape
    var.require_length(n, m, order, estimator)
    is_regular, weights, residuals = _fit(np.ascontiguousarray(scores.T), order, estimator == "yule_walker")
    if is_regular:
        return var.VAR(weights, residuals.T)
    return var.fit_var(scores, order, estimator)


def aicc(scores: Array, max_order: int, estimator: str) -> Array:
    n, m = scores.shape
    top = var.highest_order(n, m, max_order, estimator)
    criteria = _aicc(np.ascontiguousarray(scores.T), top, estimator == "yule_walker")
    if np.isfinite(criteria).all():
        return criteria
    return var.aicc(scores, max_order, estimator)


def fpe_by_order(pca: FPCA, most_components: dict[int, int]) -> dict[int, Array]:
    series = np.ascontiguousarray(pca.leading(max(most_components.values())).T)
    products = _lag_products(series, max(most_components))
    left_out = pca.eigenvalues.sum() - np.cumsum(pca.eigenvalues[: len(series)])
    errors = {}
    for order, count in most_components.items():
        errors[order] = _fpe(series[:count], products, order, left_out)
        if np.isnan(errors[order][0]):
            errors[order] = score_var.functional_fpe(pca, order, count)
    return errors


@compiled(fastmath={"contract"})
def _fit(series: Array, order: int, is_yule_walker: bool) -> tuple[bool, Array, Array]:
    """Return whether the fit is regular, its weights as `var.VAR` orders them, and its residuals (m, n − p)."""
    m, n = series.shape
    weights = np.empty((order * m, m))
    residuals = np.zeros((m, n - order))
    factor = _window_gram(series, _lag_products(series, order), order, not is_yule_walker)
    if not _cholesky(factor, order * m):
        return False, weights, residuals
    filters = _filters(factor, m)
    for target in range(m):
        row = residuals[target]
        for i in range(m):
            for lag in range(order + 1):
                coefficient = filters[target, _place(i, lag, m, order)]
                if lag:
                    weights[(order - lag) * m + i, target] = -coefficient
                lagged = series[i, order - lag :]
                for t in range(n - order):
                    row[t] += coefficient * lagged[t]
    return True, weights, residuals


@compiled(error_model="numpy")
def _aicc(series: Array, top: int, is_yule_walker: bool) -> Array:
    """AICC(p) = n log|Σ_p| + n(nm + pm²)/(n − m(p + 1) − 1), or NaN where the series is collinear."""
    m, n = series.shape
    products = _lag_products(series, top)
    criteria = np.empty(top)
    for order in range(1, top + 1):
        squares = _window_gram(series, products, order, True)
        if is_yule_walker:
            padded = _window_gram(series, products, order, False)
            if not _cholesky(padded, order * m):
                criteria[order - 1] = np.nan
                continue
            squares = _residual_squares(squares, _filters(padded, m))
        if not _cholesky(squares, len(squares)):
            criteria[order - 1] = np.nan
            continue
        # The last m pivots are those of the residuals' sums of squares, n·Σ_p.
        log_determinant = 0.0
        for i in range(len(squares) - m, len(squares)):
            log_determinant += np.log(squares[i, i] ** 2 / n)
        criteria[order - 1] = n * log_determinant + n * (n * m + order * m * m) / (n - m * (order + 1) - 1)
    return criteria


@compiled(error_model="numpy")
def _fpe(series: Array, products: Array, order: int, left_out: Array) -> Array:
    """FPE(d) = (n + pd)/(n − pd)·tr(Σ_e) + Σ_{l>d} λ_l for each d, or NaN where the series is collinear."""
    m, n = series.shape
    factor = _window_gram(series, products, order, True)
    errors = np.empty(m)
    if not _cholesky(factor, order * m):
        errors[0] = np.nan
        return errors
    for d in range(1, m + 1):
        parameters = order * d
        squares = 0.0
        for target in range(order * m, order * m + d):
            squares += factor[target, target]
            for regressor in range(parameters):
                squares -= factor[target, regressor] ** 2
        errors[d - 1] = (n + parameters) / (n - parameters) * squares / (n - order) + left_out[d - 1]
    return errors


@compiled(fastmath={"reassoc", "contract"})
def _lag_products(series: Array, top: int) -> Array:
    """Return Σ_t ξ_{i,t} ξ_{j,t−h} over all t, at [h, i, j] for the lags h up to `top`."""
    m, n = series.shape
    products = np.empty((top + 1, m, m))
    for lag in range(top + 1):
        for i in range(m):
            later = series[i, lag:]
            for j in range(m):
                earlier = series[j]
                total = 0.0
                for t in range(n - lag):
                    total += later[t] * earlier[t]
                products[lag, i, j] = total
    return products


@compiled(inline="always")
def _place(component: int, lag: int, m: int, order: int) -> int:
    """Return the position in a window of a component at a lag."""
    if lag == 0:
        return m * order + component
    return component * order + lag - 1


@compiled()
def _window_gram(series: Array, products: Array, order: int, is_inside: bool) -> Array:
    """Return Σ w wᵀ over the windows inside the sample, or else over those of the series padded with zeros."""
    m, n = series.shape
    gram = np.empty(((order + 1) * m, (order + 1) * m))
    for gap in range(order + 1):
        for i in range(m):
            for j in range(m):
                total = products[gap, i, j]
                if is_inside:
                    for t in range(gap, order):
                        total -= series[i, t] * series[j, t - gap]
                for lag in range(order + 1 - gap):
                    if is_inside and lag:  # one lag further back, the sum gains a first term and loses its last
                        total += series[i, order - lag] * series[j, order - lag - gap]
                        total -= series[i, n - lag] * series[j, n - lag - gap]
                    row = _place(i, lag, m, order)
                    column = _place(j, lag + gap, m, order)
                    gram[row, column] = total
                    gram[column, row] = total
    return gram


@compiled(error_model="numpy", fastmath={"contract"})
def _cholesky(matrix: Array, columns: int) -> bool:
    """Overwrite the first `columns` of the lower triangle by the Cholesky factor. Return False at a collinear one."""
    for j in range(columns):
        pivot_row = matrix[j]
        pivot = pivot_row[j]
        for k in range(j):
            pivot -= pivot_row[k] ** 2
        if not pivot > _COLLINEAR * pivot_row[j]:
            return False
        pivot_row[j] = np.sqrt(pivot)
        inverse = 1 / pivot_row[j]
        for i in range(j + 1, len(matrix)):
            row = matrix[i]
            value = row[j]
            for k in range(j):
                value -= row[k] * pivot_row[k]
            row[j] = value * inverse
    return True


@compiled(error_model="numpy")
def _filters(factor: Array, m: int) -> Array:
    """Return the matrix that turns a window into its m residuals, from the regression's Cholesky factor."""
    size = len(factor)
    regressors = size - m
    filters = np.zeros((m, size))
    for target in range(m):
        filters[target, regressors + target] = 1.0
        for i in range(regressors - 1, -1, -1):
            for k in range(i + 1, size):
                filters[target, i] -= factor[k, i] * filters[target, k]
            filters[target, i] /= factor[i, i]
    return filters


@compiled()
def _residual_squares(gram: Array, filters: Array) -> Array:
    """Return Σ e eᵀ (m, m) over the windows of `gram`."""
    m, size = filters.shape
    squares = np.zeros((m, m))
    for target in range(m):
        for i in range(size):
            product = 0.0
            for k in range(size):
                product += gram[i, k] * filters[target, k]
            for other in range(m):
                squares[target, other] += product * filters[other, i]
    return squares
