"""Bands for the next curves of the user's series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from tabulate import tabulate

from sim import BandMethod, Bands, InputError, Predictor
from sim.bands.result import EDGES, check_request, checked_bands
from sim.checks import require_curves
from sim.protocols import check_bands
from studies.applied.base import Answer, Context, chosen_values, configure
from studies.config.overrides import Overrides
from studies.data.dataset import Dataset
from studies.data.transforms import transformed, untransformed
from studies.engine.worker import single_threaded
from studies.report.escaping import as_csv
from studies.report.layout import number

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_POINTS_PRINTED, _ROWS_ON_PAGE = 12, 600


@dataclass(frozen=True, kw_only=True)
class _Settings:
    """One `horizon` h stands for 1 to h."""

    defaults: ClassVar[dict[str, Any]] = {"predictor": "far", "method": "sieve"}
    listed: ClassVar[tuple[str, ...]] = ("level", "horizon")

    data: Dataset
    predictor: Predictor
    method: BandMethod
    level: Sequence[float] = (0.8, 0.95)
    horizon: Sequence[int] = (1,)
    transform: str = "none"

    def __post_init__(self) -> None:
        curves = transformed(self.data, self.transform)
        for horizon in self.horizon:
            check_request(self.level, horizon)
            require_curves(f"horizon={horizon}", horizon + 2, len(curves), "Lower the horizon.")
        if not hasattr(self.method, "bands"):
            raise InputError("This method gives no bands. Try method=sieve, aue, conformal or residual.")
        check_bands(self.method, self.predictor, self.level, len(curves), curves.points)

    @property
    def horizons(self) -> list[int]:
        return sorted(set(self.horizon)) if len(self.horizon) > 1 else list(range(1, self.horizon[0] + 1))


class Forecast(Answer):
    """Forecasts and bands on the data's own scale. `tuning` holds the values chosen, such as m and p."""

    def __init__(self, settings: _Settings, context: Context, bands: dict[int, Bands]) -> None:
        self._context, self._data = context, settings.data
        self._frame = pd.concat([_rows(settings, *item) for item in bands.items()])
        self.tuning: dict[str, float] = next(iter(bands.values())).tuning
        used = " and ".join(f"{kind}={context.settings[kind]}" for kind in ("predictor", "method"))
        self.notes = [
            *settings.data.notes(),
            *context.notes,
            f"Forecast with {used}. Chosen: {chosen_values(self.tuning)}.",
            "lower and upper form the simultaneous band, which is to hold the whole curve.",
        ]
        if settings.transform not in ("none", None):
            self.notes.append(
                f"transform={settings.transform} is undone, so the forecast is a median rather than a mean."
            )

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
        excerpt = f"\n({len(shown)} of {len(points)} points)" * (len(shown) < len(points))
        return f"{tabulate(rows, header, disable_numparse=True)}{excerpt}\n\n{super().__repr__()}"

    def _title(self) -> str:
        return f"Forecast for {self._data.name}"

    def _files(self) -> dict[str, str]:
        return {"forecast.csv": as_csv(self._frame)}

    def _listings(self) -> dict[str, Any]:
        excerpt = f" (the first {_ROWS_ON_PAGE} rows)" * (len(self._frame) > _ROWS_ON_PAGE)
        return {f"Forecast{excerpt}": _formatted(self._frame.head(_ROWS_ON_PAGE))}

    def _drawing(self) -> "Drawing":
        from studies.applied.figures import forecast_figure
        from studies.report.figures.canvas import Drawing

        caption = "The forecast with simultaneous bands (shaded) and pointwise intervals (lines)."
        return Drawing(caption, partial(forecast_figure, self._data, self._frame))


def make_forecast(overrides: Overrides, config_dirs: Sequence[str | Path]) -> Forecast:
    settings, context = configure("forecast", _Settings, "bands", overrides, config_dirs)
    curves, levels = transformed(settings.data, settings.transform), sorted(set(settings.level))
    bands = {}
    with single_threaded():
        for horizon in settings.horizons:
            rng = np.random.default_rng([context.seed, horizon])
            bands[horizon] = checked_bands(
                settings.method.bands(curves, settings.predictor, levels, horizon, rng), levels, curves.points
            )
    return Forecast(settings, context, bands)


def _rows(settings: _Settings, horizon: int, bands: Bands) -> pd.DataFrame:
    """Indexed by each point's position in the grid."""
    positions = np.arange(settings.data.curves.points)[bands.support]
    values = {"forecast": np.tile(bands.forecast, len(bands.levels))} | {
        name: np.ravel(getattr(bands, name)) for name in EDGES
    }
    values = {name: untransformed(each, settings.transform) for name, each in values.items()}
    if not all(np.isfinite(each).all() for each in values.values()):
        raise InputError(f"The bands at horizon {horizon} are not finite. Try another predictor or transform.")
    points = [settings.data.point_labels[position] for position in positions] * len(bands.levels)
    labels = {"horizon": horizon, "point": points, "level": np.repeat(bands.levels, len(positions))}
    return pd.DataFrame(
        labels | values | {"label": settings.data.next_labels(horizon)[-1]}, index=np.tile(positions, len(bands.levels))
    )


def _formatted(frame: pd.DataFrame) -> list[list[str]]:
    size = frame["upper"].abs().max()
    rows = [
        [label, point, f"{level:g}", *(number(x, like=size) for x in rest)]
        for _, point, level, *rest, label in frame.values
    ]
    return [["label", *frame.columns[1:-1]], *rows]
