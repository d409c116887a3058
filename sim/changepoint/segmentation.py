"""Several changes by binary segmentation."""

from dataclasses import dataclass, field, replace

import numpy as np

from sim.calls import check_size
from sim.changepoint.calibrations import BlockTest
from sim.changepoint.cusum import cusum
from sim.changepoint.results import checked_test
from sim.checks import InputError, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Curves, CurvesLike, Seed, as_curves
from sim.protocols import ChangePointTest
from sim.results.tests import ChangeTest

# A part that its test does not reject, but whose p-value is below the first of these, is tested again with its
# likeliest change removed. It is split if the new p-value is below the second.
_SUSPICIOUS_P_VALUE = 0.25
_MASKED_P_VALUE = 0.001
_MASKED_BOOT = 2000  # the replicates of the second test, enough for so small a p-value


@dataclass(frozen=True)
class BinarySegmentation(BuiltIn):
    """Several changes: split where a test rejects, and go on in each part. It can miss changes that undo each other.

    Parameters
    ----------
    inner : ChangePointTest, optional
        The test for one change. By default `BlockTest()`.
    significance : float, default 0.05
        The level of the test on the whole series. A part is tested at this level times its share of the curves.
    shortest : int, default 10
        A part is tested only if it has at least twice this many curves.

    References
    ----------
    Vostrikova (1981).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> steps = curves.values + 4 * (np.arange(60) >= 40)[:, None]
    >>> ftslab.BinarySegmentation(ftslab.SieveTest()).test(steps, rng=1).changes
    (40,)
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
        """Test the whole series, and return all the `changes` that were found."""
        curves = as_curves(data)
        rng = np.random.default_rng(rng)
        self.check(len(curves), curves.points)
        whole = checked_test(self.inner.test(curves, rng))
        changes: tuple[int, ...] = ()
        if whole.p_value <= self.significance:
            changes = self.beside(curves, _place_of_change(whole, len(curves)), rng)
        return replace(whole, changes=changes, tuning=whole.tuning | {"changes": len(changes)})

    def beside(self, curves: Curves, index: int, rng: np.random.Generator) -> tuple[int, ...]:
        """Find the changes on each side of a given one. If there are any, each is placed anew between its neighbours.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        index : int
            The number of curves before the change.
        rng : Generator or int
            The source of the random numbers, or a seed.
        """
        earlier = self._within(curves, 0, index, rng)
        later = self._within(curves, index, len(curves), rng)
        if not earlier and not later:
            return (index,)
        edges = [0, *earlier, index, *later, len(curves)]
        for at in range(1, len(edges) - 1):
            edges[at] = edges[at - 1] + cusum(curves.window(edges[at - 1], edges[at + 1])).index
        return tuple(edges[1:-1])

    def _within(self, curves: Curves, start: int, stop: int, rng: np.random.Generator) -> list[int]:
        """Find the changes among the curves `start` to `stop` − 1, by splitting recursively."""
        if stop - start < 2 * self.shortest:
            return []
        part = curves.window(start, stop)
        try:
            returned = self.inner.test(part, rng)
        except InputError:  # too short for this test, or constant
            return []
        result = checked_test(returned)
        level = self.significance * len(part) / len(curves)
        if result.p_value > level and not self._has_masked_change(part, result.p_value, rng):
            return []
        index = start + _place_of_change(result, len(part))
        return [*self._within(curves, start, index, rng), index, *self._within(curves, index, stop, rng)]

    def _has_masked_change(self, part: Curves, p_value: float, rng: np.random.Generator) -> bool:
        """Look for a change that is so large that the test takes it for dependence.

        With such a change removed before the bootstrap, no replicate comes near the statistic.
        """
        if p_value >= _SUSPICIOUS_P_VALUE:
            return False
        return BlockTest(boot=_MASKED_BOOT, centering="split").test(part, rng).p_value < _MASKED_P_VALUE


def _place_of_change(result: ChangeTest, n: int) -> int:
    """Return the `index` that a test of n curves gave, and refuse one that would not split them into two parts."""
    if not 0 < result.index < n:
        raise InputError(
            f"Binary segmentation needs the place of a change, from 1 to {n - 1}, but its inner test gave "
            f"index={result.index}. Use a test that places the change, such as BlockTest."
        )
    return result.index
