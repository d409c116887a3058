"""Draws from the limit distribution of the CUSUM statistic, max_t (Σ λ_l B_l(t)²)^½ for independent bridges B_l.

`bridge_maxima` builds the bridges from new normal numbers. `resampled_bridges` is its fast approximation, which takes
their increments from a fixed table.
"""

from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from sim.changepoint.kernels import Resamples
from sim.curves.series import Array, read_only
from sim.resampling.kernels import draw_indices

_NEGLIGIBLE = 1e-3  # components that together have a smaller share of the variance of Σ λ_l B_l(t)² are not drawn
# The shape of `normal_table`. A row stands for a curve, and a column for a component.
_TABLE_ROWS = 2048
_TABLE_COLUMNS = 64
# The table's fourth cumulants are about 0.06 in place of 0. By an Edgeworth expansion, that moves a probability by some
# 0.004/n. Within these two limits, this is a tenth of the Monte Carlo error of a p-value at most.
_FEWEST_STEPS = 30
_MOST_REPLICATES = 100_000


def bridge_maxima(eigenvalues: Array, n: int, count: int, rng: np.random.Generator, detrended: bool = False) -> Array:
    """Make `count` independent draws of max_t (Σ λ_l B_l(t)²)^½ at n points, for falling `eigenvalues`.

    The smallest components enter by their mean, as long as together they have a negligible share of the variance.
    For `detrended` curves the bridges are those of the second level, B(t) − 6t(1 − t)∫B.
    """
    shares = (eigenvalues / eigenvalues[0]).astype(np.float32)
    drawn = _components_to_draw(shares)
    times = np.arange(1, n + 1, dtype=np.float32)[:, None] / n
    arch = times * (1 - times)
    variances = arch - 3 * arch**2 if detrended else arch
    squares = np.repeat(n * shares[drawn:].sum() * variances, count, axis=1)
    for share in shares[:drawn]:
        walks = rng.standard_normal((n, count), np.float32)
        for t in range(1, n):  # by rows, which is several times as fast as cumsum along this axis
            walks[t] += walks[t - 1]
        walks -= times * walks[-1]
        if detrended:
            walks -= 6 * arch * walks.mean(axis=0)
        walks *= walks
        squares += share * walks
    return np.sqrt(squares.max(axis=0).astype(float) * eigenvalues[0] / n)


@dataclass(frozen=True, eq=False)
class NormalBridges:
    """A batch of `bridge_maxima`, which can stand where `Resamples` do."""

    eigenvalues: Array
    n: int
    count: int
    rng: np.random.Generator
    detrended: bool

    def maxima(self, threshold: float, enough: int) -> Array:
        """All draws of the batch, however many reach the `threshold`."""
        return bridge_maxima(self.eigenvalues, self.n, self.count, self.rng, self.detrended)


def can_resample_bridges(eigenvalues: Array, n: int, boot: int) -> bool:
    """Whether the table has enough columns, and its error is negligible beside that of `boot` replicates."""
    if n < _FEWEST_STEPS or boot > _MOST_REPLICATES:
        return False
    return _components_to_draw(eigenvalues / eigenvalues[0]) <= _TABLE_COLUMNS


def resampled_bridges(eigenvalues: Array, n: int, count: int, rng: np.random.Generator) -> Resamples:
    """Draw `count` series whose CUSUM statistics have nearly the distribution of `bridge_maxima`.

    Each curve is a random row of `normal_table`, scaled by the roots of the `eigenvalues`. The partial sums then have
    exactly the mean, the covariance and the third moments of the Gaussian bridges, and one random index replaces a
    normal number for each component.
    """
    drawn = _components_to_draw(eigenvalues / eigenvalues[0])
    table = normal_table()[:, :drawn] * np.sqrt(eigenvalues[:drawn])
    times = np.arange(1, n + 1) / n
    mean_of_the_rest = n * eigenvalues[drawn:].sum() * times * (1 - times)
    return Resamples(table, draw_indices(rng, _TABLE_ROWS, (n, count)), offset=mean_of_the_rest)


@cache
def normal_table() -> Array:
    """Fixed rows that stand for the standard normal distribution: symmetric about 0, with covariance I exactly."""
    half = _TABLE_ROWS // 2
    quantiles = [NormalDist().inv_cdf(0.5 + (row + 0.5) / _TABLE_ROWS) for row in range(half)]
    rng = np.random.default_rng(0)
    rows = rng.permuted(np.tile(quantiles, (_TABLE_COLUMNS, 1)), axis=1).T
    rows = rows * rng.choice([-1.0, 1.0], rows.shape)
    # A triangular whitening changes the first columns least, and they carry the largest eigenvalues.
    whitened = np.linalg.solve(np.linalg.cholesky(rows.T @ rows / half), rows.T).T
    return read_only(np.asfortranarray(np.concatenate([whitened, -whitened])))


def _components_to_draw(shares: Array) -> int:
    """Count the leading components after which the others have a negligible share of Σ λ_l², and so of the variance."""
    remaining = np.cumsum(shares[::-1] ** 2)[::-1]
    return int(np.count_nonzero(remaining > _NEGLIGIBLE * remaining[0]))
