"""Whether a test keeps its size. Its power is compared with that of others only if it does."""

from collections.abc import Iterator

from studies.common.criterion import HIGHEST, Criterion
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.experiments.declarations import BUILT_IN, REJECTION_RATE
from studies.report.stored import StoredRun
from studies.store.design import Cell

_CELLS_NAMED = 3


def size_side(run: StoredRun, cell: Cell) -> str | None:
    """Return `above` or `below` if the 95% interval of a cell's size lies on that side of alpha, and else `near`.

    The interval is the one in summary.csv. A cell that has no size gives None.
    """
    if not run.is_null(cell) or run.declared(run.part_of(cell), REJECTION_RATE) is not BUILT_IN[REJECTION_RATE]:
        return None
    size = run.outcome(cell, REJECTION_RATE)
    if size is None:
        return None
    interval = run.dependence(run.part_of(cell), cell).interval(size.outcome)
    alpha = cell.reported["alpha"]
    if interval.holds(alpha):
        return "near"
    return "above" if interval.lower > alpha else "below"


def is_power_of_oversized_test(run: StoredRun, cell: Cell, criterion: Criterion) -> bool:
    """Whether a criterion is the power of a test that is shown to reject too often in the same setting's null."""
    if criterion.name != REJECTION_RATE or criterion.target != HIGHEST or run.is_null(cell) is not False:
        return False
    null = run.null_of(cell)
    return null is not None and size_side(run, null) == "above"


def size_notes(run: StoredRun) -> Iterator[Note]:
    """Say how the sizes of a study that declares its null hypothesis compare with alpha."""
    cells = [cell for cell in run.design.cells if cell.is_null]
    sides = [(cell, side) for cell in cells if (side := size_side(run, cell))]
    if not sides:
        return
    above = [cell for cell, side in sides if side == "above"]
    below = [cell for cell, side in sides if side == "below"]
    counts = []
    for side, concerned in (("above", above), ("below", below)):
        if concerned:
            verb = "lies" if len(concerned) == 1 else "lie"
            counts.append(f"{len(concerned)} {verb} {side} alpha ({_named(run, concerned)})")
    if len(sides) == 1:
        where = f"lies {sides[0][1]} alpha" if counts else "cannot be told from alpha"
        yield Note(f"By its 95% interval, the size {where}.", "finding")
    else:
        verdicts = " and ".join(counts) or "none can be told from alpha"
        yield Note(f"Of the {len(sides)} sizes, judged by their 95% intervals, {verdicts}.", "finding")
    if above and any(cell.is_null is False for cell in run.design.cells):
        yield Note("The power of a test whose size lies above alpha is not compared with the others'.")


def _named(run: StoredRun, cells: list[Cell]) -> str:
    names = [cell.id.removeprefix(f"{run.design.study}/") for cell in cells[:_CELLS_NAMED]]
    if len(cells) > _CELLS_NAMED:
        names.append(f"{len(cells) - _CELLS_NAMED} more")
    return in_words(names)
