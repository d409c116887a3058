"""Estimates with Monte Carlo errors and verdicts, and paired comparisons, from stored records."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sim.inference.variance import standard_error
from studies.report.stored import StoredRun
from studies.report.verdicts import judge, weakness
from studies.store.design import Cell, Design, Part

_INTERVAL = ("ci_lower", "ci_upper")
MEASURES = ["criterion", "estimate", "se", "reps", "failed", "published", "z", "verdict", "weak", *_INTERVAL]
_PAIRED = ["criterion", "baseline", "difference", "se", "reps", "seconds", *_INTERVAL, "p_value"]
_OF_A_REPLICATION = ("rep", "failure", "warning")


def factor_names(design: Design) -> list[str]:
    axes = list(dict.fromkeys(axis for part in design.parts for axis in part.axes))
    return ["part", *axes] if len(design.parts) > 1 else axes


def summarise(run: StoredRun) -> pd.DataFrame:
    """One row for each cell and criterion. Factors are text, exactly as in the identifiers."""
    rows: list[dict[str, Any]] = []
    for part in run.design.parts:
        for cell in run.design.cells_of(part):
            rows += _cell_rows(run, part, cell)
        rows += _rows_along_axis(run, part)
    return pd.DataFrame(rows, columns=_columns(run.design, MEASURES))


def compare(run: StoredRun) -> pd.DataFrame:
    """Each cell's difference from the baseline's over the replications that both finished, and its median time."""
    rows: list[dict[str, Any]] = []
    for part in (part for part in run.design.parts if part.compared):
        cells = {(cell.reading, *cell.factors.values()): cell for cell in run.design.cells_of(part)}
        for cell in cells.values():
            base = cells.get((cell.reading, *(cell.factors | {str(part.compared): str(part.baseline)}).values()))
            if base is not None:  # merged runs need not fill the table
                rows += _paired_rows(run, part, cell, base)
    return pd.DataFrame(rows, columns=_columns(run.design, _PAIRED))


def _paired_rows(run: StoredRun, part: Part, cell: Cell, base: Cell) -> Iterator[dict[str, Any]]:
    shared = np.intersect1d(run.records(cell).reps, run.records(base).reps)
    if not len(shared):
        return
    baseline = run.outcomes(part, base, reps=shared)
    seconds = np.median(run.records(cell).seconds)
    for name, outcome in run.outcomes(part, cell, reps=shared).items():
        if name not in baseline or name.startswith("chosen_"):
            continue
        differences = np.subtract(outcome.values, baseline[name].values, dtype=float)
        row = _labels(run, cell, name) | {"baseline": part.baseline, "reps": len(shared), "seconds": seconds}
        row["difference"] = differences.mean()
        row["se"] = standard_error(differences) * run.kinds[part.name].inflation(differences)
        if cell is not base:
            interval, row["p_value"] = run.dependence(part, cell, base).compare(outcome, baseline[name])
            row["ci_lower"], row["ci_upper"] = interval
        yield row


def replications(run: StoredRun) -> pd.DataFrame:
    """A record with the name of another column becomes `record_NAME`."""
    frames = []
    taken = _columns(run.design, list(_OF_A_REPLICATION))
    for cell in run.design.cells:
        own = run.records(cell)
        columns = {name: column.astype(float) for name, column in own.values.items()} | own.labels | own.shaped
        values = {f"record_{name}" if name in taken else name: column for name, column in columns.items()}
        frame = pd.DataFrame(values | {"seconds": own.seconds}, index=own.reps).reindex(own.attempted)
        frame = frame.assign(
            failure=pd.Series(own.failures, dtype=object), warning=pd.Series(own.warnings, dtype=object)
        )
        labels = {"cell": cell.id, "reading": run.reading(cell), "part": cell.part} | cell.factors
        frames.append(frame.reindex(own.attempted).rename_axis("rep").reset_index().assign(**labels))
    frame = pd.concat(frames, ignore_index=True)
    return frame[_columns(run.design, list(frame.columns))]


def _columns(design: Design, rest: list[str]) -> list[str]:
    return list(dict.fromkeys(["cell", "reading", "part", *factor_names(design), *rest]))


def _labels(run: StoredRun, cell: Cell, criterion: str) -> dict[str, Any]:
    place = {"cell": f"{cell.id}/{criterion}", "reading": run.reading(cell), "part": cell.part}
    return cell.factors | place | {"criterion": criterion}


def _cell_rows(run: StoredRun, part: Part, cell: Cell) -> Iterator[dict[str, Any]]:
    records = run.records(cell)
    found = run.outcomes(part, cell)
    kind = run.kinds[part.name]
    for name in (
        found or part.criteria or kind.criteria or _criteria_of_others(run, part)
    ):  # failed cells keep their rows
        row: dict[str, Any] = _labels(run, cell, name) | {"reps": len(records.reps), "failed": len(records.failures)}
        published = run.published.get(f"{cell.paper_id}/{name}")
        if published:
            row["published"] = published.text
        if found:
            values = found[name].values
            row |= {"estimate": values.mean(), "se": standard_error(values) * kind.inflation(values)}
            row["ci_lower"], row["ci_upper"] = run.dependence(part, cell).interval(found[name])
        if found and published:
            row["z"], row["verdict"] = judge(found[name], published)
            row["weak"] = weakness(run.design.study, row["verdict"], row["estimate"], found[name].kind, published)
        yield row


def _criteria_of_others(run: StoredRun, part: Part) -> list[str]:
    successful = (cell for cell in run.design.cells_of(part) if len(run.records(cell).reps))
    return next((list(run.outcomes(part, cell)) for cell in successful), ["result"])


def _rows_along_axis(run: StoredRun, part: Part) -> Iterator[dict[str, Any]]:
    """Criteria of several cells, such as a rate of convergence."""
    kind = run.kinds[part.name]
    rows = dict[tuple[Any, ...], list[Cell]]()
    for cell in run.design.cells_of(part) if kind.along in part.axes else []:
        others = (item for item in cell.factors.items() if item[0] != kind.along)
        rows.setdefault((run.reading(cell), *others), []).append(cell)
    for (reading, *factors), cells in rows.items():
        own = [run.records(cell) for cell in cells]
        shared = sorted(set.intersection(*(set(records.reps) for records in own)))
        if len(cells) < 2 or not shared:
            continue
        paired = [
            {name: values[np.isin(records.reps, shared)] for name, values in records.values.items()} for records in own
        ]
        for name, outcome in kind.summarise_along([cell.factors[str(kind.along)] for cell in cells], paired).items():
            lower, upper = run.dependence(part, *cells).interval(outcome)
            yield dict(factors) | {
                "ci_lower": lower,
                "ci_upper": upper,
                "cell": "/".join([run.design.study, *(f"{axis}={text}" for axis, text in factors), name]),
                "reading": reading,
                "part": part.name,
                "criterion": name,
                "estimate": outcome.values.mean(),
                "se": standard_error(outcome.values),
                "reps": len(shared),
                "failed": len(set().union(*(records.failures for records in own))),
            }
