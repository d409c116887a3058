"""The compiled versions of `kernels.perturbed_vectors` and `kernels.regress_each`."""

import numpy as np

from sim.compiled import compiled
from sim.curves.series import Array
from sim.linear import var

_COLLINEAR = 1e-8  # a regressor is taken as collinear if the earlier ones leave less than this share of its variance


@compiled(error_model="numpy")
def perturbed_vectors(head: Array, couplings: Array, eigenvalues: Array, left_out: Array, n: int) -> Array:
    count, n_components, size = head.shape
    vectors = np.empty((count, n_components, size + len(left_out)), np.float32)
    length = np.float32(n)
    for b in range(count):
        for j in range(n_components):
            for k in range(size):
                vectors[b, j, k] = head[b, j, k]
            eigenvalue = eigenvalues[b, j]
            for k in range(len(left_out)):
                gap = eigenvalue - left_out[k]
                gap = gap if gap > left_out[k] else left_out[k]
                vectors[b, j, np.uintp(size + k)] = couplings[b, j, k] / (length * gap)
    return vectors


def regress_each(grams: Array, m: int) -> Array:
    """Solve each regression by elimination. Nearly collinear regressors are left to LAPACK, which pivots."""
    is_regular, weights = _eliminate(grams, m)
    return weights if is_regular else var.regress(grams, m)


@compiled(error_model="numpy", fastmath={"contract"})
def _eliminate(grams: Array, m: int) -> tuple[bool, Array]:
    """Solve the normal equations by Gaussian elimination, which needs no pivoting for a positive definite matrix."""
    count, size, _ = grams.shape
    regressors = size - m
    weights = np.empty((count, regressors, m))
    rows = np.empty((regressors, size))
    for b in range(count):
        for i in range(regressors):
            for j in range(size):
                rows[i, j] = grams[b, i, j]
        for i in range(regressors):
            if not rows[i, i] > _COLLINEAR * grams[b, i, i]:
                return False, weights
            for below in range(i + 1, regressors):
                multiple = rows[i, below] / rows[i, i]
                for j in range(below, size):
                    rows[below, j] -= multiple * rows[i, j]
        for i in range(regressors - 1, -1, -1):
            for target in range(m):
                value = rows[i, regressors + target]
                for j in range(i + 1, regressors):
                    value -= rows[i, j] * weights[b, j, target]
                weights[b, i, target] = value / rows[i, i]
    return True, weights
