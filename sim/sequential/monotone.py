"""What the replications along one key show about a criterion, assuming nothing but that it is monotone."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sim.curves.series import Array
from sim.sequential.samples import Samples
from sim.sequential.space import Range

# Many overlapping sums are compared with the target after every round, so each needs three standard errors.
_CLEAR_DISTANCE = 3.0
# A few hundred pairs of points are compared for a turn, and small samples of skewed scores have long tails.
_CLEAR_TURN = 4.0


@dataclass(frozen=True)
class Curve:
    """The estimates of a criterion at the visited values of one key, in the order of these values.

    `excess` is each mean less the target, and `variances` are those of one replication. `rate_variance` is
    target · (1 − target) if the criterion is a rate, and else None.
    """

    positions: Array
    counts: Array
    excess: Array
    variances: Array
    rate_variance: float | None

    @classmethod
    def of(cls, samples: Samples, span: Range, target: float) -> Self:
        points = sorted(samples.values)
        counts, means, variances = samples.moments(points)
        positions = np.array([span.position_of(value) for (value,) in points])
        if samples.are_binary and 0 < target < 1:
            # Two more successes and failures keep a count of zero from looking exact (Agresti and Coull 1998).
            rates = (counts * means + 2) / (counts + 4)
            return cls(positions, counts, means - target, rates * (1 - rates), target * (1 - target))
        # A skewed sample that misses its tail has a low mean and a low variance. Its neighbours make up for that.
        padded = np.pad(variances, 1, mode="reflect")
        neighbours = np.median([padded[:-2], variances, padded[2:]], axis=0)
        return cls(positions, counts, means - target, np.maximum(variances, neighbours), None)

    def part(self, selection: slice | Array) -> Self:
        """Return the curve at some of its points."""
        return replace(
            self,
            positions=self.positions[selection],
            counts=self.counts[selection],
            excess=self.excess[selection],
            variances=self.variances[selection],
        )

    def mirrored(self) -> Self:
        """Return the curve with the sign of its excess changed, so that a falling curve rises."""
        return replace(self, excess=-self.excess)

    def isotonic(self) -> Array:
        """Return the rising sequence that is nearest to the excess, by weighted least squares."""
        from scipy.optimize import isotonic_regression

        return np.asarray(isotonic_regression(self.excess, weights=self.counts).x)

    def rises(self) -> bool:
        """Whether a rising sequence fits at least as well as a falling one."""
        mirrored = self.mirrored()
        rising_error = self.counts @ (self.excess - self.isotonic()) ** 2
        falling_error = self.counts @ (mirrored.excess - mirrored.isotonic()) ** 2
        return bool(rising_error <= falling_error)

    def turning_point(self) -> int | None:
        """Return the index of the clearest peak or trough, or None if the curve may be monotone."""
        squared_errors = self.variances / self.counts
        rounding = 1e-9 * np.abs(self.excess).max() + np.finfo(float).tiny
        # heights[i, j] says by how many standard errors point i lies above point j.
        errors_of_gaps = np.sqrt(squared_errors[:, None] + squared_errors)
        heights = (self.excess[:, None] - self.excess) / (errors_of_gaps + rounding)
        clearest = None
        strongest = _CLEAR_TURN
        for index in range(1, len(heights) - 1):
            before = heights[index, :index]
            after = heights[index, index + 1 :]
            as_peak = min(before.max(), after.max())
            as_trough = min(-before.min(), -after.min())
            if max(as_peak, as_trough) > strongest:
                clearest = index
                strongest = max(as_peak, as_trough)
        return clearest

    def first_monotone_part(self) -> Self:
        """Return the first stretch between turning points that crosses the target, or else the one nearest to it."""
        turn = self.turning_point()
        if turn is None:
            return self
        before = self.part(slice(turn + 1)).first_monotone_part()
        after = self.part(slice(turn, None)).first_monotone_part()
        return min(before, after, key=Curve.distance_from_target)

    def distance_from_target(self) -> float:
        """Return how near the estimates come to the target, which is zero if they lie on both sides of it."""
        return max(self.excess.min(), -self.excess.max(), 0)

    def clear_sides(self) -> tuple[Array, Array]:
        """For a rising curve, say of each point whether it is clearly below the target, and whether clearly above.

        If the mean over the points i to j is below the target, so is the criterion at i and before. If that mean is
        above the target, so is the criterion at j and after. Such means are more precise than single points.
        """
        variances = self.variances if self.rate_variance is None else self.rate_variance
        totals = _sums_of_runs(self.counts * self.excess)
        margins = _CLEAR_DISTANCE * np.sqrt(_sums_of_runs(self.counts * variances))
        if self.rate_variance is not None:
            margins += 0.5  # the continuity correction of a count
        is_below = np.asarray((totals < -margins).any(axis=1))
        is_above = np.asarray((totals > margins).any(axis=0))
        return is_below, is_above

    def crossing(self) -> float:
        """For a rising curve, return the position at which its isotonic fit meets the target, or the nearer end."""
        fitted = self.isotonic()
        first_above = int(np.searchsorted(fitted, 0.0))
        if first_above == 0:
            return float(self.positions[0])
        if first_above == len(fitted):
            return float(self.positions[-1])
        pair = slice(first_above - 1, first_above + 1)
        return float(np.interp(0.0, fitted[pair], self.positions[pair]))

    def bracket(self) -> tuple[float, float]:
        """For a rising curve, return the nearest positions on each side of the crossing that are clearly off target."""
        is_below, is_above = self.clear_sides()
        crossing = self.crossing()
        lower = self.positions[is_below & (self.positions <= crossing)].max(initial=self.positions[0])
        upper = self.positions[is_above & (self.positions >= crossing)].min(initial=self.positions[-1])
        return float(lower), float(upper)


def _sums_of_runs(terms: Array) -> Array:
    """Return the matrix whose entry (i, j) is the sum of the terms i to j, and 0 for j < i."""
    return np.cumsum(np.triu(np.tile(terms, (len(terms), 1))), axis=1)
