"""The bagplot of the first two robust scores, and the curves that its parts stand for."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_curves, require_number
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.robust import spherical_components

_DIRECTIONS = 180  # Tukey's depth is approximated by its least value over this many directions
# For Gaussian scores, the contour around half of them is this multiple of the contour around three quarters.
_HALF_TO_THREE_QUARTERS = math.sqrt(math.log(2) / math.log(4))
_MIRRORED = 0.5  # the fence reaches at least this share as far in any direction as in the opposite one
_SMALL_SAMPLE = 6.0  # the fence grows by this over n; then about 2% of Gaussian curves lie beyond it from n = 20 on


@dataclass(frozen=True, eq=False)
class Bagplot:
    """The parts of a functional bagplot, as `bagplot` returns them.

    Parameters
    ----------
    scores : ndarray, shape (n, 2)
        The robust scores.
    deepest : int
        The position of the median curve.
    inner : ndarray of int
        The positions of the deeper half, whose convex hull is the bag.
    outliers : ndarray of int
        The positions of the curves beyond the fence.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.bagplot(ftslab.bands_model(points=32).sample(60, rng=0)).inner.shape
    (30,)
    """

    scores: Array
    deepest: int
    inner: Array
    outliers: Array

    def __repr__(self) -> str:
        return f"Bagplot({len(self.scores)} curves, {len(self.outliers)} outliers)"


def bagplot(data: CurvesLike, factor: float = 2.58) -> Bagplot:
    """The functional bagplot, by Tukey's depth of two robust principal scores.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series.
    factor : float, default 2.58
        The fence is the bag, enlarged by this factor around the deepest points.

    Returns
    -------
    Bagplot

    Notes
    -----
    The depth is the least over 180 directions, and the components are spherical; both are our choices.

    So is a correction for short series, where the hull of a few points is too small and often thin. Before the bag is
    enlarged, it is joined with the deepest three quarters, shrunk by √½, and with its mirror image at half the size.
    `factor` is multiplied by 1 + 6/n. For many Gaussian curves none of this changes the fence. The fence is a rule for
    a picture and not a test: about 2% of Gaussian curves lie beyond it, and more if there are fewer than 20.

    References
    ----------
    Hyndman and Shang (2010).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> 7 in ftslab.bagplot(curves.values + 10 * (np.arange(60) == 7)[:, None]).outliers
    True
    """
    from scipy.spatial import ConvexHull, QhullError
    from scipy.stats import rankdata

    require_number("factor", factor, above=1)
    curves = as_curves(data)
    n = len(curves)
    require_curves("A bagplot", 8, n)
    if fpca(curves).rank < 2:
        raise InputError("A bagplot needs curves that vary in two directions.")
    centred, functions = spherical_components(curves, 2)
    scores = centred * curves.weights @ functions.T
    scaled = scores / np.abs(scores).mean(axis=0)

    # A point's depth is the least number of points in a half-plane that has it on its edge.
    angles = np.linspace(0, 2 * np.pi, 2 * _DIRECTIONS, endpoint=False)
    projections = scaled @ [np.cos(angles), np.sin(angles)]
    depths = rankdata(projections, "max", axis=0).min(axis=1)
    centre = scaled[depths == depths.max()].mean(axis=0)
    distances = np.linalg.norm(scaled - centre, axis=1)
    order = np.lexsort((distances, -depths))  # the deepest first, and among equally deep points the nearest
    inner = order[: (n + 1) // 2]

    # The fence is an enlarged convex hull, each of whose sides is the line normal·x + offset = 0.
    by_depth = scaled[order] - centre
    bag = by_depth[: len(inner)]
    three_quarters = by_depth[: math.ceil(0.75 * n)]
    corners = np.vstack([bag, _HALF_TO_THREE_QUARTERS * three_quarters, -_MIRRORED * bag])
    try:
        *normals, offsets = ConvexHull(corners).equations.T
    except QhullError:
        raise InputError("A bagplot needs curves whose deeper half varies in two directions.") from None
    fence = -factor * (1 + _SMALL_SAMPLE / n) * offsets
    is_out = ((scaled - centre) @ normals > fence + 1e-9).any(axis=1)
    return Bagplot(scores, int(order[0]), inner, np.flatnonzero(is_out))
