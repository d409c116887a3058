"""The compiled twin of `expanding.updated_eigenpairs`: O(r²) steps in place of O(r³) (Golub 1973)."""

import numpy as np

from sim.compiled import compiled, uncompiled
from sim.curves.series import Array
from sim.fpca import expanding

_MAX_STEPS = 60  # the limit on the iterations for one root
_CONVERGED = 1e-8  # Newton's method doubles the digits in the last step
_ORTHOGONAL = 1e-11  # eigenvectors that are less orthonormal than this are computed again by LAPACK


def updated_eigenpairs(diagonal: Array, change: Array) -> tuple[Array, Array]:
    """Tied or untouched eigenvalues defeat the secular equation, and go to LAPACK."""
    values, vectors = _solve(diagonal / diagonal[0], change / np.sqrt(diagonal[0]))
    if _is_orthonormal(vectors):
        return values * diagonal[0], vectors
    with uncompiled():
        return expanding.updated_eigenpairs(diagonal, change)


@compiled(fastmath={"reassoc", "contract"})
def _is_orthonormal(vectors: Array) -> bool:
    """Check that each row has the inner product one with the sum of all rows, which takes O(r²) steps."""
    size = len(vectors)
    total = np.zeros(size)
    for i in range(size):
        for j in range(size):
            total[j] += vectors[i, j]
    for i in range(size):
        product = 0.0
        for j in range(size):
            product += vectors[i, j] * total[j]
        if not abs(product - 1) < _ORTHOGONAL:
            return False
    return True


@compiled(error_model="numpy")
def _solve(diagonal: Array, change: Array) -> tuple[Array, Array]:
    """Root i of 1 + Σ z_j²/(d_j − λ) lies above d_i. It is found as a shift from the nearer d, to keep its digits."""
    size = len(diagonal)
    values = np.empty(size)
    vectors = np.empty((size, size))
    squares = np.empty(size)
    gaps = np.empty(size)
    total = 0.0
    for j in range(size):
        squares[j] = change[j] ** 2
        total += squares[j]
    for i in range(size):
        pole = i
        reach = (diagonal[i - 1] - diagonal[i]) / 2 if i else total
        if i and _secular(diagonal, squares, diagonal[i] + reach)[0] < 0:
            pole = i - 1
            reach = -reach
        for j in range(size):
            gaps[j] = diagonal[j] - diagonal[pole]
        shift = _shift(gaps, squares, pole, reach)
        values[i] = diagonal[pole] + shift
        _unit_vector(vectors[i], change, gaps, shift)
    return values, vectors


@compiled(error_model="numpy")
def _shift(gaps: Array, squares: Array, pole: int, reach: float) -> float:
    """The root between 0 and `reach` of shift · (the secular function without this pole) − z²."""
    own = squares[pole]
    near = 0.0
    far = reach
    shift = 0.0
    gaps[pole] = 1e100
    for _ in range(_MAX_STEPS):
        rest, slope = _secular(gaps, squares, shift)
        excess = shift * rest - own
        near, far = (shift, far) if excess < 0 else (near, shift)
        linear = rest - shift * slope  # with `rest` as a straight line, the equation is quadratic
        root = np.copysign(np.sqrt(linear**2 + 4 * slope * own), reach)
        step = 2 * own / (linear + root) if linear * root > 0 else (root - linear) / (2 * slope)
        has_converged = abs(step - shift) <= _CONVERGED * abs(step)
        shift = step if has_converged or min(near, far) < step < max(near, far) else (near + far) / 2
        if has_converged:
            break
    gaps[pole] = 0.0
    return shift


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def _secular(poles: Array, squares: Array, at: float) -> tuple[float, float]:
    """1 + Σ z_j²/(d_j − λ), and its derivative."""
    value = 1.0
    slope = 0.0
    for j in range(len(poles)):
        inverse = 1 / (poles[j] - at)
        value += squares[j] * inverse
        slope += squares[j] * inverse * inverse
    return value, slope


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def _unit_vector(vector: Array, change: Array, gaps: Array, shift: float) -> None:
    length = 0.0
    for j in range(len(vector)):
        vector[j] = change[j] / (gaps[j] - shift)
        length += vector[j] ** 2
    scale = length**-0.5
    for j in range(len(vector)):
        vector[j] *= scale
