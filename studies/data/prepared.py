"""From a public file's curves to the series that goes by its name."""

from dataclasses import replace

import numpy as np

from sim import Curves
from sim.curves.series import Array
from studies.data.dataset import Dataset


def yields(data: Dataset) -> Dataset:
    """The 4-month maturity has a short record."""
    points = np.flatnonzero(data.curves.grid != 4)
    return _last(data, data.curves.values, 730, points, "The last 730 days, without the 4-month maturity.")


def returns(data: Dataset) -> Dataset:
    values = 100 * np.log(data.curves.values / data.curves.values[:, :1])
    remark = "The last 500 days: 100 times the log return since the open, every fifth minute."
    return _last(data, values, 500, np.arange(4, data.curves.points, 5), remark)


def logarithms(data: Dataset) -> Dataset:
    curves = data.curves.with_values(np.log(data.curves.values))
    return replace(data, curves=curves, remarks=("The logarithm of the total rate, at ages 0 to 100.",))


def load(data: Dataset) -> Dataset:
    """In summer the local day ends an hour early, so a holiday is read off at noon."""
    curves = data.curves
    covariates = {
        name: covariate[:, [covariate.shape[1] // 2]] if name.casefold() == "holiday" else covariate
        for name, covariate in curves.covariates.items()
    }
    curves = Curves(curves.values, curves.grid, curves.weights, curves.times, covariates)
    return replace(data, curves=curves, remarks=("Days of UTC+10, which has no clock changes.",), unfinished=None)


def _last(data: Dataset, values: Array, count: int, points: Array, remark: str) -> Dataset:
    curves = data.curves
    first = len(values) - count
    times = None if curves.times is None else curves.times[first:]
    covariates = {name: covariate[first:] for name, covariate in curves.covariates.items()}
    kept = Curves(values[first:, points], curves.grid[points], None, times, covariates)
    return Dataset(data.name, kept, data.labels[first:], tuple(data.point_labels[at] for at in points), (remark,))
