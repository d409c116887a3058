"""Which setting to use: the one that is never far from the best, whatever the scenario."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sim.checks import InputError, listed, require_choice
from studies.common.criterion import Best
from studies.findings.cells import CellValues, is_number, place_of, varying_axes
from studies.findings.estimates import estimate_of, loss_difference, paired_estimates
from studies.findings.limits import WORDS, Limits
from studies.findings.selection import Selection

_TAIL = 0.05  # on each side of a gap's 90% interval
_MOST_LEADERS = 5  # settings that are tried as the true best for the upper end of a gap


@dataclass(frozen=True)
class ChoiceRequest:
    """The question: which values of the axes `over` are best in `criterion`, among those that meet `subject_to`.

    Only the cells that `where` selects take part. `best` overrides the criterion's target.
    """

    criterion: str
    over: list[str]
    subject_to: dict[str, Limits] = field(default_factory=dict)
    where: Selection = field(default_factory=Selection)
    best: Best = None

    @classmethod
    def from_words(cls, words: Any) -> "ChoiceRequest":
        """Read and check the key `choose`, or the arguments of `Results.choose`."""
        example = "{criterion: interval_score, over: [m, p], subject_to: {coverage_uniform: {at_least: 0.77}}}"
        if not isinstance(words, Mapping):
            raise InputError(f"choose must be like {example}.")
        for word in words:
            require_choice("word", word, ["criterion", "over", "subject_to", "where", "best"])
        if not isinstance(words.get("criterion"), str) or not words.get("over"):
            raise InputError(f"choose needs one criterion, and the axes to choose over, as in {example}.")
        constraints = words.get("subject_to") or {}
        if not isinstance(constraints, Mapping):
            raise InputError("subject_to must be like {coverage_uniform: {at_least: 0.77}}.")
        subject_to = {}
        for criterion, limits in constraints.items():
            if not isinstance(limits, Mapping) or not limits:
                raise InputError(f"subject_to needs limits for {criterion}, as in {{{criterion}: {{at_least: 0.77}}}}.")
            for word in limits:
                require_choice("limit", word, WORDS)
            subject_to[str(criterion)] = Limits.from_words(limits)
        over = list(dict.fromkeys(map(str, listed(words["over"]))))
        where = Selection.from_words("where", words["where"]) if words.get("where") else Selection()
        return cls(words["criterion"], over, subject_to, where, words.get("best"))


@dataclass
class Candidate:
    """One setting in one scenario.

    It is `feasible` if its estimates meet the constraints, and `is_borderline` if their 90% intervals leave that open.
    `gap` is how much worse it is than the best feasible setting of the scenario, whose estimate is `best_estimate`.
    """

    cell: CellValues
    feasible: bool
    is_borderline: bool
    gap: float = math.nan
    gap_lower: float = math.nan
    gap_upper: float = math.nan
    in_set: bool = False
    best_estimate: float = math.nan


@dataclass(frozen=True)
class Setting:
    """Values of the axes to choose, with their candidate in each scenario."""

    levels: dict[str, Any]
    candidates: list[Candidate]

    @property
    def largest_gap(self) -> float:
        return max(candidate.gap for candidate in self.candidates)

    @property
    def largest_gap_lower(self) -> float:
        return max(candidate.gap_lower for candidate in self.candidates)

    @property
    def largest_gap_upper(self) -> float:
        return max(candidate.gap_upper for candidate in self.candidates)


@dataclass(frozen=True)
class Comparison:
    """All that a choice found. `ranked` are the settings that are feasible in every scenario, the recommended first."""

    request: ChoiceRequest
    scenario_axes: list[str]
    candidates: list[Candidate]
    ranked: list[Setting]

    def is_runner_up_close(self) -> bool:
        """Whether the second setting's largest gap cannot be told from that of the first."""
        if len(self.ranked) < 2:
            return False
        return self.ranked[1].largest_gap_lower <= self.ranked[0].largest_gap_upper

    def edges(self) -> dict[str, str]:
        """Return the numeric axes on which the recommended value is the `smallest` or the `largest` that was tried."""
        if not self.ranked:
            return {}
        edges = {}
        for axis, value in self.ranked[0].levels.items():
            tried = [candidate.cell.levels[axis] for candidate in self.candidates if axis in candidate.cell.levels]
            numbers = set(filter(is_number, tried))
            if not is_number(value) or len(numbers) < 2:
                continue
            if value == min(numbers):
                edges[axis] = "smallest"
            if value == max(numbers):
                edges[axis] = "largest"
        return edges


def compare_settings(
    request: ChoiceRequest, cells: Sequence[CellValues], constraints: Mapping[str, Sequence[CellValues]]
) -> Comparison:
    """Compare the settings within each scenario, and rank them by their largest gap.

    `constraints` has the same cells as `cells`, for each criterion of `request.subject_to`. Every cell needs a target.
    """
    candidates = []
    for position, cell in enumerate(cells):
        limited = [(constraints[criterion][position], limits) for criterion, limits in request.subject_to.items()]
        candidates.append(_candidate(cell, limited))

    # An axis that applies to some settings only, such as one method's bandwidth, cannot define scenarios.
    varying = varying_axes([cell.levels for cell in cells])
    scenario_axes = [axis for axis in varying if axis not in request.over]
    for axis in scenario_axes:
        if any(axis not in cell.levels for cell in cells):
            raise InputError(f"The axis {axis} applies to some of the settings only, so add it to over.")

    scenarios = _grouped(candidates, scenario_axes)
    for scenario in scenarios:
        _measure_gaps(scenario)

    settings = []
    for group in _grouped(candidates, request.over):
        if len(group) == len(scenarios) and all(candidate.feasible for candidate in group):
            levels = group[0].cell.levels
            settings.append(Setting({axis: levels[axis] for axis in request.over if axis in levels}, group))
    settings.sort(key=lambda setting: (setting.largest_gap, sum(each.gap for each in setting.candidates)))
    return Comparison(request, scenario_axes, candidates, settings)


def _candidate(cell: CellValues, limited: Sequence[tuple[CellValues, Limits]]) -> Candidate:
    """Judge whether a cell is feasible. `limited` has its values of each constrained criterion, with the limits."""
    feasible = math.isfinite(cell.estimate) and cell.is_eligible
    is_surely_within = True
    is_surely_outside = not feasible
    for constrained, limits in limited:
        feasible = feasible and limits.admit(constrained.estimate)
        estimate = estimate_of(constrained)
        lower, upper = estimate.lower(_TAIL), estimate.upper(_TAIL)
        is_surely_within = is_surely_within and limits.admit(lower) and limits.admit(upper)
        is_surely_outside = is_surely_outside or upper < limits.lowest or lower > limits.highest
    return Candidate(cell, feasible, is_borderline=not is_surely_within and not is_surely_outside)


def _grouped(candidates: Sequence[Candidate], axes: Sequence[str]) -> list[list[Candidate]]:
    groups: dict[object, list[Candidate]] = {}
    for candidate in candidates:
        groups.setdefault(place_of(candidate.cell.levels, axes), []).append(candidate)
    return list(groups.values())


def _measure_gaps(scenario: Sequence[Candidate]) -> None:
    """Fill in the gaps of one scenario, by multiple comparisons with the best (Hsu 1984).

    The setting that looks best was picked from all the feasible ones, so the lower end of a gap takes Bonferroni's
    rule. The truly best one may be any that cannot be told from it, so the upper end is the largest against those.
    """
    feasible = sorted((each for each in scenario if each.feasible), key=lambda each: _loss(each.cell))
    if not feasible:
        return
    best = feasible[0].cell
    estimated = [candidate for candidate in scenario if math.isfinite(candidate.cell.estimate)]
    for candidate in estimated:
        candidate.best_estimate = best.estimate
        candidate.gap = _loss(candidate.cell) - _loss(best)
        lower = _gap_bound(candidate.cell, best, _TAIL / max(len(feasible) - 1, 1), is_upper=False)
        candidate.gap_lower = min(lower, candidate.gap)
        if candidate.feasible:
            candidate.gap_lower = max(candidate.gap_lower, 0.0)
            candidate.in_set = candidate.gap_lower == 0

    leaders = [candidate.cell for candidate in feasible if candidate.in_set][:_MOST_LEADERS]
    for candidate in estimated:
        uppers = [_gap_bound(candidate.cell, leader, _TAIL, is_upper=True) for leader in leaders]
        candidate.gap_upper = max(candidate.gap, *uppers)


def _gap_bound(cell: CellValues, rival: CellValues, tail: float, is_upper: bool) -> float:
    if cell is rival:
        return 0.0
    assert cell.target is not None
    gap = loss_difference(*paired_estimates(cell, rival), cell.target)
    return gap.upper(tail) if is_upper else gap.lower(tail)


def _loss(cell: CellValues) -> float:
    """Turn a cell's estimate into a number that is lowest for the best cell."""
    assert cell.target is not None
    if cell.target == "lowest":
        return cell.estimate
    if cell.target == "highest":
        return -cell.estimate
    return float(np.abs(cell.estimate - float(cell.target)))
