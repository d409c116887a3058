"""Which of several competing cells is best, and which cannot be told from it.

Bold entries, `Results.confidence_set`, `Results.ranking` and the benchmark all call `rank`, so they cannot disagree.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from sim import confidence_set
from sim.curves.series import Array
from studies.common.criterion import HIGHEST, Criterion
from studies.experiments.criteria import CellOutcome
from studies.experiments.uncertainty import Dependence

SET_LEVEL = 0.9  # of the model confidence set, unless the user gives another


@dataclass(frozen=True)
class Competitor:
    """One cell of a comparison, with its values of the criterion and the target that holds for it.

    A cell without `values`, or one that is not `eligible`, is ranked after all others and is never in the set.
    """

    values: CellOutcome | None
    criterion: Criterion
    eligible: bool = True


@dataclass(frozen=True)
class Standing:
    """A competitor's place. Tied competitors share the mean of their ranks, and can all be the best."""

    rank: float
    is_best: bool = False
    in_set: bool = False


def rank(
    competitors: Sequence[Competitor], dependence: Dependence | None = None, level: float | None = SET_LEVEL
) -> list[Standing]:
    """Rank competitors by the distance of their estimates from the target, and find the model confidence set.

    The set has the probability `level` of holding all the best, and always holds those with the best estimate. It is
    computed from the replications that all ranked competitors share. With `level=None` that work is skipped, and the
    set holds the best alone. `dependence` is that of successive replications, which by default are independent.

    Raises `UnknownTarget` if a criterion has no target.
    """
    values = {
        index: competitor.values
        for index, competitor in enumerate(competitors)
        if competitor.eligible and competitor.values is not None and math.isfinite(competitor.values.estimate)
    }
    criteria = {index: competitors[index].criterion for index in values}
    distances = np.array([criteria[index].distance(values[index].estimate) for index in values])
    kept = []
    if level is not None and values:
        kept = _confidence_set(list(values.values()), list(criteria.values()), dependence or Dependence(), level)

    last_places = (len(values) + 1 + len(competitors)) / 2
    standings = [Standing(last_places)] * len(competitors)
    for column, index in enumerate(values):
        is_tied = np.isclose(distances, distances[column], rtol=1e-9, atol=0)
        better = int(np.count_nonzero((distances < distances[column]) & ~is_tied))
        mean_rank = better + (int(is_tied.sum()) + 1) / 2
        standings[index] = Standing(mean_rank, is_best=better == 0, in_set=better == 0 or column in kept)
    return standings


def losses_of(values: Array, criterion: Criterion) -> Array:
    """Turn one cell's values into losses, whose mean is the distance of their estimate from the criterion's target."""
    if criterion.nominal is None:
        return -values if criterion.target == HIGHEST else values
    errors = values - criterion.nominal
    return -errors if errors.mean() < 0 else errors


def _confidence_set(
    cells: Sequence[CellOutcome], criteria: Sequence[Criterion], dependence: Dependence, level: float
) -> list[int]:
    """Return the positions of the cells that are kept. Without shared replications, nothing tells any apart."""
    shared = reduce(np.intersect1d, [cell.reps for cell in cells])
    if not len(shared):
        return list(range(len(cells)))
    columns = []
    for cell, criterion in zip(cells, criteria, strict=True):
        paired = cell.outcome.values[np.isin(cell.reps, shared)].astype(float)
        columns.append(losses_of(paired, criterion))
    kept = confidence_set(np.column_stack(columns), level, dependence.dependent, dependence.horizon)
    return [column for column in range(len(cells)) if column in kept]
