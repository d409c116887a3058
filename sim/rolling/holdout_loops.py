"""The compiled twins of `criteria.holdout_errors` and `components.updated_products`."""

import numpy as np

from sim.bootstrap.product_kernel import matrix_product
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


@compiled(error_model="numpy", fastmath={"contract"})
def updated_products(
    products: Array, scores: Array, n: int, old_unit: float, new_unit: float, rotation: Array
) -> Array:
    rank = len(rotation)
    rescaling = np.float32(old_unit / new_unit)
    first, previous, latest = scores[0], scores[1], scores[2]
    correction = np.empty(rank)
    for j in range(rank):
        correction[j] = (first[j] - latest[j] / n) / n
    updated = np.empty((rank, rank), np.float32)
    single = np.empty((rank, rank), np.float32)
    transposed = np.empty((rank, rank), np.float32)
    for i in range(rank):
        row = updated[i]
        of_latest = previous[i] / new_unit
        of_correction = latest[i] / new_unit
        for j in range(rank):
            row[j] = of_latest * latest[j] + of_correction * correction[j]
        if i < len(products):
            for j in range(len(products)):
                row[j] += rescaling * products[i, j]
        for j in range(rank):
            single[i, j] = rotation[i, j]
    for i in range(rank):
        for j in range(rank):
            transposed[i, j] = single[j, i]
    return matrix_product(matrix_product(single, updated), transposed)
