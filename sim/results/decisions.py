"""The decisions of a test that gives no p-value, from its own verdict or from a table of critical values."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from sim.checks import InputError

# One decision whatever the level, or one for each level.
Rejects: TypeAlias = bool | Mapping[Any, bool] | None

GREATER, LESS, TWO_SIDED = DIRECTIONS = ("greater", "less", "two-sided")
_SYNONYMS = {"upper": GREATER, "right": GREATER, "lower": LESS, "left": LESS, "two.sided": TWO_SIDED, "both": TWO_SIDED}
_LEVEL = re.compile(r"\s*(\d*\.?\d+(?:e-?\d+)?)\s*(%|pct)?\s*")


def direction_of(word: object) -> str:
    """Return the one of `DIRECTIONS` that a word such as `lower` or R's `two.sided` means."""
    direction = _SYNONYMS.get(str(word), str(word))
    if direction not in DIRECTIONS:
        raise InputError(f"A test's direction must be greater, less or two-sided, not {word!r}.")
    return direction


def oriented(statistic: Any, direction: str) -> Any:
    """Turn a statistic, or an array of them, so that large values speak against the null hypothesis."""
    if direction == LESS:
        return -statistic
    if direction == TWO_SIDED:
        return abs(statistic)
    return statistic


def level_of(name: object) -> float:
    """Read a significance level that is written as 0.05 or as "5%".

    Tables of quantiles call the same entry 0.95 or "95%". No test is run at a level above one half, so those are read
    as 1 − α.
    """
    match = _LEVEL.fullmatch(str(name))
    level = math.nan
    if match:
        number, percent_sign = match.groups()
        level = float(number) / 100 if percent_sign else float(number)
    if not 0 < level < 1:
        raise InputError(f'A test must name its levels like 0.05 or "5%", not {name!r}.')
    return round(min(level, 1 - level), 10)


def by_level(table: Any, what: str) -> dict[float, Any]:
    """Read a dict or a pandas Series whose keys are levels."""
    if not hasattr(table, "items") or not len(table):
        raise InputError(f'{what} must be named by their levels, as in {{0.05: 1.36}} or in R c("5%" = 1.36).')
    entries = {level_of(name): value for name, value in table.items()}
    if len(entries) < len(table):
        raise InputError(f"{what} name one level twice, since 0.95 stands for the level 0.05. Give one value for each.")
    return entries


def checked_critical_values(table: Any, direction: str) -> dict[float, float]:
    """Read the critical values by level, and refuse those whose order contradicts the direction."""
    values = by_level(table, "critical_values")
    if not all(isinstance(value, Real) for value in values.values()):
        raise InputError("critical_values must have one number for each level.")
    if any(map(math.isnan, values.values())):
        raise FloatingPointError("a critical value is NaN")
    # A smaller level needs stronger evidence.
    thresholds = [oriented(float(values[level]), direction) for level in sorted(values)]
    if (np.diff(thresholds) > 0).any():
        raise InputError(
            f"These critical_values reject more often at a smaller level, so they do not suit the direction "
            f'{direction}. If small values of the statistic speak against the null, return direction = "less".'
        )
    return {level: float(value) for level, value in values.items()}


def checked_rejects(rejects: Any) -> bool | dict[float, bool]:
    """Read one decision, or a decision for each level."""
    if hasattr(rejects, "items"):
        return {level: _as_decision(value) for level, value in by_level(rejects, "rejects").items()}
    return _as_decision(rejects)


def tabulated_decisions(statistic: float, critical_values: Mapping[float, float], direction: str) -> dict[float, bool]:
    """Reject at each level whose critical value the statistic exceeds in the given direction."""
    if math.isnan(statistic):
        raise FloatingPointError("statistic is NaN, so it cannot be compared with the critical values")
    evidence = oriented(statistic, direction)
    return {level: bool(evidence > oriented(value, direction)) for level, value in critical_values.items()}


def _as_decision(value: Any) -> bool:
    """Convert true, false, 1 or 0 to a Boolean, and refuse anything else."""
    if isinstance(value, Real | np.bool_) and math.isnan(value):
        raise FloatingPointError("rejects is NaN")
    if not isinstance(value, Real | np.bool_) or value not in (0, 1):
        raise InputError(f"rejects must be true or false, or such values named by their levels, not {value!r}.")
    return bool(value)
