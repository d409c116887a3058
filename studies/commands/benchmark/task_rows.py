"""From a benchmark's records to a row for each task and model, with ranks and the model confidence set."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from sim.curves.panel import OVERALL
from studies.data.downloads import DOWNLOADS
from studies.experiments.base import Outcome
from studies.experiments.criteria import CellOutcome
from studies.experiments.declarations import BUILT_IN
from studies.experiments.uncertainty import Dependence
from studies.findings.ranking import Competitor, rank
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
_RANKED_BY = BUILT_IN["interval_score"]
_BENCHMARK_AXES = ("simulation", "dataset", "predictor", "method")


def ranked(design: Design, results: Results, costly: Mapping[str, float]) -> pd.DataFrame:
    """Return a row for each task and model. `costly` has the estimated seconds of the cells that were not run.

    Only a model that finished every replication is ranked, since its failures may be the hard cases.
    """
    summary = _overall(results.summary()).set_index("cell")
    replications = _overall(results.to_frame())
    by_cell = dict(list(replications.groupby("cell")))
    tasks = []
    for task in dict.fromkeys(map(task_of, design.cells)):
        cells = [cell for cell in design.cells if task_of(cell) == task]
        rows = []
        competitors = []
        for cell in cells:
            records = by_cell.get(cell.id, replications[:0])
            row = _row(cell, summary, records, costly)
            rows.append(row)
            scores = _scores(records) if row["status"] == "ok" else None
            competitors.append(Competitor(scores, _RANKED_BY))
        is_real = "dataset" in cells[0].factors  # so its replications are the origins of one series
        standings = rank(competitors, Dependence(is_real, cells[0].reported.get("horizon", 1)))
        frame = pd.DataFrame(rows)
        frame["rank"] = [standing.rank for standing in standings]
        frame["in_confidence_set"] = [standing.in_set for standing in standings]
        tasks.append(frame.sort_values("rank", kind="stable"))
    frame = pd.concat(tasks, ignore_index=True)
    return frame[[*frame.columns.drop(["status", "message"]), "status", "message"]]


def _scores(records: pd.DataFrame) -> CellOutcome:
    """Return the interval score of each replication of one cell."""
    return CellOutcome(Outcome(records[_RANKED_BY.name].to_numpy(float)), records["rep"].to_numpy())


def _overall(frame: pd.DataFrame) -> pd.DataFrame:
    """Give the mean over a panel's members the identifier of the whole cell, since a panel is one task."""
    if AXIS not in frame:
        return frame
    return frame.assign(cell=frame["cell"].str.replace(f"/{AXIS}={OVERALL}", ""))


def method_means(frame: pd.DataFrame, real: Sequence[str]) -> pd.DataFrame:
    """Average each model's rows over the tasks. `real` names the tasks that are real series."""
    rows = []
    for (predictor, method), tasks in frame.groupby(["predictor", "method"], sort=False):
        is_real = tasks["task"].isin(real)
        finished = tasks[["score_to_naive", "score_to_true", "coverage_uniform"]].where(tasks["status"] == "ok")
        rows.append(
            {
                "predictor": predictor,
                "method": method,
                "mean_rank": tasks["rank"].mean(),
                "confidence_sets": tasks["in_confidence_set"].sum(),
                "real_to_naive": _geometric_mean(finished["score_to_naive"][is_real]),
                "simulated_to_naive": _geometric_mean(finished["score_to_naive"][~is_real]),
                "simulated_to_true": _geometric_mean(finished["score_to_true"][~is_real]),
                "coverage_uniform": finished["coverage_uniform"].mean(skipna=False),
                "seconds": tasks["seconds"].sum(),
            }
        )
    return pd.DataFrame(rows).sort_values("mean_rank", kind="stable", ignore_index=True)


def _geometric_mean(ratios: pd.Series) -> float:
    return float(np.exp(ratios.map(np.log).mean(skipna=False)))


def task_of(cell: Cell) -> str:
    """Return the name of a cell's task. A file is named by its stem, unless a built-in series has that name."""
    if "simulation" in cell.factors:
        return cell.factors["simulation"]
    path = PurePath(cell.factors["dataset"])
    return path.name if path.stem in DOWNLOADS else path.stem


def _row(cell: Cell, summary: pd.DataFrame, records: pd.DataFrame, costly: Mapping[str, float]) -> dict[str, Any]:
    """Return the row of leaderboard.csv for one model on one task, without its rank."""
    settings = [f"{axis}={text}" for axis, text in cell.factors.items() if axis not in _BENCHMARK_AXES]
    row: dict[str, Any] = {
        "task": task_of(cell),
        "predictor": " ".join([cell.factors["predictor"], *settings]),
        "method": cell.factors["method"],
    }
    estimates = summary.reindex([f"{cell.id}/{name}" for name in CRITERIA])
    for name, estimate, error in zip(CRITERIA, estimates["estimate"], estimates["se"], strict=True):
        row |= {name: estimate, f"{name}_se": error}
    failures = records["failure"].dropna() if "failure" in records else []
    row |= {"seconds": records["seconds"].sum(), "reps": len(records) - len(failures), "failed": len(failures)}
    if cell.key in costly:
        row |= {"seconds": np.nan, "status": "too costly", "message": f"About {costly[cell.key]:.3g} seconds."}
    elif len(failures):
        status = "partly failed" if row["reps"] else "failed"
        row |= {"status": status, "message": next(iter(failures))}
    elif row["reps"] < cell.reps:
        row |= {"status": "unfinished", "message": ""}
    else:
        row |= {"status": "ok", "message": ""}
    return row
