"""The command `forecast`: bands for the next curves of the user's series, or of each member of a panel."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sim import Bands, InputError
from sim.bands import paths
from sim.bands.bounds import check_bounds
from sim.checks import require_count, require_number
from sim.curves.series import Array, Seed
from sim.inference.intervals import Interval
from sim.progress import steps
from sim.results.bands import EDGES
from studies.commands.applied.base import Answer, Context, configure
from studies.commands.applied.level_table import by_level
from studies.commands.applied.pairing import default_pair, switch_notes
from studies.commands.applied.series_forecast import ForecastSettings, SeriesForecast, forecasting
from studies.common.notes import Note, as_note
from studies.config.overrides import Overrides
from studies.data.transforms import untransformed
from studies.report.escaping import as_csv
from studies.report.page import Page
from studies.report.table_model import ReportTable

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_ROWS_SHOWN = 10
_ROWS_ON_PAGE = 300
_MEMBERS_SHOWN = 8
_EXTREME_WARNING = (
    "This number follows the extremes of several curves. Such intervals lie too far out, and cover less than stated, "
    "on a short series or under heavy tails."
)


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

    def __init__(self, settings: ForecastSettings, context: Context, opening: list[str]) -> None:
        self._context = context
        self._settings = settings
        self._opening = opening
        self._members: dict[str, SeriesForecast] = {}
        for name, member_settings in steps(list(settings.of_members().items())):
            self._members[name] = SeriesForecast(member_settings, context.seed)
        self._is_panel = "" not in self._members  # a single series is the one member, and has no name
        self._member_column = ["series"] if self._is_panel else []
        frames = [member.frame.assign(series=name) if name else member.frame for name, member in self._members.items()]
        self._frame = pd.concat(frames)
        self.tuning: dict[str, float]
        if self._is_panel:
            tunings = pd.DataFrame([member.tuning for member in self._members.values()])
            self.tuning = tunings.mean().to_dict()
        else:
            self.tuning = self._members[""].tuning

    @cached_property
    def notes(self) -> list[str]:  # type: ignore[override]
        """What was read and chosen, and how far to trust it. The back-test runs when they are first asked for."""
        context = self._context
        used = " and ".join(f"{kind}={context.settings[kind]}" for kind in ("predictor", "method"))
        by_member = {name: member.notes() for name, member in self._members.items()}
        counts = Counter(note for notes in by_member.values() for note in set(notes))
        of_members = []
        for name, notes in by_member.items():
            for note in notes:
                holds_for_all = counts[note] == len(by_member)
                of_members.append(note if holds_for_all else _of_one_member(name, note))
        return [
            *self._opening,
            *self._settings.data.notes(),
            *context.notes,
            f"Forecast with {used}.",
            *dict.fromkeys(of_members),
        ]

    def to_frame(self) -> pd.DataFrame:
        """Return the rows of forecast.csv."""
        return self._frame.reset_index(drop=True)

    def summary(self) -> pd.DataFrame:
        """Return the mean forecast and the mean widths, for each member, horizon and level."""
        frame = self._frame.eval("width = pointwise_upper - pointwise_lower").eval("width_uniform = upper - lower")
        groups = [*self._member_column, "horizon", "level"]
        return frame.groupby(groups, as_index=False, sort=False)[["forecast", "width", "width_uniform"]].mean()

    @property
    def dates(self) -> pd.DatetimeIndex | None:
        """The dates of the curves that are forecast, or None if the series has none."""
        horizons = self._settings.horizons
        if self._settings.data.curves.times is None:
            return None
        labels = self._settings.data.next_labels(horizons[-1])
        dates = np.array([labels[horizon - 1] for horizon in horizons], "datetime64[s]")
        return pd.DatetimeIndex(dates, name="date")

    def curves(self) -> pd.DataFrame:
        """Return the point forecasts, with a row for each horizon or its date, and a column for each point."""
        index = pd.Index(self._settings.horizons, name="horizon") if self.dates is None else self.dates
        return self._by_member({name: member.curves().set_axis(index) for name, member in self._members.items()})

    def residuals(self) -> pd.DataFrame:
        """Return the past curves less their forecasts one step ahead, each made from the earlier curves alone.

        They are on the scale of any `transform`, with a row for each curve and a column for each point.
        """
        return self._by_member({name: member.residuals() for name, member in self._members.items()})

    def _by_member(self, frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
        """Stack the tables of a panel's members, with their names in the index. A single series keeps its own."""
        return pd.concat(frames, names=["series"]) if self._is_panel else frames[""]

    def simulate(self, count: int = 1000, rng: Seed = None) -> Array:
        """Simulate future paths on the data's scale, as (count, horizons, J), or (count, horizons, members, J).

        Each value has the distribution that its pointwise intervals describe. The values depend on each other as the
        past forecast errors did.

        Parameters
        ----------
        count : int, default 1000
            The number of paths.
        rng : Generator or int, optional
            By default they follow from the forecast's `seed`.
        """
        require_count("count", count)
        settings = self._settings
        source = [self._context.seed, 0, 2] if rng is None else rng
        generator = np.random.default_rng(source)
        members = [member.settings.curves for member in self._members.values()]
        with forecasting(settings, self._context.seed):
            drawn = paths.future_paths(members, settings.whole_predictor, self._quantile_bands, count, generator)
        drawn = np.clip(untransformed(drawn, settings.transform), *check_bounds(settings.bounds))
        return drawn if self._is_panel else drawn[:, :, 0]

    def interval(self, function: Callable[[Array], Any], level: float = 0.95, count: int = 2000) -> Interval:
        """Return a prediction interval, with `lower` and `upper`, for a function of the future, such as its peak.

        Parameters
        ----------
        function : callable
            It gets one of the paths of `simulate`, and returns a number, or an array with an interval for each entry.
        level : float, default 0.95
            The nominal coverage.
        count : int, default 2000
            The number of paths.
        """
        require_number("level", level, 0, 1)
        drawn = self.simulate(count)
        values = np.array([function(path) for path in drawn], dtype=float)
        if not np.isfinite(values).all():
            raise InputError("function must return finite numbers for every path.")
        if level > max(paths.LEVELS):
            warnings.warn(f"Beyond the level {max(paths.LEVELS)} the paths' tails are extrapolated.", stacklevel=2)
        if drawn.shape[1] > 1 and _is_an_extreme(values, function(np.median(drawn, axis=0))):
            warnings.warn(_EXTREME_WARNING, stacklevel=2)
        return Interval(*np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0))

    @cached_property
    def _quantile_bands(self) -> list[dict[int, Bands]]:
        """Each member's bands at enough levels to trace its distribution, or else at the levels that were asked for."""
        try:
            return [member.at_levels(paths.LEVELS)[0] for member in self._members.values()]
        except InputError:
            return [member.bands for member in self._members.values()]

    def _conclusion(self) -> list[str]:
        """Say what the forecast is for, and how it has done in the back-test."""
        labels = self._frame["label"].unique()
        span = labels[0] if len(labels) == 1 else f"{len(labels)} curves, from {labels[0]} to {labels[-1]}"
        whose = f"{len(self._members)} series" if self._is_panel else self._settings.data.name
        return [*self._opening, f"Forecast of {whose} for {span}.", *super()._conclusion()]

    def _tables(self) -> list[ReportTable]:
        """Show a single curve point by point, and several curves by their means over the points."""
        frame = self._frame
        if self._is_panel or frame["horizon"].nunique() > 1:
            names = [*self._member_column, "label"]
            means = frame.groupby([*names, "level"], sort=False, as_index=False)[["forecast", *EDGES]].mean()
            return [by_level("Means over each curve's points", means, names, _ROWS_SHOWN)]
        return [by_level("The next curve", frame, ["point"], _ROWS_SHOWN)]

    def _title(self) -> str:
        return f"Forecast for {self._settings.data.name}"

    def _files(self) -> dict[str, str]:
        return {"forecast.csv": as_csv(self._frame)}

    def _listings(self) -> dict[str, Any]:
        listings = {}
        for name, member in self._members.items():
            if member.backtest:
                subject = f"Back-test of {name}" if name else "Back-test"
                listings[f"{subject}, one step ahead"] = member.backtest.rows()
        return listings

    def _page(self, images: dict[str, bytes]) -> Page:
        names = [*self._member_column, "label", "point"]
        whole = by_level("The forecast at each point", self._frame, names, _ROWS_ON_PAGE)
        return replace(super()._page(images), tables=[*self._tables(), whole], leads=1)

    def _drawing(self) -> "Drawing":
        from studies.commands.applied.figures import forecast_figure, panel_figure
        from studies.report.figures.canvas import Drawing

        if self._is_panel:
            shown = [(member.settings.data, member.frame) for member in self._members.values()][:_MEMBERS_SHOWN]
            caption = f"The forecast and the past of {len(shown)} of the {len(self._members)} series, with their bands."
            return Drawing(caption, partial(panel_figure, shown))
        caption = "The forecast with simultaneous bands (shaded) and pointwise intervals (lines), and its past."
        return Drawing(caption, partial(forecast_figure, self._settings.data, self._frame))


def _of_one_member(name: str, note: str) -> Note:
    """Name the member of a panel that a note is about. What holds for one member is no finding about the panel."""
    kind = as_note(note).kind
    if kind == "finding":
        kind = "remark"
    return Note(f"{name}: {note}", kind)


def _is_an_extreme(values: Array, of_the_median_path: Any) -> bool:
    """Say whether the function behaves like a maximum: its value on the median path is outside the quartiles."""
    lower, upper = np.quantile(values, [0.25, 0.75], axis=0)
    return bool(np.any((of_the_median_path < lower) | (of_the_median_path > upper)))


def make_forecast(overrides: Overrides, config_dirs: Sequence[str | Path]) -> Forecast:
    """Run the command with these keys."""
    settings, context = configure(
        "forecast", ForecastSettings, "bands", default_pair(overrides), overrides, config_dirs
    )
    return Forecast(settings, context, switch_notes(overrides))
