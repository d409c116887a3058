"""A cell's criteria: the experiment's own, the user's measures, and the spread and quantiles of any of them.

A statistic other than a mean is linearised: each replication gets the estimate plus its influence on it. The mean of
these values is the estimate, and their spread gives its standard error and that of a paired difference.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sim.checks import InputError, require_choice
from sim.curves.series import Array
from sim.inference.intervals import quantile_interval, root_interval
from studies.experiments.base import Experiment, Outcome, as_outcome
from studies.experiments.counts import COUNTS, distinct_values, present_in, shares

TUNING_PREFIX = "chosen_"  # of the records that hold what a method chose for itself, such as `chosen_m`
NORM_SUFFIX = ".norm"  # of the record that holds the norm of a curve or a matrix
# A further statistic, such as `mse.sd` or `mse.q90`, and a frequency table or its row, such as `order.counts[2]`.
_FURTHER = re.compile(r"(?P<base>.+)\.(?P<statistic>sd|rmse|median|q\d+(?:\.\d+)?)")
_COUNTED = re.compile(r"(?P<base>.+?)\.counts(?:\[(?P<value>.*)\])?", re.DOTALL)


class CellOutcome(NamedTuple):
    """One criterion of one cell. `reps` are the numbers of the replications that `outcome.values` belong to.

    A replication that failed, or in which this outcome is missing, is not among them. The same number in two cells
    means the same random numbers, so it is what pairs them.
    """

    outcome: Outcome
    reps: Array

    @property
    def estimate(self) -> float:
        """The mean of the values, or NaN if there are none."""
        return float(self.outcome.values.mean()) if len(self.reps) else math.nan


def cell_outcomes(
    kind: type[Experiment],
    records: Mapping[str, Array],
    reps: Array,
    reported: Mapping[str, Any],
    measures: Collection[str] = (),
    wanted: Collection[str] = (),
    values_of: Callable[[str], list[str]] | None = None,
    rates: Collection[str] = (),
) -> dict[str, CellOutcome]:
    """Compute all plain criteria of a cell, and the further ones among `wanted`, such as `mse.sd`.

    The `records` are aligned with the replication numbers `reps`. `values_of` gives the rows of a record's frequency
    table. `rates` names the records that are Boolean, which their type no longer shows once a value is missing.
    """
    if not records or not len(reps):
        return {}
    labels = [name for name, column in records.items() if column.dtype == object]
    numbers = {name: column for name, column in records.items() if name not in labels}
    criteria = {}
    for name, outcome in _plain_outcomes(kind, numbers, reported, measures, wanted).items():
        criteria[name] = CellOutcome(outcome, reps)
        if name in numbers and not np.isfinite(numbers[name]).all():
            is_present = np.isfinite(numbers[name])
            present = Outcome(outcome.values[is_present], "rate" if name in rates else outcome.kind)
            criteria[name] = CellOutcome(present, reps[is_present])

    for name in wanted:
        match = _FURTHER.fullmatch(name)
        if match and name not in criteria and match["base"] in criteria:
            base = criteria[match["base"]]
            statistic = Outcome(np.empty(0))
            if len(base.reps):
                statistic = further(base.outcome.values, match["statistic"])
            criteria[name] = CellOutcome(statistic, base.reps)

    tables_of_labels = [label + COUNTS for label in labels]  # a label always gets its frequency table
    for name in [*tables_of_labels, *wanted]:
        match = _COUNTED.fullmatch(name)
        if match and name not in criteria and match["base"] in records:
            counted = match["base"]
            column = records[counted]
            if match["value"] is not None:
                values = [match["value"]]
            elif values_of:
                values = values_of(counted)
            else:
                values = distinct_values([column])
            is_present = present_in(column)
            for row, share in shares(counted, column[is_present], values).items():
                criteria[row] = CellOutcome(share, reps[is_present])
    return criteria


def outcomes(
    kind: type[Experiment],
    records: Mapping[str, Array],
    reported: Mapping[str, Any],
    measures: Collection[str] = (),
    wanted: Collection[str] = (),
    values_of: Callable[[str], list[str]] | None = None,
    rates: Collection[str] = (),
) -> dict[str, Outcome]:
    """Compute the same as `cell_outcomes`, for a caller who does not need the replications' numbers."""
    count = max(map(len, records.values()), default=0)
    criteria = cell_outcomes(kind, records, np.arange(count), reported, measures, wanted, values_of, rates)
    return {name: criterion.outcome for name, criterion in criteria.items()}


def _plain_outcomes(
    kind: type[Experiment],
    numbers: Mapping[str, Array],
    reported: Mapping[str, Any],
    measures: Collection[str],
    wanted: Collection[str],
) -> dict[str, Outcome]:
    """Return the experiment's criteria, the user's measures, the chosen settings, and criteria given on request."""
    plain = kind.summarise(numbers, reported)
    for name, record in numbers.items():
        if name.removesuffix(NORM_SUFFIX) in measures or name.startswith(TUNING_PREFIX):
            plain[name] = as_outcome(record)
    requested = {base_of(name) for name in wanted} & kind._on_request.keys()
    for name in sorted(requested - plain.keys()):
        extra = kind._on_request[name]
        if extra.record in numbers and not np.isnan(numbers[extra.record]).any():
            plain[name] = extra.outcome(numbers[extra.record], reported)
    return plain


def further_statistic(name: str) -> tuple[str, str] | None:
    """Split a name such as `size.sd` into the criterion and the statistic. A plain name gives None."""
    match = _FURTHER.fullmatch(name)
    return (match["base"], match["statistic"]) if match else None


def is_frequency(name: str) -> bool:
    """Whether a name stands for a frequency table, or one of its rows such as `order.counts[2]`."""
    return _COUNTED.fullmatch(name) is not None


def base_of(name: str) -> str:
    """Return the criterion that a further one is computed from: `size` for `size.sd` and for `size.counts`."""
    match = _COUNTED.fullmatch(name) or _FURTHER.fullmatch(name)
    return match["base"] if match else name


def members_of(name: str, available: Iterable[str]) -> list[str]:
    """Return the criteria that a name stands for: itself, the rows of its frequency table, or its norm."""
    available = list(available)
    if name in available:
        return [name]
    table = f"{name.removesuffix(COUNTS)}{COUNTS}["
    return [criterion for criterion in available if criterion.startswith(table) or criterion == name + NORM_SUFFIX]


def require_criterion(name: str, experiment: Experiment) -> None:
    """Refuse a name that is no criterion of the experiment, as far as that can be told before it has run."""
    match = _FURTHER.fullmatch(name)
    if match and match["statistic"].startswith("q"):
        percentage = float(match["statistic"].removeprefix("q"))
        if not 0 < percentage < 100:
            raise InputError(f"criterion={name} needs a percentage above 0 and below 100.")
    base = base_of(name)
    if base != name and base in experiment.aggregates:
        raise InputError(f"criterion={name} is undefined, since no single replication has a {base}.")
    if experiment.criteria and not name.startswith(TUNING_PREFIX) and name not in experiment.criteria:
        require_choice("criterion", base, [*experiment.criteria, *experiment._on_request, *experiment.measures])


def further(values: Array, statistic: str) -> Outcome:
    """Linearise the `sd`, the `rmse`, the `median` or a quantile such as `q90` of the values."""
    n = len(values)
    if statistic in ("sd", "rmse"):
        if statistic == "rmse":
            deviations = values
            squares = values**2
        else:
            deviations = values - values.mean()
            degrees_of_freedom = n - 1 if n > 1 else math.nan
            squares = deviations**2 * n / degrees_of_freedom
        estimate = np.sqrt(squares.mean())
        # The delta method: the root of a mean of squares changes by 1 / (2 · estimate) for each unit of that mean.
        influence = deviations**2
        if estimate > 0:
            influence = influence / (2 * estimate)
        interval = partial(root_interval, squares)
    else:
        share = 0.5 if statistic == "median" else float(statistic[1:]) / 100
        estimate = np.quantile(values, share)
        influence = _quantile_influence(values, share)
        interval = partial(quantile_interval, values, share)
    return Outcome(estimate + (influence - influence.mean()), interval=interval)


def ratio(numerators: Array, denominators: Array) -> Array:
    """Return values whose mean is the ratio of the means, and whose spread gives its error by the delta method.

    With r = mean(x) / mean(y), the value of replication i is r + (x_i − r·y_i) / mean(y).
    """
    scale = denominators.mean()
    if scale == 0:
        scale = np.nan
    estimate = numerators.mean() / scale
    return estimate + (numerators - estimate * denominators) / scale


def _quantile_influence(values: Array, share: float) -> Array:
    """Return each value's influence on a quantile: 1 / density there if it lies above the quantile, and else 0.

    The density is estimated from the length of the quantile's own 95% interval, as by Woodruff.
    """
    half_width = 1.96 * math.sqrt(share * (1 - share) / len(values))
    ends = np.clip([share - half_width, share + half_width], 0, 1)
    ranks = values.argsort(kind="stable").argsort()
    inverse_density = np.ptp(np.quantile(values, ends)) / np.ptp(ends)
    return np.where(ranks > share * (len(values) - 1), inverse_density, 0.0)
