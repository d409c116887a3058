"""Judge and lay out a reference result by today's rules, from its summary alone."""

import re
from pathlib import Path

import pandas as pd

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


def read_summary(folder: Path, design: Design) -> pd.DataFrame:
    """Read summary.csv. The axes' values and the published values stay text, so that they keep their digits."""
    return pd.read_csv(folder / "summary.csv", dtype=dict.fromkeys([*factor_names(design), "published"], str))


def rejudge(probe: Results, target: Path, paired: list[str]) -> None:
    """Rewrite the files in `target`.

    `probe` is a small run of the same cells, which supplies their layout and the kind of each criterion. `paired`
    are the tables of paired differences, in Markdown.
    """
    run = probe._run
    design = probe._design
    summary = read_summary(target, design).assign(weak=None)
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
    summary = summary[[name for name in probe._summary if name in summary]]
    (target / "summary.csv").write_text(as_csv(probe._needed_columns(summary.assign(part=summary.get("part")))))

    summary["part"] = summary.get("part", design.parts[0].name)
    summary[MISSING] = summary.get(MISSING, 0)
    table = target / "table.md"
    estimates = tables.as_markdown(study_tables(run, summary, probe._comparison[:0]))
    sentences = [*_claim_sentences(target), *_notes(run, summary)]
    if paired:
        sentences.append("In the paired differences, square brackets hold the 95% interval where one is given.")
    notes = tables.as_markdown([], sentences)
    table.write_text("\n".join([estimates, *paired, notes]), encoding="utf-8")

    name, drawing = next(iter(study_drawings(run, summary, {}, {}).items()))
    if name.endswith(_DRAWN_FROM_THE_SUMMARY):
        (target / "figure.png").write_bytes(rendered(drawing.figure(), "png"))


def _claim_sentences(folder: Path) -> list[str]:
    if not (folder / "claims.csv").exists():
        return []
    claims = pd.read_csv(folder / "claims.csv")
    return [f"Claim {row.claim} ({row.reading}): {row.verdict}. {row.says}" for row in claims.itertuples()]


def paired_tables(folder: Path, design: Design) -> list[str]:
    """Copy the tables of paired differences, which cannot be computed again without the replications."""
    markdown_text = (folder / "table.md").read_text(encoding="utf-8")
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
