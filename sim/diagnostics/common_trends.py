"""How many stochastic trends the curves share, by variance ratios."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sim.changepoint.cusum import ChangeTest, simulated_p_value
from sim.checks import require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, Seed, as_curves, read_only
from sim.fpca.analysis import fpca
from sim.fpca.components import require_rank

_MOST_TRENDS = 20
_CURVES_PER_COMPONENT = 4
_LONGEST_WALK = 300  # beyond it the law hardly changes
_DRAWS = 4000
_BATCH = 250


@dataclass(frozen=True, kw_only=True)
class CommonTrendsTest(BuiltIn):
    """A variance ratio test that the curves share so many stochastic trends, against fewer.

    Parameters
    ----------
    trends : int, default 1
        Their number under the null hypothesis.
    extra : int, default 2
        The number of further principal components that are searched.

    Notes
    -----
    Simulating the null law at the series' own length, up to 300, is our own form.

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
        """The null, in words."""
        return f"{self.trends} common stochastic trend{'s' * (self.trends > 1)}, against fewer"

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
        null = _null_law(min(len(curves), _LONGEST_WALK), self.trends, scores.shape[1])
        return ChangeTest(statistic, simulated_p_value(statistic, null), 0, null)


def count_common_trends(data: CurvesLike, alpha: float = 0.05, max_trends: int = 5) -> int:
    """The number of stochastic trends: the first, from above, that `CommonTrendsTest` does not reject.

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
        Zero for a stationary series.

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
    supported = len(curves) // _CURVES_PER_COMPONENT - CommonTrendsTest.extra
    for trends in range(max(min(max_trends, fpca(curves).rank, supported), 1), 0, -1):
        if CommonTrendsTest(trends=trends).test(curves).p_value > alpha:
            return trends
    return 0


def _variance_ratios(series: Array, trends: int) -> Array:
    """For series (B, n, k), n² times the sum of the smallest ratios of their variance to that of their partial sums."""
    n = series.shape[1]
    whitened, _ = np.linalg.qr(series - series.mean(axis=1, keepdims=True))
    sums = np.cumsum(whitened, axis=1)
    return n**2 * np.sum(1 / np.linalg.eigvalsh(sums.mT @ sums)[:, -trends:], axis=1)


@lru_cache(64)
def _null_law(n: int, trends: int, components: int) -> Array:
    """From random walks beside white noise. The seed is fixed, as for a table of critical values."""
    rng = np.random.default_rng(0)
    null = []
    for _ in range(_DRAWS // _BATCH):
        series = rng.standard_normal((_BATCH, n, components))
        series[:, :, :trends] = np.cumsum(series[:, :, :trends], axis=1)
        null.append(_variance_ratios(series, trends))
    return read_only(np.concatenate(null))
