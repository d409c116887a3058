"""Bands for the next curves of the user's series."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from tabulate import tabulate

from sim import AdaptiveBands, BandMethod, Bands, Curves, InputError, Predictor, SieveBands, score_bands
from sim.bands.bounds import check_bounds, limits_of
from sim.bands.record import Track
from sim.bands.result import EDGES, check_request, checked_bands
from sim.checks import require_curves
from sim.compiled import uncompiled
from sim.curves import Array
from sim.patterns.adjustment import adjusted
from sim.predictors.origins import at_origins
from sim.protocols import check_bands, fit_of, notes_of
from sim.randomness import lending
from studies.applied.assumptions import band_warnings
from studies.applied.backtest import Backtest, coverage_note
from studies.applied.base import Answer, Context, configure
from studies.applied.pairing import default_pair, switch_notes
from studies.applied.wording import choices
from studies.config.overrides import Overrides
from studies.data.dataset import Dataset
from studies.data.transforms import begun, transformed, untransformed
from studies.engine.worker import single_threaded
from studies.experiments.origins import covariate_notes
from studies.report.escaping import as_csv
from studies.report.layout import number
from studies.report.tables import wrapped

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_POINTS_PRINTED = 12
_ROWS_ON_PAGE = 600
_TRIED_CURVES = 10
_TRIED_BOOT = 200  # its noise is small beside that of ten curves
_FARTHEST = 3  # times the series' length


@dataclass(frozen=True, kw_only=True)
class _Settings:
    """One `horizon` h stands for 1 to h."""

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
            needed = -(-horizon // _FARTHEST) if isinstance(self.method, AdaptiveBands) else horizon + 2
            require_curves(f"horizon={horizon}", needed, len(self.curves), "Lower the horizon.")
        limits_of(self.bounds, self.data.curves)
        if not hasattr(self.method, "bands"):
            raise InputError("This method gives no bands. Try method=adaptive, sieve, aue, conformal or residual.")
        check_bands(self.method, self.whole_predictor, self.level, len(self.curves), self.curves.points)

    @cached_property
    def curves(self) -> Curves:
        return transformed(self.data, self.transform)

    @cached_property
    def whole_predictor(self) -> Predictor:
        return adjusted(self.predictor, self.season, self.trend)

    @property
    def is_small(self) -> bool:
        return len(self.curves) * len(self.horizons) * getattr(self.method, "boot", 1) <= 400_000

    @property
    def levels(self) -> list[float]:
        return sorted(set(self.level))

    @property
    def horizons(self) -> list[int]:
        return sorted(set(self.horizon)) if len(self.horizon) > 1 else list(range(1, self.horizon[0] + 1))


class Forecast(Answer):
    """What `forecast` returns: forecasts and bands on the data's own scale.

    Attributes
    ----------
    tuning : dict
        The values that the data chose, such as the season.
    notes : list of str
        What was read and chosen, and how far to trust it.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.forecast(curves, predictor="far", boot=50).summary()["level"].tolist()
    [0.8, 0.95]
    """

    def __init__(
        self, settings: _Settings, context: Context, bands: dict[int, Bands], track: Track | None, opening: list[str]
    ) -> None:
        self._context = context
        self._settings = settings
        self._data = settings.data
        self._track = track
        self._opening = opening
        self._bands = bands
        self._frame = pd.concat([_rows(settings, *item) for item in bands.items()])
        self.tuning: dict[str, float] = next(iter(bands.values())).tuning

    @cached_property
    def notes(self) -> list[str]:  # type: ignore[override]
        """What was read and chosen, and how far to trust it. The back-test runs when they are first asked for."""
        settings = self._settings
        context = self._context
        used = " and ".join(f"{kind}={context.settings[kind]}" for kind in ("predictor", "method"))
        notes = [
            *self._opening,
            *settings.data.notes(),
            *context.notes,
            f"Forecast with {used}.",
            *choices(self.tuning),
        ]
        notes += [
            *notes_of(settings.predictor),
            *covariate_notes(settings.curves, settings.predictor),
            *self._scale_notes(),
        ]
        if (last := settings.data.unfinished) and isinstance(settings.method, AdaptiveBands):
            notes.append(
                f"The first forecast is of the rest of {last.label}, given its known points, whose bands have no width."
            )
        elif last:
            notes.append(f"The known points of {last.label} were not used; method=adaptive would use them.")
        notes.append("lower and upper form the simultaneous band, which is to hold the whole curve.")
        notes += self._level_notes()
        notes += self._backtest.notes() if self._backtest else ["The series is too short for a back-test."]
        with _working(settings, context.seed):
            track = self._track or _tried(settings, context.seed)
        if track and not np.isnan(track.whole).all():
            horizon = settings.horizons[0] if self._track else 1
            return [*notes, *coverage_note(track, settings.levels, len(settings.curves), horizon)]
        return [*notes, "The coverage of these bands was not tried here; `ftslab evaluate` does that."]

    def to_frame(self) -> pd.DataFrame:
        """The rows of forecast.csv."""
        return self._frame.reset_index(drop=True)

    def summary(self) -> pd.DataFrame:
        """The mean forecast and the mean widths, for each horizon and level."""
        frame = self._frame.eval("width = pointwise_upper - pointwise_lower").eval("width_uniform = upper - lower")
        return frame.groupby(["horizon", "level"], as_index=False)[["forecast", "width", "width_uniform"]].mean()

    def __repr__(self) -> str:
        points = self._frame.index.unique()
        shown = points[:: -(-len(points) // _POINTS_PRINTED)]
        header, *rows = _formatted(self._frame[self._frame.index.isin(shown)])
        excerpt = f"\n({len(shown)} of {len(points)} points)" if len(shown) < len(points) else ""
        table = tabulate(rows, header, disable_numparse=True) + excerpt
        return "\n\n".join([*self._opening, table, wrapped(self.notes[len(self._opening) :])])

    @cached_property
    def _backtest(self) -> Backtest | None:
        curves = self._settings.curves
        predictor = self._settings.whole_predictor
        with _working(self._settings, self._context.seed):
            return Backtest.of(curves, predictor, fit_of(predictor, curves))

    def _level_notes(self) -> Iterator[str]:
        """How far the stated levels can be trusted. A caveat that several horizons have is given for the farthest."""
        settings = self._settings
        caveats = {re.sub(r"\d+", "", text): text for bands in self._bands.values() for text in bands.caveats}
        yield from (f"Warning: {caveat}" for caveat in caveats.values())
        with single_threaded():
            yield from band_warnings(settings.curves, settings.method, settings.season, settings.trend)
        modelled = [horizon for horizon, bands in self._bands.items() if bands.tuning.get("model_share", 0) > 0.5]
        if modelled:
            yield (
                f"From horizon {modelled[0]} on, the series has few distinct errors to learn from. There the bands "
                "rest mostly on Gaussian models of its steps, and on these steps going on as they have."
            )

    def _scale_notes(self) -> Iterator[str]:
        transform = self._settings.transform
        lowest = self._data.curves.values.min()
        if transform not in ("none", None):
            yield (
                f"transform={transform} is undone, so the forecast is a median rather than a mean. "
                "The back-test is on the transformed scale."
            )
        elif lowest >= 0 > self._frame["lower"].min():
            remedy = f"transform={'log' if lowest else 'sqrt'} or bounds=[0,inf]"
            yield f"Warning: a band goes below zero, unlike the data. Try {remedy}."

    def _title(self) -> str:
        return f"Forecast for {self._data.name}"

    def _files(self) -> dict[str, str]:
        return {"forecast.csv": as_csv(self._frame)}

    def _listings(self) -> dict[str, Any]:
        excerpt = f" (the first {_ROWS_ON_PAGE} rows)" if len(self._frame) > _ROWS_ON_PAGE else ""
        backtest = {"Back-test, one step ahead": self._backtest.rows()} if self._backtest else {}
        return backtest | {f"Forecast{excerpt}": _formatted(self._frame.head(_ROWS_ON_PAGE))}

    def _drawing(self) -> "Drawing":
        from studies.applied.figures import forecast_figure
        from studies.report.figures.canvas import Drawing

        caption = "The forecast with simultaneous bands (shaded) and pointwise intervals (lines), and its past."
        return Drawing(caption, partial(forecast_figure, self._data, self._frame))


def make_forecast(overrides: Overrides, config_dirs: Sequence[str | Path]) -> Forecast:
    settings, context = configure("forecast", _Settings, "bands", default_pair(overrides), overrides, config_dirs)
    curves = settings.curves
    predictor = settings.whole_predictor
    levels = settings.levels
    bands = {}
    tracks = []
    with _working(settings, context.seed):
        for horizon in settings.horizons:
            seen = curves.looking_ahead(horizon)
            if type(settings.method) is AdaptiveBands:
                made, track = settings.method.tracked(
                    seen, predictor, levels, horizon, begun(settings.data, settings.transform)
                )
                tracks.append(track)
            else:
                made = settings.method.bands(
                    seen, predictor, levels, horizon, np.random.default_rng([context.seed, horizon])
                )
            bands[horizon] = checked_bands(made, levels, curves.points)
    return Forecast(settings, context, bands, tracks[0] if tracks else None, switch_notes(overrides))


@contextmanager
def _working(settings: _Settings, seed: int) -> Iterator[None]:
    """With one thread, without compiling for a small series, and with seeded numbers for a predictor that asks."""
    with single_threaded(), uncompiled(settings.is_small), lending(lambda: np.random.default_rng([seed, 0, 1])):
        yield


def _tried(settings: _Settings, seed: int) -> Track | None:
    """The record of a method that keeps none itself, on the last few curves, where that is quick."""
    curves = settings.curves.looking_ahead(1)
    predictor = settings.whole_predictor
    method = settings.method
    fit = fit_of(settings.predictor, curves)
    is_quick = hasattr(fit, "refit_batch") if isinstance(method, SieveBands) else hasattr(fit, "rolling_forecasts")
    if not is_quick or curves.values.size > 200_000:
        return None
    if isinstance(method, SieveBands):
        method = replace(method, boot=min(method.boot, _TRIED_BOOT))
    rng = np.random.default_rng([seed, 0])

    def scored(past: Curves) -> dict[str, Array]:
        return score_bands(method.bands(past, predictor, settings.levels, 1, rng), curves.values[len(past)])

    with suppress(InputError):
        scores = at_origins(scored, curves, range(max(len(curves) - _TRIED_CURVES, 3), len(curves)), 1)
        points = np.transpose([score["coverage_pointwise"] for score in scores])
        return Track(points, np.transpose([score["coverage_uniform"] for score in scores]))
    return None


def _rows(settings: _Settings, horizon: int, bands: Bands) -> pd.DataFrame:
    """Indexed by each point's position in the grid."""
    positions = np.arange(settings.data.curves.points)[bands.support]
    values: dict[str, Array] = {"forecast": np.tile(bands.forecast, len(bands.levels))}
    values |= {name: np.ravel(getattr(bands, name)) for name in EDGES}
    values = {name: untransformed(edge, settings.transform) for name, edge in values.items()}
    values = {name: np.clip(edge, *check_bounds(settings.bounds)) for name, edge in values.items()}
    if not all(np.isfinite(value).all() for value in values.values()):
        raise InputError(f"The bands at horizon {horizon} are not finite. Try another predictor or transform.")
    points = [settings.data.point_labels[position] for position in positions] * len(bands.levels)
    labels = {"horizon": horizon, "point": points, "level": np.repeat(bands.levels, len(positions))}
    date = {"label": settings.data.next_labels(horizon)[-1]}
    return pd.DataFrame(labels | values | date, index=np.tile(positions, len(bands.levels)))


def _formatted(frame: pd.DataFrame) -> list[list[str]]:
    size = frame["upper"].abs().max()
    rows = [
        [label, point, f"{level:g}", *(number(x, like=size) for x in rest)]
        for _, point, level, *rest, label in frame.values
    ]
    return [["label", *frame.columns[1:-1]], *rows]
