"""The limit law of the CUSUM statistic."""

import numpy as np

from sim.curves.series import Array

_NEGLIGIBLE = 1e-3  # a share of the variance of Σ λ_l B_l(t)²


def bridge_maxima(eigenvalues: Array, n: int, count: int, rng: np.random.Generator, detrended: bool = False) -> Array:
    """`count` independent draws of max_t (Σ λ_l B_l(t)²)^½ at n points, for falling `eigenvalues`.

    The smallest components enter by their mean, as long as together they have a negligible share of the variance.
    For `detrended` curves the bridges are those of the second level, B(t) − 6t(1 − t)∫B.
    """
    shares = (eigenvalues / eigenvalues[0]).astype(np.float32)
    remaining = np.cumsum(shares[::-1] ** 2)[::-1]
    drawn = np.count_nonzero(remaining > _NEGLIGIBLE * remaining[0])
    times = np.arange(1, n + 1, dtype=np.float32)[:, None] / n
    arch = times * (1 - times)
    squares = np.repeat(n * shares[drawn:].sum() * (arch - 3 * arch**2 * detrended), count, axis=1)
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
