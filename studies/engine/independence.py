"""Warnings for a user's code whose replications are not independent, or cannot be repeated."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from sim.curves.series import Array
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.engine.plan import Plan
from studies.engine.worker import SERIES, TaskResult, Trace
from studies.store.records import CellRecords

_FEWEST_IDENTICAL = 5  # fewer replications of a discrete outcome may well agree by chance
_FEWEST_FOR_REPEAT = 10  # so that repeating one replication adds at most a tenth to a cell's cost
_REPEAT_SECONDS = 1.0  # further cells of the same code are repeated until their times add up to this
_USE_RNG = "Draw all random numbers from the argument rng, and remove any fixed seed, such as set.seed in R."


class RandomnessWatch:
    """Collects what the workers notice about random numbers in the first replications, and puts it into words."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._traces: set[Trace] = set()
        self._private_generators: set[str] = set()

    def observe(self, result: TaskResult) -> None:
        """Take in the result of a task."""
        self._traces.update(result.traces)
        self._private_generators.update(*result.private_generators.values())

    def notes(self, records: Mapping[str, CellRecords]) -> list[Note]:
        """Return the warnings on private generators, and on replications that repeat each other."""
        texts = []
        if self._private_generators:
            texts.append(
                f"Your code draws from a random generator of its own, in {in_words(sorted(self._private_generators))}. "
                "It was seeded anew for each replication, so that none repeats another, and the seed that you gave it "
                "has no effect. Draw from the argument rng instead."
            )
        repetition = self._repeated_source() or self._identical_results(records)
        if repetition:
            texts.append(f"{repetition} {_USE_RNG}")
        return [Note(text, "warning") for text in texts]

    def _repeated_source(self) -> str | None:
        """Say in a sentence if most traced replications of a cell have the same series, or the same global seed."""
        sharing_counts = Counter((trace.key, trace.source, trace.checksum) for trace in self._traces)
        traced_counts = Counter((trace.key, trace.source) for trace in self._traces)
        repeated = []
        for (key, source, _), count in sharing_counts.items():
            if count >= 2 and 2 * count > traced_counts[key, source]:
                repeated.append((key, source))
        if not repeated:
            return None

        # A repeated series is named before its likely cause.
        repeated_series = [(key, source) for key, source in repeated if source == SERIES]
        key, source = min(repeated_series or repeated)
        cell = self.plan.cell_ids[key]
        if source == SERIES:
            return f"Replications of {cell} drew the same series, so they are not independent."
        return (
            f"Your code calls {source} with the same seed in every replication of {cell}, so they share their "
            "random numbers and are not independent."
        )

    def _identical_results(self, records: Mapping[str, CellRecords]) -> str | None:
        """Say in a sentence if all replications of a cell with a user's code have the same outcomes."""
        for cell in self.plan.design.cells:
            if cell.code and _are_identical(records[cell.key]):
                return (
                    f"All {len(records[cell.key].reps)} replications of {cell.id} are identical. If they are meant to "
                    "be random, its standard errors of zero are wrong."
                )
        return None


def _are_identical(records: CellRecords) -> bool:
    """Say whether all replications agree. Whole numbers alone prove nothing, since a test may always reject."""
    if len(records.reps) < _FEWEST_IDENTICAL:
        return False
    if any(len(set(labels)) > 1 for labels in records.labels.values()):
        return False
    columns = [values.astype(float) for values in records.values.values() if not np.isnan(values).all()]
    if not all((column == column[0]).all() for column in columns):
        return False
    return any(not column[0].is_integer() for column in columns)


def reps_to_repeat(plan: Plan, keys: set[str], records: Mapping[str, CellRecords]) -> dict[str, Array]:
    """Choose a replication to compute a second time: for one cell of each user's code, and more while that is cheap."""
    chosen = {}
    tried_code = set()
    seconds = 0.0
    for cell in plan.design.cells:
        of_cell = records[cell.key]
        if cell.key not in keys or not len(of_cell.reps) or cell.reps < _FEWEST_FOR_REPEAT:
            continue
        seconds += of_cell.seconds[0]
        if cell.code not in tried_code or seconds < _REPEAT_SECONDS:
            chosen[cell.key] = of_cell.reps[:1]
            tried_code.add(cell.code)
    return chosen


def unrepeatable_note(cell: str) -> Note:
    """Warn that a replication gave another result when it was computed again."""
    return Note(
        f"A replication of {cell} gave another result when it was computed again, so the seed does not reproduce this "
        "table, and a later run will start anew. Your code may make a generator without a seed, keep a state in a "
        "global variable, or read the clock. Draw all random numbers from the argument rng.",
        "warning",
    )
