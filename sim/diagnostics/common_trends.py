"""How many stochastic trends the curves share, by variance ratios."""

import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sim.checks import require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, CurvesLike, Seed, as_curves, read_only
from sim.diagnostics.stationarity import StationarityTest
from sim.fpca.analysis import fpca
from sim.fpca.components import require_rank
from sim.results.tests import ChangeTest, simulated_p_value

_MOST_TRENDS = 20  # the most trends that a test may ask about
_CURVES_PER_COMPONENT = 4  # the test needs this many curves for each component that it uses
_LONGEST_WALK = 300  # beyond this length the null distribution hardly changes
_DRAWS = 4000  # the size of the simulated null distribution
_BATCH = 250  # the series that are simulated at a time
_FEWEST_FOR_POWER = 150  # with fewer curves, the test often keeps one trend for a moderately dependent series


@dataclass(frozen=True, kw_only=True)
class CommonTrendsTest(BuiltIn):
    """A variance ratio test that the curves share a given number of stochastic trends, against fewer.

    Parameters
    ----------
    trends : int, default 1
        The number of trends under the null hypothesis.
    extra : int, default 2
        The number of further principal components that are searched.

    Notes
    -----
    Simulating the null distribution at the series' own length, up to 300, is our own form.

    References
    ----------
    Nielsen, Seo and Seong (2023).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.CommonTrendsTest().test(curves, rng=1).p_value, 2)
    0.18
    """

    paper = "Nielsen, Seo and Seong (2023)"
    valid_under = "a unit root"

    trends: int = 1
    extra: int = 2

    def __post_init__(self) -> None:
        require_count("trends", self.trends)
        require_number("trends", self.trends, below=_MOST_TRENDS + 1)
        require_count("extra", self.extra, 0)

    @property
    def hypothesis(self) -> str:
        """The null hypothesis, in words."""
        noun = "trend" if self.trends == 1 else "trends"
        return f"{self.trends} common stochastic {noun}, against fewer"

    def check(self, n: int, points: int) -> None:
        require_rank("trends", self.trends, min(n - 1, points))
        needed = _CURVES_PER_COMPONENT * (self.trends + self.extra)
        require_curves(f"trends={self.trends}", needed, n, "Lower trends or extra.")

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        pca = fpca(curves)
        require_rank("trends", self.trends, pca.rank)
        scores = pca.leading(self.trends + self.extra)
        statistic = float(_variance_ratios(scores[None], self.trends)[0])
        null = _null_distribution(min(len(curves), _LONGEST_WALK), self.trends, scores.shape[1])
        return ChangeTest(statistic, simulated_p_value(statistic, null), 0, null)


def count_common_trends(data: CurvesLike, alpha: float = 0.05, max_trends: int = 5) -> int:
    """Count the stochastic trends: the first number, from above, that `CommonTrendsTest` does not reject.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    alpha : float, default 0.05
        The level of each test.
    max_trends : int, default 5
        The first number tried, if the series is long enough for it.

    Returns
    -------
    int
        Zero if even one trend is rejected.

    Warns
    -----
    UserWarning
        If the count may be too high. A trend is counted when it is not rejected, which is weak evidence in a short
        series: among stationary series of 50 curves, more than half are given one.

    References
    ----------
    Nielsen, Seo and Seong (2023).

    Examples
    --------
    >>> import ftslab
    >>> process = ftslab.BasisProcess(scores=ftslab.VARMA(dimension=6, trends=2))
    >>> ftslab.count_common_trends(process.sample(300, rng=1))
    2
    """
    require_number("alpha", alpha, 0, 1)
    require_count("max_trends", max_trends)
    curves = as_curves(data)
    count = first_count_kept(curves, alpha, max_trends)
    for caveat in count_caveats(curves, count, alpha):
        warnings.warn(caveat, stacklevel=2)
    return count


def count_caveats(curves: Curves, count: int, alpha: float) -> tuple[str, ...]:
    """Say why a `count` of trends may be too high: stationarity is not rejected either, or the series is short."""
    if count == 0:
        return ()
    if StationarityTest().test(curves).p_value > alpha:
        return (
            "The count of trends is only an upper bound. A trend is counted when it cannot be rejected, and here "
            "stationarity cannot be rejected either.",
        )
    if len(curves) < _FEWEST_FOR_POWER:
        return (
            f"The count of trends may be too high. A trend is counted when it cannot be rejected, and {len(curves)} "
            "curves are often too few to reject one.",
        )
    return ()


def first_count_kept(curves: Curves, alpha: float, max_trends: int) -> int:
    """Test `max_trends` trends, then one fewer and so on, and return the first number that is not rejected."""
    supported = len(curves) // _CURVES_PER_COMPONENT - CommonTrendsTest.extra
    most = max(min(max_trends, fpca(curves).rank, supported), 1)
    for trends in range(most, 0, -1):
        if CommonTrendsTest(trends=trends).test(curves).p_value > alpha:
            return trends
    return 0


def _variance_ratios(series: Array, trends: int) -> Array:
    """For series (B, n, k), n² times the sum of the smallest ratios of their variance to that of their partial sums."""
    n = series.shape[1]
    whitened, _ = np.linalg.qr(series - series.mean(axis=1, keepdims=True))
    sums = np.cumsum(whitened, axis=1)
    largest_eigenvalues = np.linalg.eigvalsh(sums.mT @ sums)[:, -trends:]
    return n**2 * np.sum(1 / largest_eigenvalues, axis=1)


@lru_cache(64)
def _null_distribution(n: int, trends: int, components: int) -> Array:
    """Simulate the statistic on random walks beside white noise. The seed is fixed, as for a printed table."""
    rng = np.random.default_rng(0)
    null = []
    for _ in range(_DRAWS // _BATCH):
        series = rng.standard_normal((_BATCH, n, components))
        series[:, :, :trends] = np.cumsum(series[:, :, :trends], axis=1)
        null.append(_variance_ratios(series, trends))
    return read_only(np.concatenate(null))
