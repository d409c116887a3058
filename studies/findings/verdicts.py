"""Whether a claim holds, fails or is undecided.

A claim holds if every one of its conditions is shown to hold. That needs no correction for their number, since a false
claim has at least one false condition (Berger 1982). It fails if any condition is shown to be false, and that takes
Bonferroni's rule.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from scipy.special import ndtri

from sim.checks import InputError
from studies.findings.cells import CellValues
from studies.findings.claims import Claim
from studies.findings.conditions import Condition, conditions_of
from studies.findings.estimates import sequential_tail

HOLDS: Literal["holds"] = "holds"
FAILS: Literal["fails"] = "fails"
UNDECIDED: Literal["undecided"] = "undecided"

# We promise 5% for each wrong verdict. A bound takes half of that, as the ends of the tables' 95% intervals do, which
# leaves room for skewed values. A confidence sequence takes all of it, since it is looked at only now and then.
_TAIL = 0.025
_SEQUENTIAL_TAIL = 0.05
_LEAST_GROWTH = 1.5  # for a claim that only the allowance for skewness or for few events leaves undecided
_SMALLEST_MARGIN = 0.1  # times the interval's reach; keeps `reps_needed` finite for an estimate at the limit


@dataclass(frozen=True)
class Verdict:
    """The verdict on a claim, with the condition that decides it or is furthest from being shown.

    `cell` is empty if the claim selects no cell, and `quantity_name` says what the `estimate` is. `open_cells` are the
    cells whose further replications could still decide the claim, and `left_out` counts the replications that failed
    or lack the criterion.
    """

    claim: Claim
    verdict: Literal["holds", "fails", "undecided"]
    cell: str = ""
    estimate: float = math.nan
    ci_lower: float = math.nan
    ci_upper: float = math.nan
    reps_needed: float = math.nan
    open_cells: frozenset[str] = field(default_factory=frozenset)
    left_out: int = 0
    quantity_name: str = "estimate"


class _Evidence:
    """What the replications say about one condition. A positive margin is on the side on which it holds."""

    def __init__(self, condition: Condition, condition_count: int, is_sequential: bool) -> None:
        self.condition = condition
        quantity = condition.quantity
        holds_tail = _TAIL
        fails_tail = _TAIL / condition_count
        if is_sequential:
            holds_tail = sequential_tail(_SEQUENTIAL_TAIL, quantity.count)
            fails_tail = sequential_tail(_SEQUENTIAL_TAIL / condition_count, quantity.count)
        self._holds_tail = holds_tail
        self._fails_tail = fails_tail

        if condition.is_below:
            self.lower, self.upper = quantity.lower(fails_tail), quantity.upper(holds_tail)
            self.margin = condition.limit - quantity.value
            self.least_margin, self.largest_margin = condition.limit - self.upper, condition.limit - self.lower
        else:
            self.lower, self.upper = quantity.lower(holds_tail), quantity.upper(fails_tail)
            self.margin = quantity.value - condition.limit
            self.least_margin, self.largest_margin = self.lower - condition.limit, self.upper - condition.limit

    @property
    def is_shown(self) -> bool:
        return self.least_margin > 0 or (self.least_margin == 0 and not self.condition.is_strict)

    @property
    def is_refuted(self) -> bool:
        return self.largest_margin < 0 or (self.largest_margin == 0 and self.condition.is_strict)

    def reps_needed(self) -> float:
        """Estimate the replications that would decide it, if the estimate stayed and its error fell as 1/√count."""
        quantity = self.condition.quantity
        tail = self._holds_tail if self.margin >= 0 else self._fails_tail
        reach = -float(ndtri(tail)) * quantity.standard_error
        if not 0 < reach < math.inf or math.isnan(self.margin):
            return math.nan
        margin = max(abs(self.margin), _SMALLEST_MARGIN * reach)
        return float(math.ceil(quantity.count * max((reach / margin) ** 2, _LEAST_GROWTH)))


def judge_claim(claim: Claim, cells: Sequence[CellValues], is_sequential: bool = False) -> Verdict:
    """Judge a claim on the cells of its criterion.

    With `is_sequential`, the bounds stay valid although the run was stopped by looking at them.
    """
    try:
        conditions = conditions_of(claim, cells)
    except InputError as error:
        raise InputError(f"In the claim {claim.name}: {error}") from None
    if not conditions:
        return Verdict(claim, UNDECIDED)
    left_out = sum({cell.name: cell.left_out for each in conditions for cell in each.cells}.values())
    evidence = [_Evidence(condition, len(conditions), is_sequential) for condition in conditions]
    refuted = [each for each in evidence if each.is_refuted]
    required = [each for each in evidence if each.condition.must_be_shown]
    unshown = [each for each in required if not each.is_shown]

    if refuted:
        return _verdict(claim, FAILS, min(refuted, key=lambda each: each.largest_margin), left_out)
    if not unshown:
        return _verdict(claim, HOLDS, min(required, key=lambda each: each.least_margin), left_out)

    # One condition on the wrong side would be enough to refute the claim, whereas showing it takes all of them.
    contrary = [each for each in unshown if each.margin < 0]
    deciding = min(contrary, key=_cost) if contrary else max(unshown, key=_cost)
    open_cells = frozenset(cell.name for each in unshown for cell in each.condition.cells)
    return _verdict(claim, UNDECIDED, deciding, left_out, open_cells)


def _cost(evidence: _Evidence) -> float:
    """Return the replications that would decide a condition, or infinity if they cannot be estimated."""
    needed = evidence.reps_needed()
    return math.inf if math.isnan(needed) else needed


def _verdict(
    claim: Claim,
    verdict: Literal["holds", "fails", "undecided"],
    deciding: _Evidence,
    left_out: int,
    open_cells: frozenset[str] = frozenset(),
) -> Verdict:
    return Verdict(
        claim=claim,
        verdict=verdict,
        cell=deciding.condition.place,
        estimate=deciding.condition.quantity.value,
        ci_lower=deciding.lower,
        ci_upper=deciding.upper,
        reps_needed=deciding.reps_needed() if verdict == UNDECIDED else math.nan,
        open_cells=open_cells,
        left_out=left_out,
        quantity_name=deciding.condition.quantity_name,
    )
