"""The steps from the curves in a public file to the data set that goes by a name in ftslab."""

from dataclasses import replace

import numpy as np

from sim import Curves
from sim.curves.series import Array
from studies.data.dataset import Dataset


def yields(data: Dataset) -> Dataset:
    """Prepare `us_yield`. The maturity of 4 months is left out, since its record is short."""
    points = np.flatnonzero(data.curves.grid != 4)
    return _last_curves(data, data.curves.values, 730, points, "The last 730 days, without the 4-month maturity.")


def returns(data: Dataset) -> Dataset:
    """Prepare `spy_returns`: the cumulative intraday return 100 log(P(t) / P(0)) of the prices P."""
    values = 100 * np.log(data.curves.values / data.curves.values[:, :1])
    every_fifth_minute = np.arange(4, data.curves.points, 5)
    remark = "The last 500 days: 100 times the log return since the open, every fifth minute."
    return _last_curves(data, values, 500, every_fifth_minute, remark)


def logarithms(data: Dataset) -> Dataset:
    """Prepare `france_log_mortality`: the logarithms of the death rates."""
    curves = data.curves.with_values(np.log(data.curves.values))
    return replace(data, curves=curves, remarks=("The logarithm of the total rate, at ages 0 to 100.",))


def load(data: Dataset) -> Dataset:
    """Prepare `victoria_load`. In summer the local day ends an hour early, so holidays are read at noon."""
    curves = data.curves
    covariates = dict(curves.covariates)
    for name, values in curves.covariates.items():
        if name.casefold() == "holiday":
            covariates[name] = values[:, [values.shape[1] // 2]]
    curves = Curves(curves.values, curves.grid, curves.weights, curves.times, covariates)
    return replace(data, curves=curves, remarks=("Days of UTC+10, which has no clock changes.",), unfinished=None)


def _last_curves(data: Dataset, values: Array, count: int, points: Array, remark: str) -> Dataset:
    """Keep the last `count` rows of `values` at these points, with the labels, times and covariates of the data."""
    curves = data.curves
    first = len(values) - count
    times = None if curves.times is None else curves.times[first:]
    covariates = {name: covariate[first:] for name, covariate in curves.covariates.items()}
    kept = Curves(values[first:, points], curves.grid[points], None, times, covariates)
    point_labels = tuple(data.point_labels[point] for point in points)
    return Dataset(data.name, kept, data.labels[first:], point_labels, (remark,))
