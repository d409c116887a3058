"""A fast path for the kernel predictor at many lengths of one series."""

import numpy as np

from sim.curves.series import Array, Curves
from sim.predictors.kernel import KernelPredictor


class KernelForecasts:
    """One-step forecasts from the first n curves of one series, for the kernel predictors that `suit` accepts.

    They equal those of `fit` and `predict`, but the series is neither centred nor copied for each size, and predictors
    share its distances. Its mean must not be far larger than its spread, or the distances lose digits.
    """

    def __init__(self, curves: Curves) -> None:
        self._curves = curves
        self._squared_norms = np.einsum("tj,tj->t", curves.values * curves.weights, curves.values)
        self._distances: dict[int, Array] = {}

    @staticmethod
    def suit(predictor: object) -> bool:
        """Whether the predictor has a fixed bandwidth, and compares single raw curves in L²."""
        if type(predictor) is not KernelPredictor or isinstance(predictor.bandwidth, str):
            return False
        compares_raw_curves = predictor.smoothing is None and not predictor.relative
        return predictor.semimetric == "l2" and predictor.lags == 1 and compares_raw_curves

    def forecast(self, predictor: KernelPredictor, n: int) -> Array:
        """The forecast (J,) of curve n + 1 from the first n."""
        bandwidth = float(predictor.bandwidth) * predictor.bandwidth_factor
        weights = np.append(0.0, predictor.weights(self._distances_to_last(n), bandwidth))
        weights += (1 - weights.sum()) / n  # the mean curve has the weight that damping leaves
        return weights @ self._curves.values[:n]

    def _distances_to_last(self, n: int) -> Array:
        """Return the L² distances (n − 1,) of the earlier curves from curve n, and remember them."""
        if n not in self._distances:
            values = self._curves.values
            products = values[: n - 1] @ (values[n - 1] * self._curves.weights)
            squares = self._squared_norms[: n - 1] + self._squared_norms[n - 1] - 2 * products
            self._distances[n] = np.sqrt(np.maximum(squares, 0))
        return self._distances[n]
