"""The verdicts of many studies, counted by paper and table."""

from collections.abc import Mapping

import pandas as pd

from studies.published.papers import PAPERS, published_cells
from studies.report.verdicts import MARKS, WEAK

COLUMNS = ["paper", "study", "reading", "cells", *MARKS, "no verdict", *WEAK]


def scoreboard(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each study and reading that has published table cells, then the totals.

    Agreements that say little are counted under their weakness, and not under `agrees`.
    """
    rows = []
    for study, summary in summaries.items():
        cells = [cell for cell, published in published_cells(study).items() if published.in_table]
        for reading, own in summary.groupby("reading") if cells else ():
            judged = own[own["cell"].isin(cells)]
            verdicts = (
                judged["weak"].astype(object).fillna(judged["verdict"]) if "weak" in judged else judged["verdict"]
            )
            counts = {name: int((verdicts == name).sum()) for name in (*MARKS, *WEAK)}
            labels = {"paper": PAPERS[study.partition("_")[0]], "study": study, "reading": reading, "cells": len(cells)}
            rows.append(labels | counts | {"no verdict": len(cells) - sum(counts.values())})
    board = pd.DataFrame(rows, columns=COLUMNS)
    by_paper = board.drop(columns="study").groupby(["paper", "reading"], sort=False, as_index=False).sum()
    overall = board.drop(columns=["paper", "study"]).groupby("reading", as_index=False).sum()
    papers = [frame[frame["paper"] == paper] for paper in board["paper"].unique() for frame in (board, by_paper)]
    return pd.concat([*papers, overall], ignore_index=True).fillna({"paper": "All papers", "study": "total"})[COLUMNS]
