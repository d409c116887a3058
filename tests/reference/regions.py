"""Algorithms 7.1 and 7.2 of Zhu and Politis, one replicate at a time."""

import numpy as np

from sim.resampling.kernels import draw_indices
from tests.reference.sieve import principal_components


def predictive_roots(curves, h, b, components, predictive, boot, rng):
    """The quadratic kernel with the projection semi-metric. A lone curve takes its nearest neighbour."""
    values = curves.values
    loadings = (principal_components(values, curves.weights)[2][:components] * curves.weights).T
    regressors, responses = values[:-1], values[1:]

    def kernel_weights(at, bandwidth, leave_out=None):
        distances = np.linalg.norm((regressors - at) @ loadings, axis=1)
        if leave_out is not None:
            distances[leave_out] = np.inf
        weights = 1.5 * np.maximum(1 - (distances / bandwidth) ** 2, 0)
        return weights / weights.sum() if weights.any() else np.eye(len(weights))[distances.argmin()]

    fitted = np.array([kernel_weights(x, b) @ responses for x in regressors])
    deleted = (
        np.array([kernel_weights(x, b, i) @ responses for i, x in enumerate(regressors)]) if predictive else fitted
    )
    residuals = responses - deleted
    residuals -= residuals.mean(axis=0)

    used = kernel_weights(values[-1], h) > 0  # the other pseudo-responses get weight 0, whatever is drawn
    drawn = np.zeros((len(responses), boot), dtype=int)
    drawn[used] = draw_indices(rng, len(residuals), (used.sum(), boot))
    futures = kernel_weights(values[-1], b) @ responses + residuals[draw_indices(rng, len(residuals), (boot,))]
    roots = []
    for future, column in zip(futures, drawn.T, strict=True):
        roots.append(future - kernel_weights(values[-1], h) @ (fitted + residuals[column]))
    return np.array(roots)
