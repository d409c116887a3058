"""What a reader must know beside a table: how much was run, what failed, and how the verdicts fell."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim.curves.panel import OVERALL
from studies.common.labels import in_words
from studies.report.layout import error_misleads, shown_rows
from studies.report.members import AXIS
from studies.report.stored import StoredRun
from studies.report.verdicts import LEGEND, MARKS, WEAK

_CAUSES_SHOWN = 5


@dataclass(frozen=True)
class Trouble:
    """Replications that `failed` or `warned` for one cause, with the first of them."""

    kind: str
    count: int
    message: str
    cell: str
    rep: int


def troubles(run: StoredRun) -> list[Trouble]:
    """Messages that differ only in their numbers have one cause."""
    counts = Counter[tuple[str, str]]()
    firsts = {}
    for cell in {cell.key: cell for cell in reversed(run.stored[0].cells)}.values():
        own = run.records(cell)
        for kind, messages in (("failed", own.failures), ("warned", own.warnings)):
            for rep, message in reversed(messages.items()):
                cause = kind, re.sub(r"[\d.]+", "", message)
                counts[cause] += 1
                firsts[cause] = message, cell.id, rep
    return sorted(
        (Trouble(cause[0], count, *firsts[cause]) for cause, count in counts.most_common()), key=lambda t: t.kind
    )


def table_notes(run: StoredRun, summary: pd.DataFrame) -> list[str]:
    found = troubles(run)
    notes = [
        *verdict_notes(run, summary),
        *_best_cells(run, summary),
        *_extent(run, found),
        *interval_notes(run, summary),
    ]
    for trouble in found[:_CAUSES_SHOWN]:
        command = shlex.join(["ftslab", "replay", str(run.directory), trouble.cell, str(trouble.rep)])
        notes.append(f"{trouble.count} {trouble.kind}: {trouble.message[:500]}\n  {command}")
    if len(found) > _CAUSES_SHOWN:
        notes.append(f"{len(found) - _CAUSES_SHOWN} more causes are listed in report.html.")
    notes += [
        f"{reason} So the table has the plain means of the records, as record_NAME." for reason in run.lost.values()
    ]
    return [*notes, *_object_notes(run), *_published_remarks(run, summary), *run.design.notes]


def verdict_notes(run: StoredRun, summary: pd.DataFrame) -> Iterator[str]:
    """The counts, and the scale at which they hold."""
    judged = summary.dropna(subset="verdict")
    for reading, rows in judged.groupby("reading", sort=False):
        counts = rows["verdict"].value_counts()
        yield f"Verdicts ({reading}): {', '.join(f'{counts.get(name, 0)} {name}' for name in MARKS)}."
    if not len(judged):
        return
    yield LEGEND
    for cause, count in judged["weak"].value_counts().items():
        yield f"* {count} of the agreements say little: {WEAK[str(cause)]}."
    paper_ids = {cell.id: cell.paper_id for cell in run.design.cells}
    theirs = [
        run.published[f"{paper_ids[cell.rpartition('/')[0]]}/{name}"].reps
        for cell, name in judged[["cell", "criterion"]].values
    ]
    shares = (judged["reps"] + judged["failed"]) / pd.Series(theirs, judged.index, float)
    if shares.min() < 1:
        yield (
            f"Verdicts rest on as few as {shares.min():.0%} of the paper's replications. "
            "With all of them the errors are smaller, and fewer cells may agree."
        )


def interval_notes(run: StoredRun, summary: pd.DataFrame) -> Iterator[str]:
    shown = (row for part in run.design.parts for row in shown_rows(part, summary).to_dict("records"))
    if any(map(error_misleads, shown)):
        yield (
            "Where a standard error would mislead, the 95% interval stands in square brackets; "
            "? is an end that these replications cannot bound."
        )


def _object_notes(run: StoredRun) -> Iterator[str]:
    if objects := list(dict.fromkeys(name for cell in run.design.cells for name in cell.objects)):
        yield (
            f"A Python object takes none of a reading's conventions, so the rows with {in_words(objects)} have "
            f"reading=custom. All else follows reading={in_words(list(run.design.conventions))}."
        )


def _published_remarks(run: StoredRun, summary: pd.DataFrame) -> Iterator[str]:
    remarked: dict[str, list[str]] = {}
    for cell in summary.dropna(subset="published")["cell"].unique():
        if cell in run.published and run.published[cell].note:
            remarked.setdefault(run.published[cell].note, []).append(cell)
    for note, cells in remarked.items():
        yield f"On the paper's {cells[0] if len(cells) == 1 else f'values in {len(cells)} cells'}: {note}."


def _best_cells(run: StoredRun, summary: pd.DataFrame) -> Iterator[str]:
    for part in run.design.parts:
        kind = run.kinds[part.name]
        rows = summary[(summary["part"] == part.name) & (summary["criterion"] == kind.ranked_by)]
        rows = rows[rows[AXIS] == OVERALL] if AXIS in rows and OVERALL in set(rows[AXIS]) else rows
        rows = rows[rows["failed"] == 0].dropna(subset="estimate")
        for _, group in rows.groupby(["part", *(axis for axis in part.axes if axis in kind.tasks)], sort=False):
            best = group.loc[group["estimate"].idxmin()]
            settings = " ".join(f"{axis}={best[axis]}" for axis in part.axes)
            yield f"Lowest {str(kind.ranked_by).replace('_', ' ')}: {settings}."


def _extent(run: StoredRun, found: list[Trouble]) -> Iterator[str]:
    design = run.stored[0]
    own = [run.records(cell) for cell in design.cells]
    attempted = [records.attempted for records in own]
    fewest = min(map(len, attempted))
    most = max(map(len, attempted))
    failed = sum(trouble.count for trouble in found if trouble.kind == "failed")
    span = f"{fewest}" if fewest == most else f"{fewest} to {most}"
    yield f"Replications per cell: {span}; {failed} failed. Seed {design.seed}. Standard errors in brackets."
    if hopeless := [
        cell.id for cell, records in zip(design.cells, own, strict=True) if records.failures and not len(records.reps)
    ]:
        yield f"{len(hopeless)} cells failed in every replication and were stopped early, such as {hopeless[0]}."
    lacking = np.concatenate(
        [records.lacking(np.arange(cell.reps)) for cell, records in zip(design.cells, own, strict=True)]
    )
    count = design.shard_count
    present = set(np.concatenate(attempted) % count)
    wanting = set(lacking % count)
    for state, shards in (("Missing", wanting - present), ("Unfinished", wanting & present)) if count > 1 else ():
        if shards:
            yield f"{state} shards: {', '.join(f'{shard + 1}/{count}' for shard in sorted(shards))}."
    if len(lacking):
        planned = sum(cell.reps for cell in design.cells)
        remedy = "`ftslab report DIR...` merges shards" if count > 1 else "The same command resumes"
        yield f"This table is partial: {len(lacking):,} of {planned:,} replications are still to run. {remedy}."
