"""A cell's criteria: the experiment's own, the user's measures, and the spread and quantiles of any of them.

A statistic other than a mean is linearised: each replication gets the estimate plus its influence on it. The mean of
these values is the estimate, and their spread gives its standard error and that of a paired difference.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from sim.checks import InputError, require_choice
from sim.curves.series import Array
from sim.inference.intervals import quantile_interval, root_interval
from studies.experiments.base import Experiment, Outcome, as_outcome
from studies.experiments.counts import COUNTS, distinct_values, shares

_FURTHER = re.compile(r"(.+)\.(sd|rmse|median|q\d+(?:\.\d+)?)")
_COUNTED = re.compile(r"(.+?)\.counts(?:\[(.*)\])?", re.DOTALL)


def outcomes(
    kind: type[Experiment],
    records: Mapping[str, Array],
    reported: Mapping[str, Any],
    measures: Iterable[str] = (),
    wanted: Collection[str] = (),
    values_of: Callable[[str], list[str]] | None = None,
) -> dict[str, Outcome]:
    """All plain criteria, and the further ones among `wanted`. `values_of` gives the rows of a frequency table."""
    if not records:
        return {}
    labels = {name: column for name, column in records.items() if column.dtype == object}
    numbers = {name: column for name, column in records.items() if name not in labels}
    found = kind.summarise(numbers, reported)
    found |= {
        name: as_outcome(record) for name, record in numbers.items() if name in measures or name.startswith("chosen_")
    }
    for name in sorted({base_of(name) for name in wanted} & kind._on_request.keys() - found.keys()):
        extra = kind._on_request[name]
        if extra.record in numbers and not np.isnan(numbers[extra.record]).any():
            found[name] = extra.outcome(numbers[extra.record], reported)
    for name in wanted:
        match = _FURTHER.fullmatch(name)
        if match and name not in found and match[1] in found:
            found[name] = further(found[match[1]].values, match[2])
    for name in [*(name + COUNTS for name in labels), *wanted]:
        match = _COUNTED.fullmatch(name)
        if match and name not in found and match[1] in records:
            column = records[match[1]]
            values = values_of(match[1]) if values_of else distinct_values([column])
            found |= shares(match[1], column, values if match[2] is None else [match[2]])
    return found


def base_of(name: str) -> str:
    """`size` for `size.sd` and for `size.counts`."""
    match = _COUNTED.fullmatch(name) or _FURTHER.fullmatch(name)
    return match[1] if match else name


def members_of(name: str, available: Iterable[str]) -> list[str]:
    """The criteria that a name stands for: itself, the rows of its frequency table, or its norm."""
    available = list(available)
    if name in available:
        return [name]
    table = f"{name.removesuffix(COUNTS)}{COUNTS}["
    return [criterion for criterion in available if criterion.startswith(table) or criterion == f"{name}.norm"]


def require_criterion(name: str, experiment: Experiment) -> None:
    """As far as can be told before a replication has run."""
    match = _FURTHER.fullmatch(name)
    if match and match[2].startswith("q") and not 0 < float(match[2][1:]) < 100:
        raise InputError(f"criterion={name} needs a percentage above 0 and below 100.")
    if base_of(name) != name and base_of(name) in experiment.aggregates:
        raise InputError(f"criterion={name} is undefined, since no single replication has a {base_of(name)}.")
    if experiment.criteria and not name.startswith("chosen_") and name not in experiment.criteria:
        require_choice(
            "criterion", base_of(name), [*experiment.criteria, *experiment._on_request, *experiment.measures]
        )


def further(values: Array, statistic: str) -> Outcome:
    """The `sd`, `rmse`, `median` or a quantile such as `q90`."""
    n = len(values)
    if statistic in ("sd", "rmse"):
        squares = values**2 if statistic == "rmse" else (values - values.mean()) ** 2 * n / (n - 1 or math.nan)
        estimate = np.sqrt(squares.mean())
        influence = (values - values.mean() * (statistic == "sd")) ** 2 / (2 * estimate or 1)
        interval = partial(root_interval, squares)
    else:
        share = 0.5 if statistic == "median" else float(statistic[1:]) / 100
        estimate = np.quantile(values, share)
        influence = _quantile_influence(values, share)
        interval = partial(quantile_interval, values, share)
    return Outcome(estimate + (influence - influence.mean()), interval=interval)


def ratio(numerators: Array, denominators: Array) -> Array:
    """Values whose mean is the ratio of the means, and whose spread gives its error by the delta method."""
    scale = denominators.mean() or np.nan
    estimate = numerators.mean() / scale
    return estimate + (numerators - estimate * denominators) / scale


def _quantile_influence(values: Array, share: float) -> Array:
    """Being above the quantile, over the density there. That is read off the quantile's own 95% interval (Woodruff)."""
    reach = 1.96 * math.sqrt(share * (1 - share) / len(values))
    ends = np.clip([share - reach, share + reach], 0, 1)
    ranks = values.argsort(kind="stable").argsort()
    return (ranks > share * (len(values) - 1)) * np.ptp(np.quantile(values, ends)) / np.ptp(ends)
