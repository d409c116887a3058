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
from studies.report.layout import study_tables
from studies.report.notes import interval_notes, verdict_notes
from studies.report.summary import factor_names
from studies.report.verdicts import verdict_of, weakness

_DRAWN_FROM_THE_SUMMARY = ("published", "sweep", "convergence")


def rejudge(probe: Results, target: Path) -> None:
    """`probe` is a small run of the same cells, which supplies their layout and the kind of each criterion."""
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
    old = (target / "table.md").read_text(encoding="utf-8")
    estimates = tables.as_markdown(study_tables(design, summary, probe._comparison[:0]), [])
    paired = "".join(re.findall(r"^## Paired.*\n\n(?:\|.*\n)+\n", old, re.M))
    extent = next(line for line in old.splitlines() if line.startswith("- Replications per cell"))
    remarks = probe.notes[next(at for at, note in enumerate(probe.notes) if note.startswith("Replications")) + 1 :]
    notes = [*(f"- {markdown(note)}" for note in verdict_notes(run, summary)), extent]
    remarks = [*interval_notes(run, summary), *remarks]
    notes += [f"- {markdown(note)}" for note in remarks]
    (target / "table.md").write_text(f"{estimates}\n{paired}" + "\n".join(notes) + "\n", encoding="utf-8")

    name, drawing = next(iter(study_drawings(run, summary, {}, {}).items()))
    if name.endswith(_DRAWN_FROM_THE_SUMMARY):
        (target / "figure.png").write_bytes(rendered(drawing.figure(), "png"))


def _interval(estimate: float, error: float, reps: int, kind: str | None) -> Interval:
    """For a result whose replications were not kept: exact for a rate, and else Student's, without regard to skew."""
    if kind == "rate" and reps:
        return share_interval(1.0 * (np.arange(reps) < round(estimate * reps)))
    if not error > 0:
        return UNBOUNDED
    reach = stdtrit(reps - 1, 0.975) * error
    lowest, highest = (0, 1) if kind == "probability" else (-np.inf, np.inf)
    return Interval(max(estimate - reach, lowest), min(estimate + reach, highest))
