"""The verdicts of many studies, counted by paper and table."""

from collections.abc import Mapping

import pandas as pd

from studies.published import PAPERS, published_cells
from studies.report.verdicts import MARKS

COLUMNS = ["paper", "study", "reading", "cells", *MARKS, "no verdict"]


def scoreboard(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each study and reading that has published table cells, then the totals."""
    rows = []
    for study, summary in summaries.items():
        cells = [cell for cell, each in published_cells(study).items() if each.in_table]
        for reading, own in summary.groupby("reading") if cells else ():
            verdicts = own.loc[own["cell"].isin(cells), "verdict"].value_counts()
            counts = [int(verdicts.get(name, 0)) for name in MARKS]
            rows.append(
                [PAPERS[study.partition("_")[0]], study, reading, len(cells), *counts, len(cells) - sum(counts)]
            )
    board = pd.DataFrame(rows, columns=COLUMNS)
    by_paper = board.drop(columns="study").groupby(["paper", "reading"], sort=False, as_index=False).sum()
    overall = board.drop(columns=["paper", "study"]).groupby("reading", as_index=False).sum()
    papers = [frame[frame["paper"] == paper] for paper in board["paper"].unique() for frame in (board, by_paper)]
    return pd.concat([*papers, overall], ignore_index=True).fillna({"paper": "All papers", "study": "total"})[COLUMNS]
