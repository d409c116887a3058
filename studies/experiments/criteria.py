"""A cell's criteria: the experiment's own, the user's measures, and the spread and quantiles of any of them.

A statistic other than a mean is linearised: each replication gets the estimate plus its influence on it. The mean of
these values is the estimate, and their spread gives its standard error and that of a paired difference.
"""

import math
import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from sim.checks import InputError, require_choice
from sim.curves import Array
from sim.inference.intervals import quantile_interval, root_interval
from studies.experiments.base import Experiment, Outcome, as_outcome

_FURTHER = re.compile(r"(.+)\.(sd|rmse|median|q\d+(?:\.\d+)?)")


def outcomes(
    kind: type[Experiment],
    records: Mapping[str, Array],
    reported: Mapping[str, Any],
    measures: Iterable[str] = (),
    wanted: Iterable[str] = (),
) -> dict[str, Outcome]:
    """All plain criteria, and the further ones among `wanted`."""
    if not records:
        return {}
    found = kind.summarise(records, reported)
    found |= {
        name: as_outcome(record) for name, record in records.items() if name in measures or name.startswith("chosen_")
    }
    for name in wanted:
        match = _FURTHER.fullmatch(name)
        if match and name not in found and match[1] in found:
            found[name] = further(found[match[1]].values, match[2])
    return found


def base_of(name: str) -> str:
    """`size` for `size.sd`."""
    match = _FURTHER.fullmatch(name)
    return match[1] if match else name


def require_criterion(name: str, experiment: Experiment) -> None:
    """As far as can be told before a replication has run."""
    match = _FURTHER.fullmatch(name)
    if match and match[2].startswith("q") and not 0 < float(match[2][1:]) < 100:
        raise InputError(f"criterion={name} needs a percentage above 0 and below 100.")
    if match and match[1] in experiment.aggregates:
        raise InputError(f"criterion={name} is undefined, since no single replication has a {match[1]}.")
    if experiment.criteria and not name.startswith("chosen_") and name not in experiment.criteria:
        require_choice("criterion", base_of(name), [*experiment.criteria, *experiment.measures])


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
