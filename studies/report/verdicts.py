"""Whether an estimate agrees with a published value."""

import math

from studies.experiments.base import Outcome
from studies.published import PublishedCell

MARKS = {"agrees": "=", "close": "~", "imprecise": "?", "differs": "x"}
LEGEND = (
    "= agrees (|z| <= 3), ~ close (within 0.02, or 3% for a score), x differs, "
    "? imprecise (|z| <= 3 on under a quarter of the paper's replications)"
)


def judge(outcome: Outcome, published: PublishedCell) -> tuple[float, str]:
    """z and the verdict. The paper's own Monte Carlo error and its rounding count too."""
    reps, estimate = len(outcome.values), float(outcome.values.mean())
    if outcome.kind == "rate":
        pooled = (estimate * reps + published.value * published.reps) / (reps + published.reps)
        variance = pooled * (1 - pooled)
    elif reps > 1:
        variance = float(outcome.values.var(ddof=1))
    else:
        return math.nan, "imprecise"
    gap = estimate - published.value
    z = gap / math.sqrt(variance / reps + variance / published.reps + published.rounding**2 / 12)
    if abs(z) <= 3:
        return z, "agrees" if 4 * reps >= published.reps else "imprecise"
    tolerance = 0.03 * abs(published.value) if outcome.kind == "score" else 0.02
    return z, "close" if abs(gap) <= tolerance + 1e-12 else "differs"
