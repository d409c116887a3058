"""Tests for the order of an autoregression."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves
from sim.fpca.analysis import leading_scores
from sim.fpca.components import require_rank
from sim.linear import var
from sim.results.tests import ChangeTest


@dataclass(frozen=True, kw_only=True)
class OrderTest(BuiltIn):
    """A test of an ARH(p) against an ARH(p + 1).

    Parameters
    ----------
    order : int, default 1
        The order p under the null hypothesis, where 0 means independent curves.
    components : int or str, default "variance"
        The number k of scores, or `variance` for the fewest that explain 85%.

    Notes
    -----
    The statistic is the Lagrange multiplier's for the last lag, which is χ² with k² degrees of freedom. That form is
    ours.

    References
    ----------
    Kokoszka and Reimherr (2013).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.OrderTest().test(curves, rng=1).p_value, 2)
    0.11
    """

    paper = "Kokoszka and Reimherr (2013)"

    order: int = 1
    components: int | str = "variance"

    def __post_init__(self) -> None:
        require_count("order", self.order, 0)
        require_count("components", self.components, rules=["variance"])

    def check(self, n: int, points: int) -> None:
        require_rank("components", self.components, min(n - 1, points))
        least_count = 1 if isinstance(self.components, str) else self.components
        self._require_length(n, least_count)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        from scipy.special import chdtrc

        scores = leading_scores(as_curves(data), self.components)
        n, count = scores.shape
        self._require_length(n, count)
        rows = var.windows(scores, self.order + 1)
        between = np.column_stack([np.ones(len(rows)), rows[:, count:-count]])
        # The statistic sums the squared canonical correlations of a window's two ends, given the scores between them.
        earliest = _basis_of_residuals(rows[:, :count], between)
        latest = _basis_of_residuals(rows[:, -count:], between)
        statistic = (len(rows) - between.shape[1]) * np.sum((earliest.T @ latest) ** 2)
        return ChangeTest(float(statistic), float(chdtrc(count**2, statistic)), 0, tuning={"components": count})

    def _require_length(self, n: int, count: int) -> None:
        needed = (self.order + 3) * count + self.order + 3
        require_curves(f"A test of order={self.order} on {count} components", needed, n, "Lower order or components.")


def _basis_of_residuals(responses: Array, regressors: Array) -> Array:
    """Return orthonormal columns that span the residuals of a regression, and refuse collinear residuals."""
    residuals = responses - regressors @ np.linalg.lstsq(regressors, responses)[0]
    basis, singular_values, _ = np.linalg.svd(residuals, full_matrices=False)
    if singular_values[-1] < 1e-8:
        raise InputError(var.COLLINEAR)
    return basis


def order_by_tests(
    data: CurvesLike, alpha: float = 0.05, max_order: int = 8, components: int | str = "variance"
) -> int:
    """The order of an autoregression, by successive tests.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    alpha : float, default 0.05
        The level of each `OrderTest`.
    max_order : int, default 8
        The highest order that may be returned.
    components : int or str, default "variance"
        The number of scores, or `variance` for the fewest that explain 85%.

    Returns
    -------
    int
        The first order, from 0 for independence, that is not rejected; or the last that can be tested.

    References
    ----------
    Kokoszka and Reimherr (2013).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.order_by_tests(curves)
    1
    """
    require_number("alpha", alpha, 0, 1)
    require_count("max_order", max_order)
    curves = as_curves(data)
    for order in range(max_order):
        try:
            if OrderTest(order=order, components=components).test(curves).p_value > alpha:
                return order
        except InputError:
            if order == 0:  # not even the first test can be made
                raise
            return order
    return max_order
