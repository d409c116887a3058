"""The forecast of one series: its bands at all horizons, and notes on how far they can be trusted."""

import copy
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from sim import AdaptiveBands, BandMethod, Bands, Curves, InputError, Predictor, SieveBands, score_bands
from sim.bands.bounds import check_bounds, limits_of
from sim.bands.horizons import never_narrowing
from sim.bands.record import Track
from sim.bands.result import check_request, checked_bands
from sim.bands.skewness import likeliest_transform
from sim.calls import check_bands, fit_of, notes_of, offers
from sim.checks import require_curves
from sim.compiled import uncompiled
from sim.curves.panel import as_panel, members_of
from sim.curves.series import Array
from sim.origins import at_origins
from sim.patterns.adjustment import adjusted
from sim.patterns.seasons import season_of
from sim.predictors.forward import forward_errors
from sim.progress import steps
from sim.randomness import using_generator
from sim.results.bands import EDGES
from sim.traits import traits_of
from studies.commands.applied.assumptions import band_warnings
from studies.commands.applied.backtest import Backtest, coverage_note
from studies.commands.applied.base import CommandSettings
from studies.commands.applied.old_curves import old_curve_warnings
from studies.commands.applied.wording import choices
from studies.common.notes import as_warning
from studies.data.dataset import Dataset
from studies.data.transforms import transformed, transformed_unfinished, untransformed
from studies.engine.threads import single_threaded
from studies.experiments.costs import has_shortcut
from studies.experiments.origins import covariate_notes

# A method that records no coverage of its own is back-tested on so many curves, with so many bootstrap replicates.
_BACKTEST_CURVES = 10
_BACKTEST_BOOT = 200  # the bootstrap's noise is then small beside that of ten curves
_LARGEST_BACKTEST = 200_000  # values in the series; beyond this the back-test of the bands is left to `evaluate`
_FARTHEST = 3  # adaptive bands reach at most this many times the length of the series ahead
_SMALL_WORK = 400_000  # curves × horizons × replicates; up to here NumPy is used, to save the time of compiling


@runtime_checkable
class _Bootstrapping(Protocol):
    """A band method that states its number of bootstrap replicates."""

    boot: int


@dataclass(frozen=True, kw_only=True)
class ForecastSettings(CommandSettings):
    """The keys of the command `forecast`. A single `horizon` h stands for the horizons 1 to h."""

    listed: ClassVar[tuple[str, ...]] = ("level", "horizon")

    data: Dataset
    predictor: Predictor
    method: BandMethod
    level: Sequence[float] = (0.8, 0.95)
    horizon: Sequence[int] = (1,)
    transform: str = "none"
    season: int | str = "none"
    trend: str = "none"
    bounds: Sequence[float | None] | None = None

    def __post_init__(self) -> None:
        for horizon in self.horizon:
            check_request(self.level, horizon)
            needed = math.ceil(horizon / _FARTHEST) if isinstance(self.method, AdaptiveBands) else horizon + 2
            require_curves(f"horizon={horizon}", needed, len(self.curves), "Lower the horizon.")
        limits_of(self.bounds, self.data.curves)
        if not offers(self.method, BandMethod):
            raise InputError("This method gives no bands. Try method=adaptive, sieve, aue, conformal or residual.")
        if traits_of(self.predictor).joint:
            as_panel(self.curves)
        check_bands(self.method, self.whole_predictor, self.level, len(self.curves), self.curves.points)

    def components(self) -> list[object]:
        return [self.predictor, self.method]

    @cached_property
    def curves(self) -> Any:
        """The curves or the panel, on the scale of the `transform`."""
        return transformed(self.data, self.transform)

    @cached_property
    def whole_predictor(self) -> Predictor:
        """The predictor together with the removal of any season and trend."""
        return adjusted(self.predictor, self.season, self.trend)

    @property
    def is_small(self) -> bool:
        """Whether the forecast is too quick to be worth compiling any loops."""
        work = len(self.curves) * len(self.horizons)
        # A user's method may mean something else by `boot`, such as None or the name of a scheme.
        if isinstance(self.method, _Bootstrapping) and isinstance(self.method.boot, Real):
            work *= self.method.boot
        return work <= _SMALL_WORK

    @property
    def levels(self) -> list[float]:
        """The distinct levels, in ascending order."""
        return sorted(set(self.level))

    @property
    def horizons(self) -> list[int]:
        """The horizons that are forecast, in ascending order."""
        if len(self.horizon) > 1:
            return sorted(set(self.horizon))
        return list(range(1, self.horizon[0] + 1))

    def of_members(self) -> dict[str, "ForecastSettings"]:
        """Return the settings of each member by its name. Its transformed curves stay linked to their panel."""
        settings = {}
        datasets = self.data.members
        for name, curves in members_of(self.curves).items():
            settings[name] = copy.copy(self)
            vars(settings[name]).update(data=datasets[name], curves=curves)
        return settings


class SeriesForecast:
    """The forecast of a single series, or of one member of a panel.

    `bands` are by horizon and on the transformed scale. `frame` has the rows of forecast.csv, indexed by each point's
    position in the grid.
    """

    def __init__(self, settings: ForecastSettings, seed: int) -> None:
        self.settings = settings
        self._seed = seed
        self.bands, self._track = self.at_levels(settings.levels)
        self.frame = pd.concat([_rows(settings, horizon, bands) for horizon, bands in self.bands.items()])
        self.tuning: dict[str, float] = next(iter(self.bands.values())).tuning

    def at_levels(self, levels: Sequence[float]) -> tuple[dict[int, Bands], Track | None]:
        """Return the bands by horizon and, if the method records it, their past coverage at the first horizon."""
        settings = self.settings
        predictor = settings.whole_predictor
        bands = {}
        tracks = []
        with forecasting(settings, self._seed):
            for horizon in steps(settings.horizons):
                known = settings.curves.looking_ahead(horizon)
                if type(settings.method) is AdaptiveBands:
                    unfinished = transformed_unfinished(settings.data, settings.transform)
                    made, track = settings.method.tracked(known, predictor, levels, horizon, unfinished)
                    tracks.append(track)
                else:
                    rng = np.random.default_rng([self._seed, horizon])
                    made = settings.method.bands(known, predictor, levels, horizon, rng)
                bands[horizon] = checked_bands(made, levels, known.points)
            if tracks:
                bands = self._never_narrowing(bands)
        first_track = tracks[0] if tracks else None
        return bands, first_track

    def _never_narrowing(self, bands: dict[int, Bands]) -> dict[int, Bands]:
        """Smooth the default bands over the horizons, on the scale on which they are symmetric."""
        if len(bands) == 1:
            return bands
        curves = self.settings.curves
        season = season_of(curves, "auto").length
        transform = likeliest_transform(curves.values)
        if transform is not None:
            transform = transform.at(next(iter(bands.values())).support)
        return never_narrowing(bands, season, transform)

    @cached_property
    def backtest(self) -> Backtest | None:
        """The errors on the last curves, or None if the series is too short."""
        curves = self.settings.curves
        predictor = self.settings.whole_predictor
        with forecasting(self.settings, self._seed):
            return Backtest.of(curves, predictor, fit_of(predictor, curves))

    def curves(self) -> pd.DataFrame:
        """Return the point forecasts, with a row for each horizon."""
        rows = self.frame[self.frame["level"] == self.settings.levels[0]]
        grid = self.settings.data.curves.grid[rows.index.unique()]
        return pd.DataFrame(rows["forecast"].to_numpy().reshape(-1, len(grid)), columns=grid)

    def residuals(self) -> pd.DataFrame:
        """Return the past errors one step ahead, with a row for each curve that could be forecast."""
        curves = self.settings.curves
        predictor = self.settings.whole_predictor
        with forecasting(self.settings, self._seed):
            errors = forward_errors(predictor, fit_of(predictor, curves), curves, 1, len(curves))
        first = len(curves) - len(errors)
        index = pd.Index(self.settings.data.labels, name="curve") if curves.times is None else curves.to_frame().index
        return pd.DataFrame(errors, index[first:], curves.grid)

    def notes(self) -> list[str]:
        """Say what was chosen, what may mislead, and how the forecast and its bands did on the last curves."""
        settings = self.settings
        notes = [*choices(self.tuning), *notes_of(settings.predictor)]
        notes += [*covariate_notes(settings.curves, settings.predictor), *self._scale_notes()]
        last = settings.data.unfinished
        if last and isinstance(settings.method, AdaptiveBands):
            notes.append(
                f"The first forecast is of the rest of {last.label}, given its known points, whose bands have no width."
            )
        elif last:
            notes.append(f"The known points of {last.label} were not used; method=adaptive would use them.")
        notes.append("lower and upper form the simultaneous band, which is to hold the whole curve.")
        notes += self._level_notes()
        if self.backtest:
            notes += self.backtest.notes()
        else:
            notes.append("The series is too short for a back-test.")
        with forecasting(settings, self._seed):
            track = self._track or _backtest_bands(settings, self._seed)
        if track and not np.isnan(track.whole).all():
            horizon = settings.horizons[0] if self._track else 1
            notes += coverage_note(track, settings.levels, len(settings.curves), horizon)
            if self._track:
                notes.append("That past coverage is approximate. `ftslab evaluate` makes each past band anew.")
            return notes
        return [*notes, "The coverage of these bands was not tried here; `ftslab evaluate` does that."]

    def _level_notes(self) -> Iterator[str]:
        """Say how far the stated levels can be trusted."""
        settings = self.settings
        # Caveats that differ only in their numbers are shown once, for the farthest horizon.
        caveats = {}
        for bands in self.bands.values():
            for caveat in bands.caveats:
                without_numbers = re.sub(r"\d+", "", caveat)
                caveats[without_numbers] = caveat
        for caveat in caveats.values():
            yield as_warning(caveat)
        with single_threaded():
            yield from band_warnings(settings.curves, settings.method, settings.season, settings.trend)
        if type(settings.method) is AdaptiveBands:
            yield from self._old_curve_warnings()
        modelled = [horizon for horizon, bands in self.bands.items() if bands.tuning.get("model_share", 0) > 0.5]
        if modelled:
            yield (
                f"From horizon {modelled[0]} on, the series has few distinct errors to learn from. There the bands "
                "rest mostly on Gaussian models of its steps, and on these steps going on as they have."
            )

    def _old_curve_warnings(self) -> list[str]:
        """Warn if a few old curves widen the band at the farthest horizon, where they count most."""
        settings = self.settings
        horizon = settings.horizons[-1]

        def bands_from(curves: Curves) -> Bands:
            known = curves.looking_ahead(horizon)
            rng = np.random.default_rng(0)
            return settings.method.bands(known, settings.whole_predictor, settings.levels, horizon, rng)

        # The predictor may refuse the shorter series, and then there is no key to offer.
        with suppress(InputError), forecasting(settings, self._seed):
            return list(old_curve_warnings(settings.data, settings.curves, horizon, self.bands[horizon], bands_from))
        return []

    def _scale_notes(self) -> Iterator[str]:
        """Explain a transform, or suggest one if the band goes below zero although the data never do."""
        transform = self.settings.transform
        lowest = self.settings.data.curves.values.min()
        if transform not in ("none", None):
            yield (
                f"transform={transform} is undone, so the forecast is a median rather than a mean. "
                "The back-test is on the transformed scale."
            )
        elif lowest >= 0 and self.frame["lower"].min() < 0:
            suitable = "log" if lowest > 0 else "sqrt"
            yield as_warning(f"a band goes below zero, unlike the data. Try transform={suitable} or bounds=[0,inf].")


@contextmanager
def forecasting(settings: ForecastSettings, seed: int) -> Iterator[None]:
    """Work in one thread, compile nothing for a small series, and seed a predictor that asks for `rng`."""
    with single_threaded(), uncompiled(settings.is_small), using_generator(lambda: np.random.default_rng([seed, 0, 1])):
        yield


def _backtest_bands(settings: ForecastSettings, seed: int) -> Track | None:
    """Measure the coverage of the bands on the last few curves, or return None if that would be slow or fails."""
    curves = settings.curves.looking_ahead(1)
    predictor = settings.whole_predictor
    method = settings.method
    fit = fit_of(settings.predictor, curves)
    is_quick = has_shortcut(method, fit)
    if not is_quick or curves.values.size > _LARGEST_BACKTEST:
        return None
    if isinstance(method, SieveBands):
        method = replace(method, boot=min(method.boot, _BACKTEST_BOOT))
    rng = np.random.default_rng([seed, 0])

    def scored(past: Curves) -> dict[str, Array]:
        return score_bands(method.bands(past, predictor, settings.levels, 1, rng), curves.values[len(past)])

    with suppress(InputError):
        first_origin = max(len(curves) - _BACKTEST_CURVES, 3)
        scores = at_origins(scored, curves, range(first_origin, len(curves)), 1)
        pointwise = np.transpose([score["coverage_pointwise"] for score in scores])
        uniform = np.transpose([score["coverage_uniform"] for score in scores])
        return Track(pointwise, uniform)
    return None


def _rows(settings: ForecastSettings, horizon: int, bands: Bands) -> pd.DataFrame:
    """Return the rows of forecast.csv for one horizon, on the data's scale and indexed by each point's position."""
    positions = np.arange(settings.data.curves.points)[bands.support]
    values: dict[str, Array] = {"forecast": np.tile(bands.forecast, len(bands.levels))}
    values |= {name: np.ravel(getattr(bands, name)) for name in EDGES}
    values = {name: untransformed(edge, settings.transform) for name, edge in values.items()}
    values = {name: np.clip(edge, *check_bounds(settings.bounds)) for name, edge in values.items()}
    if not all(np.isfinite(value).all() for value in values.values()):
        raise InputError(f"The bands at horizon {horizon} are not finite. Try another predictor or transform.")
    points = list(settings.data.point_labels[bands.support]) * len(bands.levels)
    labels = {"horizon": horizon, "point": points, "level": np.repeat(bands.levels, len(positions))}
    date = {"label": settings.data.next_labels(horizon)[-1]}
    return pd.DataFrame(labels | values | date, index=np.tile(positions, len(bands.levels)))
