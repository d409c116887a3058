"""What a reader must know beside a table: how much was run, what failed, and how the verdicts fell."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from studies.engine.design import Design
from studies.engine.records import CellRecords
from studies.published import published_cells
from studies.report.verdicts import LEGEND, MARKS

_CAUSES_SHOWN = 5


@dataclass(frozen=True)
class Trouble:
    """Replications that `failed` or `warned` for one cause, with the first of them."""

    kind: str
    count: int
    message: str
    cell: str
    rep: int


def troubles(design: Design, records: Mapping[str, CellRecords]) -> list[Trouble]:
    """Messages that differ only in their numbers have one cause."""
    counts, firsts = Counter[tuple[str, str]](), {}
    for cell in {cell.key: cell for cell in reversed(design.cells)}.values():
        own = records[cell.key].first(cell.reps)
        for kind, messages in (("failed", own.failures), ("warned", own.warnings)):
            for rep, message in reversed(messages.items()):
                cause = kind, re.sub(r"[\d.]+", "", message)
                counts[cause] += 1
                firsts[cause] = message, cell.id, rep
    return sorted(
        (Trouble(cause[0], count, *firsts[cause]) for cause, count in counts.most_common()), key=lambda t: t.kind
    )


def table_notes(
    design: Design, records: Mapping[str, CellRecords], summary: pd.DataFrame, directory: Path
) -> list[str]:
    found = troubles(design, records)
    notes = [*_verdict_notes(summary), *_best_methods(design, summary), *_extent(design, records, found)]
    for each in found[:_CAUSES_SHOWN]:
        command = shlex.join(["ftslab", "replay", str(directory), each.cell, str(each.rep)])
        notes.append(f"{each.count} {each.kind}: {each.message[:500]}\n  {command}")
    if len(found) > _CAUSES_SHOWN:
        notes.append(f"{len(found) - _CAUSES_SHOWN} more causes are listed in report.html.")
    return [*notes, *_published_remarks(design, summary), *design.notes]


def _published_remarks(design: Design, summary: pd.DataFrame) -> Iterator[str]:
    published, remarked = published_cells(design.study), dict[str, list[str]]()
    for cell in summary.dropna(subset="published")["cell"].unique():
        if cell in published and published[cell].note:
            remarked.setdefault(published[cell].note, []).append(cell)
    for note, cells in remarked.items():
        yield f"On the paper's {cells[0] if len(cells) == 1 else f'values in {len(cells)} cells'}: {note}."


def _verdict_notes(summary: pd.DataFrame) -> Iterator[str]:
    judged = summary.dropna(subset="verdict")
    for reading, rows in judged.groupby("reading", sort=False):
        counts = rows["verdict"].value_counts()
        yield f"Verdicts ({reading}): {', '.join(f'{counts.get(name, 0)} {name}' for name in MARKS)}."
    if len(judged):
        yield LEGEND


def _best_methods(design: Design, summary: pd.DataFrame) -> Iterator[str]:
    for part in (part for part in design.parts if part.experiment == "each_origin"):
        rows = summary[(summary["part"] == part.name) & (summary["criterion"] == "interval_score")]
        rows = rows[rows["failed"] == 0].dropna(subset="estimate")
        tasks = [axis for axis in part.axes if axis in ("level", "horizon", "transform")]
        for _, group in rows.groupby(tasks, sort=False) if tasks else [(None, rows)] * bool(len(rows)):
            best = group.loc[group["estimate"].idxmin()]
            settings = " ".join(f"{axis}={best[axis]}" for axis in part.axes)
            yield f"Lowest interval score: {settings}."


def _extent(design: Design, records: Mapping[str, CellRecords], found: list[Trouble]) -> Iterator[str]:
    own = [records[cell.key].first(cell.reps) for cell in design.cells]
    attempted = [each.attempted for each in own]
    fewest, most = min(map(len, attempted)), max(map(len, attempted))
    failed = sum(each.count for each in found if each.kind == "failed")
    span = f"{fewest}" if fewest == most else f"{fewest} to {most}"
    yield f"Replications per cell: {span}; {failed} failed. Seed {design.seed}. Standard errors in brackets."
    if hopeless := [
        cell.id for cell, each in zip(design.cells, own, strict=True) if each.failures and not len(each.reps)
    ]:
        yield f"{len(hopeless)} cells failed in every replication and were stopped early, such as {hopeless[0]}."
    lacking = np.concatenate(
        [np.setdiff1d(np.arange(cell.reps), done) for cell, done in zip(design.cells, attempted, strict=True)]
    )
    count = design.shard_count
    present, wanting = set(np.concatenate(attempted) % count), set(lacking % count)
    for state, shards in (("Missing", wanting - present), ("Unfinished", wanting & present)) if count > 1 else ():
        if shards:
            yield f"{state} shards: {', '.join(f'{shard + 1}/{count}' for shard in sorted(shards))}."
    if len(lacking):
        planned = sum(cell.reps for cell in design.cells)
        remedy = "`ftslab report DIR...` merges shards" if count > 1 else "The same command resumes"
        yield f"This table is partial: {len(lacking):,} of {planned:,} replications are still to run. {remedy}."
