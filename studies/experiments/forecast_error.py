"""The errors of point forecasts, with one fit at each origin for all horizons."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from sim import Curves, Fit, Predictor, Process
from sim.bands.bounds import check_bounds, limits_of
from sim.calls import check_size, fit_of, forecast_of, tuning_of
from sim.checks import require_count, require_number
from sim.curves.series import Array
from sim.patterns.adjustment import adjusted
from sim.randomness import using_generator
from studies.data.dataset import Dataset
from studies.data.transforms import transformed, transformed_limits
from studies.experiments.base import Draw, Experiment, Outcome, Record, chosen, points_of
from studies.experiments.criteria import further, ratio
from studies.experiments.origins import (
    Origins,
    RollingSeries,
    averaged,
    data_notes,
    over_members,
    overlap_inflation,
    point_errors,
    require_members,
    rolling_members,
    simulated_members,
)


@dataclass(frozen=True, kw_only=True)
class _PointForecasts(Experiment):
    """The errors of a predictor's forecasts at rolling origins, with the same keys as the rolling experiments on bands.

    `skill` is 1 − MSE / (the MSE of repeating the last curve).
    """

    criteria = ("mse", "rmse", "mae", "mape", "skill")
    aggregates = ("rmse", "skill")
    batched = ("horizon",)
    labels = ("horizon",)
    measurable = ("forecast", "actual", "curves", "fit", "horizon")

    predictor: Predictor
    horizon: int = 1
    test_share: float = 0.2
    window: int | str = "expanding"
    season: int | str = "none"
    trend: str = "none"
    bounds: Sequence[float | None] | None = None

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        outcomes = {"mse": Outcome(records["mse"]), "rmse": further(np.sqrt(records["mse"]), "rmse")}
        outcomes |= {name: Outcome(records[name]) for name in ("mae", "mape") if name in records}
        return outcomes | {"skill": Outcome(1 - ratio(records["mse"], records["naive_mse"]))}

    def _check(self, n: int, points: int) -> None:
        """Refuse settings that do not suit a series of this size."""
        require_count("horizon", self.horizon)
        require_number("test_share", self.test_share, 0, 1)
        check_bounds(self.bounds)
        shortest = self._origins(n).shortest()
        check_size(shortest, points, adjusted(self.predictor, self.season, self.trend))

    def _limits(self, curves: Curves) -> tuple[float, float]:
        """Return the bounds on the scale of the curves."""
        return limits_of(self.bounds, curves)

    def _origins(self, n: int) -> Origins:
        return Origins(n, self.test_share, self.horizon, self.window)

    def _evaluate(
        self, batch: Sequence[Self], series: RollingSeries, origins: Sequence[int], draw: Draw
    ) -> list[Record]:
        """Return each horizon's mean errors over the origins of one series.

        A predictor's random numbers follow from the origin and the horizon, so no cell depends on the others.
        """
        predictor = adjusted(self.predictor, self.season, self.trend)
        n = len(series.targets)
        limits = self._limits(series.targets)

        def at_origin(training: Curves) -> dict[int, Record]:
            origin = series.origin_of(training)
            cells = [cell for cell in batch if origin + cell.horizon <= n]
            with draw.working_on(*cells), using_generator(partial(draw.predictor_rng, origin)):
                fit = fit_of(copy.copy(predictor), training)
            tuning = chosen(tuning_of(fit))
            records = {}
            for cell in cells:
                with draw.working_on(cell), using_generator(partial(draw.predictor_rng, origin, cell.horizon)):
                    actual = series.actual(training, cell.horizon)
                    records[cell.horizon] = cell._record(fit, training, actual, limits) | tuning
            return records

        farthest = max(cell.horizon for cell in batch)
        by_origin = series.at_origins(at_origin, origins, farthest, self._origins(n).length)
        means = []
        for cell in batch:
            of_cell = [[records[cell.horizon]] for records in by_origin if cell.horizon in records]
            means.append(averaged(of_cell)[0])
        return means

    def _record(self, fit: Fit, training: Curves, actual: Array, limits: tuple[float, float]) -> Record:
        """Score one forecast, and beside it the last curve as the naive forecast."""
        history = training.looking_ahead(self.horizon)
        forecast = np.clip(forecast_of(fit, history, self.horizon), *limits)
        record = {"mse": np.mean((actual - forecast) ** 2), "naive_mse": np.mean((actual - training.values[-1]) ** 2)}
        offered = {"forecast": forecast, "actual": actual, "curves": history, "fit": fit, "horizon": self.horizon}
        return record | point_errors(forecast, actual) | self.measured(**offered)


@dataclass(frozen=True, kw_only=True)
class PointForecastsOnProcess(_PointForecasts):
    """Forecast errors on simulated curves. A replication is a new series of `n` curves."""

    stream = ("process", "n")

    process: Process
    n: int = 100

    def __post_init__(self) -> None:
        require_count("n", self.n)
        self._check(self.n, points_of(self.process))

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        nearest = min(batch, key=lambda cell: cell.horizon)  # its origins include those of all farther horizons
        origins = nearest._origins(self.n).all
        evaluate = partial(self._evaluate, batch, origins=origins, draw=draw)
        return over_members(evaluate, simulated_members(self.process, self.n, draw))


@dataclass(frozen=True, kw_only=True)
class PointForecastsOnData(_PointForecasts):
    """Forecast errors on real curves, on the scale of the `transform`. A replication is one forecast origin."""

    stream = ("data",)
    ranked_by = "mse"
    tasks = ("horizon", "transform")
    inflation = staticmethod(overlap_inflation)

    data: Dataset
    transform: str = "none"

    def __post_init__(self) -> None:
        curves = transformed(self.data, self.transform)
        self._check(len(curves), curves.points)
        limits_of(self.bounds, self.data.curves)
        require_members(curves, self.predictor)

    def replications(self) -> int:
        return len(self._origins(len(self.data.curves)).all)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        curves = transformed(self.data, self.transform)
        origins = [self._origins(len(curves)).all[draw.rep]]
        return over_members(partial(self._evaluate, batch, origins=origins, draw=draw), rolling_members(curves))

    def _limits(self, curves: Curves) -> tuple[float, float]:
        return transformed_limits(check_bounds(self.bounds), self.transform)

    def notes(self) -> list[str]:
        notes = [*super().notes(), *data_notes(self.data.curves, self.predictor, self.transform)]
        if not self.data.curves.values.all():
            notes.append("mape leaves out the points at which the data are zero.")
        return notes
