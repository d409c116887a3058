"""Estimates with Monte Carlo errors and verdicts, and paired comparisons, from stored records."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sim.curves.series import Array
from sim.inference.variance import standard_error
from studies.common.labels import NOT_APPLICABLE
from studies.experiments.base import Outcome
from studies.experiments.criteria import TUNING_PREFIX, CellOutcome
from studies.report.stored import StoredRun
from studies.report.verdicts import judge, kind_to_judge, weakness
from studies.store.design import Cell, Design, Part

MISSING = "missing_reps"  # not `missing`, which is the name of a setting and so can be an axis
_INTERVAL = ("ci_lower", "ci_upper")
MEASURES = ["criterion", "estimate", "se", "reps", "failed", MISSING, "published", "z", "verdict", "weak", *_INTERVAL]
_PAIRED = ["criterion", "baseline", "difference", "se", "reps", MISSING, "seconds", *_INTERVAL, "p_value"]
_OF_A_REPLICATION = ("rep", "failure", "warning")
Row = dict[str, Any]


def factor_names(design: Design) -> list[str]:
    """Return the columns that say which cell a row belongs to: the axes, and `part` if there are several parts."""
    axes = list(dict.fromkeys(axis for part in design.parts for axis in part.axes))
    return ["part", *axes] if len(design.parts) > 1 else axes


def summarise(run: StoredRun) -> pd.DataFrame:
    """Return one row for each cell and criterion. The axes' values are text, exactly as in the identifiers."""
    rows: list[Row] = []
    for part in run.design.parts:
        for cell in run.design.cells_of(part):
            rows += _cell_rows(run, part, cell)
        rows += _rows_along_axis(run, part)
    return pd.DataFrame(rows, columns=_columns(run.design, MEASURES))


def compare(run: StoredRun) -> pd.DataFrame:
    """Return each cell's difference from its baseline, over the replications that both have, and its median time."""
    rows: list[Row] = []
    for part in run.design.parts:
        for cell, base in _pairs(run, part):
            rows += _paired_rows(run, part, cell, base)
    return pd.DataFrame(rows, columns=_columns(run.design, _PAIRED))


def replications(run: StoredRun) -> pd.DataFrame:
    """Return one row for each cell and replication. A record with the name of another column becomes `record_NAME`."""
    frames = []
    taken = _columns(run.design, list(_OF_A_REPLICATION))
    for cell in run.design.cells:
        records = run.records(cell)
        numbers = {name: column.astype(float) for name, column in records.values.items()}
        columns = numbers | records.labels | records.shaped
        values = {}
        for name, column in columns.items():
            heading = f"record_{name}" if name in taken else name
            values[heading] = column
        frame = pd.DataFrame(values | {"seconds": records.seconds}, index=records.reps).reindex(records.attempted)
        frame = frame.assign(
            failure=pd.Series(records.failures, dtype=object), warning=pd.Series(records.warnings, dtype=object)
        )
        labels = {"cell": cell.id, "reading": run.reading(cell), "part": cell.part} | cell.factors
        frame = frame.reindex(records.attempted).rename_axis("rep").reset_index()
        frames.append(frame.assign(**labels))
    frame = pd.concat(frames, ignore_index=True)
    return frame[_columns(run.design, list(frame.columns))]


def _columns(design: Design, rest: list[str]) -> list[str]:
    """Return the columns that identify a cell, followed by the `rest`."""
    return list(dict.fromkeys(["cell", "reading", "part", *factor_names(design), *rest]))


def _labels(run: StoredRun, cell: Cell, criterion: str) -> Row:
    """Return the entries of a row that say which cell and criterion it is about."""
    place = {"cell": f"{cell.id}/{criterion}", "reading": run.reading(cell), "part": cell.part}
    return cell.factors | place | {"criterion": criterion}


def _cell_rows(run: StoredRun, part: Part, cell: Cell) -> Iterator[Row]:
    """Give a cell's row for each criterion. It has them even if all replications failed, to count the failures."""
    records = run.records(cell)
    criteria = run.cell_outcomes(cell)
    names = list(criteria) or _expected_criteria(run, part)
    for name in names:
        present = len(criteria[name].reps) if criteria else len(records.reps)
        row = _labels(run, cell, name)
        row |= {"reps": present, "failed": len(records.failures), MISSING: len(records.reps) - present}
        published = run.published.get(f"{cell.paper_id}/{name}")
        if published:
            row["published"] = published.text
        if criteria and present:
            outcome = criteria[name].outcome
            row |= {"estimate": outcome.values.mean(), "se": _error(run, part, outcome.values)}
            row["ci_lower"], row["ci_upper"] = run.dependence(part, cell).interval(outcome)
            if published:
                row["z"], row["verdict"] = judge(outcome, published)
                kind = kind_to_judge(outcome, published)
                row["weak"] = weakness(run.design.study, row["verdict"], row["estimate"], kind, published)
        yield row


def _error(run: StoredRun, part: Part, values: Array) -> float:
    """Return the standard error of the mean, allowing for any dependence between the replications."""
    return standard_error(values) * run.kinds[part.name].inflation(values)


def _expected_criteria(run: StoredRun, part: Part) -> list[str]:
    """Return the criteria for a cell without results: the table's, the experiment's, or else those of another cell."""
    declared = part.criteria or run.kinds[part.name].criteria
    if declared:
        return list(declared)
    for cell in run.design.cells_of(part):
        if len(run.records(cell).reps):
            return list(run.cell_outcomes(cell))
    return ["result"]


def _pairs(run: StoredRun, part: Part) -> Iterator[tuple[Cell, Cell]]:
    """Pair each cell with the one that has the baseline's values, and the cell's own on all other axes.

    A cell whose baseline was excluded or not run has no pair. One to which an axis does not apply is paired with the
    baseline at every value of that axis.
    """
    if not part.baseline_levels:
        return
    cells = run.design.cells_of(part)
    others = [axis for axis in part.axes if axis not in part.baseline_levels]
    bases = [cell for cell in cells if cell.stands_for(part.baseline_levels)]

    def other_values(cell: Cell) -> tuple[str, ...]:
        return cell.reading, *(cell.factors[axis] for axis in others)

    base_by_values = {other_values(base): base for base in bases}
    for cell in cells:
        if exact_match := base_by_values.get(other_values(cell)):
            yield cell, exact_match
            continue
        applicable = {axis: cell.factors[axis] for axis in others if cell.factors[axis] != NOT_APPLICABLE}
        for base in bases:
            if base.reading == cell.reading and base.stands_for(applicable):
                yield cell, base


def _paired_rows(run: StoredRun, part: Part, cell: Cell, base: Cell) -> Iterator[Row]:
    """Give a row for each criterion that both cells have, with the mean of the differences `cell` − `base`."""
    shared = np.intersect1d(run.records(cell).reps, run.records(base).reps)
    if not len(shared):
        return
    of_the_base = run.cell_outcomes(base, reps=shared)
    common = {"baseline": _baseline_text(part.baseline_levels), "seconds": np.median(run.records(cell).seconds)}
    for axis, text in cell.factors.items():
        if text == NOT_APPLICABLE and axis not in part.baseline_levels:
            common[axis] = base.factors[axis]  # which tells the cell's several baselines apart
    for name, of_the_cell in run.cell_outcomes(cell, reps=shared).items():
        if name not in of_the_base or name.startswith(TUNING_PREFIX):
            continue
        pair = _on_same_replications(run, name, [(cell, of_the_cell), (base, of_the_base[name])])
        count = len(pair[0].values) if pair else 0
        row = _labels(run, cell, name) | common | {"reps": count, MISSING: len(shared) - count}
        if pair:
            differences = np.subtract(pair[0].values, pair[1].values, dtype=float)
            row |= {"difference": differences.mean(), "se": _error(run, part, differences)}
        if pair and cell is not base:
            interval, row["p_value"] = run.dependence(part, cell, base).compare(*pair)
            row["ci_lower"], row["ci_upper"] = interval
        yield row


def _on_same_replications(run: StoredRun, name: str, sides: Sequence[tuple[Cell, CellOutcome]]) -> list[Outcome]:
    """Return both cells' outcomes over the replications in which neither is missing, or nothing if there are none."""
    (_, first), (_, second) = sides
    both = np.intersect1d(first.reps, second.reps, assume_unique=True)
    if not len(both):
        return []
    outcomes = []
    for cell, side in sides:
        if len(side.reps) == len(both):
            outcomes.append(side.outcome)
        elif on_both := run.outcome(cell, name, both):
            outcomes.append(on_both.outcome)
    return outcomes


def _baseline_text(baselines: Mapping[str, str]) -> str:
    if len(baselines) == 1:
        return next(iter(baselines.values()))
    return "/".join(f"{axis}={text}" for axis, text in baselines.items())


def _rows_along_axis(run: StoredRun, part: Part) -> Iterator[Row]:
    """Return the criteria that are computed from a whole row of cells, such as a rate of convergence."""
    kind = run.kinds[part.name]
    if kind.along is None or kind.along not in part.axes:
        return
    lines: dict[tuple[Any, ...], list[Cell]] = {}
    for cell in run.design.cells_of(part):
        others = [(axis, text) for axis, text in cell.factors.items() if axis != kind.along]
        lines.setdefault((run.reading(cell), *others), []).append(cell)
    for (reading, *factors), cells in lines.items():
        all_records = [run.records(cell) for cell in cells]
        shared = sorted(set.intersection(*(set(records.reps) for records in all_records)))
        if len(cells) < 2 or not shared:
            continue
        paired = []
        for records in all_records:
            is_shared = np.isin(records.reps, shared)
            paired.append({name: values[is_shared] for name, values in records.values.items()})
        failed_in_any = {rep for records in all_records for rep in records.failures}
        settings = [f"{axis}={text}" for axis, text in factors]
        for name, outcome in kind.summarise_along([cell.factors[kind.along] for cell in cells], paired).items():
            lower, upper = run.dependence(part, *cells).interval(outcome)
            yield dict(factors) | {
                "cell": "/".join([run.design.study, *settings, name]),
                "reading": reading,
                "part": part.name,
                "criterion": name,
                "estimate": outcome.values.mean(),
                "se": standard_error(outcome.values),
                "reps": len(shared),
                "failed": len(failed_in_any),
                MISSING: 0,
                "ci_lower": lower,
                "ci_upper": upper,
            }
