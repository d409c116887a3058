"""A Gaussian-process smoother, which lets a point with few replications borrow from its neighbours."""

from collections.abc import Sequence

import numpy as np

from sim.curves.series import Array
from sim.sequential.samples import Samples, pooled_variance
from sim.sequential.space import Choices, Dimension, Point, positions_of

# The prior variance is split between a trend across the space, features about as wide as the gaps of the first design,
# and a nugget, which is independent from point to point. That lets many replications at a point overrule its
# neighbours. These shares are fixed, since estimates from a few noisy replications a point are too erratic to help.
_TREND_SHARE = 0.35
_LOCAL_SHARE = 0.6
_NUGGET_SHARE = 0.05
_LEVEL_VARIANCE = 1.0  # the prior variance of the overall level, in the same units, since that is not known either
_TREND_LENGTH = 0.6  # the length scale of the trend, where a whole range has the length 1
_LOCAL_LENGTH = 0.9  # the length scale of the local features, as a multiple of the spacing of the first design
_BETWEEN_CHOICES = 0.7  # the distance between two options of a key, where a whole range has the length 1
# The least prior variance, as a share of that of a replication. A narrow region of bad points adds little variance, but
# must not be smoothed away.
_LEAST_SIGNAL = 0.03


class Smoother:
    """The posterior of the criterion's mean at any point, given the samples so far.

    It serves to choose points and to draw figures. No interval that is reported rests on it.
    """

    def __init__(self, samples: Samples, dimensions: Sequence[Dimension], spacing: float) -> None:
        from scipy.linalg import cho_factor

        self._dimensions = dimensions
        self._local_length = min(_LOCAL_LENGTH * spacing, _TREND_LENGTH)
        points = list(samples.values)
        counts, means, variances = samples.moments(points)
        noise = pooled_variance(counts, variances)
        signal = max(means.var() - np.mean(noise / counts), _LEAST_SIGNAL * noise)

        self._positions = self._positions_of(points)
        self._level = means.mean()
        self._deviations = means - self._level
        self._signal = signal
        noise_to_signal = noise / signal if signal > 0 else 0.0
        self._factor = cho_factor(self._covariances(self._positions) + np.diag(noise_to_signal / counts), lower=True)

    def predict(self, points: Sequence[Point]) -> tuple[Array, Array]:
        """Return the posterior mean and standard deviation at each point."""
        from scipy.linalg import cho_solve

        covariances = self._covariances(self._positions_of(points))
        weights = cho_solve(self._factor, covariances.T).T
        unexplained = np.maximum(1 + _LEVEL_VARIANCE - np.sum(weights * covariances, axis=1), 0)
        return self._level + weights @ self._deviations, np.sqrt(self._signal * unexplained)

    def _positions_of(self, points: Sequence[Point]) -> Array:
        return np.array([positions_of(point, self._dimensions) for point in points])

    def _covariances(self, positions: Array) -> Array:
        """Return the prior covariances of these positions (rows) with the visited ones, in units of the signal."""
        squares = np.zeros((len(positions), len(self._positions)))
        for index, dimension in enumerate(self._dimensions):
            gaps = positions[:, index, None] - self._positions[:, index]
            if isinstance(dimension, Choices):
                gaps = np.where(gaps == 0, 0.0, _BETWEEN_CHOICES)
            squares += gaps**2
        trend = np.exp(-squares / (2 * _TREND_LENGTH**2))
        local = np.exp(-squares / (2 * self._local_length**2))
        same_point = np.where(squares == 0, 1.0, 0.0)
        return _LEVEL_VARIANCE + _TREND_SHARE * trend + _LOCAL_SHARE * local + _NUGGET_SHARE * same_point
