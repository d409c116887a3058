"""Which stored replications to compute again: to see whether a user's code still gives them, or to complete them."""

from collections.abc import Mapping

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array
from studies.engine.plan import Plan
from studies.experiments.criteria import base_of
from studies.store.failures import is_fatal
from studies.store.records import CellRecords

RECHECKED = 60  # a change that moves one replication in twenty is then caught with probability 0.95
_RECHECKED_IN_ALL = 2400  # over all cells, which bounds the cost of resuming a large study
_FEWEST = 2  # in each cell
_FAILURES = 5  # stored failures of a cell that are computed again


def rechecks_per_cell(cells: int) -> int:
    """Return how many replications of each cell to check. Many cells run the same code, so they share one sample."""
    even_share = _RECHECKED_IN_ALL // max(cells, 1)
    return min(max(even_share, _FEWEST), RECHECKED)


def reps_to_recheck(records: CellRecords, count: int = RECHECKED) -> Array:
    """Choose an even spread, and the rare ones: the first failures, and the extremes of each value."""
    failed = [rep for rep, message in records.failures.items() if not is_fatal(message)]
    safe = np.union1d(records.reps, failed).astype(int)  # none of these has hung or crashed
    positions = np.linspace(0, len(safe) - 1, min(count, len(safe)))
    spread = safe[positions.round().astype(int)]
    extremes = []
    for values in records.values.values():
        if not np.isnan(values).all():
            extremes += [records.reps[np.nanargmin(values)], records.reps[np.nanargmax(values)]]
    return np.unique([*spread, *extremes, *failed[:_FAILURES]]).astype(int)


def lacking_records(plan: Plan, records: Mapping[str, CellRecords]) -> dict[str, Array]:
    """Find the replications that an earlier release stored without a record that a criterion of this run needs."""
    lacking: dict[str, Array] = {}
    for part in plan.design.parts:
        for cell in plan.design.cells_of(part):
            stored = records[cell.key]
            offered = plan.experiments[cell.key]._on_request
            for name in offered.keys() & map(base_of, part.criteria):
                values = stored.values.get(offered[name].record)
                incomplete = stored.reps if values is None else stored.reps[np.isnan(values)]
                if len(incomplete):
                    lacking[cell.key] = np.union1d(lacking.get(cell.key, incomplete), incomplete)
    return lacking


def require_no_new_failure(stored: CellRecords, again: CellRecords, cell: str) -> None:
    """Stop if a stored success now fails. Its records are kept, since a package or a file may just be missing."""
    for rep, message in again.failures.items():
        if rep not in stored.failures:
            raise InputError(
                f"Replication {rep} of {cell} is stored, but fails when it is computed again ({message[:300]}). "
                "Nothing was changed. Fix the cause, or choose another out to start anew."
            )
