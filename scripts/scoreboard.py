"""The scoreboards in the docs, from results/reference/. Each stands between two marks that name it."""

import re
from functools import cache
from pathlib import Path

import pandas as pd
from tabulate import tabulate

from studies.commands.audit.claims import by_claimant, worst_cases
from studies.commands.benchmark.ranking import method_means
from studies.commands.reproduce.reproduction import paper_studies
from studies.data.downloads import DOWNLOADS
from studies.published.papers import PAPERS
from studies.report.scoreboard import scoreboard

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "results" / "reference"
PAGES = (
    ROOT / "README.md",
    ROOT / "docs" / "replication.md",
    ROOT / "docs" / "benchmark.md",
    ROOT / "docs" / "audit.md",
    ROOT / "docs" / "evidence.md",
)
_BLOCK = re.compile(r"(<!-- scoreboard: (\w+) -->\n).*?(<!-- end -->)", re.S)


def paper_results() -> list[str]:
    """The folders of the papers' studies. The authors' code has a say in the bands and regions papers alone."""
    under_authors = [
        study for study in paper_studies() if study.startswith(("bands_table", "bands_pm10", "regions_table"))
    ]
    return [*paper_studies(), *(f"authors/{study}" for study in under_authors)]


def reference_summaries() -> dict[str, pd.DataFrame]:
    """By study, with all its readings."""
    readings: dict[str, list[pd.DataFrame]] = {}
    for name in paper_results():
        path = REFERENCE / name / "summary.csv"
        if path.exists():
            readings.setdefault(Path(name).name, []).append(pd.read_csv(path))
    return {study: pd.concat(frames, ignore_index=True) for study, frames in readings.items()}


def headline(board: pd.DataFrame) -> pd.DataFrame:
    """The three simulation papers and their sum, then the review, whose constants are unpublished."""
    totals = board[(board["study"] == "total") & (board["reading"] == "matched")].set_index("paper")
    counts = totals.drop(columns=["study", "reading"])
    papers = counts.drop(index=[PAPERS["arh"], "All papers"])
    papers.loc["**The three simulation papers**"] = papers.sum()
    return pd.concat([papers, counts.loc[[PAPERS["arh"]]]]).reset_index()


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


@cache
def current_tables() -> dict[str, pd.DataFrame]:
    board = scoreboard(reference_summaries()).drop(columns="no verdict")
    tables = {"headline": headline(board)}
    tables |= {paper: board[board["paper"] == name].drop(columns="paper") for paper, name in PAPERS.items()}
    tables["causes"] = pd.read_csv(REFERENCE / "causes.csv")
    tables["leaderboard"] = leaderboard()
    tables["default_forecast"] = default_forecast()
    tables["tests"] = sizes_and_powers()
    tables["audit"] = audit(is_default=True)
    tables["audit_worst"] = worst_cases_of_defaults()
    tables["audit_others"] = audit(is_default=False)
    tables["leaders"] = tables["leaderboard"].head(3)
    return tables


def with_current_scoreboards(page: str) -> str:
    def block(match: re.Match[str]) -> str:
        table = current_tables()[match[2]]
        return f"{match[1]}{tabulate(table.to_numpy().tolist(), list(table), 'pipe')}\n{match[3]}"

    return _BLOCK.sub(block, page)


def update_docs() -> None:
    for page in PAGES:
        page.write_text(with_current_scoreboards(page.read_text(encoding="utf-8")), encoding="utf-8")
