"""Check what a test has returned, in any of the forms that a user's test may choose."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from sim.checks import InputError, require_shape
from sim.results.decisions import GREATER, checked_critical_values, checked_rejects, direction_of
from sim.results.tests import ChangeTest, TestResult

# This object marks a test without a p-value. It is compared by identity, since any other NaN is a failed computation.
_NO_P_VALUE = float("nan")
# The names of the entries of a dict or an R list that are no further statistics, each with its other spellings.
SPELLINGS = {
    "statistic": ("statistic",),
    "p_value": ("p.value", "p_value", "pvalue"),
    "rejects": ("rejects", "reject"),
    "critical_values": ("critical_values", "critical.values"),
    "direction": ("direction",),
    "index": ("index",),
}
_RESERVED_NAMES = {name for names in SPELLINGS.values() for name in names}


def result_from(entries: Mapping[str, Any]) -> TestResult | ChangeTest:
    """Make a test's result from named entries. Any other entry that is a single number is a further statistic."""
    given = {}
    for field, names in SPELLINGS.items():
        for name in reversed(names):  # so the first spelling wins, if several are given
            if entries.get(name) is not None:
                given[field] = entries[name]
    further = {name: value for name, value in entries.items() if name not in _RESERVED_NAMES and _is_number(value)}
    index = given.pop("index", None)
    if index is None or math.isnan(index):
        return TestResult(**given, further=further)
    statistic = given.pop("statistic", math.nan)
    return ChangeTest(statistic, given.pop("p_value", _NO_P_VALUE), int(index), **given, further=further)


def checked_test(result: ChangeTest | TestResult | Mapping[str, Any], needs_p_value: bool = True) -> ChangeTest:
    """Return what a test gave as a `ChangeTest`, whose p-value is NaN if it has none and needs none."""
    if isinstance(result, Mapping):
        result = result_from(result)
    if not hasattr(result, "p_value"):
        raise InputError(f"test must return ftslab.TestResult or sim.ChangeTest, not {type(result).__name__}")
    p_value = _checked_p_value(result.p_value)
    if math.isnan(p_value) and needs_p_value:
        raise InputError("This test gives no p-value, which is needed here.")
    if not isinstance(result, TestResult | ChangeTest):  # a user's own class with the attributes of a ChangeTest
        if not math.isnan(p_value):
            return result
        result = TestResult(result.statistic)
    if isinstance(result, TestResult):
        result = _as_change_test(result, p_value)
    is_plain = result.rejects is None and result.critical_values is None and result.direction == GREATER
    if is_plain and not result.further and result.p_value is not None:
        return result

    for name, value in result.further.items():
        if not _is_number(value) and not isinstance(value, str):
            raise InputError(f"for {name}, test must return one number or a label, not {type(value).__name__}")
    result = replace(result, p_value=p_value, direction=direction_of(result.direction))
    if result.rejects is not None:
        result = replace(result, rejects=checked_rejects(result.rejects))
    if result.critical_values is not None:
        result = replace(result, critical_values=checked_critical_values(result.critical_values, result.direction))
    return result


def _checked_p_value(given: Any) -> float:
    """Convert what a test gave as its p-value to a number between 0 and 1, or to NaN if it gave none."""
    if given is None or given is _NO_P_VALUE:
        return _NO_P_VALUE
    if isinstance(given, bool | np.bool_):
        raise InputError("test returns a logical value as its p-value. Return a decision as rejects.")
    p_value = float(require_shape("for p_value, test", given, ()))
    if p_value < 0 or p_value > 1:
        raise InputError(f"test must return a p-value between 0 and 1, not {p_value:g}")
    if math.isnan(p_value):
        raise FloatingPointError("p_value is NaN or infinite")
    return p_value


def _as_change_test(result: TestResult, p_value: float) -> ChangeTest:
    """Convert the result of a test that places no change, which gets the `index` 0."""
    if result.statistic is not None:
        statistic = float(require_shape("for statistic, test", result.statistic, ()))
    elif math.isnan(p_value) and result.rejects is None:
        raise InputError("test must return a statistic, a p-value or its decision as rejects")
    else:
        statistic = math.nan
    return ChangeTest(
        statistic,
        p_value,
        index=0,
        rejects=result.rejects,
        critical_values=result.critical_values,
        direction=result.direction,
        further=result.further,
    )


def _is_number(value: object) -> bool:
    return isinstance(value, Real | np.bool_)
