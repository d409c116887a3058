"""Whether a test keeps its size. Its power is compared with that of others only if it does."""

from collections.abc import Iterator, Sequence

from studies.common.criterion import HIGHEST, Criterion
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.experiments.changepoint import Rejection
from studies.experiments.declarations import BUILT_IN, REJECTION_RATE
from studies.experiments.evidence import is_single_decision
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part

_CELLS_NAMED = 3


def size_side(run: StoredRun, cell: Cell) -> str | None:
    """Return `above` or `below` if the 95% interval of a cell's size lies on that side of alpha, and else `near`.

    The interval is the one in summary.csv. A cell that has no size gives None. So does one whose single decision is
    shown at several values of alpha, since it is not known at which of them it was made.
    """
    if not run.is_null(cell) or run.declared(run.part_of(cell), REJECTION_RATE) is not BUILT_IN[REJECTION_RATE]:
        return None
    size = run.outcome(cell, REJECTION_RATE)
    if size is None or _repeats_one_decision(run, cell):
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


def single_decision_notes(run: StoredRun, parts: Sequence[Part]) -> Iterator[Note]:
    """Warn that `alpha` does not act on a test that returns one decision, and neither a p-value nor its levels."""
    cells = [cell for part in parts for cell in run.design.cells_of(part) if _has_single_decision(run, cell)]
    if not cells:
        return
    methods = list(dict.fromkeys(f"method={cell.factors['method']}" for cell in cells if "method" in cell.factors))
    subject = in_words(methods) or "The test"
    verb = "return" if len(methods) > 1 else "returns"
    text = (
        f"{subject} {verb} a single decision as rejects, to which ftslab cannot apply alpha. The rejection rate is at "
        "the level that the test itself uses."
    )
    if any(_repeats_one_decision(run, cell) for cell in cells):
        text += " So the same rate is repeated at every alpha, and this is no sweep over alpha."
    remedy = "Return a p-value or decisions by level, or give the test a parameter alpha, which the key then sets."
    yield Note(f"{text} {remedy}", "warning")


def _has_single_decision(run: StoredRun, cell: Cell) -> bool:
    return issubclass(run.kinds[cell.part], Rejection) and is_single_decision(run.records(cell).values)


def _repeats_one_decision(run: StoredRun, cell: Cell) -> bool:
    """Say whether a cell's single decisions are also those of a cell with another alpha, which has the same records."""
    if not _has_single_decision(run, cell):
        return False
    alphas = {other.reported["alpha"] for other in run.design.cells if other.key == cell.key}
    return len(alphas) > 1


def _named(run: StoredRun, cells: list[Cell]) -> str:
    names = [cell.id.removeprefix(f"{run.design.study}/") for cell in cells[:_CELLS_NAMED]]
    if len(cells) > _CELLS_NAMED:
        names.append(f"{len(cells) - _CELLS_NAMED} more")
    return in_words(names)
