"""Which stored replications to compute again: to see whether a user's code still gives them, or to complete them."""

import json
from collections.abc import Mapping

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array
from studies.engine.plan import Plan
from studies.experiments.criteria import base_of
from studies.store.design import Design, Part
from studies.store.records import CellRecords

RECHECKED = 60  # a change that moves one replication in twenty is then caught with probability 0.95
_RECHECKED_IN_ALL = 2400
_FEWEST = 2
_FAILURES = 5


def share_of_a_cell(cells: int) -> int:
    """Many cells run the same code, so they share one sample."""
    return min(max(_RECHECKED_IN_ALL // max(cells, 1), _FEWEST), RECHECKED)


def reps_to_recheck(records: CellRecords, count: int = RECHECKED) -> Array:
    """An even spread, and the rare ones: the first failures, and the extremes of each value."""
    failed = [rep for rep, message in records.failures.items() if not is_fatal(message)]
    safe = np.union1d(records.reps, failed).astype(int)
    spread = safe[np.linspace(0, len(safe) - 1, min(count, len(safe))).round().astype(int)]
    ends = (np.argmin, np.argmax) if len(records.reps) else ()
    extremes = [records.reps[end(values)] for values in records.values.values() for end in ends]
    return np.unique([*spread, *extremes, *failed[:_FAILURES]]).astype(int)


def lacking_records(plan: Plan, records: Mapping[str, CellRecords]) -> dict[str, Array]:
    """The replications that an earlier release stored without a record that a criterion of this run needs."""
    lacking: dict[str, Array] = {}
    for part in plan.design.parts:
        for cell in plan.design.cells_of(part):
            own = records[cell.key]
            offered = plan.experiments[cell.key]._on_request
            for name in offered.keys() & map(base_of, part.criteria):
                is_absent = np.isnan(own.values.get(offered[name].record, np.full(len(own.reps), np.nan)))
                if is_absent.any():
                    lacking[cell.key] = np.union1d(lacking.get(cell.key, own.reps[:0]), own.reps[is_absent])
    return lacking


def is_fatal(message: str | None) -> bool:
    """Whether a failure was a hang or a crash, which is not worth living through again."""
    return str(message).startswith(("TimedOut:", "WorkerDied:"))


def require_no_new_failure(stored: CellRecords, again: CellRecords, cell: str) -> None:
    """An error is no evidence that the results have changed: a package or a file may just be missing here."""
    for rep, message in again.failures.items():
        if rep not in stored.failures:
            raise InputError(
                f"Replication {rep} of {cell} is stored, but fails when it is computed again ({message[:300]}). "
                "Nothing was changed. Mend the cause, or choose another out to start anew."
            )


def is_only_restyled(before: Design, now: Design) -> bool:
    """Whether the same cells and the same source files are to be shown in another way."""
    is_same = bool(now.sources) and before.sources == now.sources and before.cells == now.cells
    return is_same and [_layout(part) for part in before.parts] != [_layout(part) for part in now.parts]


def _layout(part: Part) -> str:
    return json.dumps([part.title, part.rows, part.columns, part.criteria, part.figures, part.style], default=str)


def edited_cells(before: Design, now: Design) -> list[str]:
    """Those whose user code has another fingerprint than in the stored design."""
    known = {(cell.id, cell.reading): cell.code for cell in before.cells if cell.code}
    return [cell.id for cell in now.cells if cell.code and known.get((cell.id, cell.reading), cell.code) != cell.code]
