"""Estimates with Monte Carlo errors and verdicts, and paired comparisons, from stored records."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from studies.experiments.criteria import standard_error
from studies.report.stored import StoredRun
from studies.report.verdicts import judge, weakness
from studies.store.design import Cell, Design, Part

MEASURES = ["criterion", "estimate", "se", "reps", "failed", "published", "z", "verdict", "weak"]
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
    rows = []
    for part in (part for part in run.design.parts if part.compared):
        cells = {(cell.reading, *cell.factors.values()): cell for cell in run.design.cells_of(part)}
        for cell in cells.values():
            base = cells.get((cell.reading, *(cell.factors | {str(part.compared): str(part.baseline)}).values()))
            if base is None:  # merged runs need not fill the table
                continue
            own = run.records(cell)
            _, mine, theirs = np.intersect1d(own.reps, run.records(base).reps, return_indices=True)
            baseline = run.outcomes(part, base)
            for name, outcome in run.outcomes(part, cell).items():
                if name in baseline and len(mine) and not name.startswith("chosen_"):
                    differences = outcome.values[mine] - baseline[name].values[theirs]
                    error = standard_error(differences) * run.kinds[part.name].inflation(differences)
                    paired = {"difference": differences.mean(), "se": error, "reps": len(mine)}
                    rows.append(
                        _labels(run, cell, name)
                        | paired
                        | {"baseline": part.baseline, "seconds": np.median(own.seconds)}
                    )
    return pd.DataFrame(
        rows, columns=_columns(run.design, ["criterion", "baseline", "difference", "se", "reps", "seconds"])
    )


def replications(run: StoredRun) -> pd.DataFrame:
    """A record with the name of another column becomes `record_NAME`."""
    frames, taken = [], _columns(run.design, list(_OF_A_REPLICATION))
    for cell in run.design.cells:
        own = run.records(cell)
        values = {f"record_{name}" if name in taken else name: each.astype(float) for name, each in own.values.items()}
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
    records, found, kind = run.records(cell), run.outcomes(part, cell), run.kinds[part.name]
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
        if found and published:
            row["z"], row["verdict"] = judge(found[name], published)
            row["weak"] = weakness(run.design.study, row["verdict"], row["estimate"], found[name].kind, published)
        yield row


def _criteria_of_others(run: StoredRun, part: Part) -> list[str]:
    successful = (cell for cell in run.design.cells_of(part) if len(run.records(cell).reps))
    return next((list(run.outcomes(part, cell)) for cell in successful), ["result"])


def _rows_along_axis(run: StoredRun, part: Part) -> Iterator[dict[str, Any]]:
    """Criteria of several cells, such as a rate of convergence."""
    kind, rows = run.kinds[part.name], dict[tuple[Any, ...], list[Cell]]()
    for cell in run.design.cells_of(part) if kind.along in part.axes else []:
        others = (item for item in cell.factors.items() if item[0] != kind.along)
        rows.setdefault((run.reading(cell), *others), []).append(cell)
    for (reading, *factors), cells in rows.items():
        own = [run.records(cell) for cell in cells]
        shared = sorted(set.intersection(*(set(each.reps) for each in own)))
        if len(cells) < 2 or not shared:
            continue
        paired = [{name: values[np.isin(each.reps, shared)] for name, values in each.values.items()} for each in own]
        for name, outcome in kind.summarise_along([cell.factors[str(kind.along)] for cell in cells], paired).items():
            yield dict(factors) | {
                "cell": "/".join([run.design.study, *(f"{axis}={text}" for axis, text in factors), name]),
                "reading": reading,
                "part": part.name,
                "criterion": name,
                "estimate": outcome.values.mean(),
                "se": standard_error(outcome.values),
                "reps": len(shared),
                "failed": len(set().union(*(each.failures for each in own))),
            }
