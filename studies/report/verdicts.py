"""Whether an estimate agrees with a published value, and whether that says much."""

import math
from collections.abc import Collection

import numpy as np

from studies.experiments.base import Outcome
from studies.published.papers import FITTED, PublishedCell

MARKS = {"agrees": "=", "close": "~", "imprecise": "?", "differs": "x"}
WEAK = {
    "rare": "both rates are so near 0 or 1 that the paper's run would show under ten exceptions",
    "fitted": "a convention was fitted to this table",
}
_RULES = {
    "agrees": "agrees (|z| <= 3, or by an exact test if events are few)",
    "close": "close (within 0.02 and 10%, or 3% for a score)",
    "differs": "differs",
    "imprecise": "imprecise (would agree, but on under a quarter of the paper's replications)",
}
_LARGEST_Z = 3
_SMALLEST_P_VALUE = math.erfc(_LARGEST_Z / math.sqrt(2))  # 0.0027, the chance of a larger |z|
_FEWEST_EVENTS = 10  # with fewer expected events, a count is too skewed for the normal approximation
_LEAST_SHARE_OF_REPS = 0.25  # of the paper's replications; with fewer, an agreement counts as imprecise
# An estimate that does not agree is close if it lies within a share of the published value. Unless it is a score, it
# must also lie within an absolute distance.
_CLOSE_SHARE_FOR_SCORE = 0.03
_CLOSE_SHARE = 0.1
_CLOSE_DISTANCE = 0.02
_ROUNDING = 1e-9  # keeps a count of exactly ten events from falling below ten in floating point


def legend_of(verdicts: Collection[str]) -> str:
    """Explain the marks of these verdicts."""
    return ", ".join(f"{MARKS[verdict]} {rule}" for verdict, rule in _RULES.items() if verdict in verdicts)


LEGEND = legend_of(MARKS)


def judge(outcome: Outcome, published: PublishedCell) -> tuple[float, str]:
    """Return z and the verdict, where z = (estimate − published) / √(se² + se_pub² + rounding² / 12).

    Both standard errors come from one variance: p (1 − p) for a rate, where p is pooled over both runs, and otherwise
    that of our replications. The last term is the variance of a uniform error of rounding.
    """
    reps = len(outcome.values)
    estimate = float(outcome.values.mean())
    their_reps = _their_reps(published)
    kind = kind_to_judge(outcome, published)
    if kind == "rate" and 0 <= published.value <= 1:
        pooled = _pooled_rate(estimate, reps, published)
        variance = pooled * (1 - pooled)
    elif reps > 1:
        variance = float(outcome.values.var(ddof=1))
    else:
        return math.nan, "imprecise"
    error = math.sqrt(variance / reps + variance / their_reps + published.rounding**2 / 12)
    error = max(error, 1e-12 * abs(published.value), 1e-300)  # a constant outcome may leave no error to divide by
    z = (estimate - published.value) / error
    return z, verdict_of(z, estimate, reps, kind, published)


def kind_to_judge(outcome: Outcome, published: PublishedCell) -> str:
    """Return an outcome's kind. A user's values of 0 and 1 are a rate even if they were not returned as Booleans."""
    is_binary = bool(np.isin(outcome.values, (0, 1)).all())
    if outcome.kind == "score" and is_binary and 0 <= published.value <= 1:
        return "rate"
    return outcome.kind


def verdict_of(z: float, estimate: float, reps: int, kind: str, published: PublishedCell) -> str:
    """Return the verdict on an estimate from `reps` replications. An exact test replaces z where events are few."""
    if kind == "rate" and _has_few_events(estimate, reps, published):
        is_compatible = exact_p_value(round(estimate * reps), reps, published) >= _SMALLEST_P_VALUE
    else:
        is_compatible = abs(z) <= _LARGEST_Z
    if is_compatible:
        has_few_reps = published.reps is not None and reps < _LEAST_SHARE_OF_REPS * published.reps
        return "imprecise" if has_few_reps else "agrees"
    is_close = abs(estimate - published.value) <= _tolerance(kind, published.value) + 1e-12
    return "close" if is_close else "differs"


def _tolerance(kind: str, value: float) -> float:
    """Return the largest distance from a published value at which an estimate is still close."""
    if kind == "score":
        return _CLOSE_SHARE_FOR_SCORE * abs(value)
    return min(_CLOSE_DISTANCE, _CLOSE_SHARE * abs(value))


def exact_p_value(events: int, reps: int, published: PublishedCell) -> float:
    """Return the two-sided p-value, as twice the smaller tail, of so many `events` in `reps` at the published rate.

    A rate from theory gets the binomial test. One from a simulation gets Fisher's exact test, against the count that is
    nearest to ours among those that round to the printed value.
    """
    from scipy.stats import binom, hypergeom

    if published.reps is None:
        distribution = binom(reps, published.value)
    else:
        ends = published.value + np.array([-0.5, 0.5]) * published.rounding
        nearest_rate = float(np.clip(events / reps, *ends))
        # Rounding towards the printed value keeps the count among those that could have been printed so.
        nearest_count = round(nearest_rate * published.reps, 6)
        their_events = math.floor(nearest_count) if nearest_rate > published.value else math.ceil(nearest_count)
        distribution = hypergeom(reps + published.reps, events + their_events, reps)
    smaller_tail = float(min(distribution.cdf(events), distribution.sf(events - 1)))
    return min(2 * smaller_tail, 1.0)


def weakness(study: str, verdict: str, estimate: float, kind: str, published: PublishedCell) -> str | None:
    """Return why an agreement says little, as a key of `WEAK`, or None if nothing speaks against it."""
    if verdict != "agrees":
        return None
    if study in FITTED:
        return "fitted"
    both = (estimate, published.value)
    share_of_exceptions = min(max(both), 1 - min(both))
    is_rare = share_of_exceptions * _their_reps(published) < _FEWEST_EVENTS - _ROUNDING
    return "rare" if kind == "rate" and is_rare else None


def _their_reps(published: PublishedCell) -> float:
    """Return the number of replications behind a published value. One from theory counts as infinitely many."""
    return published.reps or math.inf


def _pooled_rate(estimate: float, reps: int, published: PublishedCell) -> float:
    """Return the rate over our replications and the paper's together. A value from theory has all the weight."""
    return published.value + (estimate - published.value) * reps / (reps + _their_reps(published))


def _has_few_events(estimate: float, reps: int, published: PublishedCell) -> bool:
    """Whether the smaller of the two runs is expected to show few events, or few replications without one."""
    if not 0 <= published.value <= 1:
        return False
    pooled = _pooled_rate(estimate, reps, published)
    return min(pooled, 1 - pooled) * min(reps, _their_reps(published)) < _FEWEST_EVENTS
