"""Periodic discrete wavelet transforms of curves on any grid."""

import math
import warnings
from functools import lru_cache

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array, read_only

_MOST_POINTS_FOR_MATRICES = 256  # up to here, a product with the transform's matrix is faster than the transform


def require_wavelet(name: str) -> None:
    """Refuse a name that is not that of an orthogonal wavelet of PyWavelets."""
    import pywt

    if name not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(name).orthogonal:
        raise InputError(f"wavelet={name} is not an orthogonal wavelet. Try sym8, db4, coif2 or haar.")


def decompose(values: Array, grid: Array, wavelet: str, coarsest: int) -> list[Array]:
    """Return the scaling coefficients at level `coarsest`, then the details of each level from there on.

    Rows of `values` are interpolated linearly to the next power of two of equally spaced points.
    """
    import pywt

    finest = max(math.ceil(math.log2(len(grid))), 1)
    dyadic = _interpolate(values, grid, np.linspace(grid[0], grid[-1], 2**finest))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Level value")  # about boundaries, which a periodic transform lacks
        return pywt.wavedec(dyadic, wavelet, "periodization", level=max(finest - coarsest, 0))


def reconstruct(coefficients: list[Array], grid: Array, wavelet: str) -> Array:
    """Invert `decompose`, and interpolate the result back to the grid."""
    import pywt

    dyadic = pywt.waverec(coefficients, wavelet, "periodization")
    return _interpolate(dyadic, np.linspace(grid[0], grid[-1], dyadic.shape[1]), grid)


def shrink(values: Array, grid: Array, wavelet: str, coarsest: int, penalty: float, sobolev: float) -> Array:
    """Smooth curves by dividing their details at each level j from `coarsest` on by 1 + penalty·4^(j·sobolev)."""
    if len(grid) > _MOST_POINTS_FOR_MATRICES:
        return shrink_by_levels(values, grid, wavelet, coarsest, penalty, sobolev)
    analysis, synthesis, levels = _transform_matrices(tuple(grid.tolist()), wavelet, coarsest)
    coefficients = values @ analysis
    first_detail = len(synthesis) - len(levels)
    coefficients[:, first_detail:] /= 1 + penalty * 4.0 ** (levels * sobolev)
    return coefficients @ synthesis


def shrink_by_levels(values: Array, grid: Array, wavelet: str, coarsest: int, penalty: float, sobolev: float) -> Array:
    """Do the work of `shrink` by the wavelet transform itself, which is faster for long curves."""
    coarse, *details = decompose(values, grid, wavelet, coarsest)
    shrunk = [level / (1 + penalty * 4 ** (j * sobolev)) for j, level in enumerate(details, coarsest)]
    return reconstruct([coarse, *shrunk], grid, wavelet)


@lru_cache(8)
def _transform_matrices(points: tuple[float, ...], wavelet: str, coarsest: int) -> tuple[Array, Array, Array]:
    """Return `decompose` and `reconstruct` as matrices that act on rows, and the level of each detail."""
    grid = np.array(points)
    parts = decompose(np.eye(len(grid)), grid, wavelet, coarsest)
    sizes = [part.shape[1] for part in parts]
    unit_coefficients = np.hsplit(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
    levels = np.repeat(coarsest + np.arange(len(sizes) - 1), sizes[1:])
    analysis = np.hstack(parts)
    synthesis = reconstruct(unit_coefficients, grid, wavelet)
    return read_only((analysis, synthesis, levels))


def _interpolate(values: Array, grid: Array, target: Array) -> Array:
    """Interpolate each row of `values` linearly from the `grid` to the `target` points."""
    position = np.interp(target, grid, np.arange(len(grid)))
    left = position.astype(int)
    right = np.minimum(left + 1, len(grid) - 1)
    return values[:, left] + (position - left) * (values[:, right] - values[:, left])
