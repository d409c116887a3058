"""The compiled version of `criteria.holdout_errors`."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def holdout_errors(held: Array, lagged_products: Array, variances: Array) -> Array:
    """For each pair of held curves, one forecast takes in the components one by one, which costs O(r²) in all."""
    rank = len(variances)
    errors = np.zeros(rank)
    forecast = np.empty(rank)
    for pair in range(len(held) - 1):
        actual = held[pair + 1]
        for k in range(rank):
            forecast[k] = 0.0
        for j in range(rank):
            coefficient = held[pair, j] / variances[j]
            products = lagged_products[j]
            for k in range(rank):
                forecast[k] += coefficient * products[k]
            error = 0.0
            for k in range(j + 1):
                error += forecast[k] * (forecast[k] - 2 * actual[k])
            errors[j] += error
    return errors
