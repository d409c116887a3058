"""Which axis matters: each term's share of the variance of the cells' true means.

The sum of squares of a term in the estimated means is too large by the Monte Carlo noise that falls into the term. That
noise is estimated from the term's values in the single replications, and is subtracted. Replications with the same
number are taken together, so whatever paired cells have in common is not mistaken for noise in their differences.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtrit

from sim.checks import InputError
from sim.curves.series import Array
from sim.inference.intervals import LEVEL
from sim.inference.variance import contrasts, degrees_of_freedom, persistence
from studies.findings.cells import CellValues, place_of, varying_axes
from studies.findings.effects import Effect, decompose, terms_of

COLUMNS = ["term", "share", "ci_lower", "ci_upper", "range"]
REST = "rest"
_FEWEST_REPLICATIONS = 5  # fewer give too rough an estimate of a cell's noise to subtract it
_SIGNIFICANCE = 0.01  # of the test that the cells differ at all; shares of mere noise would mislead
_ROUNDING = 1e-10  # relative to the estimates


@dataclass(frozen=True)
class Importance:
    """The shares of the terms, and what a reader must know of the table that they come from.

    `terms` has the axes of each row of `frame`. The shares and their intervals are NaN unless `cells_differ`.
    `empty_cells` are those without enough replications.
    """

    frame: pd.DataFrame
    terms: list[tuple[str, ...]]
    cells_differ: bool
    is_complete: bool
    empty_cells: list[str]
    left_out: int


@dataclass(frozen=True)
class _SumOfSquares:
    """A term's sum of squares, with what is needed for its sampling variance.

    `plain` is that of the estimated means, and `noise` the part of it that is expected from Monte Carlo error.
    `influence` (rows,) is each replication's contribution to the error of their difference, by the jackknife.
    `noise_squares` estimates tr(Σ²), where Σ is the covariance of the term's coordinates and `noise` is tr(Σ).
    """

    plain: float
    noise: float
    influence: Array
    noise_squares: float

    @property
    def corrected(self) -> float:
        return self.plain - self.noise


def importance_of(cells: Sequence[CellValues]) -> Importance:
    """Share out the variation of one criterion among the axes on which these cells differ."""
    usable = [cell for cell in cells if len(cell.values) >= _FEWEST_REPLICATIONS]
    axes = varying_axes([cell.levels for cell in usable])
    if not varying_axes([cell.levels for cell in cells]):
        raise InputError("Shares of the variation need at least two cells. Sweep a key, as in n=50,100.")
    if not axes:
        raise InputError(f"Shares of the variation need two cells with at least {_FEWEST_REPLICATIONS} replications.")

    codes = np.column_stack([_codes(usable, axis) for axis in axes])
    means = np.array([cell.estimate for cell in usable])
    deviations, degrees = _deviations(usable)
    effects = decompose(np.vstack([means, deviations]), codes)
    terms = terms_of(len(axes))
    sums = [_sum_of_squares(effects[term], degrees) for term in terms]

    cells_differ = _cells_differ(sums, degrees, np.abs(means).max())
    frame = pd.DataFrame(np.nan, index=range(len(terms)), columns=COLUMNS)
    named_terms = [tuple(axes[axis] for axis in term) for term in terms]
    frame["term"] = [":".join(term) or REST for term in named_terms]
    frame["range"] = [effects[term].range for term in terms]
    if cells_differ:
        frame[["share", "ci_lower", "ci_upper"]] = _shares(sums, degrees)
    return Importance(
        frame=frame,
        terms=named_terms,
        cells_differ=cells_differ,
        is_complete=math.prod((codes.max(axis=0) + 1).tolist()) == len(usable),
        empty_cells=[cell.name for cell in cells if len(cell.values) < _FEWEST_REPLICATIONS],
        left_out=sum(cell.left_out for cell in cells),
    )


def _codes(cells: Sequence[CellValues], axis: str) -> list[int]:
    """Number the cells' values on an axis from 0."""
    numbers: dict[object, int] = {}
    return [numbers.setdefault(place_of(cell.levels, [axis]), len(numbers)) for cell in cells]


def _deviations(cells: Sequence[CellValues]) -> tuple[Array, int]:
    """Return an array D (rows, cells) such that DᵀD estimates the covariance of the means, and its degrees of freedom.

    A row belongs to one replication, and is zero for the cells that lack it.
    """
    reps = np.unique(np.concatenate([cell.reps for cell in cells]))
    deviations = np.zeros((len(reps), len(cells)))
    for column, cell in enumerate(cells):
        count = len(cell.values)
        rows = np.searchsorted(reps, cell.reps)
        deviations[rows, column] = (cell.values - cell.estimate) / math.sqrt(count * (count - 1))
    overlaps = [cell.overlap for cell in cells if cell.overlap is not None]
    if not overlaps:
        return deviations, int(np.median([len(cell.values) for cell in cells])) - 1

    # Dependent replications are replaced by their slow cosine contrasts, which are nearly independent.
    degrees = degrees_of_freedom(len(reps), True, max(overlaps))
    if degrees < _FEWEST_REPLICATIONS - 1:
        raise InputError(f"{len(reps)} origins that depend on each other are too few for shares of the variation.")
    series = deviations * math.sqrt(len(reps) * (len(reps) - 1))
    return contrasts(series, degrees, persistence(series)) / math.sqrt(degrees), degrees


def _sum_of_squares(effect: Effect, degrees: int) -> _SumOfSquares:
    """Sum the squares of a term. The first row of its coordinates is of the means, and the others of D."""
    means = effect.coordinates[0]
    deviations = effect.coordinates[1:]
    squares = np.einsum("rc,rc->r", deviations, deviations)
    noise = float(squares.sum())

    # The corrected sum of squares is a U-statistic, whose leave-one-out values have this closed form.
    quadratic = (squares - squares.mean()) * math.sqrt((degrees + 1) * degrees) / (degrees - 1)
    influence = 2 * (deviations @ means - quadratic)

    # This estimate of tr(Σ²) is unbiased for normal values. It cannot be less than with equal eigenvalues.
    rows, columns = deviations.shape
    gram = deviations @ deviations.T if rows < columns else deviations.T @ deviations
    noise_squares = (np.sum(gram**2) - noise**2 / degrees) * degrees**2 / ((degrees - 1) * (degrees + 2))
    noise_squares = max(float(noise_squares), noise**2 / max(columns, 1))
    return _SumOfSquares(float(means @ means), noise, influence, noise_squares)


def _cells_differ(sums: Sequence[_SumOfSquares], degrees: int, size: float) -> bool:
    """Test each term, and all together, by an F test with Satterthwaite's degrees of freedom and Bonferroni's rule."""
    total = _total(sums)
    if total.plain <= (_ROUNDING * size) ** 2 or total.corrected <= 0:
        return False
    if total.noise <= _ROUNDING * total.plain:
        return True
    tested = [each for each in (*sums, total) if each.noise > _ROUNDING * total.noise]
    p_values = []
    for each in tested:
        dimensions = each.noise**2 / each.noise_squares
        p_values.append(fdtrc(dimensions, dimensions * degrees, each.plain / each.noise))
    return bool(min(p_values) * len(tested) < _SIGNIFICANCE)


def _total(sums: Sequence[_SumOfSquares]) -> _SumOfSquares:
    return _SumOfSquares(
        plain=sum(each.plain for each in sums),
        noise=sum(each.noise for each in sums),
        influence=np.sum([each.influence for each in sums], axis=0),
        noise_squares=sum(each.noise_squares for each in sums),
    )


def _shares(sums: Sequence[_SumOfSquares], degrees: int) -> Array:
    """Return a row for each term, with its share and the ends of its interval."""
    corrected = np.array([each.corrected for each in sums])
    shares = _nearest_shares(corrected / corrected.sum())
    rows = []
    for position, share in enumerate(shares):
        others = _total([*sums[:position], *sums[position + 1 :]])
        rows.append([share, *_interval(sums[position], others, share, degrees)])
    return np.round(rows, 12)


def _nearest_shares(estimates: Array) -> Array:
    """Return the shares nearest to these estimates that add up to one and of which none is negative.

    Subtracting the noise leaves some estimates below zero. Raising those alone would lift the total, and dividing by it
    would shrink the large shares. Instead the same amount is taken from every share that can spare it.
    """
    descending = np.sort(estimates)[::-1]
    amounts = (np.cumsum(descending) - 1) / np.arange(1, len(estimates) + 1)
    amount = amounts[descending > amounts][-1]
    return np.maximum(estimates - amount, 0)


def _interval(term: _SumOfSquares, others: _SumOfSquares, estimate: float, degrees: int) -> tuple[float, float]:
    """Return Fieller's interval: the shares s at which (1 − s)·term − s·others cannot be told from zero."""
    steps = np.logspace(-9, 0, 900)  # each candidate is 2% further from the estimate than the last
    shares = np.clip(np.concatenate([estimate - steps[::-1], [estimate], estimate + steps]), 0, 1)
    total = term.corrected + others.corrected
    difference = term.corrected - shares * total

    # As in a score test, the variance is the one that each candidate share implies.
    term_weight = (1 - shares) * _error_scale(term, shares * total)
    others_weight = shares * _error_scale(others, (1 - shares) * total)
    from_effects = (
        term_weight**2 * (term.influence @ term.influence)
        + others_weight**2 * (others.influence @ others.influence)
        - 2 * term_weight * others_weight * (term.influence @ others.influence)
    )
    from_noise = 2 * ((1 - shares) ** 2 * term.noise_squares + shares**2 * others.noise_squares)
    variance = from_effects + from_noise

    critical = stdtrit(degrees, (1 + LEVEL) / 2)
    accepted = np.append(shares[difference**2 <= critical**2 * variance], estimate)
    return float(accepted.min()), float(accepted.max())


def _error_scale(term: _SumOfSquares, supposed: Array) -> Array:
    """Return the factor on a sum of squares' error if its true value were `supposed`.

    The variance of a sum of squares S is 4 S σ² + 2 tr(Σ²), where σ² is the noise in the direction of the effect. If
    the estimate stood in for S, a term that came out small by chance would also look precise. Below the
    estimate the factor stops halfway, which is exact for the root of S, whose variance is constant.
    """
    if term.plain == 0:
        return np.zeros_like(supposed)
    ratio = np.sqrt(supposed / term.plain)
    return np.maximum(ratio, (1 + ratio) / 2)
