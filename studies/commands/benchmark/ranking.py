"""From a benchmark's records to a row for each task and entrant, with ranks and the model confidence set."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from sim import confidence_set
from sim.curves.panel import OVERALL
from studies.data.downloads import DOWNLOADS
from studies.report.members import AXIS
from studies.report.results import Results
from studies.store.design import Cell, Design

CRITERIA = (
    "interval_score",
    "mse",
    "score_to_naive",
    "mse_to_naive",
    "score_to_true",
    "mse_to_true",
    "coverage_pointwise",
    "coverage_uniform",
)
CONFIDENCE = 0.9
_OWN_AXES = ("simulation", "dataset", "predictor", "method")


def ranked(design: Design, results: Results, costly: Mapping[str, float]) -> pd.DataFrame:
    """Only an entrant that finished every replication is ranked: its failures may be the hard cases."""
    summary = _overall(results.summary()).set_index("cell")
    records = _overall(results.to_frame())
    by_cell = dict(list(records.groupby("cell")))
    tasks = []
    for task in dict.fromkeys(map(task_of, design.cells)):
        cells = [cell for cell in design.cells if task_of(cell) == task]
        own = [by_cell.get(cell.id, records[:0]) for cell in cells]
        rows = pd.DataFrame([_row(cell, summary, records, costly) for cell, records in zip(cells, own, strict=True)])
        is_whole = rows["status"] == "ok"
        rows["rank"] = rows["interval_score"].where(is_whole).rank().fillna((is_whole.sum() + 1 + len(rows)) / 2)
        losses = pd.DataFrame({at: own[at].set_index("rep")["interval_score"] for at in rows.index[is_whole]})
        is_real = "dataset" in cells[0].factors  # its replications are the origins of one series
        kept = confidence_set(losses.dropna().sort_index(), CONFIDENCE, is_real, cells[0].reported.get("horizon", 1))
        rows["in_confidence_set"] = rows.index.isin(kept)
        tasks.append(rows.sort_values("rank", kind="stable"))
    frame = pd.concat(tasks, ignore_index=True)
    return frame[[*frame.columns.drop(["status", "message"]), "status", "message"]]


def _overall(frame: pd.DataFrame) -> pd.DataFrame:
    """A panel is one task."""
    return frame.assign(cell=frame["cell"].str.replace(f"/{AXIS}={OVERALL}", "")) if AXIS in frame else frame


def entrant_means(frame: pd.DataFrame, real: Sequence[str]) -> pd.DataFrame:
    """Over the tasks, of which those named are `real`."""
    frame = frame.assign(is_real=frame["task"].isin(real))
    rows = []
    for (predictor, method), own in frame.groupby(["predictor", "method"], sort=False):
        whole = own[["score_to_naive", "score_to_true", "coverage_uniform"]].where(own["status"] == "ok")
        logs = np.log(whole.drop(columns="coverage_uniform"))
        rows.append(
            {
                "predictor": predictor,
                "method": method,
                "mean_rank": own["rank"].mean(),
                "confidence_sets": own["in_confidence_set"].sum(),
                "real_to_naive": np.exp(logs["score_to_naive"][own["is_real"]].mean(skipna=False)),
                "simulated_to_naive": np.exp(logs["score_to_naive"][~own["is_real"]].mean(skipna=False)),
                "simulated_to_true": np.exp(logs["score_to_true"][~own["is_real"]].mean(skipna=False)),
                "coverage_uniform": whole["coverage_uniform"].mean(skipna=False),
                "seconds": own["seconds"].sum(),
            }
        )
    return pd.DataFrame(rows).sort_values("mean_rank", kind="stable", ignore_index=True)


def task_of(cell: Cell) -> str:
    """A file is named by its stem, unless that is the name of one of the suite's series."""
    if "simulation" in cell.factors:
        return cell.factors["simulation"]
    path = PurePath(cell.factors["dataset"])
    return path.name if path.stem in DOWNLOADS else path.stem


def _row(cell: Cell, summary: pd.DataFrame, records: pd.DataFrame, costly: Mapping[str, float]) -> dict[str, Any]:
    settings = [f"{axis}={text}" for axis, text in cell.factors.items() if axis not in _OWN_AXES]
    row: dict[str, Any] = {
        "task": task_of(cell),
        "predictor": " ".join([cell.factors["predictor"], *settings]),
        "method": cell.factors["method"],
    }
    found = summary.reindex([f"{cell.id}/{name}" for name in CRITERIA])
    for name, estimate, error in zip(CRITERIA, found["estimate"], found["se"], strict=True):
        row |= {name: estimate, f"{name}_se": error}
    failures = records["failure"].dropna() if "failure" in records else []
    row |= {"seconds": records["seconds"].sum(), "reps": len(records) - len(failures), "failed": len(failures)}
    if cell.key in costly:
        return row | {"seconds": np.nan, "status": "too costly", "message": f"About {costly[cell.key]:.3g} seconds."}
    if len(failures):
        return row | {"status": "partly failed" if row["reps"] else "failed", "message": next(iter(failures))}
    return row | {"status": "ok" if row["reps"] >= cell.reps else "unfinished", "message": ""}
