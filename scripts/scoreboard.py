"""The scoreboards in the docs, from results/reference/. Each stands between two marks that name it."""

import re
from pathlib import Path

import pandas as pd
from tabulate import tabulate

from studies.auditing.claims import by_claimant
from studies.cli.reproduction import paper_studies
from studies.data.downloads import DOWNLOADS
from studies.published import PAPERS
from studies.report.scoreboard import scoreboard
from studies.suite.ranking import entrant_means

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "results" / "reference"
PAGES = (
    ROOT / "README.md",
    ROOT / "docs" / "replication.md",
    ROOT / "docs" / "benchmark.md",
    ROOT / "docs" / "audit.md",
)
_BLOCK = re.compile(r"(<!-- scoreboard: (\w+) -->\n).*?(<!-- end -->)", re.S)


def reference_summaries() -> dict[str, pd.DataFrame]:
    paths = {study: REFERENCE / study / "summary.csv" for study in paper_studies()}
    return {study: pd.read_csv(path) for study, path in paths.items() if path.exists()}


def leaderboard() -> pd.DataFrame:
    frame = pd.read_csv(REFERENCE / "benchmark" / "leaderboard.csv")
    means = entrant_means(frame, list(DOWNLOADS)).drop(columns=["method", "coverage_uniform", "seconds"]).round(2)
    names = ["mean rank", "confidence sets", "real: score / naive", "simulated: / naive", "/ true model"]
    return means.set_axis(["predictor", *names], axis=1)


def audit(is_default: bool) -> pd.DataFrame:
    frame = pd.read_csv(REFERENCE / "audit" / "audit.csv").fillna({"predictor": "", "method": ""})
    summary = by_claimant(frame[frame["default"] == is_default]).round(2).drop(columns="predictor")
    return summary.rename(columns=lambda name: name.replace("_", " ")).astype(object).fillna("")


def with_current_scoreboards(page: str) -> str:
    board = scoreboard(reference_summaries()).drop(columns="no verdict")
    totals = board[(board["study"] == "total") & (board["reading"] == "matched")]
    tables = {"headline": totals.drop(columns=["study", "reading"])}
    tables |= {paper: board[board["paper"] == name].drop(columns="paper") for paper, name in PAPERS.items()}
    tables["causes"] = pd.read_csv(REFERENCE / "causes.csv")
    tables["leaderboard"] = leaderboard()
    tables["audit"] = audit(is_default=True)
    tables["audit_others"] = audit(is_default=False)
    tables["leaders"] = tables["leaderboard"].head(3)

    def block(match: re.Match[str]) -> str:
        table = tables[match[2]]
        return f"{match[1]}{tabulate(table.to_numpy().tolist(), list(table), 'pipe')}\n{match[3]}"

    return _BLOCK.sub(block, page)


def update_docs() -> None:
    for page in PAGES:
        page.write_text(with_current_scoreboards(page.read_text(encoding="utf-8")), encoding="utf-8")
