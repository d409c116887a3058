"""A change-point test on spatial signs, which is robust against outliers."""

from dataclasses import dataclass, field

import numpy as np

from sim.calls import check_size
from sim.changepoint.calibrations import BlockTest
from sim.component import BuiltIn
from sim.curves.series import Curves, CurvesLike, Seed, as_curves
from sim.fpca.components import require_variation
from sim.fpca.robust import spatial_median
from sim.protocols import ChangePointTest
from sim.results.tests import ChangeTest


@dataclass(frozen=True)
class SignTest(BuiltIn):
    """Any test applied to the spatial signs of the curves, which makes it robust against outliers.

    Parameters
    ----------
    inner : ChangePointTest, optional
        The test that is applied to the signs. By default `BlockTest()`.

    Notes
    -----
    A sign is a curve less the spatial median, scaled to the norm one.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.SignTest().test(curves, rng=1).p_value, 2)
    0.2
    """

    inner: ChangePointTest = field(default_factory=BlockTest)

    def check(self, n: int, points: int) -> None:
        check_size(n, points, self.inner)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        return self.inner.test(spatial_signs(as_curves(data)), np.random.default_rng(rng))


def spatial_signs(curves: Curves) -> Curves:
    """Subtract the spatial median from each curve, and scale the result to the norm one."""
    require_variation(curves)
    centred = curves.values - spatial_median(curves)
    sizes = curves.norm(centred)
    return curves.with_values(centred / np.maximum(sizes, 1e-6 * sizes.mean())[:, None])
