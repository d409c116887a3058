"""Plain formulas on the grid, against which the predictors are tested, and a series to test them on."""

import numpy as np
import pytest

import sim


def uneven_series(n=60, points=9, seed=0, even=False, **keys):
    """Autoregressive curves of full rank with a mean, on an uneven grid, so that the quadrature weights matter."""
    rng = np.random.default_rng(seed)
    grid = np.linspace(0, 1, points) ** (1 if even else 1.5)
    operator = 0.6 * np.eye(points) + 0.25 * np.eye(points, k=1)
    values = np.zeros((n + 1, points))
    for t in range(n):
        values[t + 1] = values[t] @ operator + np.cumsum(rng.normal(size=points)) / 3
    return sim.Curves(values[1:] + 2 + grid, grid, **keys)


def assert_forecast(predictor, curves, expected, horizon=1, tolerance=1e-7):
    """The predictor gives the expected forecast, and neither `Mean()` nor `FAR()` would pass in its place."""
    assert predictor.fit(curves).predict(curves, horizon) == pytest.approx(expected, abs=tolerance)
    for stand_in in (sim.Mean(), sim.FAR()):
        if stand_in != predictor:
            assert stand_in.fit(curves).predict(curves, horizon) != pytest.approx(expected, abs=2 * tolerance)


def assert_joint_forecast(predictor, panel, expected, horizon=1, tolerance=1e-7):
    """The same for a predictor of a panel, where the stand-ins forecast each member alone."""
    assert predictor.fit(panel).predict(panel, horizon) == pytest.approx(expected, abs=tolerance)
    members = [sim.Curves(member.values, panel.grid) for member in panel.members.values()]
    for stand_in in (sim.Mean(), sim.FAR()):
        separate = np.array([stand_in.fit(member).predict(member, horizon) for member in members])
        assert separate != pytest.approx(expected, abs=2 * tolerance)


def eigenpairs(rows, weights, count=None):
    """The eigenvalues of the rows' uncentred covariance operator, largest first, and its eigenfunctions as rows."""
    roots = np.sqrt(weights)
    _, singular, vectors = np.linalg.svd(rows * roots, full_matrices=False)
    return (singular**2 / len(rows))[:count], (vectors / roots)[:count]


def lag_one(centred):
    """D_n as a kernel: the entry (s, t) is the mean of X_i(s)·X_{i+1}(t)."""
    return centred[:-1].T @ centred[1:] / (len(centred) - 1)


def inverse_forecast(centred, weights, last, inverse, count=None):
    """Σ_j inverse(C_j)·⟨x, φ_j⟩·D_n φ_j over the leading `count` eigenpairs of the `centred` curves."""
    values, functions = eigenpairs(centred, weights, count)
    return (inverse(values) * (functions @ (last * weights))) @ (functions * weights) @ lag_one(centred)


def bosq_forecast(centred, weights, last, count):
    """Bosq's forecast: that with the plain inverse, projected on the same eigenfunctions."""
    _, functions = eigenpairs(centred, weights, count)
    return inverse_forecast(centred, weights, last, np.reciprocal, count) * weights @ functions.T @ functions


def state_forecast(curves, state, first, count, is_alike=None):
    """The next curve, by regressing the curves from `first` on on the leading components of `state(centred, t)`.

    With `is_alike`, the regression uses only the targets t for which it is true.
    """
    centred = curves.values - curves.mean
    targets = np.arange(first, len(curves))
    states = np.array([state(centred, t) for t in targets])
    weights = np.resize(curves.weights, states.shape[1])
    duals = (eigenpairs(states, weights, count)[1] * weights).T
    is_used = np.array([is_alike is None or is_alike(t) for t in targets])
    slopes = np.linalg.lstsq(states[is_used] @ duals, centred[targets[is_used]])[0]
    return curves.mean + state(centred, len(curves)) @ duals @ slopes


def constrained_slopes(products, squares, bound):
    """Minimise Σ_k (squares_k·α_k² − 2·products_k·α_k) under Σ k²α_k² ≤ bound, with a general optimiser."""
    from scipy.optimize import minimize

    k = np.arange(len(products))
    total = squares.sum()
    solution = minimize(
        lambda slopes: (squares @ slopes**2 - 2 * products @ slopes) / total,
        np.zeros(len(k)),
        jac=lambda slopes: 2 * (squares * slopes - products) / total,
        constraints={"type": "ineq", "fun": lambda slopes: bound - np.sum((k * slopes) ** 2)},
        tol=1e-15,
    )
    return solution.x
