"""The replications that a sequential design has gathered, and what remains of its budget."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from sim.curves.series import Array
from sim.sequential.space import Point

# A simulator is given the number of new replications for each point, and returns the criterion's values in those that
# succeeded. They must be independent of each other and of all earlier ones, also of those at other points.
Simulator: TypeAlias = Callable[[Mapping[Point, int]], Mapping[Point, Array]]

SMALLEST_BUDGET = 50
SMALLEST_BATCH = 2  # a variance needs two values


class Samples:
    """The values of the criterion at each point at which a replication has succeeded."""

    def __init__(self, simulate: Simulator, budget: int) -> None:
        self.budget = budget
        self.remaining = budget
        self.values: dict[Point, Array] = {}
        self.tried: set[Point] = set()
        self._simulate = simulate

    def draw(self, counts: Mapping[Point, int]) -> Mapping[Point, Array]:
        """Simulate further replications, add them to the earlier ones, and return the new ones alone."""
        self.remaining -= sum(counts.values())
        self.tried.update(counts)
        batches = self._simulate(counts)
        for point, batch in batches.items():
            if len(batch):
                self.values[point] = np.concatenate([self.values.get(point, []), batch])
        return batches

    def draw_evenly(self, points: list[Point], share: float) -> None:
        """Spend a share of the budget, in equal parts on these points. A point that is listed twice gets two parts."""
        part = max(int(share * self.budget / len(points)), SMALLEST_BATCH)
        part = min(part, self.remaining // len(points))
        if part >= SMALLEST_BATCH:
            self.draw({point: part * points.count(point) for point in points})

    def moments(self, points: list[Point]) -> tuple[Array, Array, Array]:
        """Return the count, the mean and the variance of the values at each point. A single value has variance 0."""
        samples = [self.values[point] for point in points]
        counts = np.array([len(sample) for sample in samples])
        means = np.array([sample.mean() for sample in samples])
        squares = np.array([np.sum((sample - mean) ** 2) for sample, mean in zip(samples, means, strict=True)])
        return counts, means, squares / np.maximum(counts - 1, 1)

    @property
    def are_binary(self) -> bool:
        """Whether every value so far is 0 or 1."""
        values = np.concatenate(list(self.values.values()))
        return bool(np.all((values == 0) | (values == 1)))


def pooled_variance(counts: Array, variances: Array) -> float:
    """Return the variance of one replication, averaged over points by their degrees of freedom."""
    degrees = counts - 1
    return float(degrees @ variances / max(degrees.sum(), 1))
