"""The verdicts on claims, for a stored run and in sentences."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sim.checks import InputError
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.findings.cells import CellValues
from studies.findings.claims import Claim, read_claims
from studies.findings.selection import require_axis
from studies.findings.verdicts import FAILS, HOLDS, UNDECIDED, Verdict, judge_claim
from studies.report.cell_values import READING, NoReplications, cell_values, has_criterion, left_out_warning, parts_with
from studies.report.stored import StoredRun
from studies.store.design import Part

COLUMNS = ["claim", "verdict", "cell", "estimate", "ci_lower", "ci_upper", "reps_needed"]
PART = "part"
_OPENINGS = {HOLDS: "holds", FAILS: "fails", UNDECIDED: "is undecided"}


@dataclass(frozen=True)
class JudgedClaim:
    """A verdict under one `reading`, which is None for a claim about all readings or a run with only one.

    `fault` says why a claim of the study's own could not be judged.
    """

    verdict: Verdict
    reading: str | None = None
    fault: str = ""


def study_claims(run: StoredRun) -> list[JudgedClaim]:
    """Judge the claims that are stored with the study. One that this run cannot judge is undecided."""
    parts_by_claim: list[tuple[Claim, list[Part]]] = []
    for part in run.design.parts:
        for claim in read_claims(part.claims):
            parts = next((parts for known, parts in parts_by_claim if known == claim), None)
            if parts is None:
                parts_by_claim.append((claim, [part]))
            else:
                parts.append(part)
    judged = []
    for claim, parts in parts_by_claim:
        try:
            judged += _by_reading(run, claim, _cells_of(run, claim, parts))
        except NoReplications:
            judged.append(JudgedClaim(Verdict(claim, UNDECIDED)))
        except InputError as error:
            judged.append(JudgedClaim(Verdict(claim, UNDECIDED), fault=str(error)))
    return judged


def further_claims(run: StoredRun, claims: Sequence[Claim]) -> list[JudgedClaim]:
    """Judge claims that were made after the run. One that names what the run does not have is refused."""
    judged = []
    for claim in claims:
        try:
            cells = _cells_of(run, claim, run.design.parts)
            levels = [cell.levels for cell in cells]
            for axis in claim.axes:
                require_axis(axis, levels)
            for selection in claim.selections:
                selection.require_known(levels)
        except InputError as error:
            raise InputError(f"In the claim {claim.name}: {error}") from None
        verdicts = _by_reading(run, claim, cells)
        if not any(each.verdict.cell for each in verdicts):
            raise InputError(f"The claim {claim.name} selects no cell, or no two cells to compare.")
        judged += verdicts
    return judged


def _cells_of(run: StoredRun, claim: Claim, parts: Sequence[Part]) -> list[CellValues]:
    """Return the claim's criterion in those parts that have it. `where` may name the part and the reading."""
    having = parts_with(run, claim.criterion, parts)
    # A part in which nothing has succeeded yet must not drop out of a claim about all its cells.
    having += [
        part for part in parts if claim.criterion in part.criteria and not has_criterion(run, part, claim.criterion)
    ]
    values = []
    for part in having:
        cells = run.design.cells_of(part)
        for cell, its_values in zip(cells, cell_values(run, cells, claim.criterion), strict=True):
            levels = {PART: part.name, READING: cell.reading, **its_values.levels}
            values.append(replace(its_values, levels=levels))
    return values


def _by_reading(run: StoredRun, claim: Claim, cells: list[CellValues]) -> list[JudgedClaim]:
    """Judge a claim under each reading separately, since each is another implementation of the paper."""
    is_sequential = run.design.stop == "decided"
    readings = list(dict.fromkeys(cell.reading for cell in run.design.cells))
    if len(readings) == 1 or READING in claim.axes:
        return [JudgedClaim(judge_claim(claim, cells, is_sequential))]
    judged = []
    for reading in readings:
        under_reading = [cell for cell in cells if cell.levels[READING] == reading]
        judged.append(JudgedClaim(judge_claim(claim, under_reading, is_sequential), reading))
    return judged


def claims_frame(judged: Sequence[JudgedClaim]) -> pd.DataFrame:
    """Return a row for each verdict. The column `reading` is there only if the run has several."""
    rows = []
    for each in judged:
        verdict = each.verdict
        ends = [end if math.isfinite(end) else math.nan for end in (verdict.ci_lower, verdict.ci_upper)]
        rows.append([verdict.claim.name, verdict.verdict, verdict.cell, verdict.estimate, *ends, verdict.reps_needed])
    frame = pd.DataFrame(rows, columns=COLUMNS)
    if any(each.reading for each in judged):
        frame[READING] = [each.reading for each in judged]
    return frame


def claims_notes(judged: Sequence[JudgedClaim], study: str) -> list[Note]:
    """State each verdict as a finding, and say which claims could not be judged."""
    selected = [each for each in judged if each.verdict.cell]
    notes = [Note(_sentence(each, study), "finding") for each in selected]
    if len(selected) > 2:
        counts = tally([each.verdict.verdict for each in selected])
        notes.insert(0, Note(f"Of {len(selected)} claims, {counts}.", "finding"))
    for each in judged:
        claim = each.verdict.claim
        if each.fault:
            notes.append(Note(fault_of(each), "warning"))
        if each.verdict.left_out:
            finding = f"The verdict on the claim {claim.name}"
            notes.append(Note(left_out_warning(each.verdict.left_out, claim.criterion, finding), "warning"))
    unselected = dict.fromkeys(each.verdict.claim.name for each in judged if not each.verdict.cell and not each.fault)
    if unselected:
        notes.append(Note(f"This run lacks the cells to judge these claims: {in_words(list(unselected))}."))
    return notes


def fault_of(judged: JudgedClaim) -> str:
    """Say why a claim could not be judged."""
    return f"The claim {judged.verdict.claim.name} cannot be judged. {judged.fault}"


def tally(verdicts: Sequence[str]) -> str:
    """Count verdicts in words, such as "3 hold, 1 fails and 0 are undecided"."""
    counts = Counter(verdicts)
    plurals = {HOLDS: "hold", FAILS: "fail", UNDECIDED: "are undecided"}
    phrases = []
    for name, plural in plurals.items():
        verb = _OPENINGS[name] if counts[name] == 1 else plural
        phrases.append(f"{counts[name]} {verb}")
    return in_words(phrases)


def _sentence(judged: JudgedClaim, study: str) -> str:
    verdict = judged.verdict
    cell = verdict.cell.replace(f"{study}/", "")
    under = f" under the reading {judged.reading}" if judged.reading else ""
    text = f"The claim {verdict.claim.name} {_OPENINGS[verdict.verdict]}{under}: {verdict.claim.sentence()}"
    if verdict.verdict == HOLDS:
        return text
    if math.isnan(verdict.estimate):
        return f"{text} There is no estimate for {cell}."
    text += f" The {verdict.quantity_name} for {cell} is {verdict.estimate:.3g}"
    if math.isfinite(verdict.ci_lower) and math.isfinite(verdict.ci_upper):
        text += f" ({verdict.ci_lower:.3g} to {verdict.ci_upper:.3g})"
    if math.isfinite(verdict.reps_needed):
        to_two_digits = float(f"{verdict.reps_needed:.2g}")
        text += f", and about {to_two_digits:,.0f} replications would decide it"
    return f"{text}."
