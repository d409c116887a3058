"""Several changes in the mean, by a search over seeded intervals whose every step is tested by a bootstrap."""

import math
from dataclasses import dataclass

import numpy as np

from sim.changepoint.cusum import cusum
from sim.changepoint.search import Search, step_means
from sim.checks import require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves
from sim.fpca.analysis import fpca
from sim.linear import var
from sim.progress import steps
from sim.resampling.kernels import draw_indices, run_var
from sim.results.tests import ChangeTest, simulated_p_value

_LOOKAHEAD = 6  # changes that may be added in one step, since one alone gains little where they undo each other
_PENALTY = 0.6  # adding k changes costs this times log k standard deviations, so that few changes are preferred
_VARIANCE = 0.95  # the share of the variance that the leading scores are to explain
_MOST_COMPONENTS = 4  # the most scores that are searched
_CURVES_PER_COMPONENT = 25  # a short series gets fewer scores and a lower order
_HIGHEST_ORDER = 3  # the highest order of the autoregression of the noise
_LARGEST_RADIUS = 0.95  # the bias correction must leave the spectral radius below this
_BURN_IN = 50  # the steps that are discarded at the start of a bootstrap series
_BATCH_NUMBERS = 100_000  # curves times replicates in a batch, which bounds the memory


@dataclass(frozen=True, kw_only=True)
class SeededSegmentation(BuiltIn):
    """Count and place several changes in the mean curve, also those that undo each other.

    Parameters
    ----------
    significance : float, default 0.05
        The probability of finding more changes than there are.
    shortest : int, default 5
        The fewest curves between two changes.
    boot : int, default 200
        The number of bootstrap replicates at each step.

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
        """Test for no change, and return all the `changes` that were found."""
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        self.check(len(curves), curves.points)
        scores = _leading_scores(curves)
        statistic, null, proposed = self._step(scores, (), rng)
        p_value = simulated_p_value(statistic, null)
        changes: tuple[int, ...] = ()
        if p_value <= self.significance:
            changes = self._extended(scores, proposed, rng)

        # The index is the change nearest to the peak of the CUSUM, or the nearest proposed one if none is significant.
        peak = cusum(curves).index
        index = min(changes or proposed, key=lambda change: abs(change - peak), default=peak)
        return ChangeTest(statistic, p_value, index, null, {"changes": len(changes)}, changes)

    def beside(self, curves: Curves, index: int, rng: np.random.Generator) -> tuple[int, ...]:
        """Find all changes, given that another test has shown one after `index` curves.

        If that is the only one, it keeps its place. Otherwise it is placed anew, since the CUSUM can peak between two
        changes.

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
        """Add to these changes for as long as the test for further ones rejects."""
        while True:
            statistic, null, proposed = self._step(scores, changes, rng)
            if simulated_p_value(statistic, null) > self.significance or len(proposed) == len(changes):
                return changes
            changes = proposed

    def _step(
        self, scores: Array, changes: tuple[int, ...], rng: np.random.Generator
    ) -> tuple[float, Array, tuple[int, ...]]:
        """Test for further changes. Return the statistic, its bootstrap replicates, and the changes if it rejects."""
        n = len(scores)
        search = Search(scores[None], changes, self.shortest)
        means = step_means(search.sums, search.edges)[0]
        residuals = scores - means
        if np.abs(residuals).max() < 1e-9:  # the steps leave nothing to explain
            return 0.0, np.zeros(self.boot), changes
        residuals += 1e-7 * rng.standard_normal(residuals.shape)  # so that exact steps leave a regular covariance
        model = var.fit_var(residuals, _order(residuals))
        gains, edges_by_step = search.gains(_LOOKAHEAD, model.order)

        simulated = []
        batch = max(_BATCH_NUMBERS // n, 1)
        for first in steps(range(0, self.boot, batch)):
            count = min(batch, self.boot - first)
            series = means + _noise(model, len(changes), count, rng)
            batch_gains, _ = Search(series, changes, self.shortest).gains(_LOOKAHEAD, model.order)
            simulated.append(batch_gains)
        null_gains = np.concatenate(simulated)
        centre = null_gains.mean(axis=0)
        spread = np.maximum(null_gains.std(axis=0), 1e-9)
        added = np.arange(1, _LOOKAHEAD + 1)
        penalty = _PENALTY * np.log(added)
        evidence = (gains[0] - centre) / spread - penalty
        null = ((null_gains - centre) / spread - penalty).max(axis=1)

        # Of the significant numbers of changes, or else of the strongest, the one that gains most apiece is proposed.
        critical_value = np.quantile(null, 1 - self.significance)
        is_eligible = evidence >= min(critical_value, evidence.max())
        gain_per_change = gains[0] / added
        best_step = int(np.where(is_eligible, gain_per_change, -np.inf).argmax())
        edges = np.unique(edges_by_step[best_step][0])
        return float(evidence.max()), null, tuple(int(edge) for edge in edges[1:-1])


def _leading_scores(curves: Curves) -> Array:
    """Return the leading scores (n, d), scaled so that the first has the variance one."""
    pca = fpca(curves)
    count = min(pca.components_for(_VARIANCE), _MOST_COMPONENTS, max(pca.n // _CURVES_PER_COMPONENT, 1))
    return pca.leading(count) / np.sqrt(pca.eigenvalues[0])


def _order(residuals: Array) -> int:
    """Choose the order of the autoregression by the BIC, which seldom lets a high order stand in for a change."""
    n, count = residuals.shape
    highest = min(_HIGHEST_ORDER, max(n // (_CURVES_PER_COMPONENT * count), 1))
    criteria = []
    for order in range(1, highest + 1):
        errors = var.fit_var(residuals, order).residuals[highest - order :]  # the same curves for every order
        log_determinant = np.linalg.slogdet(errors.T @ errors).logabsdet
        criteria.append(len(errors) * log_determinant + order * count**2 * math.log(n))
    return int(np.argmin(criteria)) + 1


def _noise(model: var.VAR, changes: int, count: int, rng: np.random.Generator) -> Array:
    """Draw series (count, n, d) from the autoregression, on its residuals with random signs.

    Each residual keeps its place, and so do outliers and a changing variance.
    """
    residuals = model.residuals
    length, d = residuals.shape
    both_signs = np.vstack([residuals, -residuals])
    # These are indices into `both_signs`. The burn-in draws any of its rows, and step t then row t or t + length.
    burn_in = draw_indices(rng, 2 * length, (_BURN_IN + model.order, count))
    halves = draw_indices(rng, 2, (length, count))
    signed = halves * np.uint32(length) + np.arange(length, dtype=np.uint32)[:, None]
    weights = _bias_corrected(model, changes + 1)
    paths = run_var(weights, np.zeros((model.order, d)), both_signs, np.vstack([burn_in, signed]))
    return paths[-length - model.order :].transpose(2, 0, 1)


def _bias_corrected(model: var.VAR, means: int) -> Array:
    """Correct the lag-1 weights for the bias that estimating `means` means causes, as far as the VAR stays stable.

    Following Kendall, the bias of A is about −(means·(I + A) + 3A)/n.
    """
    n, d = model.residuals.shape
    first_lag = model.weights[-d:]
    bias = -(means * (np.eye(d) + first_lag) + 3 * first_lag) / n
    for share in (1, 0.5, 0):
        weights = np.vstack([model.weights[:-d], first_lag - share * bias])
        if var.spectral_radius(var.VAR(weights, model.residuals).coefficients) < _LARGEST_RADIUS:
            break
    return weights
