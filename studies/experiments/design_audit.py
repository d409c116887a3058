"""The audit of `solve` and `search`. One replication is a whole sequential design on a criterion with a known mean."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.checks import require_choice, require_count
from sim.curves.series import Array
from sim.sequential.root import find_root
from sim.sequential.samples import SMALLEST_BUDGET
from sim.sequential.space import Point, Range
from sim.sequential.worst import find_worst
from studies.experiments.base import Draw, Experiment, Outcome, Record
from studies.experiments.uncertainty import Dependence

Noise = Callable[[float, int, np.random.Generator], Array]  # draws so many values with a given mean


def _successes(mean: float, count: int, rng: np.random.Generator) -> Array:
    """Draw values that are 1 with the probability `mean`, and else 0."""
    return (rng.random(count) < mean).astype(float)


def _lognormal(mean: float, count: int, rng: np.random.Generator) -> Array:
    """Draw values with the skewness 6.2, whose spread is proportional to their mean."""
    return mean * rng.lognormal(-0.5, 1.0, count)


def _z_power(n: float) -> float:
    """Return the power of the two-sided z test at the level 0.05, against a mean of 0.2 standard deviations."""
    from scipy.special import ndtr, ndtri

    shift = 0.2 * math.sqrt(n)
    return float(ndtr(ndtri(0.025) + shift) + ndtr(ndtri(0.025) - shift))


class _Crossing(NamedTuple):
    """A monotone `mean` that crosses the `target` within the `span`."""

    mean: Callable[[float], float]
    noise: Noise
    span: Range
    target: float


_SAMPLE_SIZES = Range(20, 2000, is_integer=True)
_CROSSINGS = {
    "z_test": _Crossing(_z_power, _successes, _SAMPLE_SIZES, 0.8),
    "near_the_edge": _Crossing(_z_power, _successes, Range(20, 205, is_integer=True), 0.8),
    "plateau": _Crossing(lambda n: 0.85 * (1 - math.exp(-n / 80)), _successes, _SAMPLE_SIZES, 0.8),
    "falling_size": _Crossing(lambda n: 0.05 + 2 / n, _successes, _SAMPLE_SIZES, 0.07),
    "rare_rate": _Crossing(lambda x: 0.002 * math.exp(4 * x), _successes, Range(0.0, 1.0), 0.01),
    "skewed_score": _Crossing(lambda n: 1 / math.sqrt(n), _lognormal, _SAMPLE_SIZES, 0.06),
    "kink": _Crossing(lambda x: min(0.1 + 1.6 * x, 0.775 + 0.1 * x), _successes, Range(0.0, 1.0), 0.8),
}


@dataclass(frozen=True, kw_only=True)
class SolveAudit(Experiment):
    """Whether the interval of `solve` holds the value at which a known `curve` reaches its target.

    `root_error` is the estimate's distance from that value and `root_width` the interval's length, as shares of it.
    """

    criteria = ("covered", "root_error", "root_width")
    stream = ("curve", "budget")

    curve: str = "z_test"
    budget: int = 4000

    def __post_init__(self) -> None:
        require_choice("curve", self.curve, _CROSSINGS)
        require_count("budget", self.budget, SMALLEST_BUDGET)

    def run(self, draw: Draw) -> Record:
        from scipy.optimize import brentq

        mean, noise, span, target = _CROSSINGS[self.curve]
        rng = draw.data_rng()

        def simulate(counts: Mapping[Point, int]) -> dict[Point, Array]:
            return {point: noise(mean(point[0]), count, rng) for point, count in counts.items()}

        truth = brentq(lambda value: mean(value) - target, span.low, span.high)
        root = find_root(simulate, span, target, self.budget)
        if root is None or root.value is None or root.interval is None:  # it wrongly says that there is no solution
            return {"covered": False, "root_error": 1.0, "root_width": 0.0}
        return {
            "covered": root.interval.holds(truth),
            "root_error": abs(root.value - truth) / truth,
            "root_width": (root.interval.upper - root.interval.lower) / truth,
        }


class _PlantedRegion(NamedTuple):
    """The criterion is `usual` far from a centre, and `worst` at it. `depth` goes from 1 to 0 with the distance."""

    depth: Callable[[float], float]
    noise: Noise
    usual: float
    worst: float


_REGIONS = {
    "hollow": _PlantedRegion(lambda distance: math.exp(-((distance / 0.2) ** 2) / 2), _successes, 0.8, 0.6),
    "ball": _PlantedRegion(lambda distance: float(distance < 0.2), _successes, 0.8, 0.6),
    "narrow_hollow": _PlantedRegion(lambda distance: math.exp(-((distance / 0.1) ** 2) / 2), _successes, 0.95, 0.6),
    "skewed_score": _PlantedRegion(lambda distance: math.exp(-((distance / 0.2) ** 2) / 2), _lognormal, 1.0, 2.0),
    "none": _PlantedRegion(lambda distance: 0.0, _successes, 0.8, 0.8),
}


@dataclass(frozen=True, kw_only=True)
class SearchAudit(Experiment):
    """Whether the interval of `search` holds the criterion at its worst setting, in a cube with one planted `region`.

    The region's centre is drawn anew each time. It counts as `found` if that setting has at least half of its depth.
    """

    criteria = ("covered", "found")
    stream = ("region", "budget")

    region: str = "hollow"
    budget: int = 4000

    def __post_init__(self) -> None:
        require_choice("region", self.region, _REGIONS)
        require_count("budget", self.budget, SMALLEST_BUDGET)

    def run(self, draw: Draw) -> Record:
        region = _REGIONS[self.region]
        rng = draw.data_rng()
        centre = rng.uniform(0.15, 0.85, 3)

        def mean(point: Point) -> float:
            return region.usual + (region.worst - region.usual) * region.depth(math.dist(point, centre))

        def simulate(counts: Mapping[Point, int]) -> dict[Point, Array]:
            return {point: region.noise(mean(point), count, rng) for point, count in counts.items()}

        cube = [Range(0.0, 1.0)] * 3
        worst = find_worst(simulate, cube, lambda means: abs(means - region.usual), self.budget, rng)
        assert worst is not None  # no replication fails here
        return {
            "covered": Dependence().interval(Outcome(worst.fresh)).holds(mean(worst.point)),
            "found": region.depth(math.dist(worst.point, centre)) >= 0.5,
        }
