"""How often curves jump, where, and by how much."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_number
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.robust import NORMAL_MAD

_FEWEST_POINTS = 8  # on a coarser grid a jump cannot be told from an ordinary step


@dataclass(frozen=True, eq=False)
class Jumps:
    """The jumps of a series of curves, as `find_jumps` returns them.

    Parameters
    ----------
    sizes : ndarray, shape (n, J − 1)
        Each curve's jump between neighbouring points, or zero where there is none.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.Jumps(np.array([[0, -3.0], [0, 0]]))
    Jumps(0.5 for each curve, of the mean size 3)
    """

    sizes: Array

    def __repr__(self) -> str:
        return f"Jumps({self.rate:.3g} for each curve, of the mean size {self.size:.3g})"

    @property
    def rate(self) -> float:
        """The mean number of jumps of a curve."""
        return float(np.count_nonzero(self.sizes) / len(self.sizes))

    @property
    def size(self) -> float:
        """The mean absolute size of a jump."""
        return float(np.abs(self.sizes).sum() / max(np.count_nonzero(self.sizes), 1))

    @property
    def intensity(self) -> Array:
        """The mean absolute jump (J − 1,) between each two points, which peaks where all curves jump."""
        return np.abs(self.sizes).mean(axis=0)


def find_jumps(data: CurvesLike, threshold: float = 5.0) -> Jumps:
    """The jumps of curves that are otherwise continuous.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series.
    threshold : float, default 5.0
        A step is a jump if it exceeds this many robust standard deviations of all steps, after each step is divided by
        the square root of its width.

    Returns
    -------
    Jumps

    Notes
    -----
    The threshold is ours. Smaller jumps go unseen, and two between the same points count as one.

    References
    ----------
    Blanke and Bosq (2014).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.FARMA(innovations=ftslab.JumpingMotion(rate=0, places=[0.3])).sample(50, rng=0)
    >>> int(ftslab.find_jumps(curves).intensity.argmax())
    29
    """
    require_number("threshold", threshold, above=0)
    curves = as_curves(data)
    if curves.points < _FEWEST_POINTS:
        raise InputError(f"A search for jumps needs at least {_FEWEST_POINTS} points; there are {curves.points}.")
    steps = np.diff(curves.values, axis=1)
    scaled = np.abs(steps) / np.sqrt(np.diff(curves.grid))
    is_jump = scaled > threshold * np.median(scaled) / NORMAL_MAD
    return Jumps(np.where(is_jump, steps, 0))
