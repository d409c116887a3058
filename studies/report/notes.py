"""What a reader must know beside a table: how much was run, what failed, and how the verdicts fell."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from studies.common.labels import in_words
from studies.common.notes import Note, NoteKind
from studies.experiments.criteria import TUNING_PREFIX, base_of
from studies.experiments.declarations import INTERVAL_SCORES
from studies.report.causes import cause_notes
from studies.report.layout import error_misleads, shown_rows
from studies.report.sizes import single_decision_notes
from studies.report.stored import StoredRun
from studies.report.summary import MISSING
from studies.report.verdicts import MARKS, WEAK, legend_of

_CAUSES_SHOWN = 5  # of failures and warnings; the page lists them all
_LONGEST_MESSAGE = 500  # characters
_FEWEST_FOR_PAIRED_SCORES = 40  # replications; with 20, the paired 95% interval covers as little as 0.89


@dataclass(frozen=True)
class Trouble:
    """The replications that `failed`, or that `warned`, for one cause, with the first of them."""

    kind: str
    count: int
    message: str
    cell: str
    rep: int


def troubles(run: StoredRun) -> list[Trouble]:
    """Count the failures and the warnings by cause. Messages that differ only in their numbers have one cause."""
    counts = Counter[tuple[str, str]]()
    firsts: dict[tuple[str, str], tuple[str, str, int]] = {}
    counted = set()
    for cell in run.stored[0].cells:
        if cell.key in counted:  # cells that differ only in a setting such as alpha share their records
            continue
        counted.add(cell.key)
        records = run.records(cell)
        for kind, messages in (("failed", records.failures), ("warned", records.warnings)):
            for rep, message in messages.items():
                cause = kind, re.sub(r"[\d.]+", "", message)
                counts[cause] += 1
                firsts.setdefault(cause, (message, cell.id, rep))
    commonest_first = []
    for cause, count in counts.most_common():
        kind, _ = cause
        commonest_first.append(Trouble(kind, count, *firsts[cause]))
    return sorted(commonest_first, key=lambda trouble: trouble.kind)  # the failures before the warnings


def table_notes(run: StoredRun, summary: pd.DataFrame) -> list[str]:
    """Return the notes on a study's estimates, the most important first."""
    causes = troubles(run)
    failed = sum(trouble.count for trouble in causes if trouble.kind == "failed")
    attempted = [len(run.records(cell).attempted) for cell in run.stored[0].cells]
    seed = None if run.design.imported_from else run.design.seed
    return [
        *verdict_notes(run, summary),
        extent_note(attempted, failed, seed),
        *_incomplete_notes(run),
        *missing_notes(summary),
        *single_decision_notes(run, run.design.parts),
        *_trouble_notes(run, causes),
        *design_notes(run, summary),
    ]


def verdict_notes(run: StoredRun, summary: pd.DataFrame) -> Iterator[Note]:
    """Count the verdicts, say why cells differ, and say at which number of replications the verdicts hold."""
    judged = summary.dropna(subset="verdict")
    if not len(judged):
        return
    for reading, rows in judged.groupby("reading", sort=False):
        counts = rows["verdict"].value_counts()
        tally = ", ".join(f"{counts.get(name, 0)} {name}" for name in MARKS)
        yield Note(f"Verdicts ({reading}): {tally}.", "finding")
    yield Note(legend_of(set(judged["verdict"])))
    if not run.design.published:  # we know no causes for a user's own table
        yield from cause_notes(run.design.study, judged)
    for cause, count in judged["weak"].value_counts().items():
        yield Note(f"* {count} of the agreements say little: {WEAK[str(cause)]}.")
    shares = []
    for row in judged.to_dict("records"):
        cell = run.cell_of(row)
        if cell is None:
            continue
        their_reps = run.published[f"{cell.paper_id}/{row['criterion']}"].reps
        if their_reps:
            our_reps = row["reps"] + row["failed"] + row.get(MISSING, 0)
            shares.append(our_reps / their_reps)
    if min(shares, default=1) < 1:
        yield Note(
            f"Verdicts rest on as few as {min(shares):.0%} of the paper's replications. "
            "With all of them the errors are smaller, and fewer cells may agree."
        )


def extent_note(attempted: Sequence[int], failed: int, seed: int | None) -> Note:
    """Say how many replications were `attempted` in the cells, and how many of them `failed`."""
    fewest = min(attempted)
    most = max(attempted)
    span = f"{fewest}" if fewest == most else f"{fewest} to {most}"
    if seed is None:
        return Note(f"Replications per cell: {span}, computed elsewhere.")
    return Note(f"Replications per cell: {span}; {failed} failed. Seed {seed}.")


def missing_notes(summary: pd.DataFrame) -> Iterator[Note]:
    """Warn of each outcome that has no value in some replications."""
    concerned = summary[(summary[MISSING] > 0) & ~summary["criterion"].str.startswith(TUNING_PREFIX)]
    # An outcome's statistics and the rows of its frequency table all lack the same replications.
    outcomes = concerned["criterion"].map(base_of)
    cells = [cell.removesuffix(name) for cell, name in zip(concerned["cell"], concerned["criterion"], strict=True)]
    once = concerned.assign(criterion=outcomes, cell=cells).drop_duplicates(["cell", "reading", "criterion"])
    for name, rows in once.groupby("criterion", sort=False):
        missing = rows[MISSING].sum()
        where = "" if len(rows) == 1 else f" of {len(rows)} cells"
        yield Note(
            f"{name} is missing (NaN, None or infinite) in {missing:,} of the {missing + rows['reps'].sum():,} "
            f"replications{where}. Its estimate is over the others, and the other outcomes keep these replications.",
            "warning",
        )


def comparison_notes(run: StoredRun, comparison: pd.DataFrame) -> Iterator[Note]:
    """Warn where paired differences of interval scores rest on too few independent replications."""
    counts = []
    for part in run.design.parts:
        rows = comparison[(comparison["part"] == part.name) & comparison["p_value"].notna()]
        if len(rows) and not run.dependence(part, *run.design.cells_of(part)).dependent:
            shown = shown_rows(part, rows)
            counts += [row["reps"] for row in shown.to_dict("records") if row["criterion"] in INTERVAL_SCORES]
    if counts and min(counts) < _FEWEST_FOR_PAIRED_SCORES:
        yield Note(
            f"Interval scores are decided by rare misses, so with only {min(counts)} replications the intervals of "
            f"their paired differences can be too short. Use at least {_FEWEST_FOR_PAIRED_SCORES}.",
            "warning",
        )


def error_notes(run: StoredRun, summary: pd.DataFrame, comparison: pd.DataFrame | None = None) -> Iterator[Note]:
    """Explain the brackets that the tables of estimates and of paired differences show."""
    frames = [summary]
    if comparison is not None:
        frames.append(comparison.rename(columns={"difference": "estimate"}))
    shown = []
    for frame in frames:
        for part in run.design.parts:
            shown += shown_rows(part, frame).to_dict("records")
    with_error = [row for row in shown if pd.notna(row["se"])]
    with_interval = [row for row in shown if error_misleads(row)]
    if len(with_error) > len(with_interval):
        yield Note("Standard errors are in brackets.")
    if with_interval:
        text = "Where a standard error would mislead, the 95% interval stands in square brackets"
        if any(pd.isna(row["ci_lower"]) or pd.isna(row["ci_upper"]) for row in with_interval):
            text += "; ? is an end that these replications cannot bound"
        yield Note(f"{text}.")


def meaning_notes(run: StoredRun, summary: pd.DataFrame) -> list[Note]:
    """Say what each built-in criterion in the tables means."""
    notes = []
    for part in run.design.parts:
        for name in shown_rows(part, summary)["criterion"].unique():
            criterion = run.declared(part, base_of(name))
            if criterion.meaning:
                notes.append(Note(f"{criterion.name} is {criterion.meaning}."))
    return list(dict.fromkeys(notes))


def design_notes(run: StoredRun, summary: pd.DataFrame) -> Iterator[str]:
    """Return the notes that follow from what was asked for, whatever the replications gave."""
    for reason in run.lost.values():
        yield Note(f"{reason} So the table has the plain means of the records, as record_NAME.", "warning")
    objects = list(dict.fromkeys(name for cell in run.design.cells for name in cell.objects))
    if objects:
        yield Note(
            f"A Python object takes none of a reading's conventions, so the rows with {in_words(objects)} have "
            f"reading=custom. All else follows reading={in_words(list(run.design.conventions))}."
        )
    if run.in_percent:
        yield Note(
            f"The published values of {in_words(run.in_percent)} exceed 1, which no rate can, so they were read as "
            "percent. Other published values were read as they stand, unless they have a percent sign."
        )
    yield from _published_remarks(run, summary)
    yield from run.design.notes


def _trouble_notes(run: StoredRun, causes: Sequence[Trouble]) -> Iterator[Note]:
    """Give the commonest causes of failures and warnings, each with the command that replays its first case."""
    for trouble in causes[:_CAUSES_SHOWN]:
        command = shlex.join(["ftslab", "replay", str(run.directory), trouble.cell, str(trouble.rep)])
        kind: NoteKind = "warning" if trouble.kind == "failed" else "remark"
        yield Note(f"{trouble.count} {trouble.kind}: {trouble.message[:_LONGEST_MESSAGE]}\n  {command}", kind)
    if len(causes) > _CAUSES_SHOWN:
        yield Note(f"{len(causes) - _CAUSES_SHOWN} more causes are listed in report.html.")


def _published_remarks(run: StoredRun, summary: pd.DataFrame) -> Iterator[Note]:
    """Pass on the remarks that come with published values, once for all cells that have the same one."""
    remarked: dict[str, list[str]] = {}
    for cell in summary.dropna(subset="published")["cell"].unique():
        if cell in run.published and run.published[cell].note:
            remarked.setdefault(run.published[cell].note, []).append(cell)
    for remark, cells in remarked.items():
        subject = cells[0] if len(cells) == 1 else f"values in {len(cells)} cells"
        yield Note(f"On the paper's {subject}: {remark}.")


def _incomplete_notes(run: StoredRun) -> Iterator[Note]:
    """Name the cells that were stopped early, and the replications and shards that are still to run."""
    design = run.stored[0]
    if design.imported_from:  # such a table has what it has
        return
    cells = [(cell, run.records(cell)) for cell in design.cells]
    stopped = [cell.id for cell, records in cells if records.failures and not len(records.reps)]
    if stopped:
        yield Note(
            f"{len(stopped)} cells failed in every replication and were stopped early, such as {stopped[0]}.",
            "warning",
        )
    lacking = np.concatenate([records.lacking(np.arange(cell.reps)) for cell, records in cells])
    if not len(lacking):
        return
    shard_count = design.shard_count
    remedy = "The same command resumes"
    if shard_count > 1:
        remedy = "`ftslab report DIR...` merges shards"
        # A replication belongs to the shard whose number is the remainder of its own.
        attempted = np.concatenate([records.attempted for _, records in cells])
        begun = set(attempted % shard_count)
        incomplete = set(lacking % shard_count)
        for state, shards in (("Missing", incomplete - begun), ("Unfinished", incomplete & begun)):
            if shards:
                names = ", ".join(f"{shard + 1}/{shard_count}" for shard in sorted(shards))
                yield Note(f"{state} shards: {names}.", "partial")
    planned = sum(cell.reps for cell in design.cells)
    yield Note(
        f"This table is partial: {len(lacking):,} of {planned:,} replications are still to run. {remedy}.", "partial"
    )
