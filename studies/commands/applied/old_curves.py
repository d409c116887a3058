"""A warning for a band that is very wide because of a few old curves, such as the war years in death rates."""

from collections.abc import Callable, Iterator

import numpy as np

from sim import Bands, Curves
from sim.curves.series import Array
from studies.common.notes import Note, as_warning
from studies.data.dataset import Dataset

_OUTLYING_STEP = 10.0  # a step is outlying if its mean square is this many times the median one
# Leaving the old curves out is suggested only if so many curves, and this share of the series, would remain.
_FEWEST_KEPT = 20
_SHARE_KEPT = 1 / 3
_NARROWER = 1.5  # the warning is given if leaving the old curves out narrows the band this much at some point
# Past errors count less as they age, but the Gaussian mixture weighs old steps fully. Below this share it is minor.
_MIXTURE_SHARE = 0.1


def old_curve_warnings(
    data: Dataset, curves: Curves, horizon: int, bands: Bands, bands_from: Callable[[Curves], Bands]
) -> Iterator[Note]:
    """Warn if the `bands` at this horizon would be much narrower without the curves up to the last outlying step.

    `curves` are those of `data` after any transform, and `bands_from` makes the same bands from a part of them.
    """
    if bands.tuning.get("model_share", 0) < _MIXTURE_SHARE:
        return
    outlying = _outlying_steps(curves.values)
    if not len(outlying):
        return
    first_kept = outlying[-1] + 1
    if len(curves) - first_kept < max(_FEWEST_KEPT, _SHARE_KEPT * len(curves)):
        return

    without = bands_from(curves.window(first_kept, len(curves)))
    widths = bands.upper[-1] - bands.lower[-1]
    widths_without = without.upper[-1] - without.lower[-1]
    ratios = np.divide(widths, widths_without, out=np.ones_like(widths), where=widths_without > 0)
    if ratios.max() < _NARROWER:
        return
    point = data.point_labels[bands.support][ratios.argmax()]
    since = data.labels[first_kept]
    key = f"since='{since}'" if " " in since else f"since={since}"
    yield as_warning(
        f"a few old curves, between {data.labels[outlying[0]]} and {since}, make the band very wide. At horizon "
        f"{horizon} and the point {point} it is {ratios.max():.1f} times as wide as without them. If nothing like "
        f"them can happen again, try {key}."
    )


def _outlying_steps(values: Array) -> Array:
    """Return the positions t of the curves whose step to curve t + 1 is far larger than the usual one."""
    steps = np.abs(np.diff(values, axis=0))
    usual = np.median(steps, axis=0)
    if not usual.any():
        return np.empty(0, dtype=int)
    sizes = np.mean((steps[:, usual > 0] / usual[usual > 0]) ** 2, axis=1)
    return np.flatnonzero(sizes > _OUTLYING_STEP * np.median(sizes))
