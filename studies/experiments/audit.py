"""The audit's own experiments: each replication makes one statement whose truth is known."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from sim import BandMethod, InputError, KnownSeries, Predictor, Process, confidence_set, interval_score
from sim.bands import paths
from sim.bands.result import check_request, checked_bands
from sim.calls import check_bands
from sim.checks import require_choice, require_count, require_number
from sim.curves.panel import members_of
from sim.curves.series import Array
from sim.patterns.adjustment import Adjustment, adjusted
from studies.experiments.base import Draw, Experiment, Outcome, Record, as_outcome
from studies.experiments.criteria import further, ratio
from studies.experiments.uncertainty import Dependence

_FUTURES = 400  # draws of the future in each replication
_ROUNDING = 1e-9  # a value this near to the edge of a band counts as inside
_FORECAST_ERROR = 0.1  # the spread of each band's centre, against that of the curves
# The values of the key `number` of `PathAudit`. Each is a function of one future path (horizons, members, J).
_NUMBERS: dict[str, Callable[[Array], float]] = {
    "total": np.sum,
    "peak": np.max,
    "rise": lambda path: path[-1, 0, -1] - path[-1, 0, 0],
}


@dataclass(frozen=True, kw_only=True)
class BandAudit(Experiment):
    """The coverage of one band over many draws of the future curve. A method that refuses a case fails there."""

    criteria = ("coverage_uniform", "coverage_pointwise", "score_to_true")
    aggregates = ("score_to_true",)
    stream = ("process", "n")
    batched = ("level",)
    labels = ("level",)

    process: KnownSeries
    predictor: Predictor
    method: BandMethod
    n: int = 100
    horizon: int = 1
    level: float = 0.95
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        require_count("n", self.n)
        check_request([self.level], self.horizon)
        if not hasattr(self.process, "with_futures"):
            raise InputError("An audit of bands needs a process with a method with_futures, as process=known has.")

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        levels = [cell.level for cell in batch]
        predictor = adjusted(self.predictor, self.season, self.trend)
        curves = draw.series(self.process, self.n)
        _, futures = self.process.with_futures(self.n, self.horizon, _FUTURES, draw.data_rng())
        check_bands(self.method, predictor, levels, self.n, curves.points)
        made = self.method.bands(curves, predictor, levels, self.horizon, draw.method_rng())
        bands = checked_bands(made, levels, curves.points)
        futures = futures[:, bands.support]
        varies = np.ptp(futures, axis=0) > 0

        records = []
        for row, level in enumerate(levels):
            lower = bands.pointwise_lower[row]
            upper = bands.pointwise_upper[row]
            true_lower, true_upper = np.quantile(futures, [(1 - level) / 2, (1 + level) / 2], axis=0)
            record = {
                "coverage_uniform": _inside(futures, bands.lower[row], bands.upper[row]).all(axis=1).mean(),
                "coverage_pointwise": _inside(futures, lower, upper)[:, varies].mean(),
                "score": interval_score(lower, upper, futures, level).mean(),
                "true_score": interval_score(true_lower, true_upper, futures, level).mean(),
            }
            records.append(record)
        return records

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        coverages = {name: Outcome(records[name], "probability") for name in ("coverage_uniform", "coverage_pointwise")}
        return coverages | {"score_to_true": Outcome(ratio(records["score"], records["true_score"]))}


@dataclass(frozen=True, kw_only=True)
class PathAudit(Experiment):
    """Whether the interval from a forecast's paths holds a `number` that is made from the real future.

    That is the `total` or the `peak` of all curves up to the horizon, or the `rise` from the first to the last point of
    the farthest curve.
    """

    criteria = ("covered",)
    stream = ("process", "n", "horizon")
    batched = ("level", "number")

    process: Process
    predictor: Predictor
    method: BandMethod
    n: int = 100
    horizon: int = 1
    level: float = 0.95
    number: str = "total"

    def __post_init__(self) -> None:
        require_count("n", self.n)
        require_choice("number", self.number, _NUMBERS)
        check_request([self.level], self.horizon)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        series = members_of(draw.series(self.process, self.n + self.horizon)).values()
        past = [curves.head(self.n) for curves in series]
        future = np.stack([curves.values[self.n :] for curves in series], axis=1)
        rng = draw.method_rng()
        horizons = range(1, self.horizon + 1)
        bands = []
        for curves in past:
            bands.append({h: self.method.bands(curves, self.predictor, paths.LEVELS, h, rng) for h in horizons})
        drawn = paths.future_paths(past, self.predictor, bands, _FUTURES, rng)
        records = []
        for cell in batch:
            number = _NUMBERS[cell.number]
            simulated = [number(path) for path in drawn]
            lower, upper = np.quantile(simulated, [(1 - cell.level) / 2, (1 + cell.level) / 2])
            records.append({"covered": bool(lower <= number(future) <= upper)})
        return records


@dataclass(frozen=True, kw_only=True)
class DecisionAudit(Experiment):
    """Whether `trend=auto` differences a series, and whether `season=auto` finds a season in it."""

    criteria = ("differenced", "seasonal")

    process: Process
    n: int = 100

    def run(self, draw: Draw) -> Record:
        adjustment = Adjustment.of(draw.series(self.process, self.n), "auto", "auto")
        return {"differenced": adjustment.trend == "difference", "seasonal": adjustment.season.length > 1}


class _Summary(NamedTuple):
    """A `statistic` of the values that `draw` gives, and its `truth`."""

    draw: Callable[[np.random.Generator, int], Array]
    statistic: str
    truth: float


_SUMMARIES = {
    "rare_rate": _Summary(lambda rng, rows: rng.random(rows) < 0.01, "mean", 0.01),
    "normal_mean": _Summary(lambda rng, rows: rng.normal(size=rows), "mean", 0.0),
    "lognormal_mean": _Summary(lambda rng, rows: rng.lognormal(size=rows), "mean", math.exp(0.5)),
    "normal_q99": _Summary(lambda rng, rows: rng.normal(size=rows), "q99", 2.3263479),
    "normal_sd": _Summary(lambda rng, rows: rng.normal(size=rows), "sd", 1.0),
    "lognormal_sd": _Summary(lambda rng, rows: rng.lognormal(size=rows), "sd", math.sqrt(math.e * (math.e - 1))),
}


@dataclass(frozen=True, kw_only=True)
class IntervalAudit(Experiment):
    """Whether the interval that a study of `rows` replications would give for a `summary` holds its true value."""

    criteria = ("covered",)
    stream = ("summary", "rows")

    summary: str = "normal_mean"
    rows: int = 100

    def __post_init__(self) -> None:
        require_choice("summary", self.summary, _SUMMARIES)
        require_count("rows", self.rows, 2)

    def run(self, draw: Draw) -> Record:
        summary = _SUMMARIES[self.summary]
        values = summary.draw(draw.data_rng(), self.rows)
        outcome = as_outcome(values) if summary.statistic == "mean" else further(values, summary.statistic)
        return {"covered": Dependence().interval(outcome).holds(summary.truth)}


@dataclass(frozen=True, kw_only=True)
class ComparisonAudit(Experiment):
    """Comparisons of ten equally good methods, with `rows` losses each.

    The losses are `independent`, an `autoregression` with the coefficient 0.5, or the squares of errors that are
    `overlapping` by five steps.

    `covered` says whether the paired interval of two of them holds zero, and `all_kept` whether the 90% set is whole.
    """

    criteria = ("covered", "all_kept")
    stream = ("losses", "rows")

    losses: str = "independent"
    rows: int = 20

    def __post_init__(self) -> None:
        require_choice("losses", self.losses, ["independent", "autoregression", "overlapping"])
        require_count("rows", self.rows, 2)

    def run(self, draw: Draw) -> Record:
        from scipy.signal import lfilter

        losses = draw.data_rng().normal(size=(self.rows + 50, 10))  # the first 50 rows are a burn-in
        horizon = 5 if self.losses == "overlapping" else 1
        dependence = Dependence(dependent=self.losses != "independent", horizon=horizon)
        if self.losses == "autoregression":
            losses = lfilter([1], [1, -0.5], losses, axis=0)
        elif self.losses == "overlapping":
            losses = lfilter(np.ones(dependence.horizon), [1], losses, axis=0) ** 2
        losses = losses[-self.rows :]
        interval, _ = dependence.compare(Outcome(losses[:, 0]), Outcome(losses[:, 1]))
        kept = confidence_set(losses, 0.9, dependence.dependent, dependence.horizon)
        return {"covered": interval.holds(0), "all_kept": len(kept) == losses.shape[1]}


@dataclass(frozen=True, kw_only=True)
class ScoreComparisonAudit(Experiment):
    """Whether the paired interval from `rows` replications holds the true difference between two interval scores.

    The scores are those of 95% intervals for Gaussian curves. One has the right width, and the other `width` times
    that. Their differences are nearly constant, except at a rare miss.
    """

    criteria = ("covered",)
    stream = ("rows",)

    width: float = 0.8
    rows: int = 20

    def __post_init__(self) -> None:
        require_number("width", self.width, above=0)
        require_count("rows", self.rows, 2)

    def run(self, draw: Draw) -> Record:
        from scipy.special import ndtr, ndtri

        # The curves are sums of 12 cosines with falling weights, on 12 points, scaled to the variance 1 at each point.
        terms = np.arange(12)
        basis = np.cos(np.pi * np.outer(terms, np.linspace(0, 1, 12))) / (1 + terms[:, None])
        basis = basis / np.linalg.norm(basis, axis=0)
        actual, *centres = draw.data_rng().normal(size=(3, self.rows, 12)) @ basis
        outcomes = []
        expected = []
        for centre, half_width in zip(centres, ndtri(0.975) * np.array([1, self.width]), strict=True):
            errors = (actual - _FORECAST_ERROR * centre) / math.hypot(1, _FORECAST_ERROR)
            outcomes.append(Outcome(interval_score(-half_width, half_width, errors, 0.95).mean(axis=1)))
            # For a standard normal Z, E(|Z| − r)₊ = 2(φ(r) − r·Φ(−r)).
            mean_miss = 2 * (math.exp(-(half_width**2) / 2) / math.sqrt(2 * math.pi) - half_width * ndtr(-half_width))
            expected.append(2 * half_width + 2 / 0.05 * mean_miss)
        interval, _ = Dependence().compare(*outcomes)
        return {"covered": interval.holds(expected[0] - expected[1])}


def _inside(futures: Array, lower: Array, upper: Array) -> Array:
    """Mark the values that lie between the edges, up to rounding."""
    return (lower - _ROUNDING <= futures) & (futures <= upper + _ROUNDING)
