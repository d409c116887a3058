"""Several changes in the mean, by a search over seeded intervals whose every step is tested by a bootstrap."""

import math
from dataclasses import dataclass

import numpy as np

from sim.changepoint.cusum import ChangeTest, cusum, simulated_p_value
from sim.changepoint.search import Search, step_means
from sim.checks import require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.linear import var
from sim.progress import steps
from sim.resampling.kernels import draw_indices, run_var

_LOOKAHEAD = 6  # changes that may be added in one step, since one alone gains little where they undo each other
_HANDICAP = 0.6  # standard deviations times the log of the changes added, so that few are preferred
_VARIANCE = 0.95
_MOST_COMPONENTS = 4
_CURVES_PER_COMPONENT = 25
_HIGHEST_ORDER = 3
_STABLE = 0.95
_BURN_IN = 50
_BATCH_NUMBERS = 100_000  # curves times replicates


@dataclass(frozen=True, kw_only=True)
class SeededSegmentation(BuiltIn):
    """Count and place several changes in the mean curve, also those that undo each other.

    Parameters
    ----------
    significance : float, default 0.05
        The chance of finding more changes than there are.
    shortest : int, default 5
        The fewest curves between two changes.
    boot : int, default 200
        The bootstrap replicates of each step.

    Notes
    -----
    The leading scores are taken as a step function plus an autoregression. The search adds the split with the largest
    CUSUM over seeded intervals, up to six times, and places each change anew between its neighbours. Each gain in the
    log-likelihood is standardised by the same search on wild bootstrap series that have the changes found so far, and
    the statistic is the largest. While it is significant, the changes that gain most apiece are added. This test is
    ours.

    References
    ----------
    Kovács, Bühlmann, Li and Munk (2023).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> values = np.random.default_rng(0).normal(size=(90, 5))
    >>> values[30:60] += 2
    >>> ftslab.SeededSegmentation().test(values, rng=1).changes
    (30, 60)
    """

    paper = "Kovács, Bühlmann, Li and Munk (2023)"

    significance: float = 0.05
    shortest: int = 5
    boot: int = 200

    def __post_init__(self) -> None:
        require_number("significance", self.significance, 0, 1)
        require_count("shortest", self.shortest, 2)
        require_count("boot", self.boot, math.ceil(1 / self.significance) - 1)

    def check(self, n: int, points: int) -> None:
        require_curves(f"shortest={self.shortest}", max(2 * self.shortest, 10), n, "Lower shortest.")

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        """The test of no change in `data`, with all the `changes` found. `rng` is a seed or a generator."""
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        self.check(len(curves), curves.points)
        scores = _leading_scores(curves)
        statistic, null, more = self._step(scores, (), rng)
        p_value = simulated_p_value(statistic, null)
        changes = self._extended(scores, more, rng) if p_value <= self.significance else ()
        largest = cusum(curves).index
        index = min(changes or more, key=lambda change: abs(change - largest), default=largest)
        return ChangeTest(statistic, p_value, index, null, {"changes": len(changes)}, changes)

    def beside(self, curves: Curves, index: int, rng: np.random.Generator) -> tuple[int, ...]:
        """All changes of `curves`, given that another test has shown one after `index` curves.

        Alone it keeps that place. With others it is placed anew, since the CUSUM can peak between two changes.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        index : int
            The number of curves before the change.
        rng : Generator or int
            The source of the random numbers, or a seed.
        """
        changes = self._extended(_leading_scores(curves), (index,), rng)
        return changes if len(changes) > 1 else (index,)

    def _extended(self, scores: Array, changes: tuple[int, ...], rng: np.random.Generator) -> tuple[int, ...]:
        while True:
            statistic, null, more = self._step(scores, changes, rng)
            if simulated_p_value(statistic, null) > self.significance or len(more) == len(changes):
                return changes
            changes = more

    def _step(
        self, scores: Array, changes: tuple[int, ...], rng: np.random.Generator
    ) -> tuple[float, Array, tuple[int, ...]]:
        """The statistic for more than these changes, its null law, and all changes if it is significant."""
        n = len(scores)
        search = Search(scores[None], changes, self.shortest)
        means = step_means(search.sums, search.edges)[0]
        residuals = scores - means
        if np.abs(residuals).max() < 1e-9:  # the steps leave nothing to explain
            return 0.0, np.zeros(self.boot), changes
        residuals += 1e-7 * rng.standard_normal(residuals.shape)  # so that exact steps leave a regular covariance
        model = var.fit_var(residuals, _order(residuals))
        gains, paths = search.gains(_LOOKAHEAD, model.order)

        simulated = []
        batch = max(_BATCH_NUMBERS // n, 1)
        for first in steps(range(0, self.boot, batch)):
            series = means + _noise(model, len(changes), min(batch, self.boot - first), rng)
            simulated.append(Search(series, changes, self.shortest).gains(_LOOKAHEAD, model.order)[0])
        null_gains = np.concatenate(simulated)
        centre = null_gains.mean(axis=0)
        spread = np.maximum(null_gains.std(axis=0), 1e-9)
        added = np.arange(1, _LOOKAHEAD + 1)
        handicap = _HANDICAP * np.log(added)
        evidence = (gains[0] - centre) / spread - handicap
        null = ((null_gains - centre) / spread - handicap).max(axis=1)

        is_significant = evidence >= min(np.quantile(null, 1 - self.significance), evidence.max())
        gain_per_change = gains[0] / added
        edges = paths[int(np.where(is_significant, gain_per_change, -np.inf).argmax())][0]
        return float(evidence.max()), null, tuple(int(edge) for edge in np.unique(edges)[1:-1])


def _leading_scores(curves: Curves) -> Array:
    """(n, d), scaled so that the first has variance one."""
    pca = fpca(curves)
    count = min(pca.components_for(_VARIANCE), _MOST_COMPONENTS, max(pca.n // _CURVES_PER_COMPONENT, 1))
    return pca.leading(count) / np.sqrt(pca.eigenvalues[0])


def _order(residuals: Array) -> int:
    """By the BIC, which seldom lets a long autoregression stand in for a change."""
    n, count = residuals.shape
    highest = min(_HIGHEST_ORDER, max(n // (_CURVES_PER_COMPONENT * count), 1))
    criteria = []
    for order in range(1, highest + 1):
        left = var.fit_var(residuals, order).residuals[highest - order :]
        criteria.append(len(left) * np.linalg.slogdet(left.T @ left)[1] + order * count**2 * math.log(n))
    return int(np.argmin(criteria)) + 1


def _noise(model: var.VAR, changes: int, count: int, rng: np.random.Generator) -> Array:
    """`count` series (count, n, d) of the autoregression, on its residuals with random signs.

    Each residual keeps its place, and so do outliers and a changing variance.
    """
    residuals = model.residuals
    steps, d = residuals.shape
    opening = draw_indices(rng, 2 * steps, (_BURN_IN + model.order, count))
    signed = draw_indices(rng, 2, (steps, count)) * np.uint32(steps) + np.arange(steps, dtype=np.uint32)[:, None]
    weights = _less_biased(model, changes + 1)
    paths = run_var(
        weights, np.zeros((model.order, d)), np.vstack([residuals, -residuals]), np.vstack([opening, signed])
    )
    return paths[-steps - model.order :].transpose(2, 0, 1)


def _less_biased(model: var.VAR, means: int) -> Array:
    """Each mean that was estimated takes some persistence with it (Kendall). As much is put back as stays stable."""
    n, d = model.residuals.shape
    first_lag = model.weights[-d:]
    bias = -(means * (np.eye(d) + first_lag) + 3 * first_lag) / n
    for share in (1, 0.5, 0):
        weights = np.vstack([model.weights[:-d], first_lag - share * bias])
        if var.spectral_radius(var.VAR(weights, model.residuals).coefficients) < _STABLE:
            break
    return weights
