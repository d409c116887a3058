"""The functional autoregressive predictor."""

from dataclasses import dataclass

from sim.checks import require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA, require_rank
from sim.fpca.counts import RULES, RULES_WITH_A_SHARE, count_components
from sim.predictors import holdout
from sim.predictors.scores import ScoreFit, ScoreModel


@dataclass(frozen=True, kw_only=True)
class FAR(BuiltIn):
    """The functional autoregressive predictor, by the Yule–Walker equations on M components.

    Parameters
    ----------
    components : int or str, default "variance"
        The number M of components, or a rule for it. `variance` takes the fewest that explain that share of the
        variance. Other rules are `aic`, `bic`, `eigenvalue_ratio` and `gvr`. `holdout` takes the M whose FAR(1), fitted
        without the last curves, has the least one-step error within them, among those that the series can support at
        this `order`.
    order : int, default 1
        The number of lags.
    variance : float, default 0.85
        The share of the variance that the rules `variance` and `gvr` ask for.
    holdout : int, default 10
        The number of last curves that `components="holdout"` sets aside.
    holdout_mean : str, default "training"
        Whether the curves of the hold-out are centred on the `training` mean or on their `own`.
    holdout_rule : str, default "squared"
        How the hold-out is scored: by `squared` errors, or as in the R package `far`, which has one mean for all curves
        and does not square the errors.

    Notes
    -----
    Order 1 is X̄ + D·C⁻¹(X_n − X̄), (17) of Paparoditis and Shang (2023).

    References
    ----------
    Bosq (2000).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.FAR().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.66, 0.68, 0.7]
    """

    paper = "Bosq (2000)"
    first_defaults = {
        "components": "variance",
        "order": 1,
        "variance": 0.85,
        "holdout": 10,
        "holdout_mean": "training",
        "holdout_rule": "squared",
    }

    components: int | str = "variance"
    order: int = 1
    variance: float = 0.85
    holdout: int = 10
    holdout_mean: str = "training"
    holdout_rule: str = "squared"

    def __post_init__(self) -> None:
        require_count("components", self.components, rules=[*RULES, "holdout"])
        require_count("order", self.order)
        require_number("variance", self.variance, 0, 1)
        require_count("holdout", self.holdout, 2)
        require_choice("holdout_mean", self.holdout_mean, ["training", "own"])
        require_choice("holdout_rule", self.holdout_rule, ["squared", "far"])

    def unused(self) -> set[str]:
        unused = set()
        if self.components not in RULES_WITH_A_SHARE:
            unused.add("variance")
        if self.components != "holdout":
            unused |= {"holdout", "holdout_mean", "holdout_rule"}
        elif self.holdout_rule == "far":
            unused.add("holdout_mean")
        return unused

    def check(self, n: int, points: int) -> None:
        require_curves(f"FAR({self.order})", self.order + 2, n)
        require_rank("components", self.components, min(n - 1, points))
        if self.components == "holdout":
            require_curves("components=holdout", self.holdout + 3, n, "Fix the number of components.")

    def fit(self, data: CurvesLike) -> ScoreFit:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        pca = fpca(curves)
        most = most_components(self, len(curves))
        if self.components != "holdout":
            holdout_choice = None
        elif self.holdout_rule == "far":
            holdout_choice = holdout.as_in_far(curves, self.holdout, most=most)
        else:
            own_mean = self.holdout_mean == "own"
            holdout_choice = holdout.by_squared_errors(curves, self.holdout, own_mean, most)
        return choose_model(self, pca, holdout_choice).fit(pca)


def most_components(settings: FAR, n: int) -> int | None:
    """Return the largest M that n curves support, which is the one with order·M + 2 ≤ n.

    For order 1 the equations are diagonal, so only the rank limits M, and the result is None.
    """
    if settings.order == 1:
        return None
    return (n - 2) // settings.order


def choose_model(settings: FAR, pca: FPCA, holdout_choice: int | None) -> ScoreModel:
    """Settle the number M of components: that which a hold-out chose, if there is one, or else by the settings."""
    require_rank("components", settings.components, pca.rank)
    if holdout_choice is None:
        count = count_components(pca, settings.components, settings.variance)
    else:
        count = min(holdout_choice, pca.rank)
    if settings.order > 1:
        needed = settings.order * count + 2
        require_curves(f"order={settings.order} with {count} components", needed, pca.n, "Lower order or components.")
    return ScoreModel(count, settings.order, padded=True, bosq_divisor=True)
