"""What a study of size and power records of a test's result, and the decisions that follow from those records.

A p-value is recorded as it is, so that any α can be reported later. A test without one has a decision recorded for
each of its levels, or its single decision.
"""

import math
from collections.abc import Mapping

import numpy as np

from sim import ChangeTest, InputError
from sim.curves.series import Array
from sim.results.decisions import GREATER, LESS, TWO_SIDED, tabulated_decisions
from studies.common.labels import in_words
from studies.experiments.base import Outcome, Record, as_outcome

_AT_LEVEL = "rejects_at_"
_DIRECTION_RECORDS = {LESS: "rejects_when_small", TWO_SIDED: "rejects_on_both_sides"}
# The records that the experiments make themselves, by name and by prefix. Any other is a further statistic of the test.
_OWN_RECORDS = {"p_value", "statistic", "rejects", "location_error", *_DIRECTION_RECORDS.values()}
_OWN_PREFIXES = (_AT_LEVEL, "null_", "chosen_")
# A test's further entry gets the prefix `test_` if a criterion or a row of the store has its name.
_TAKEN_NAMES = {"rejection_rate", "corrected_power", "critical_value", "seconds", "failed", "warned"}


def evidence_of(result: ChangeTest) -> Record:
    """Record what the test decides by: its p-value or, without one, its statistic and its decisions."""
    if not math.isnan(result.p_value):
        return {"p_value": result.p_value}
    record: Record = {}
    if result.rejects is None or not math.isnan(result.statistic):
        record["statistic"] = result.statistic
    decisions = decisions_by_level(result)
    for level, rejects in decisions.items():
        record[f"{_AT_LEVEL}{level:g}"] = rejects
    if not decisions and result.rejects is not None:
        record["rejects"] = result.rejects
    return record


def decisions_by_level(result: ChangeTest) -> dict[float, bool]:
    """Return the test's decision at each of its levels, which it may have none of."""
    if isinstance(result.rejects, Mapping):
        return dict(result.rejects)
    if result.critical_values is None:
        return {}
    decisions = tabulated_decisions(result.statistic, result.critical_values, result.direction)
    if result.rejects is not None and len(decisions) == 1 and result.rejects not in decisions.values():
        raise InputError("The test's rejects contradicts its statistic and critical value. Check its direction.")
    return decisions


def direction_record(result: ChangeTest) -> Record:
    """Record a direction other than the usual one, for the simulated critical value."""
    if result.direction == GREATER:
        return {}
    return {_DIRECTION_RECORDS[result.direction]: True}


def recorded_direction(records: Mapping[str, Array]) -> str:
    """Return the direction that `direction_record` has stored."""
    for direction, name in _DIRECTION_RECORDS.items():
        if name in records:
            return direction
    return GREATER


def further_records(result: ChangeTest) -> Record:
    """Record the test's further statistics. One that is not finite is missing in this replication."""
    record = {}
    for given, value in result.further.items():
        name = str(given).replace("/", "_").replace("=", "_")
        if name in _TAKEN_NAMES or not is_further(name):
            name = f"test_{name}"
        if isinstance(value, str) or np.isfinite(value):
            record[name] = value
    return record


def is_further(name: str) -> bool:
    """Whether a record is neither part of the test's evidence nor a setting that it has chosen."""
    return name not in _OWN_RECORDS and not name.startswith(_OWN_PREFIXES)


def further_outcomes(records: Mapping[str, Array]) -> dict[str, Outcome]:
    """Make a criterion of each further statistic."""
    return {name: as_outcome(values) for name, values in records.items() if is_further(name)}


def rejections(records: Mapping[str, Array], alpha: float) -> Array | None:
    """Return 1 for each replication that rejects at α and 0 for the others, or None if the records do not tell."""
    if "p_value" in records:
        return (records["p_value"] <= alpha).astype(float)
    for name in (f"{_AT_LEVEL}{alpha:g}", "rejects"):
        if name in records:
            return records[name].astype(float)
    return None


def is_single_decision(records: Mapping[str, Array]) -> bool:
    """Say whether the rejections are decisions that do not state their level, so that α has no effect on them."""
    return "rejects" in records and "p_value" not in records


def untabulated_message(record: Mapping[str, object], alpha: float) -> str | None:
    """Say that a test with tabulated levels lacks α, or return None if that is not so."""
    levels = [name.removeprefix(_AT_LEVEL) for name in record if name.startswith(_AT_LEVEL)]
    if not levels or f"{alpha:g}" in levels:
        return None
    return (
        f"A test has no critical value for alpha={alpha:g}, but only for {in_words(sorted(levels, key=float))}. "
        "Repeat the run with one of these."
    )
