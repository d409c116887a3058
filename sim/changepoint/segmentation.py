"""Several changes, an interval for a change's date, and a test that outliers cannot decide."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from sim.changepoint.calibrations import BlockTest
from sim.changepoint.cusum import ChangeTest, checked_test, cusum
from sim.checks import InputError, require_count, require_curves, require_number
from sim.curves import Curves, CurvesLike, Seed, as_curves
from sim.fpca import require_variation
from sim.fpca.robust import spatial_median
from sim.metrics import dependent_standard_error
from sim.protocols import ChangePointTest, check_size


@dataclass(frozen=True)
class SignTest:
    """The `inner` test on spatial signs: each curve less the spatial median, scaled to norm one."""

    inner: ChangePointTest = field(default_factory=BlockTest)

    def check(self, n: int, points: int) -> None:
        check_size(n, points, self.inner)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        curves = as_curves(data)
        require_variation(curves)
        centred = curves.values - spatial_median(curves)
        sizes = curves.norm(centred)
        signs = curves.with_values(centred / np.maximum(sizes, 1e-6 * sizes.mean())[:, None])
        return self.inner.test(signs, np.random.default_rng(rng))


@dataclass(frozen=True)
class BinarySegmentation:
    """Split where the `inner` test rejects at the level `significance`, and go on in each part, down to `shortest`.

    A part is tested at that level times its share of the series, so that the chance of a false change stays near it.
    """

    inner: ChangePointTest = field(default_factory=BlockTest)
    significance: float = 0.05
    shortest: int = 10

    def __post_init__(self) -> None:
        require_number("significance", self.significance, 0, 1)
        require_count("shortest", self.shortest, 2)

    def check(self, n: int, points: int) -> None:
        require_curves(f"shortest={self.shortest}", 2 * self.shortest, n, "Lower shortest.")
        check_size(n, points, self.inner)

    def test(self, data: CurvesLike, rng: Seed = None) -> ChangeTest:
        """The test of the whole series, with all the `changes` found."""
        curves, rng = as_curves(data), np.random.default_rng(rng)
        self.check(len(curves), curves.points)
        whole = checked_test(self.inner.test(curves, rng))
        changes = self.beside(curves, whole.index, rng) if whole.p_value <= self.significance else ()
        return replace(whole, changes=changes, tuning=whole.tuning | {"changes": len(changes)})

    def beside(self, curves: Curves, index: int, rng: np.random.Generator) -> tuple[int, ...]:
        """This change and those on either side. With several, each is placed anew between its neighbours."""
        edges = [
            0,
            *self._within(curves, 0, index, rng),
            index,
            *self._within(curves, index, len(curves), rng),
            len(curves),
        ]
        for at in range(1, len(edges) - 1) if len(edges) > 3 else ():
            edges[at] = edges[at - 1] + cusum(curves.window(edges[at - 1], edges[at + 1])).index
        return tuple(edges[1:-1])

    def _within(self, curves: Curves, start: int, stop: int, rng: np.random.Generator) -> list[int]:
        if stop - start < 2 * self.shortest:
            return []
        try:
            result = self.inner.test(curves.window(start, stop), rng)
        except InputError:  # too short for this test, or constant
            return []
        level = self.significance * (stop - start) / len(curves)
        if result.p_value > level and not self._hides_itself(curves.window(start, stop), result.p_value, rng):
            return []
        index = start + result.index
        return [*self._within(curves, start, index, rng), index, *self._within(curves, index, stop, rng)]

    def _hides_itself(self, part: Curves, p_value: float, rng: np.random.Generator) -> bool:
        """A very large change passes for dependence. With it taken out, no bootstrap replicate comes near."""
        return p_value < 0.25 and BlockTest(boot=2000, centering="split").test(part, rng).p_value < 0.001


def change_interval(data: CurvesLike, level: float = 0.95) -> tuple[int, int]:
    """The fewest and the most curves that may come before one change (Aue, Rice and Sönmez).

    The estimate's error, in units of the long-run variance along the change over its squared size, is the argmax of a
    two-sided Brownian motion with drift. The drifts are those of the CUSUM, so the law leans towards the middle.

    >>> change_interval(np.random.default_rng(0).normal(size=(40, 5)) + 9 * (np.arange(40) >= 15)[:, None])
    (15, 15)
    """
    require_number("level", level, 0, 1)
    curves = as_curves(data)
    require_curves("An interval for the date", 8, len(curves))
    require_variation(curves)
    found, n = cusum(curves), len(curves)
    residuals = curves.values - np.where(np.arange(n)[:, None] < found.index, found.mean_before, found.mean_after)
    size, share = curves.norm(found.change) ** 2, found.index / n
    variance = n * dependent_standard_error(residuals @ (found.change * curves.weights)) ** 2 / size
    size -= np.mean(curves.norm(residuals) ** 2) / (n * share * (1 - share))  # what noise adds to it
    if size <= 0:
        return 1, n - 1
    too_late, too_early = (
        _argmax_quantile((1 - level) / 2, own, 1 - own) * variance / size for own in (share, 1 - share)
    )
    return max(found.index - math.floor(too_late + 0.5), 1), min(found.index + math.floor(too_early + 0.5), n - 1)


def _argmax_quantile(tail: float, drift: float, other: float) -> float:
    """The x beyond which the argmax lies with probability `tail`, on the side whose drift is `drift` (Bai 1997)."""
    from scipy.optimize import brentq
    from scipy.special import log_ndtr, ndtr

    ratio = other / drift

    def beyond(y: float) -> float:
        root = math.sqrt(y)
        joint = (
            math.exp(ratio * (1 + ratio) * y / 2 + log_ndtr(-(0.5 + ratio) * root))
            * (1 + 2 * ratio)
            / (ratio * (1 + ratio))
        )
        own = (y / 2 - 2 + (1 + 2 * ratio) ** 2 / (ratio * (1 + ratio))) * ndtr(-root / 2)
        return float(own - joint - root / math.sqrt(2 * math.pi) * math.exp(-y / 8) - tail)

    return brentq(beyond, 0, 400) / (2 * drift) ** 2 if beyond(0) > 0 else 0.0
