"""Which stored replications to compute again, to see whether a user's code still gives them."""

import numpy as np

from sim.curves import Array
from studies.store.design import Design
from studies.store.records import CellRecords

RECHECKED = 60  # a change that moves one replication in twenty is then caught with probability 0.95
_FAILURES = 5


def reps_to_recheck(records: CellRecords) -> Array:
    """An even spread, and the rare ones: the first failures, and the extremes of each value."""
    attempted = records.attempted
    spread = attempted[np.linspace(0, len(attempted) - 1, min(RECHECKED, len(attempted))).round().astype(int)]
    extremes = [records.reps[end(values)] for values in records.values.values() for end in (np.argmin, np.argmax)]
    return np.unique([*spread, *extremes, *list(records.failures)[:_FAILURES]]).astype(int)


def edited_cells(before: Design, now: Design) -> list[str]:
    """Those whose user code has another fingerprint than in the stored design."""
    known = {(cell.id, cell.reading): cell.code for cell in before.cells if cell.code}
    return [cell.id for cell in now.cells if cell.code and known.get((cell.id, cell.reading), cell.code) != cell.code]
