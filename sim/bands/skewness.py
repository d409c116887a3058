"""A transform that makes skewed curves more nearly symmetric, so that their bands can be lopsided as they are.

A transform g is chosen as Box and Cox chose theirs, by the likelihood of the steps from one curve to the next. If the
steps of g(X) have the size s_g(u) at the point u, the gain in log-likelihood for each value there is

    log s_identity(u) − log s_g(u) + mean_t log g′(X_t(u)).

Its median over the points decides, so that a few lopsided points, such as those of solar power at dawn, do not.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sim.curves.series import Array

_JUDGED_CURVES = 400  # the latest curves on which a transform is judged, as many as a band's errors reach back
_JUDGED_POINTS = 100  # the most points on which it is judged
_POWERS = (0.0, 0.25, 0.5)  # the powers λ that are tried for positive curves
_LOWEST_FORECAST = 0.5  # a forecast counts as at least this share of the lowest value, so that it has a logarithm

# The origin of a shifted logarithm lies below the lowest value by one of these multiples of its distance to the mean.
_SHIFTS = (0.1, 0.3, 1.0)
# That origin is fitted, and one outlier can favour it. So it must gain this much more than the best other transform.
_GAIN_FOR_A_SHIFT = 0.1


@dataclass(frozen=True, eq=False)
class BoxCox:
    """g(x) = (y^λ − 1)/λ with y = x − origin at each point, or log y for the `power` λ = 0.

    Attributes
    ----------
    origin : ndarray, shape (J,)
        Zero for positive curves, and otherwise a little below the lowest value.
    power : float
        λ.
    lowest : ndarray, shape (J,)
        The least y for which the formula holds.
    is_bounded : bool
        Whether the curves cannot go below the origin. If they can, g goes on as a straight line below `lowest`.
    sign : int
        −1 if the long tail of the curves points down. Then y = −x − origin, and g is negated so that it rises.
    """

    origin: Array
    power: float
    lowest: Array
    is_bounded: bool
    sign: int = 1

    def at(self, points: slice | Array) -> Self:
        """The transform of some of the points."""
        return replace(self, origin=self.origin[points], lowest=self.lowest[points])

    def forward(self, values: Array) -> Array:
        """g(x) for values (..., J)."""
        transformed = _box_cox(self._distances(values), self.power)
        if not self.is_bounded:
            transformed += np.minimum((self.sign * values - self.origin) / self.lowest - 1, 0)
        return self.sign * transformed

    def inverse(self, transformed: Array) -> Array:
        """The values (..., J) that have these g(x)."""
        rising = self.sign * transformed
        if self.power:
            distances = np.maximum(1 + self.power * rising, 0) ** (1 / self.power)
        elif self.is_bounded:
            distances = np.exp(rising)
        else:
            excess = rising - np.log(self.lowest)
            distances = self.lowest * (np.exp(np.maximum(excess, 0)) + np.minimum(excess, 0))
        return self.sign * (self.origin + distances)

    def is_cut_off(self, values: Array) -> Array:
        """Whether `forward` takes each of the values (..., J) to be `lowest`, because it is too near the origin."""
        return np.logical_and(self.is_bounded, values < self.lowest)

    def curvature(self, values: Array) -> Array:
        """|g″(x)|/g′(x)² for values (..., J)."""
        return (1 - self.power) / self._distances(values) ** self.power

    def stretched(self, forecasts: Array, errors: Array) -> Array:
        """Measure each error e on the short side as (g(X̂ + e) − g(X̂))/g′(X̂), which grows fast near the origin."""
        changes = self.forward(forecasts + errors) - self.forward(forecasts)
        return np.where(self.sign * errors < 0, changes / self._slope(forecasts), errors)

    def unstretched(self, forecast: Array, offsets: Array) -> Array:
        """The errors (..., J) that `stretched` turns into these `offsets`."""
        is_short_side = self.sign * offsets < 0
        centre = self.forward(forecast)
        edges = centre + np.where(is_short_side, offsets, 0) * self._slope(forecast)
        return np.where(is_short_side, self.inverse(edges) - self.inverse(centre), offsets)

    def _distances(self, values: Array) -> Array:
        return np.maximum(self.sign * values - self.origin, self.lowest)

    def _slope(self, values: Array) -> Array:
        return self._distances(values) ** (self.power - 1)


def likeliest_transform(values: Array) -> BoxCox | None:
    """Choose the transform under which the steps of the curves (n, J) are likeliest, or None if none is better."""
    recent = values[-_JUDGED_CURVES:]
    varies = np.ptp(recent, axis=0) > 0
    if not varies.any():
        return None
    stride = varies.sum() // _JUDGED_POINTS + 1
    judged = recent[:, varies][:, ::stride]

    # Positive curves may get a power of their values.
    chosen = None
    gain_to_beat = _GAIN_FOR_A_SHIFT
    lowest = values.min(axis=0)
    if (lowest[varies] > 0).all():
        gain, power = max((_gain(judged, power, norm=2), power) for power in _POWERS)
        if gain > 0:
            cut_off = np.where(lowest > 0, _LOWEST_FORECAST * lowest, 1.0)
            chosen = BoxCox(origin=np.zeros(len(lowest)), power=power, lowest=cut_off, is_bounded=True)
            gain_to_beat += _gain(judged, power, norm=1)

    # Any curves may get a shifted logarithm, with the long tail pointing up or down.
    for sign in (1, -1):
        excess = sign * judged - np.min(sign * judged, axis=0)
        for shift in _SHIFTS:
            gain = _gain(excess + shift * excess.mean(axis=0), 0.0, norm=1)
            if gain > gain_to_beat:
                gain_to_beat = gain
                lowest = np.min(sign * recent, axis=0)
                gap = np.where(varies, shift * np.mean(sign * recent - lowest, axis=0), 1.0)
                chosen = BoxCox(origin=lowest - gap, power=0.0, lowest=gap, is_bounded=False, sign=sign)
    return chosen


def _box_cox(distances: Array, power: float) -> Array:
    if power == 0:
        return np.log(distances)
    return (distances**power - 1) / power


def _gain(distances: Array, power: float, norm: int) -> float:
    """The gain in log-likelihood from transforming the `distances` (n, J) of the curves from an origin.

    With `norm` = 2 the steps are taken to be Gaussian. With 1 they follow Laplace, so outliers count less.
    """
    distances = distances / distances.mean(axis=0)
    sizes = np.mean(np.abs(np.diff(distances, axis=0)) ** norm, axis=0)
    transformed_sizes = np.mean(np.abs(np.diff(_box_cox(distances, power), axis=0)) ** norm, axis=0)
    if not (sizes.all() and transformed_sizes.all()):  # the curves differ by rounding error only
        return -np.inf
    log_slopes = (power - 1) * np.log(distances[1:]).mean(axis=0)
    return float(np.median(np.log(sizes / transformed_sizes) / norm + log_slopes))
