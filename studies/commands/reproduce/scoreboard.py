"""The verdicts of many studies, counted by paper and table."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import pandas as pd

from studies.config.catalog import Catalog
from studies.published.papers import PAPERS, published_cells
from studies.report.verdicts import MARKS, WEAK

COLUMNS = ["paper", "study", "reading", "cells", *MARKS, "no verdict", *WEAK]
TOTAL = "total"
ALL_PAPERS = "All papers"


def scoreboard(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return a row for each study and reading that has published table cells, with totals by paper and overall.

    Agreements that say little are counted under their weakness, and not under `agrees`.
    """
    rows = [row for study, summary in summaries.items() for row in _rows(study, summary)]
    board = pd.DataFrame(rows, columns=COLUMNS)
    if board.empty:
        return board
    by_paper = board.drop(columns="study").groupby(["paper", "reading"], sort=False, as_index=False).sum()
    overall = board.drop(columns=["paper", "study"]).groupby("reading", as_index=False).sum()
    blocks = []
    for paper in board["paper"].unique():
        blocks += [board[board["paper"] == paper], by_paper[by_paper["paper"] == paper]]
    with_totals = pd.concat([*blocks, overall], ignore_index=True)
    return with_totals.fillna({"paper": ALL_PAPERS, "study": TOTAL})[COLUMNS]


@cache
def authors_of(study: str) -> str:
    """Return the authors of the paper that a built-in study's file declares."""
    return PAPERS[Catalog().option("study", study)["paper"]]


def _rows(study: str, summary: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Count one study's verdicts on the cells of its published table, for each reading."""
    cells = [cell for cell, published in published_cells(study).items() if published.in_table]
    if not cells:
        return
    for reading, rows in summary.groupby("reading"):
        judged = rows[rows["cell"].isin(cells)]
        verdicts = judged["verdict"]
        if "weak" in judged:
            verdicts = judged["weak"].astype(object).fillna(verdicts)
        counts = {name: int((verdicts == name).sum()) for name in (*MARKS, *WEAK)}
        labels = {"paper": authors_of(study), "study": study, "reading": reading, "cells": len(cells)}
        yield labels | counts | {"no verdict": len(cells) - sum(counts.values())}
