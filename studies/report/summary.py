"""Estimates with Monte Carlo errors and verdicts, and paired comparisons, from stored records."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sim.curves import Array
from studies.engine.design import Cell, Design, Part
from studies.engine.records import CellRecords
from studies.experiments import EXPERIMENTS
from studies.experiments.base import Outcome
from studies.published import published_cells
from studies.report.verdicts import judge

MEASURES = ["criterion", "estimate", "se", "reps", "failed", "published", "z", "verdict"]


def outcomes(part: Part, cell: Cell, records: CellRecords) -> dict[str, Outcome]:
    return EXPERIMENTS[part.experiment].summarise(records.values, cell.reported) if len(records.reps) else {}


def standard_error(values: Array) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def largest_error(part: Part, cell: Cell, records: CellRecords) -> float:
    """Over the criteria in the table. A rate gets one more success and failure, lest a zero count look exact."""
    shown = [each for name, each in outcomes(part, cell, records).items() if name in part.criteria or not part.criteria]
    errors = [standard_error(np.append(each.values, [0, 1] if each.kind == "rate" else [])) for each in shown]
    return float(np.max(errors)) if errors else math.nan


def factor_names(design: Design) -> list[str]:
    return ["part"] * (len(design.parts) > 1) + list(dict.fromkeys(axis for part in design.parts for axis in part.axes))


def summarise(design: Design, records: Mapping[str, CellRecords]) -> pd.DataFrame:
    """One row for each cell and criterion. Factors are text, exactly as in the identifiers."""
    rows: list[dict[str, Any]] = []
    for part in design.parts:
        for cell in design.cells_of(part):
            rows += _cell_rows(design, part, cell, records[cell.key].first(cell.reps))
        rows += _convergence_rows(design, part, records)
    return pd.DataFrame(
        rows, columns=list(dict.fromkeys(["cell", "reading", "part", *factor_names(design), *MEASURES]))
    )


def compare(design: Design, records: Mapping[str, CellRecords]) -> pd.DataFrame:
    """Each cell's difference from the baseline's over the replications that both finished, and its median time."""
    rows = []
    for part in (part for part in design.parts if part.compared):
        cells = {(cell.reading, *cell.factors.values()): cell for cell in design.cells_of(part)}
        for cell in cells.values():
            base = cells.get((cell.reading, *(cell.factors | {str(part.compared): str(part.baseline)}).values()))
            if base is None:  # merged runs need not fill the table
                continue
            own, other = records[cell.key].first(cell.reps), records[base.key].first(base.reps)
            _, mine, theirs = np.intersect1d(own.reps, other.reps, return_indices=True)
            baseline = outcomes(part, base, other)
            for name, outcome in outcomes(part, cell, own).items():
                if name in baseline and len(mine) and not name.startswith("chosen_"):
                    differences = outcome.values[mine] - baseline[name].values[theirs]
                    paired = {"difference": differences.mean(), "se": standard_error(differences), "reps": len(mine)}
                    rows.append(
                        _labels(cell, name) | paired | {"baseline": part.baseline, "seconds": np.median(own.seconds)}
                    )
    columns = ["cell", "reading", "part", *factor_names(design), "criterion", "baseline"]
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*columns, "difference", "se", "reps", "seconds"])))


def replications(design: Design, records: Mapping[str, CellRecords]) -> pd.DataFrame:
    frames = []
    for cell in design.cells:
        own = records[cell.key].first(cell.reps)
        frame = pd.DataFrame(own.values | {"seconds": own.seconds}, index=own.reps).reindex(own.attempted)
        frame = frame.assign(
            failure=pd.Series(own.failures, dtype=object), warning=pd.Series(own.warnings, dtype=object)
        )
        labels = {"cell": cell.id, "reading": cell.reading, "part": cell.part} | cell.factors
        frames.append(frame.reindex(own.attempted).rename_axis("rep").reset_index().assign(**labels))
    frame = pd.concat(frames, ignore_index=True)
    return frame[list(dict.fromkeys(["cell", "reading", "part", *factor_names(design), *frame.columns]))]


def _labels(cell: Cell, criterion: str) -> dict[str, Any]:
    labels = {"cell": f"{cell.id}/{criterion}", "reading": cell.reading, "part": cell.part, "criterion": criterion}
    return cell.factors | labels


def _cell_rows(design: Design, part: Part, cell: Cell, records: CellRecords) -> Iterator[dict[str, Any]]:
    counts = {"reps": len(records.reps), "failed": len(records.failures)}
    found = outcomes(part, cell, records)
    criteria = found or part.criteria or EXPERIMENTS[part.experiment].criteria  # failed cells keep their rows
    for name in criteria:
        row = _labels(cell, name) | counts
        published = published_cells(design.study).get(f"{cell.paper_id}/{name}")
        if published:
            row["published"] = published.text
        if found:
            row |= {"estimate": found[name].values.mean(), "se": standard_error(found[name].values)}
            row |= dict(zip(["z", "verdict"], judge(found[name], published), strict=True)) if published else {}
        yield row


def _convergence_rows(design: Design, part: Part, records: Mapping[str, CellRecords]) -> Iterator[dict[str, Any]]:
    """The exponent r of mean error ∝ n^−r by least squares on logs. Its error follows by the delta method."""
    series: dict[tuple[Any, ...], list[Cell]] = {}
    for cell in design.cells_of(part) if "n" in part.axes and part.experiment.startswith("arh_") else []:
        series.setdefault((cell.reading, *(item for item in cell.factors.items() if item[0] != "n")), []).append(cell)
    for (reading, *factors), cells in series.items():
        own = [records[cell.key].first(cell.reps) for cell in cells]
        shared = np.array(sorted(set.intersection(*(set(each.reps) for each in own))))
        if len(cells) < 2 or not len(shared):
            continue
        errors = np.array([each.values["error"][np.isin(each.reps, shared)] for each in own])
        log_sizes = np.log([float(cell.factors["n"]) for cell in cells])
        weights = (log_sizes.mean() - log_sizes) / (len(cells) * log_sizes.var())
        means = errors.mean(axis=1)
        yield dict(factors) | {
            "cell": "/".join([design.study, *(f"{axis}={text}" for axis, text in factors), "convergence_rate"]),
            "reading": reading,
            "part": part.name,
            "criterion": "convergence_rate",
            "estimate": weights @ np.log(means),
            "se": standard_error(weights / means @ errors),
            "reps": len(shared),
            "failed": len(set().union(*(each.failures for each in own))),
        }
