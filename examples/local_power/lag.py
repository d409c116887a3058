"""A statistic without a known null distribution, and alternatives that approach the null as the series grows."""

from dataclasses import dataclass

import numpy as np

import ftslab


@dataclass
class LocalFAR:
    """Three autoregressive scores with the coefficient c/√n."""

    c: float = 0.0

    def sample(self, n, rng):
        scores = [ftslab.ARFIMA(ar=self.c / np.sqrt(n), scale=1 / k) for k in (1, 2, 3)]
        return ftslab.BasisProcess(scores=scores, points=21).sample(n, rng)


class LagOne:
    """n times the squared norm of the autocovariance at lag 1."""

    def test(self, curves, rng):
        scores = ftslab.fpca(curves).scores
        return ftslab.TestResult(np.sum((scores[1:].T @ scores[:-1]) ** 2) / len(scores))
