"""The warnings that stand beside a band whose stated level may not hold."""

from collections.abc import Sequence

_FEWEST_DISTINCT = 10  # with fewer non-overlapping errors than this, a band gets a warning


def percent(level: float) -> str:
    """Write a level as a percentage with all its digits, so that 0.999 does not become 100%."""
    return f"{100 * level:.10g}%"


def too_few_errors(levels: Sequence[float], count: int, what: str = "past errors") -> tuple[str, ...]:
    """Warn about each level at which less than half a miss is to be expected among `count` errors.

    `what` names the things that were counted.
    """
    beyond = [percent(level) for level in levels if (count + 1) * (1 - level) < 0.5 - 1e-9]
    if not beyond:
        return ()
    return (f"{count} {what} cannot vouch for a level of {' or '.join(beyond)}: that band is an extrapolation.",)


def overlapping_errors(count: int, horizon: int) -> tuple[str, ...]:
    """Warn if a method that takes its errors as independent has too few that do not overlap."""
    if horizon == 1 or count >= _FEWEST_DISTINCT * horizon:
        return ()
    return (
        f"At horizon {horizon} the {count} errors behind the band overlap, so it can cover far less than stated. "
        "Adaptive bands allow for that.",
    )
