"""Periodic discrete wavelet transforms of curves on any grid."""

import math
import warnings

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array


def require_wavelet(name: str) -> None:
    import pywt

    if name not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(name).orthogonal:
        raise InputError(f"wavelet={name} is not an orthogonal wavelet. Try sym8, db4, coif2 or haar.")


def decompose(values: Array, grid: Array, wavelet: str, coarsest: int) -> list[Array]:
    """The scaling coefficients at level `coarsest`, then the details of each level from there on.

    Rows of `values` are interpolated linearly to the next power of two of equally spaced points.
    """
    import pywt

    finest = max(math.ceil(math.log2(len(grid))), 1)
    dyadic = _interpolate(values, grid, np.linspace(grid[0], grid[-1], 2**finest))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Level value")  # about boundaries, which a periodic transform lacks
        return pywt.wavedec(dyadic, wavelet, "periodization", level=max(finest - coarsest, 0))


def reconstruct(coefficients: list[Array], grid: Array, wavelet: str) -> Array:
    import pywt

    dyadic = pywt.waverec(coefficients, wavelet, "periodization")
    return _interpolate(dyadic, np.linspace(grid[0], grid[-1], dyadic.shape[1]), grid)


def _interpolate(values: Array, grid: Array, target: Array) -> Array:
    position = np.interp(target, grid, np.arange(len(grid)))
    left = position.astype(int)
    right = np.minimum(left + 1, len(grid) - 1)
    return values[:, left] + (position - left) * (values[:, right] - values[:, left])
