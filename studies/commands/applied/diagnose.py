"""A user's first questions about a series."""

import json
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from sim import (
    ChangePointTest,
    ChangeTest,
    CommonTrendsTest,
    Curves,
    StationarityTest,
    WhiteNoiseTest,
    autocorrelation,
    fpca,
    order_by_tests,
    outlying_curves,
    partial_autocorrelation,
)
from sim.calls import check_size
from sim.changepoint.results import checked_test
from sim.checks import require_count, require_curves, require_number
from sim.curves.series import as_curves
from sim.diagnostics.common_trends import count_caveats, first_count_kept
from sim.patterns.adjustment import TREND_OF_LEVEL, Adjustment, check_adjustment, level_beside_season
from sim.traits import traits_of
from studies.commands.applied.assumptions import LEVELS, TREND_KEYS
from studies.commands.applied.base import Answer, Context, configure
from studies.commands.applied.checks import shown_season
from studies.common.labels import in_words, label
from studies.common.notes import as_warning
from studies.config.overrides import Overrides, as_arguments
from studies.data.dataset import Dataset
from studies.data.options import READER_KEYS
from studies.data.transforms import transformed
from studies.engine.worker import single_threaded

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_FEWEST_CURVES = 14
_TESTED_LAGS = 5
_LISTED = 8
_MOST_TRENDS = 5


@dataclass(frozen=True, kw_only=True)
class _DiagnoseSettings:
    listed: ClassVar[tuple[str, ...]] = ()
    method_groups: ClassVar[tuple[str, ...]] = ("method/changepoint",)

    data: Dataset
    method: ChangePointTest | None = None
    alpha: float = 0.05
    lags: int | None = None
    transform: str = "none"
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        as_curves(self.data.curves)  # refuses a panel
        require_number("alpha", self.alpha, 0, 1)
        require_count("lags", self.lags, rules=[None])
        check_adjustment(self.season, self.trend)
        require_curves("A diagnosis", _FEWEST_CURVES + (self.trend in ("difference", "auto")), len(self.data.curves))
        check_size(len(self.data.curves), self.data.curves.points, self.method)


class Diagnosis(Answer):
    """What `diagnose` returns.

    Attributes
    ----------
    acf : ndarray
        The autocorrelation from lag 1.
    pacf : ndarray
        The partial autocorrelation at the first lags, as far as the series can bear them.
    stationarity, white_noise : ChangeTest
        The two tests.
    test : ChangeTest or None
        That of the key `method`.
    order : int
        That of an autoregression.
    season : int or None
        The length of a cycle, as `season="auto"` finds it.
    trend : str
        What `trend="auto"` chooses.
    outliers : list of str
        Their labels.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> found = ftslab.diagnose(curves)
    >>> found.season, found.trend
    (None, 'none')
    """

    def __init__(self, settings: _DiagnoseSettings, context: Context, command: str) -> None:
        self._context = context
        self._data = settings.data
        self._alpha = settings.alpha
        given = transformed(settings.data, settings.transform)
        self._curves = curves = Adjustment.of(given, settings.season, settings.trend).removed(given)
        self._labels = settings.data.labels[-len(curves) :]
        found = autocorrelation(curves, settings.lags or min(20, len(curves) // 2 - 2))
        self.acf = found.values
        self._bound = found.bound
        partial_lags = max(min(len(self.acf), _TESTED_LAGS, len(curves) // (6 * _few(curves))), 1)
        self.pacf = partial_autocorrelation(curves, partial_lags, components=_few(curves)).values
        self._method = settings.method
        self.test: ChangeTest | None = None
        self._trends = (
            first_count_kept(curves, settings.alpha, _MOST_TRENDS)
            if isinstance(self._method, CommonTrendsTest)
            else None
        )
        if self._method is not None:
            self.test = checked_test(self._method.test(curves, np.random.default_rng(context.seed)))
        self.stationarity = StationarityTest().test(curves)
        self.white_noise = WhiteNoiseTest(lags=_TESTED_LAGS).test(curves)
        self.order = order_by_tests(curves, settings.alpha, components=_few(curves))
        self.season = shown_season(curves)
        self._level = level_beside_season(curves)
        self.trend = TREND_OF_LEVEL[self._level]
        steady = Adjustment.of(curves, self.season, "none" if self.trend == "none" else "linear").removed(curves)
        has_noise = np.ptp(steady.values, axis=0).max() > 1e-9 * np.ptp(curves.values)
        self._outlying = outlying_curves(steady if has_noise else curves)
        self.outliers = [self._labels[at] for at in self._outlying]
        self.notes = [
            *settings.data.notes(),
            *context.notes,
            *self._findings(),
            *self._asked(),
            *self._next_steps(command),
        ]

    def summary(self) -> pd.DataFrame:
        """A row for each test."""
        return pd.DataFrame([{"test": name} | found for name, found in self._tests().items()])

    def to_frame(self) -> pd.DataFrame:
        """The autocorrelation at each lag, and its 95% bound for independent curves."""
        return pd.DataFrame({"lag": range(1, len(self.acf) + 1), "acf": self.acf, "bound": self._bound})

    def _findings(self) -> Iterator[str]:
        pca = fpca(self._curves)
        alpha = self._alpha
        yield (
            f"Shape: the first component has {pca.eigenvalues[0] / pca.eigenvalues.sum():.0%} of the variance, "
            f"and it takes {pca.components_for(0.95)} for 95%."
        )
        state = "depend on earlier ones" if self.white_noise.p_value <= alpha else "show no dependence on earlier ones"
        yield (
            f"Dependence: the curves {state} (white-noise test, p = {self.white_noise.p_value:.2g}). "
            f"The autocorrelation at lag 1 is {self.acf[0]:.2f}; independent curves stay below {self._bound:.2f}."
        )
        verdict = "rejected" if self.stationarity.p_value <= alpha else "not rejected"
        yield f"Stationarity: it is {verdict} (stationarity test, p = {self.stationarity.p_value:.2g})."
        yield from self._warnings_of(self.stationarity, "the stationarity test")
        yield f"Trend: {self._trend()}."
        is_beyond_doubt = self.stationarity.p_value <= alpha and not self.stationarity.caveats
        if self.trend == "difference" and not is_beyond_doubt:
            yield as_warning(
                "the level may only seem to wander. In a series of this length, strong stationary dependence or long "
                "memory can look the same."
            )
        yield f"Season: a cycle of {self.season} curves." if self.season else "Season: none was found."
        doubt = " A trend or a season inflates it." if self.season or self.trend != "none" else ""
        yield f"Order: successive tests stop at an autoregression of order {self.order}.{doubt}"
        shown = [
            *self.outliers[:_LISTED],
            *([f"{len(self.outliers) - _LISTED} more"] if len(self.outliers) > _LISTED else []),
        ]
        yield f"Outlying curves, the farthest first: {in_words(shown)}." if shown else "Outlying curves: none."

    def _asked(self) -> Iterator[str]:
        """What the key `method` has found."""
        if self.test is None:
            return
        name = self._context.settings["method"]
        verdict = "rejected" if self.test.p_value <= self._alpha else "not rejected"
        declared = traits_of(self._method).hypothesis
        hypothesis = f" of {declared}" if declared else ""
        found = "".join(f", {key} = {value:.3g}" for key, value in self.test.tuning.items())
        yield (
            f"method={name}: the hypothesis{hypothesis} is {verdict} "
            f"(statistic {self.test.statistic:.4g}, p = {self.test.p_value:.2g}{found})."
        )
        yield from self._warnings_of(self.test, f"method={name}")
        if traits_of(self._method).valid_under == "independence" and "memory" in self.test.tuning:
            yield "Strong short memory passes for long memory in a short series; fewer `frequencies` guard against it."
        if self._trends is not None:
            more = " or more" * (self._trends == _MOST_TRENDS)
            yield f"Common stochastic trends, by successive tests: {self._trends}{more}."
            yield from (as_warning(caveat) for caveat in count_caveats(self._curves, self._trends, self._alpha))

    def _warnings_of(self, test: ChangeTest, name: str) -> Iterator[str]:
        """Say why a rejection may be false."""
        if test.p_value <= self._alpha:
            yield from (as_warning(f"the p-value of {name} may be too small. {caveat}") for caveat in test.caveats)

    def _trend(self) -> str:
        if self._level not in LEVELS:
            return "none was found"
        remedy = f"trend=auto chooses {TREND_KEYS[self._level]}" if self._level in TREND_KEYS else "that is no trend"
        return f"the level {LEVELS[self._level]}; {remedy}"

    def _next_steps(self, command: str) -> Iterator[str]:
        keys = f" season={self.season}" if self.season else ""
        lines = [f"  ftslab forecast {command}", f"  ftslab evaluate {command}"]
        if self.stationarity.p_value <= 2 * self._alpha or self._level != "steady":
            lines.append(f"  ftslab changepoint {command}{keys}{' method=sign' if self.outliers else ''}")
        if keys or self.trend != "none":
            lines.append(f"  ftslab diagnose {command}{keys}{f' trend={self.trend}' if self.trend != 'none' else ''}")
        yield "\n".join(["What to run next (the default forecast allows for seasons and trends itself):", *lines])

    def _tests(self) -> dict[str, dict[str, float]]:
        tests = {"stationarity": self.stationarity, "white_noise": self.white_noise}
        found = {name: {"statistic": test.statistic, "p_value": test.p_value} for name, test in tests.items()}
        if self.test is not None:
            own = {"statistic": self.test.statistic, "p_value": self.test.p_value} | self.test.tuning
            found[self._context.settings["method"]] = own | ({} if self._trends is None else {"count": self._trends})
        return found

    def _fields(self) -> dict[str, Any]:
        tests = {f"{name}_test" if name == "order" else name: found for name, found in self._tests().items()}
        rest = {"order": self.order, "season": self.season, "trend": self.trend, "outliers": self.outliers}
        return {"acf": self.acf.tolist(), "acf_bound": self._bound, "pacf": self.pacf.tolist()} | tests | rest

    def _conclusion(self) -> list[str]:
        traits = ["depend on earlier ones" if self.white_noise.p_value <= self._alpha else "show no dependence"]
        traits += ["are not stationary"] * (self.stationarity.p_value <= self._alpha)
        traits += [f"have a level that {LEVELS[self._level].partition(',')[0]}"] if self._level in LEVELS else []
        traits += [f"have a cycle of {self.season}"] * bool(self.season)
        outlying = f" {len(self.outliers)} of them {'is' if len(self.outliers) == 1 else 'are'} outlying."
        return [f"The curves {in_words(traits)}.{outlying * bool(self.outliers)}", *list(self._asked())[:1]]

    def _title(self) -> str:
        return f"Diagnosis of {self._data.name}"

    def _files(self) -> dict[str, str]:
        return {"diagnostics.json": json.dumps(self._fields(), indent=1, default=float) + "\n"}

    def _drawing(self) -> "Drawing":
        from studies.commands.applied.description import diagnosis_figure
        from studies.report.figures.canvas import Drawing

        data = Dataset(self._data.name, self._curves, self._labels, self._data.point_labels)
        caption = (
            "The curves by age, their boxplot with the outlying ones, their first score and their autocorrelation."
        )
        return Drawing(caption, partial(diagnosis_figure, data, self._outlying, self.acf, self._bound))


def make_diagnosis(overrides: Overrides, config_dirs: Sequence[str | Path]) -> Diagnosis:
    settings, context = configure("diagnose", _DiagnoseSettings, "", {}, overrides, config_dirs)
    kept = {key: values for key, values in overrides.items() if key in READER_KEYS or key == "transform"}
    with single_threaded():
        return Diagnosis(settings, context, shlex.join([label(overrides["data"][0]), *as_arguments(kept)]))


def _few(curves: Curves) -> int:
    """The components for 85% of the variance, as far as the series can bear them."""
    return max(min(fpca(curves).components_for(0.85), len(curves) // 15), 1)
