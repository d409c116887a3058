"""Whether a series keeps its autoregressive operator."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, Seed, as_curves
from sim.diagnostics.chi_square import bridge_integral_tail
from sim.fpca.analysis import leading_scores
from sim.fpca.components import leading_eigenpairs, require_rank
from sim.linear import var
from sim.results.tests import ChangeTest


@dataclass(frozen=True, kw_only=True)
class OperatorStabilityTest(BuiltIn):
    """A test of one ARH(1) operator throughout, against a change in it. Its `index` estimates the place.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components, or `variance` for the fewest that explain 85%.

    Notes
    -----
    The CUSUM is that of the products of the scores with the next residual, whitened by their covariance. That form is
    ours.

    References
    ----------
    Horváth, Hušková and Kokoszka (2010).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.OperatorStabilityTest().test(curves, rng=1).p_value, 2)
    0.1
    """

    paper = "Horváth, Hušková and Kokoszka (2010)"
    subject = "operator"

    components: int | str = "variance"

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["variance"])

    def check(self, n: int, points: int) -> None:
        require_rank("components", self.components, min(n - 1, points))
        count = 1 if isinstance(self.components, str) else self.components
        require_curves(f"The stability test on {count} components", 2 * count**2 + 8, n, "Lower components.")

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        scores = leading_scores(curves, self.components)
        most_components = math.isqrt((len(curves) - 8) // 2)  # the largest count that `check` allows
        scores = scores[:, :most_components]
        residuals = var.fit_var(scores, 1, "least_squares").residuals
        if np.abs(residuals).max() < 1e-8:
            raise InputError(var.COLLINEAR)
        products = (scores[:-1, :, None] * residuals[:, None]).reshape(len(residuals), -1)
        values, vectors = leading_eigenpairs(products.T @ products)
        partial_sums = np.cumsum(products @ vectors, axis=0)
        squares = np.sum(partial_sums**2 / values, axis=1)
        p_value = bridge_integral_tail(squares.mean(), np.ones(1), len(values))
        index = int(squares[:-1].argmax()) + 2  # the first product belongs to the second curve
        return ChangeTest(float(squares.mean()), p_value, index, tuning={"components": scores.shape[1]})
