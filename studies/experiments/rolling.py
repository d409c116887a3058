"""Rolling-origin evaluation of prediction bands, on simulated or on real curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Protocol, Self, cast, runtime_checkable

import numpy as np

from sim import (
    AueBands,
    BandMethod,
    Bands,
    ConformalBands,
    Curves,
    KernelPredictor,
    Predictor,
    Process,
    SieveBands,
    as_curves,
    score_bands,
)
from sim.bands.bounds import check_bounds, limits_of
from sim.bands.metrics import coverage_difference
from sim.bands.result import check_request, checked_bands, support_of
from sim.calls import check_bands
from sim.checks import require_count, require_number
from sim.curves.series import Array
from sim.patterns.adjustment import adjusted
from sim.rolling.bands import has_one_pass
from sim.rolling.fits import ScorePredictor
from studies.common.imports import is_built_in
from studies.common.labels import label
from studies.data.dataset import Dataset
from studies.data.transforms import transformed, transformed_limits
from studies.experiments.base import (
    Draw,
    Experiment,
    OnRequest,
    Outcome,
    Record,
    chosen,
    points_of,
)
from studies.experiments.criteria import ratio
from studies.experiments.one_pass import OnePass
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

_OTHER_FORECAST = (
    "Under {method}, the point forecast and its errors {origin}. To compare predictors, use experiment=forecast_error."
)
_SCORES = ("interval_score", "width", "width_uniform", "mse")
_ON_EACH_CURVE = ("coverage_pointwise", "coverage_uniform", *_SCORES)


@runtime_checkable
class _OnInterval(Protocol):
    """A band method that can be restricted to a part [a, b] of the grid."""

    interval: Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class _Rolling(Experiment):
    """Bands at rolling origins. The last share `test_share` of the series is forecast, `horizon` steps ahead.

    The training `window` is `expanding`, `sliding` with the length of the first, or a length to slide with.
    `season` and `trend` wrap the predictor. `bounds` are limits of the data, to which forecasts and bands are cut.
    """

    first_defaults = {
        "level": 0.8,
        "horizon": 1,
        "test_share": 0.2,
        "window": "expanding",
        "season": "none",
        "trend": "none",
        "bounds": None,
    }
    criteria: ClassVar[tuple[str, ...]] = (*_ON_EACH_CURVE, "cpd_pointwise", "cpd_uniform")
    _on_request = {"mae": OnRequest("mae"), "mape": OnRequest("mape")}
    batched = ("level",)
    labels: ClassVar[tuple[str, ...]] = ("level",)
    measurable = ("bands", "actual", "curves", "level", "horizon")

    predictor: Predictor
    method: BandMethod
    level: float = 0.8
    horizon: int = 1
    test_share: float = 0.2
    window: int | str = "expanding"
    season: int | str = "none"
    trend: str = "none"
    bounds: Sequence[float | None] | None = None

    @property
    def _predictor(self) -> Predictor:
        return adjusted(self.predictor, self.season, self.trend)

    def _check(self, n: int, points: int) -> None:
        """Refuse settings that do not suit a series of this size."""
        check_request([self.level], self.horizon)
        require_number("test_share", self.test_share, 0, 1)
        check_bounds(self.bounds)
        shortest = self._origins(n).shortest()
        check_bands(self.method, self._predictor, [self.level], shortest, points)

    def _errors(self, bands: Bands, actual: Array, training: Curves) -> Record:
        """Return the errors of the point forecast."""
        return point_errors(bands.forecast, actual[bands.support])

    def notes(self) -> list[str]:
        notes = super().notes()
        if isinstance(self.method, ConformalBands):
            origin = "are those of a fit to a part of the sample"
            notes.append(_OTHER_FORECAST.format(method="method=conformal", origin=origin))
        elif not is_built_in(self.method):
            origin = "are that method's, and need not be those of the predictor on the whole sample"
            notes.append(_OTHER_FORECAST.format(method=label(self.method), origin=origin))
        return notes

    def revisions(self) -> list[str]:
        """Add a revision for the kernel predictor at constant points, where older records suffer from rounding."""
        revisions = super().revisions()
        if isinstance(self.predictor, KernelPredictor) and self._has_constant_points():
            revisions.append("still points 2")  # stored keys hold these words
        return revisions

    def _has_constant_points(self) -> bool:
        """Say whether the curves have a point at which most of them take the same value as the last one."""
        settings = self.settings()
        if "data" in settings:
            values = settings["data"].curves.values
        else:
            try:
                values = as_curves(settings["process"].sample(12, np.random.default_rng(0))).values
            except Exception:  # the run will count the failure
                return False
        share_like_last = np.mean(values == values[-1], axis=0)
        return bool((share_like_last > 0.5).any())

    def _limits(self, curves: Curves) -> tuple[float, float]:
        """Return the bounds on the scale of the curves."""
        return limits_of(self.bounds, curves)

    def _origins(self, n: int) -> Origins:
        return Origins(n, self.test_share, self.horizon, self.window)

    def _evaluate(
        self, batch: Sequence[Self], series: RollingSeries, origins: Sequence[int], draw: Draw
    ) -> list[Record]:
        """Return each cell's mean scores over the origins of one series."""
        levels = [cell.level for cell in batch]
        one_pass = self._one_pass(levels, series, origins)
        records = None if one_pass is None else one_pass.records(draw)
        if records is None:
            records = self._origin_by_origin(levels, series, origins, draw)
        return records

    def _origin_by_origin(
        self, levels: list[float], series: RollingSeries, origins: Sequence[int], draw: Draw
    ) -> list[Record]:
        """Call the band method at one origin after another. This is the definition, which the one pass must match."""
        rng = draw.method_rng()
        limits = self._limits(series.targets)

        def at_origin(training: Curves) -> list[Record]:
            made = self.method.bands(training, self._predictor, levels, self.horizon, rng)
            bands = checked_bands(made, levels, training.points).within(*limits)
            return self._records(bands, series.actual(training, self.horizon), training)

        window = self._origins(len(series.targets)).length
        return averaged(series.at_origins(at_origin, origins, self.horizon, window))

    def _one_pass(self, levels: list[float], series: RollingSeries, origins: Sequence[int]) -> OnePass | None:
        """Return the quick way through all origins of an expanding window, unless a user's code has a part in it."""
        if self.measures or not is_built_in(type(self)) or type(series.targets) is not Curves:
            return None
        if self.window != "expanding" or series.observation is not None or not isinstance(origins, range):
            return None
        if not has_one_pass(self.method, self._predictor):
            return None
        method = cast(SieveBands | AueBands, self.method)
        predictor = cast(ScorePredictor, self._predictor)
        return OnePass(method, predictor, series.targets, origins, levels, self.horizon, self._limits(series.targets))

    def _records(self, bands: Bands, actual: Array, training: Curves) -> list[Record]:
        """Score the bands of one origin, with a record for each level."""
        scores = score_bands(bands, actual)
        errors = self._errors(bands, actual, training)
        records = []
        for row, level in enumerate(bands.levels):
            record = {name: values[row] for name, values in scores.items()} | errors
            if self.measures:
                seen = {"actual": actual[bands.support], "curves": training, "horizon": self.horizon}
                record |= self.measured(bands=bands.at(row), level=level, **seen)
            records.append(record | chosen(bands.tuning))
        return records

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        outcomes = {}
        for kind in ("pointwise", "uniform"):
            coverage = records[f"coverage_{kind}"]
            outcomes[f"coverage_{kind}"] = Outcome(coverage, "probability")
            outcomes[f"cpd_{kind}"] = Outcome(coverage_difference(coverage, reported["level"]), "probability")
        scores = {name: Outcome(records[name]) for name in _SCORES}
        return outcomes | scores


@dataclass(frozen=True, kw_only=True)
class RollingOrigin(_Rolling):
    """Bands at rolling origins of simulated curves. A replication is a new series of `n` curves."""

    first_defaults = _Rolling.first_defaults | {"n": 100}
    stream = ("process", "n")

    process: Process
    n: int = 100

    def __post_init__(self) -> None:
        require_count("n", self.n)
        self._check(self.n, points_of(self.process))

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        evaluate = partial(self._evaluate, batch, origins=self._origins(self.n).all, draw=draw)
        return over_members(evaluate, simulated_members(self.process, self.n, draw))


@dataclass(frozen=True, kw_only=True)
class RollingOnData(_Rolling):
    """Bands at rolling origins of real curves, on the scale of the `transform`. A replication is a bootstrap seed."""

    first_defaults = _Rolling.first_defaults | {"transform": "none"}
    stream = ("data",)

    data: Dataset
    transform: str = "none"

    def __post_init__(self) -> None:
        curves = transformed(self.data, self.transform)
        self._check(len(curves), curves.points)
        require_members(curves, self.predictor)
        self._limits(curves)
        if isinstance(self.method, _OnInterval):
            support_of(curves, self.method.interval)

    def replicate(self, batch: Sequence[Self], draw: Draw) -> list[Record]:
        curves = draw.once(self.transform, lambda: transformed(self.data, self.transform))
        evaluate = partial(self._evaluate, batch, origins=self._origins_of(draw.rep), draw=draw)
        return over_members(evaluate, rolling_members(curves))

    def _limits(self, curves: Curves) -> tuple[float, float]:
        return transformed_limits(limits_of(self.bounds, self.data.curves), self.transform)

    def notes(self) -> list[str]:
        return [*super().notes(), *data_notes(self.data.curves, self.predictor, self.transform)]

    def _origins_of(self, rep: int) -> Sequence[int]:
        """Return the origins that one replication covers."""
        return self._origins(len(self.data.curves)).all


@dataclass(frozen=True, kw_only=True)
class EachOrigin(RollingOnData):
    """Bands on real curves with one origin as a replication, so that the standard errors describe the data."""

    revision = 2
    first_defaults = RollingOnData.first_defaults
    criteria: ClassVar[tuple[str, ...]] = (*_ON_EACH_CURVE, "mae", "skill")
    aggregates: ClassVar[tuple[str, ...]] = ("skill",)
    ranked_by: ClassVar[str | None] = "interval_score"
    tasks = ("level", "horizon", "transform")
    labels: ClassVar[tuple[str, ...]] = ("level", "horizon")
    inflation = staticmethod(overlap_inflation)

    def replications(self) -> int:
        return len(self._origins(len(self.data.curves)).all)

    def _origins_of(self, rep: int) -> Sequence[int]:
        return [self._origins(len(self.data.curves)).all[rep]]

    def _errors(self, bands: Bands, actual: Array, training: Curves) -> Record:
        naive = (actual - training.values[-1])[bands.support]
        return super()._errors(bands, actual, training) | {"naive_mse": np.mean(naive**2)}

    @staticmethod
    def summarise(records: Mapping[str, Array], reported: Mapping[str, Any]) -> dict[str, Outcome]:
        """Leave out the CPD, which says nothing for one curve. Add `skill`, 1 − MSE / (the MSE of the last curve)."""
        outcomes = _Rolling.summarise(records, reported)
        del outcomes["cpd_pointwise"], outcomes["cpd_uniform"]
        if "naive_mse" in records:  # the first release did not store it
            outcomes |= {
                "mae": Outcome(records["mae"]),
                "skill": Outcome(1 - ratio(records["mse"], records["naive_mse"])),
            }
        return outcomes
