"""Whether an estimate agrees with a published value, and whether that says much."""

import math

from studies.experiments.base import Outcome
from studies.published.papers import FITTED, PublishedCell

MARKS = {"agrees": "=", "close": "~", "imprecise": "?", "differs": "x"}
LEGEND = (
    "= agrees (|z| <= 3), ~ close (within 0.02 and 10%, or 3% for a score), x differs, "
    "? imprecise (|z| <= 3 on under a quarter of the paper's replications)"
)
WEAK = {
    "rare": "both rates are so near 0 or 1 that the paper's run would show under ten exceptions",
    "fitted": "a convention was fitted to this table",
}
_FEWEST_EVENTS = 10


def judge(outcome: Outcome, published: PublishedCell) -> tuple[float, str]:
    """z and the verdict. The paper's own Monte Carlo error and its rounding count too."""
    reps = len(outcome.values)
    estimate = float(outcome.values.mean())
    theirs = published.reps or math.inf
    if outcome.kind == "rate" and 0 <= published.value <= 1:
        pooled = published.value + (estimate - published.value) * reps / (reps + theirs)
        variance = pooled * (1 - pooled)
    elif reps > 1:
        variance = float(outcome.values.var(ddof=1))
    else:
        return math.nan, "imprecise"
    gap = estimate - published.value
    error = math.sqrt(variance / reps + variance / theirs + published.rounding**2 / 12)
    z = gap / max(error, 1e-12 * abs(published.value), 1e-300)
    return z, verdict_of(z, estimate, reps, outcome.kind, published)


def verdict_of(z: float, estimate: float, reps: int, kind: str, published: PublishedCell) -> str:
    if abs(z) <= 3:
        return "agrees" if 4 * reps >= (published.reps or 0) else "imprecise"
    size = abs(published.value)
    tolerance = 0.03 * size if kind == "score" else min(0.02, 0.1 * size)
    return "close" if abs(estimate - published.value) <= tolerance + 1e-12 else "differs"


def weakness(study: str, verdict: str, estimate: float, kind: str, published: PublishedCell) -> str | None:
    """Why an agreement says little, as a key of WEAK."""
    if verdict != "agrees":
        return None
    if study in FITTED:
        return "fitted"
    both = (estimate, published.value)
    rare = min(max(both), 1 - min(both)) * (published.reps or math.inf) < _FEWEST_EVENTS - 1e-9
    return "rare" if kind == "rate" and rare else None
