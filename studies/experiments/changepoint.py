"""The size and the power of tests, and the search for several changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from sim import ChangePointTest, ChangeTest, Curves, InputError, MeanShift, Process, as_curves, change_interval
from sim.calls import check_size
from sim.changepoint.adjusted import adjusted_test
from sim.changepoint.calibrations import AsymptoticTest, BlockTest, SieveTest, sequential_test
from sim.changepoint.results import checked_test
from sim.changepoint.sequential import exceedances_to_stop, sequential_p_value
from sim.checks import require_count, require_number
from sim.curves.series import Array
from sim.results.decisions import GREATER, LESS, oriented
from studies.common.external import UsesExternalCode
from studies.common.imports import is_built_in
from studies.experiments import evidence
from studies.experiments.base import (
    BrokenExperiment,
    Draw,
    Experiment,
    OnRequest,
    Outcome,
    Record,
    chosen,
    points_of,
)
from studies.experiments.criteria import further

# Exactly these classes can stop early. A subclass may have a `test` of its own, which must be called.
_SEQUENTIAL_TESTS = (SieveTest, BlockTest, AsymptoticTest)


@dataclass(frozen=True, kw_only=True)
class Rejection(Experiment):
    """The test on a series with a `MeanShift`. All jumps are added to the same series.

    With `exact_up_to` below 1, a built-in CUSUM test stops simulating once its p-value must exceed that number, and
    records the sequential p-value of Besag and Clifford (1991). Smaller p-values are those from all replicates.
    """

    first_defaults = {
        "n": 100,
        "alpha": 0.05,
        "jump": 0.0,
        "position": 0.5,
        "shape": "constant",
        "rate": 0.0,
        "season": "none",
        "trend": "none",
        "exact_up_to": 1.0,
    }
    criteria: ClassVar[tuple[str, ...]] = ("rejection_rate", "location_error")
    stream = ("process", "n")
    batched = ("jump",)
    reported = ("alpha",)
    labels = ("jump", "exact_up_to")
    needs_decision: ClassVar[bool] = True
    measurable = ("result", "curves")
    method_groups = ("method/changepoint",)

    process: Process
    method: ChangePointTest
    n: int = 100
    alpha: float = 0.05
    jump: float = 0.0
    position: float = 0.5
    shape: str = "constant"
    rate: float = 0.0
    season: int | str = "none"
    trend: str = "none"
    exact_up_to: float = 1.0

    def __post_init__(self) -> None:
        require_count("n", self.n)
        require_number("alpha", self.alpha, 0, 1)
        require_number("exact_up_to", self.exact_up_to, above=0)
        if self.exact_up_to > 1:
            raise InputError(f"exact_up_to is a p-value, so it must be at most 1, not {self.exact_up_to:g}.")
        check_size(self.n, points_of(self.process), self._adjusted_test())
        self._shift().index(self.n)

    def unused(self) -> set[str]:
        """Name the keys that have no effect on this cell."""
        names = set()
        if not self.jump:
            names |= {"position", "shape", "rate"}
        if not self._can_stop_early():
            names.add("exact_up_to")
        return names

    def notes(self) -> list[str]:
        notes = super().notes()
        if self._can_stop_early() and self.alpha > self.exact_up_to:
            notes.append(
                f"P-values above {self.exact_up_to:g} are sequential (Besag and Clifford 1991). They are valid at "
                "every alpha, but rest on fewer replicates than boot. Set exact_up_to=1 to use all replicates."
            )
        return notes

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        records = []
        for cell in batch:
            draw._seed_generators()
            with draw.working_on(cell):
                records.append(cell._record(draw))
        return records

    def _record(self, draw: Draw) -> Record:
        """Test this cell's series, and record the evidence, the chosen settings and the error of the date."""
        tested = self._series(draw)
        result = self._test(tested, draw) if self.jump else self._test_without_jump(draw)
        record = self._evidence(result) | evidence.further_records(result) | chosen(result.tuning)
        record |= self.measured(result=result, curves=tested)
        if self.jump and result.index:
            record["location_error"] = abs(result.index - self._shift().index(self.n)) / self.n
        return record

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        if message := evidence.untabulated_message(records, reported["alpha"]):
            raise InputError(message)
        return _outcomes(records, reported["alpha"])

    def may_have_further_criteria(self) -> bool:
        """Whether the test is the user's, whose further statistics are known only once it has run."""
        return not is_built_in(type(self.method)) or isinstance(self.method, UsesExternalCode)

    def _evidence(self, result: ChangeTest) -> Record:
        """Record what the test decides by, and refuse a result that gives no decision where one is needed."""
        record = evidence.evidence_of(result)
        if not self.needs_decision:
            return record
        if record.keys() == {"statistic"}:
            raise InputError(
                "This test gives no p-value, no critical_values and no decision as rejects. The experiment power "
                "simulates its critical value."
            )
        message = evidence.untabulated_message(record, self.alpha)
        if message:
            raise BrokenExperiment(message)
        return record

    def _adjusted_test(self) -> ChangePointTest:
        return adjusted_test(self.method, self.season, self.trend)

    def _can_stop_early(self) -> bool:
        return type(self._adjusted_test()) in _SEQUENTIAL_TESTS

    def _test(self, curves: Curves, draw: Draw) -> ChangeTest:
        """Apply the test to these curves, and let it stop early where `exact_up_to` allows that."""
        test: Any = self._adjusted_test()
        if self.exact_up_to < 1 and self._can_stop_early():
            # A measure may read the replicates, so it gets them all.
            all_replicates = bool(self.measures)
            result = sequential_test(test, as_curves(curves), draw.method_rng(), self.exact_up_to, all_replicates)
        else:
            result = test.test(curves, draw.method_rng())
        return checked_test(result, needs_p_value=False)

    def _test_without_jump(self, draw: Draw) -> ChangeTest:
        """Test the series as it was drawn. A CUSUM test's replicates are shared by the size and the power study."""
        curves = as_curves(draw.series(self.process, self.n))
        if self.measures or self.exact_up_to == 1 or not self._can_stop_early():
            return self._test(curves.head(self.n), draw)
        test: Any = self.method
        # The results so far, by their `exact_up_to`. One with a larger limit holds all replicates that this cell needs.
        by_limit: dict[float, ChangeTest] = draw.once(("tests without a jump", id(self.process), self.n, test), dict)
        largest_limit = max(by_limit, default=0)
        if largest_limit < self.exact_up_to:
            by_limit[self.exact_up_to] = self._test(curves, draw)
            return by_limit[self.exact_up_to]
        result = by_limit[largest_limit]
        enough = exceedances_to_stop(test.boot, self.exact_up_to)
        return replace(result, p_value=sequential_p_value(result.statistic, result.null, enough))

    def _series(self, draw: Draw) -> Curves:
        """Return the series with this cell's jump. All methods share it, and so its principal components."""
        curves = as_curves(draw.series(self.process, self.n))
        if not self.jump:
            return curves.head(self.n)
        name = ("shifted series", id(self.process), self.n, self.jump, self.position, self.shape, self.rate)
        return draw.once(name, lambda: self._shift().apply(curves))

    def _shift(self) -> MeanShift:
        return MeanShift(self.process, self.jump, self.position, self.shape, self.rate)


def _outcomes(records: Mapping[str, Array], alpha: float) -> dict[str, Outcome]:
    """Return the rejection rate and the location error, where the records have them, and any further statistics."""
    outcomes = {}
    rejections = evidence.rejections(records, alpha)
    if rejections is not None:
        outcomes["rejection_rate"] = Outcome(rejections, "rate")
    if "location_error" in records:
        outcomes["location_error"] = Outcome(records["location_error"])
    return outcomes | evidence.further_outcomes(records)


def _critical_value(null: Array, reported: Mapping[str, Any], direction: str = GREATER) -> Outcome:
    """Return the quantile of the statistics under the null hypothesis beyond which the share α of them lies."""
    if direction == LESS:
        return further(null, f"q{100 * reported['alpha']:g}")
    return further(oriented(null, direction), f"q{100 * (1 - reported['alpha']):g}")


@dataclass(frozen=True, kw_only=True)
class Power(Rejection):
    """A study of power that also tests a series under the `null`, which gives the size-corrected power.

    `null` has the settings that differ there, and is no jump by default. The planner replaces them by the experiment
    that they give. A test without a p-value is judged by its statistic, and gets a `critical_value`.
    """

    first_defaults = Rejection.first_defaults | {"null": None}
    criteria = ("corrected_power", *Rejection.criteria, "critical_value")
    aggregates = ("corrected_power", "critical_value")
    needs_decision = False
    _on_request = {"critical_value": OnRequest("null_statistic", _critical_value)}

    null: Any = None

    def is_own_null(self) -> bool:
        """Say whether this cell is the null hypothesis itself. Equal components of one plan are the same object."""
        if self.null is None:
            return not self.jump
        settings = self.settings()
        under_null = self.null.settings()
        names = settings.keys() - {"null"}
        return all(settings[name] is under_null[name] or settings[name] == under_null[name] for name in names)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        null = self._test_of_null(draw)
        if np.isnan(null.p_value) and np.isnan(null.statistic):
            raise InputError("The corrected power needs a p-value or a finite statistic, and a decision is not enough.")
        of_null = evidence.direction_record(null)
        if not np.isnan(null.p_value):
            of_null["null_p_value"] = null.p_value
        if np.isnan(null.p_value) or (isinstance(null.statistic, Real) and np.isfinite(null.statistic)):
            of_null["null_statistic"] = null.statistic
        return [record | of_null for record in super().replicate(batch, draw)]

    def _test_of_null(self, draw: Draw) -> ChangeTest:
        """Test this replication's series under the null hypothesis."""
        if self.null is None:
            return self._test_without_jump(draw)
        return self.null._test(self.null._series(draw), draw)

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        alpha = reported["alpha"]
        direction = evidence.recorded_direction(records)
        if "p_value" in records:
            power = size_corrected_power(records["null_p_value"], records["p_value"], alpha)
        else:
            # The statistics are turned so that small values reject, as p-values do.
            null = -oriented(records["null_statistic"], direction)
            alternative = -oriented(records["statistic"], direction)
            power = size_corrected_power(null, alternative, alpha)
        outcomes = {"corrected_power": Outcome(power, "probability")}
        if "null_statistic" in records and ("p_value" not in records or direction != GREATER):
            outcomes["critical_value"] = _critical_value(records["null_statistic"], reported, direction)
        return outcomes | _outcomes(records, alpha)


def size_corrected_power(null: Array, alternative: Array, alpha: float) -> Array:
    """Return values whose mean is the power at the threshold that rejects exactly the share α of `null`.

    Both arguments are p-values. With R(x) = 1 if x is rejected at that threshold, the value of replication i is
    R(alternative_i) − s · (R(null_i) − α), where s is the slope of the power against the size. The second term has
    mean zero, and adds the error of the estimated threshold to the spread. Ties at the threshold are rejected in part.
    """

    def rejections(p_values: Array, size: float) -> Array:
        threshold = np.quantile(null, size, method="inverted_cdf")
        tied_share = (size - np.mean(null < threshold)) / np.mean(null == threshold)
        is_tied = p_values == threshold
        return np.where(is_tied, tied_share, p_values < threshold)

    # The slope is a central difference, over a range of sizes that stays within (0, 1).
    step = min(alpha, 1 - alpha) / 2
    slope = np.mean(rejections(alternative, alpha + step) - rejections(alternative, alpha - step)) / (2 * step)
    return rejections(alternative, alpha) - slope * (rejections(null, alpha) - alpha)


@dataclass(frozen=True, kw_only=True)
class Segmentation(Experiment):
    """A series whose mean steps up and down by `jump` at `changes` even places.

    `count` is the number of changes found, `count_right` says whether it is the true one, and `none_too_many` whether
    it is at most that. `place_error` is the mean distance from a true change to the nearest one found, or to an end, as
    a share of n. With one change, `covered` says whether the interval for its date at `level` holds it, and
    `interval_length` is a share of n too.
    """

    revision = 2
    criteria = ("count", "count_right", "none_too_many", "place_error", "covered", "interval_length")
    measurable = ("result", "curves")
    method_groups = ("method/changepoint",)

    process: Process
    method: ChangePointTest
    n: int = 200
    changes: int = 1
    jump: float = 0.5
    level: float = 0.95

    def __post_init__(self) -> None:
        require_count("changes", self.changes, 0)
        require_count("n", self.n, 4 * (self.changes + 2))
        require_number("jump", self.jump)
        require_number("level", self.level, 0, 1)
        check_size(self.n, points_of(self.process), self.method)

    def run(self, draw: Draw) -> Record:
        places = self.n * np.arange(1, self.changes + 1) // (self.changes + 1)
        curves = draw.series(self.process, self.n)
        is_raised = np.searchsorted(places, range(self.n), "right") % 2 == 1  # after an odd number of changes
        shifts = np.where(is_raised, self.jump, 0.0)
        curves = curves.with_values(curves.values + shifts[:, None])
        result = checked_test(self.method.test(curves, draw.method_rng()))
        if result.changes is not None:
            detected = result.changes
        elif result.p_value <= 1 - self.level:
            detected = (result.index,)
        else:
            detected = ()
        record: Record = {"count": len(detected), "count_right": len(detected) == self.changes}
        record["none_too_many"] = len(detected) <= self.changes
        if self.changes:
            distances = np.abs(np.subtract.outer(places, [0, *detected, self.n]))
            record["place_error"] = distances.min(axis=1).mean() / self.n
        if self.changes == 1:
            first, last = change_interval(curves, self.level)
            record |= {"covered": first <= places[0] <= last, "interval_length": (last - first + 1) / self.n}
        return record | self.measured(result=result, curves=curves)
