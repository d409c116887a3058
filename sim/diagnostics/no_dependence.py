"""The test that the operator of a functional linear model is zero."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_choice, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import leading_scores
from sim.fpca.components import require_rank
from sim.results.tests import ChangeTest


@dataclass(frozen=True, kw_only=True)
class NoDependenceTest(BuiltIn):
    """A test that a curve does not depend linearly on the one before it, or on a covariate.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of components of the response and of the regressor, or `variance` for the fewest that explain 85%.
    covariate : str, optional
        The name of the explanatory variable. By default that is the curve before.

    Notes
    -----
    For p and q components the statistic n Σ_k Σ_j ⟨Δ_n v_k, u_j⟩²/(γ_k λ_j) is χ² with pq degrees of freedom, if the
    curves are independent.

    References
    ----------
    Kokoszka, Maslova, Sojka and Zhu (2008).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.NoDependenceTest().test(curves).p_value < 0.05
    True
    """

    paper = "Kokoszka, Maslova, Sojka and Zhu (2008)"
    valid_under = "independence"
    hypothesis = "a zero operator"

    components: int | str = "variance"
    covariate: str | None = None

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=["variance"])

    def check(self, n: int, points: int) -> None:
        require_curves("The test of no dependence", 8, n)
        require_rank("components", self.components, min(n - 2, points))

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        from scipy.special import chdtrc

        curves = as_curves(data)
        n = len(curves)
        self.check(n, curves.points)
        if self.covariate is None:
            inputs = leading_scores(curves.head(n - 1), self.components)
            outputs = leading_scores(curves.window(1, n), self.components)
        else:
            require_choice("covariate", self.covariate, curves.covariates)
            other = Curves(curves.covariates[self.covariate][:n])
            components = self.components
            if not isinstance(components, str):
                components = min(components, other.points)
            inputs = leading_scores(other, components)
            outputs = leading_scores(curves, self.components)
        statistic = float(np.sum((inputs.T @ outputs) ** 2) / len(inputs))
        degrees = inputs.shape[1] * outputs.shape[1]
        return ChangeTest(statistic, float(chdtrc(degrees, statistic)), 0, tuning={"components": outputs.shape[1]})
