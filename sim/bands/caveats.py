"""What must be said beside a band whose level cannot be vouched for."""

from collections.abc import Sequence

_FEWEST_DISTINCT = 10


def percent(level: float) -> str:
    """With all its digits, so that 0.999 is not 100%."""
    return f"{100 * level:.10g}%"


def too_few_errors(levels: Sequence[float], count: int, what: str = "past errors") -> tuple[str, ...]:
    """A level is out of reach where less than half a miss is to be expected among `count` of `what`."""
    beyond = [percent(level) for level in levels if (count + 1) * (1 - level) < 0.5 - 1e-9]
    if not beyond:
        return ()
    return (f"{count} {what} cannot vouch for a level of {' or '.join(beyond)}: that band is an extrapolation.",)


def overlapping_errors(count: int, horizon: int) -> tuple[str, ...]:
    """For a method that takes its errors as independent."""
    if horizon == 1 or count >= _FEWEST_DISTINCT * horizon:
        return ()
    return (
        f"At horizon {horizon} the {count} errors behind the band overlap, so it can cover far less than stated. "
        "method=adaptive allows for that.",
    )
