"""Find the point of a space at which a criterion is worst, from noisy replications.

The design is successive halving (Karnin, Koren and Somekh 2013). A Sobol sequence fills the space, with few
replications at each point. Each later round keeps fewer points and gives more replications to each. Two things are
added. Points are ranked by a smoother, so that a region of bad points stands out from single unlucky ones. And new
points near the worst ones join each round, so that the search can reach the middle of a region, or a corner.

The worst of many noisy estimates is too pessimistic. So the last part of the budget goes to fresh replications at the
chosen point, and they alone estimate the criterion there.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from sim.curves.series import Array
from sim.sequential.samples import SMALLEST_BATCH, Samples, Simulator
from sim.sequential.smoothing import Smoother
from sim.sequential.space import Choices, Dimension, Point, Range, point_at, positions_of

Badness: TypeAlias = Callable[[Array], Array]  # says how bad means of the criterion are; larger is worse

_SURVEY_SHARE = 0.34  # the share of the budget for the first round, which fills the space
_MOST_SURVEY_POINTS = 512
# Each round's share of the first round's points, and of the budget. They leave 15% for the fresh replications.
_ROUNDS = ((1 / 3, 0.18), (1 / 6, 0.12), (1 / 10, 0.09), (1 / 16, 0.07), (1 / 32, 0.05))
_FEWEST_POINTS = 2  # the fewest points that a round compares
_PROPOSALS = 4  # new points that are considered for each place in a round
_STEP = 0.7  # the scale of the step from a leader to a new point, as a part of the spacing of the first round
_STEP_DEGREES = 3  # the steps have Student's distribution, so that some are long enough to reach an edge
_EXPLORATION = 1.5  # a point is ranked by its smoothed badness plus this many standard deviations


@dataclass(frozen=True)
class Worst:
    """The chosen point, and the criterion's values in the fresh replications there.

    `smoother` rests on all replications.
    """

    point: Point
    fresh: Array
    smoother: Smoother


def find_worst(
    simulate: Simulator, dimensions: Sequence[Dimension], badness: Badness, budget: int, rng: np.random.Generator
) -> Worst | None:
    """Spend at most `budget` replications to find the worst point, and to estimate the criterion there.

    The result is None if no replication of the first round succeeds.
    """
    samples = Samples(simulate, budget)
    size = _survey_size(budget)
    contenders = _space_filling(dimensions, size, rng)
    samples.draw_evenly(contenders, _SURVEY_SHARE)
    if not samples.values:
        return None

    ranges = sum(isinstance(dimension, Range) for dimension in dimensions)
    spacing = size ** (-1 / max(ranges, 1))
    for share_of_points, share_of_budget in _ROUNDS:
        places = max(round(share_of_points * size), _FEWEST_POINTS)
        smoother = Smoother(samples, dimensions, spacing)
        leaders = _ranked(list(samples.values), smoother, badness, _EXPLORATION)[:places]
        untried = [point for point in _near(leaders, dimensions, spacing, rng) if point not in samples.tried]
        newcomers = _ranked(untried, smoother, badness, _EXPLORATION)[: places // 2]
        contenders = leaders[: places - len(newcomers)] + newcomers
        samples.draw_evenly(contenders, share_of_budget)

    smoother = Smoother(samples, dimensions, spacing)
    finalists = [point for point in contenders if point in samples.values]
    worst = _ranked(finalists, smoother, badness, exploration=0.0)[0]
    fresh = samples.draw({worst: samples.remaining})[worst]
    return Worst(worst, fresh, Smoother(samples, dimensions, spacing))


def _survey_size(budget: int) -> int:
    """Return a power of two, as Sobol's sequence needs, near 2·√budget: 128 points for 4,000 replications."""
    wanted = 2 ** round(math.log2(2 * math.sqrt(budget)))
    affordable = 2 ** math.floor(math.log2(_SURVEY_SHARE * budget / SMALLEST_BATCH))
    return int(min(wanted, affordable, _MOST_SURVEY_POINTS))


def _space_filling(dimensions: Sequence[Dimension], size: int, rng: np.random.Generator) -> list[Point]:
    """Return the distinct points of a scrambled Sobol sequence."""
    from scipy.stats import qmc

    positions = qmc.Sobol(len(dimensions), rng=rng).random(size)
    return list(dict.fromkeys(point_at(row, dimensions) for row in positions))


def _ranked(points: list[Point], smoother: Smoother, badness: Badness, exploration: float) -> list[Point]:
    """Sort points from the worst to the best, by their smoothed badness plus `exploration` standard deviations."""
    if not points:
        return []
    means, deviations = smoother.predict(points)
    upper_bounds = badness(means) + exploration * deviations
    order = np.argsort(-upper_bounds, kind="stable")
    return [points[index] for index in order]


def _near(
    leaders: list[Point], dimensions: Sequence[Dimension], spacing: float, rng: np.random.Generator
) -> list[Point]:
    """Propose distinct points around the leaders. A step beyond the end of a range stops at that end."""
    proposals = []
    for leader in leaders:
        centre = positions_of(leader, dimensions)
        positions = centre + _STEP * spacing * rng.standard_t(_STEP_DEGREES, size=(_PROPOSALS, len(dimensions)))
        for index, dimension in enumerate(dimensions):
            if isinstance(dimension, Choices):  # options have no neighbours, so one proposal tries any of them
                positions[:, index] = centre[index]
                positions[rng.integers(_PROPOSALS), index] = rng.random()
        proposals += [point_at(row, dimensions) for row in positions]
    return list(dict.fromkeys(proposals))
