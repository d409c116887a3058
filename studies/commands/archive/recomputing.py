"""Plan a stored request again, and choose the replications to compute again."""

from collections.abc import Sequence

import numpy as np

from studies.config.overrides import parse
from studies.engine.plan import Plan, make_plan
from studies.store.failures import is_fatal
from studies.store.records import CellRecords

_COMMAND_GROUP = "command"
# When `archive` tries itself, a cell gets further replications only while they take less than this in all.
_TRIAL_SECONDS = 1.0


def group_and_name(study: str) -> tuple[str, str]:
    """Split a request's study, such as `command/evaluate`. Any other name is that of a study, and may be a path."""
    group, _, name = study.partition("/")
    if group == _COMMAND_GROUP:
        return group, name
    return "study", study


def plan_of(study: str, arguments: Sequence[str], labs: Sequence[str]) -> Plan:
    """Plan a request from the current working directory."""
    group, name = group_and_name(study)
    return make_plan(name, parse(arguments), labs, group)


def sampled_reps(stored: CellRecords, count: int, is_trial: bool) -> list[int]:
    """Choose an even spread of replications, without those that hung or crashed, and with one that succeeded."""
    if is_trial and len(stored.seconds):
        seconds_each = max(float(np.mean(stored.seconds)), 1e-9)  # never zero, since it divides
        affordable = int(_TRIAL_SECONDS / seconds_each)
        count = min(count, max(affordable, 1))
    safe = [int(rep) for rep in stored.attempted if not is_fatal(stored.failures.get(rep))]
    positions = np.linspace(0, len(safe) - 1, min(count, len(safe))).round().astype(int)
    reps = [safe[position] for position in positions]
    if len(stored.reps) and all(rep in stored.failures for rep in reps):
        reps.append(int(stored.reps[0]))
    return sorted(reps)
