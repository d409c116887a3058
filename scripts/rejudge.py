"""Today's verdicts, table and figure for a reference result whose estimates still hold."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sim.inference.intervals import UNBOUNDED, Interval, share_interval
from studies import Results
from studies.report import tables
from studies.report.escaping import as_csv, markdown
from studies.report.figures.canvas import rendered
from studies.report.figures.catalogue import study_drawings
from studies.report.layout import paired_title, study_tables
from studies.report.notes import design_notes, error_notes, extent_note, meaning_notes, verdict_notes
from studies.report.stored import StoredRun
from studies.report.summary import MISSING, factor_names
from studies.report.verdicts import verdict_of, weakness
from studies.store.design import Design

_DRAWN_FROM_THE_SUMMARY = ("published", "sweep", "convergence")


def rejudge(probe: Results, target: Path) -> None:
    """Rewrite the files in `target`.

    `probe` is a small run of the same cells, which supplies their layout and the kind of each criterion.
    """
    run = probe._run
    design = probe._design
    text = dict.fromkeys([*factor_names(design), "published"], str)
    summary = pd.read_csv(target / "summary.csv", dtype=text).assign(weak=None)
    kinds = {
        f"{cell.id}/{name}": outcome.kind
        for part in design.parts
        for cell in design.cells_of(part)
        for name, outcome in run.outcomes(part, cell).items()
    }
    for row in summary.dropna(subset="verdict").itertuples():
        published = run.published[row.cell]
        kind = kinds[row.cell]
        verdict = verdict_of(row.z, row.estimate, row.reps, kind, published)
        summary.loc[row.Index, ["verdict", "weak"]] = (
            verdict,
            weakness(design.study, verdict, row.estimate, kind, published),
        )
    if "ci_lower" not in summary:
        intervals = [_interval(row.estimate, row.se, row.reps, kinds.get(row.cell)) for row in summary.itertuples()]
        summary[["ci_lower", "ci_upper"]] = intervals
    summary = summary[[name for name in probe._summary if name in summary]]
    (target / "summary.csv").write_text(as_csv(probe._needed_columns(summary.assign(part=summary.get("part")))))

    summary["part"] = summary.get("part", design.parts[0].name)
    summary[MISSING] = summary.get(MISSING, 0)
    table = target / "table.md"
    estimates = tables.as_markdown(study_tables(run, summary, probe._comparison[:0]))
    paired = _paired_tables(table.read_text(encoding="utf-8"), design)
    sentences = _notes(run, summary)
    if paired:
        sentences.append("In the paired differences, square brackets hold the 95% interval where one is given.")
    notes = tables.as_markdown([], sentences)
    table.write_text("\n".join([estimates, *paired, notes]), encoding="utf-8")

    name, drawing = next(iter(study_drawings(run, summary, {}, {}).items()))
    if name.endswith(_DRAWN_FROM_THE_SUMMARY):
        (target / "figure.png").write_bytes(rendered(drawing.figure(), "png"))


def _paired_tables(markdown_text: str, design: Design) -> list[str]:
    """Copy the tables of paired differences, which cannot be computed again without the replications."""
    headings = tuple(f"## {markdown(paired_title(part))}" for part in design.parts if part.baseline_levels)
    sections = re.findall(r"^## .*\n\n(?:\|.*\n)+", markdown_text, re.M)
    return [section for section in sections if section.startswith(headings)]


def _notes(run: StoredRun, summary: pd.DataFrame) -> list[str]:
    """Write the notes anew. The numbers of replications are those of the summary, and not those of the probe."""
    rows = {(cell.id, run.reading(cell)): row for row in summary.to_dict("records") if (cell := run.cell_of(row))}
    attempted = [row["reps"] + row["failed"] + row[MISSING] for row in rows.values()]
    failed = sum(row["failed"] for row in rows.values())
    return [
        *verdict_notes(run, summary),
        extent_note(attempted, failed, run.design.seed),
        *design_notes(run, summary),
        *error_notes(run, summary),
        *meaning_notes(run, summary),
    ]


def _interval(estimate: float, error: float, reps: int, kind: str | None) -> Interval:
    """For a result whose replications were not kept: exact for a rate, and else Student's, without regard to skew."""
    if kind == "rate" and reps:
        return share_interval(1.0 * (np.arange(reps) < round(estimate * reps)))
    if not error > 0:
        return UNBOUNDED
    reach = stdtrit(reps - 1, 0.975) * error
    lowest, highest = (0, 1) if kind == "probability" else (-np.inf, np.inf)
    return Interval(max(estimate - reach, lowest), min(estimate + reach, highest))
