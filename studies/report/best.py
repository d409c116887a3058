"""Which entries of a table are the best of their kind."""

import math
import re
from collections.abc import Mapping

import pandas as pd

from studies.common.table_style import Style
from studies.report.sets import HIGHER_IS_BETTER, kept_cells
from studies.report.stored import StoredRun
from studies.store.design import Cell, Part

SET_LEVEL = 0.9
_ENTRANTS = ("method", "predictor", "estimator")
_POWER_FROM = 3  # where every entrant rejects this many times as often as alpha, the rates are no sizes
_ENDS = {"lowest": -math.inf, "highest": math.inf}


def rival_axis(part: Part, style: Style, rows: pd.DataFrame) -> str | None:
    """The axis whose values compete: that of the methods, or else the last of the columns."""
    varying = [axis for axis in [*part.axes, "reading"] if rows[axis].nunique() > 1]
    wanted = [style.over, part.compared, *_ENTRANTS, *part.columns[::-1], *part.rows[::-1]]
    return next((axis for axis in wanted if axis in varying), None)


def best_rows(run: StoredRun, part: Part, style: Style, rows: pd.DataFrame) -> dict[tuple[str, str], float]:
    """The `cell` and `reading` of the rows to set in bold, each with the value that it is nearest to.

    An entrant with failed replications is never the best, since these may be the hard cases.
    """
    over = rival_axis(part, style, rows)
    if over is None or style.bold in ("none", False, None):
        return {}
    cells = {(cell.id, run.reading(cell)): cell for cell in run.design.cells_of(part)}
    others = [axis for axis in part.axes if axis != over and axis != "reading"]
    others += ["reading"] * (over != "reading" and len(run.design.conventions) > 1)
    found: dict[tuple[str, str], float] = {}
    for (criterion, *_), group in rows.dropna(subset="estimate").groupby(["criterion", *others], sort=False):
        names = list(zip(group["cell"], group["reading"], strict=True))
        rivals = [cells.get((name.removesuffix(f"/{criterion}"), reading)) for name, reading in names]
        whole = {
            name: cell for name, cell, failed in zip(names, rivals, group["failed"], strict=True) if cell and not failed
        }
        if len(group) < 2 or not whole:
            continue
        estimates = dict(zip(names, group["estimate"], strict=True))
        target = _target(run, part, style, criterion, next(iter(whole.values())), min(estimates.values()))
        if target is None:
            continue
        distances = {name: _distance(estimates[name], target) for name in whole}
        kept = kept_cells(run, part, list(whole.values()), criterion, SET_LEVEL, target) if style.bold == "set" else []
        least = min(distances.values())
        found |= {name: target for name, cell in whole.items() if cell in kept or math.isclose(distances[name], least)}
    return found


def _distance(estimate: float, target: float) -> float:
    return abs(estimate - target) if math.isfinite(target) else -math.copysign(1, target) * estimate


def _target(run: StoredRun, part: Part, style: Style, criterion: str, cell: Cell, lowest: float) -> float | None:
    """What the best is nearest to, or None where the criterion's name does not tell."""
    given = style.best.get(criterion) if isinstance(style.best, Mapping) else style.best
    if given is not None:
        return _ENDS[given] if isinstance(given, str) else float(given)
    if criterion.endswith((".sd", ".rmse", ".norm")):
        return -math.inf
    if criterion.startswith("coverage") or criterion == "covered":
        return cell.reported.get("level")
    if criterion == "rejection_rate":
        alpha = cell.reported.get("alpha")
        return math.inf if alpha and (cell.reported.get("jump") or lowest > _POWER_FROM * alpha) else alpha
    if criterion in HIGHER_IS_BETTER or re.search(r"(?<![a-z])power", criterion):
        return math.inf
    if "bias" in criterion:
        return 0.0
    is_neutral = criterion.startswith("chosen_") or criterion in ("critical_value", "count") or ".counts" in criterion
    outcome = run.outcomes(part, cell, [criterion]).get(criterion)
    return None if is_neutral or outcome is None or outcome.kind == "rate" else -math.inf
