"""The generated blocks of the README and the docs, from results/reference/.

A block stands between `<!-- scoreboard: NAME [ARGUMENT ...] -->` and `<!-- end -->`. `BLOCKS` lists the names.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from sim.checks import require_choice
from studies.commands.audit.claims import by_claimant, worst_cases
from studies.commands.benchmark.task_rows import method_means
from studies.commands.reproduce.conclusions import VERDICTS, all_claims, claim_counts
from studies.commands.reproduce.reproduction import paper_studies
from studies.commands.reproduce.scoreboard import scoreboard
from studies.data.downloads import DOWNLOADS
from studies.findings.verdicts import FAILS
from studies.published.causes import known_causes
from studies.published.papers import PAPERS
from studies.report.causes import applies
from studies.report.escaping import markdown

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "results" / "reference"
_BLOCK = re.compile(r"(<!-- scoreboard: (\w[\w ]*?) -->\n).*?(<!-- end -->)", re.S)
_NOT_RUN = "The reference results do not have this yet. `make reference` adds it."
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
    if _BLOCK.search(page.read_text(encoding="utf-8"))
]


def paper_results() -> list[str]:
    """List the folders of the papers' studies. The reading `authors` changes only the bands and regions papers."""
    under_authors = [
        study for study in paper_studies() if study.startswith(("bands_table", "bands_pm10", "regions_table"))
    ]
    return [*paper_studies(), *(f"authors/{study}" for study in under_authors)]


def reference_summaries() -> dict[str, pd.DataFrame]:
    """Return each study's summary, with all its readings."""
    readings: dict[str, list[pd.DataFrame]] = {}
    for name in paper_results():
        path = REFERENCE / name / "summary.csv"
        if path.exists():
            readings.setdefault(Path(name).name, []).append(pd.read_csv(path))
    return {study: pd.concat(frames, ignore_index=True) for study, frames in readings.items()}


def reference_claims() -> pd.DataFrame:
    """Return the verdicts on the papers' conclusions, under each reading that has them."""
    readings: dict[str, list[pd.DataFrame]] = {}
    for name in paper_results():
        path = REFERENCE / name / "claims.csv"
        if path.exists():
            readings.setdefault(Path(name).name, []).append(pd.read_csv(path))
    return all_claims({study: pd.concat(frames) for study, frames in readings.items()})


@cache
def _board() -> pd.DataFrame:
    return scoreboard(reference_summaries()).drop(columns="no verdict")


def headline() -> pd.DataFrame:
    """Count the verdicts under `matched`. The review stays out of the sum, since its constants are unpublished."""
    board = _board()
    totals = board[(board["study"] == "total") & (board["reading"] == "matched")].set_index("paper")
    counts = totals.drop(columns=["study", "reading"], index="All papers")
    claims = claim_counts(reference_claims()).query("reading == 'matched'").set_index("paper")
    for verdict, heading in zip(VERDICTS, ["claims that hold", "fail", "undecided"], strict=True):
        counts[heading] = claims[verdict].reindex(counts.index, fill_value=0)
    papers = counts.drop(index=PAPERS["arh"])
    papers.loc["**The three simulation papers**"] = papers.sum()
    return pd.concat([papers, counts.loc[[PAPERS["arh"]]]]).reset_index()


def cells_of_paper(paper: str) -> pd.DataFrame:
    board = _board()
    return board[board["paper"] == PAPERS[paper]].drop(columns="paper")


def conclusions(paper: str) -> pd.DataFrame | str:
    """List a paper's claims, with a column of verdicts for each reading."""
    claims = reference_claims()
    claims = claims[claims["paper"] == PAPERS[paper]]
    if claims.empty:
        return _NOT_RUN
    rows = []
    for (study, says), verdicts in claims.groupby(["study", "says"], sort=False):
        by_reading = {row["reading"]: _verdict_text(row) for row in verdicts.to_dict("records")}
        rows.append({"study": study, "the paper concludes": markdown(str(says))} | by_reading)
    return pd.DataFrame(rows).fillna("not run")


def _verdict_text(row: Mapping[Any, Any]) -> str:
    """Write a verdict. One that fails gets the estimate that decides it, so that the reader sees by how much."""
    if row["verdict"] == FAILS:
        return f"**fails** ({row['estimate']:.3g})"
    return str(row["verdict"])


def differing_cells(paper: str) -> pd.DataFrame:
    """List the known causes for a paper, with the number of differing cells to which each applies."""
    differing = [
        (study, row)
        for study, summary in reference_summaries().items()
        if study.startswith(f"{paper}_")
        for row in summary[summary["verdict"] == "differs"].to_dict("records")
    ]
    causes = [cause for cause in known_causes() if cause.studies[0].startswith(f"{paper}_")]
    rows = []
    for cause in causes:
        readings = [row["reading"] for study, row in differing if applies(cause, study, row)]
        rows.append([cause.cells, _count_by_reading(readings), f"{cause.cause} {cause.tried}".strip(), cause.status])
    others = [row["reading"] for study, row in differing if not any(applies(cause, study, row) for cause in causes)]
    if others:
        rows.append(["Others", _count_by_reading(others), "Nothing is known.", "unknown"])
    return pd.DataFrame(rows, columns=["cells", "how many differ", "cause", "status"])


def _count_by_reading(readings: list[str]) -> str:
    return ", ".join(f"{count} {reading}" for reading, count in Counter(readings).items()) or "none"


def findings(study: str, part: str | None = None) -> str:
    """List the sentences of a study's findings, or of one part's, with the warnings that qualify them."""
    path = REFERENCE / study / "findings.csv"
    if not path.exists():
        return _NOT_RUN
    frame = pd.read_csv(path)
    if part is not None:
        require_choice("part", part, frame["part"].unique())
        frame = frame[frame["part"] == part]
    names_part = frame["part"].nunique() > 1
    lines = []
    for row in frame.to_dict("records"):
        opening = f"Part `{row['part']}`: " if names_part else ""
        lines.append(f"- {opening}{markdown(row['sentence'])}")
    return "\n".join(lines)


def leaderboard() -> pd.DataFrame:
    frame = pd.read_csv(REFERENCE / "benchmark" / "leaderboard.csv")
    means = method_means(frame, list(DOWNLOADS)).drop(columns=["method", "coverage_uniform", "seconds"]).round(2)
    names = ["mean rank", "confidence sets", "real: score / naive", "simulated: / naive", "/ true model"]
    return means.set_axis(["predictor", *names], axis=1).astype(object).fillna("")


def default_forecast() -> pd.DataFrame:
    frame = pd.read_csv(REFERENCE / "benchmark" / "leaderboard.csv")
    real = frame[frame["task"].isin(list(DOWNLOADS))].set_index(["predictor", "task"]).sort_index()
    auto = real.loc["auto"]
    columns = {
        "origins": auto["reps"],
        "score / ridge's": auto["interval_score"] / real.loc["ridge", "interval_score"],
        "squared error / last curve's": auto["mse_to_naive"],
        "points covered": auto["coverage_pointwise"],
        "curves covered": auto["coverage_uniform"],
    }
    return pd.DataFrame(columns).round(2).rename_axis("series").reset_index()


def sizes_and_powers() -> pd.DataFrame:
    rates = pd.read_csv(REFERENCE / "compare_tests" / "summary.csv").query("criterion == 'rejection_rate'")
    is_power = rates["part"].str.endswith("power")
    sizes = rates[~is_power & (rates["process"] != "farch")].groupby("method", sort=False)["estimate"]
    powers = rates[is_power].pivot_table(index="method", columns="n", values="estimate").round(2)
    table = sizes.agg(["min", "max"]).set_axis(["least size", "greatest size"], axis=1)
    return table.join(powers.rename(columns="power, n = {:.0f}".format)).reset_index()


def audit(is_default: bool) -> pd.DataFrame:
    frame = pd.read_csv(REFERENCE / "audit" / "audit.csv").fillna({"predictor": "", "method": ""})
    summary = by_claimant(frame[frame["default"] == is_default]).round(2).drop(columns="predictor")
    return summary.rename(columns=lambda name: name.replace("_", " ")).astype(object).fillna("")


def worst_cases_of_defaults() -> pd.DataFrame:
    frame = pd.read_csv(REFERENCE / "audit" / "audit.csv").fillna({"predictor": "", "method": ""})
    worst = worst_cases(frame[frame["default"]])
    return worst[["claim", "method", "nominal", "actual", "se", "verdict", "case"]].round(2).astype(object).fillna("")


BLOCKS: dict[str, Callable[..., pd.DataFrame | str]] = {
    "headline": headline,
    **{paper: partial(cells_of_paper, paper) for paper in PAPERS},
    "conclusions": conclusions,
    "differing": differing_cells,
    "causes": lambda: pd.read_csv(REFERENCE / "causes.csv"),
    "findings": findings,
    "leaderboard": leaderboard,
    "leaders": lambda: leaderboard().head(3),
    "default_forecast": default_forecast,
    "tests": sizes_and_powers,
    "audit": partial(audit, is_default=True),
    "audit_worst": worst_cases_of_defaults,
    "audit_others": partial(audit, is_default=False),
}


@cache
def _block_text(words: str) -> str:
    name, *arguments = words.split()
    require_choice("block", name, BLOCKS)
    content = BLOCKS[name](*arguments)
    if isinstance(content, str):
        return content
    return str(tabulate(content.to_numpy().tolist(), list(content), "pipe"))


def with_current_scoreboards(page: str) -> str:
    return _BLOCK.sub(lambda match: f"{match[1]}{_block_text(match[2])}\n{match[3]}", page)


def update_docs() -> None:
    for page in PAGES:
        page.write_text(with_current_scoreboards(page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    update_docs()
