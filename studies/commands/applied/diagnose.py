"""The command `diagnose`: dependence, stationarity, trend, season, order and outliers of the user's series."""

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
    MemoryTest,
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
from studies.commands.applied.assumptions import LEVEL_DESCRIPTIONS, SHORT_LEVEL_DESCRIPTIONS, TREND_KEYS
from studies.commands.applied.base import Answer, CommandSettings, Context, configure
from studies.commands.applied.checks import shown_season
from studies.common.labels import in_words, label
from studies.common.notes import as_warning
from studies.config.overrides import Overrides, as_arguments
from studies.data.dataset import Dataset
from studies.data.options import READER_KEYS
from studies.data.transforms import transformed
from studies.engine.threads import single_threaded

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_FEWEST_CURVES = 14
_MOST_DEFAULT_LAGS = 20  # without the key `lags`, the autocorrelation goes at most up to this lag
_TESTED_LAGS = 5  # the white-noise test and the partial autocorrelation go up to this lag
_OUTLIERS_NAMED = 8
_MOST_TRENDS = 5  # the successive tests for common trends stop at this count
_ROUNDING = 1e-9  # a relative variation below this is rounding error


@dataclass(frozen=True, kw_only=True)
class _DiagnoseSettings(CommandSettings):
    """The keys of the command."""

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
        fewest = _FEWEST_CURVES
        if self.trend in ("difference", "auto"):
            fewest += 1  # differencing loses a curve
        require_curves("A diagnosis", fewest, len(self.data.curves))
        check_size(len(self.data.curves), self.data.curves.points, self.method)

    def components(self) -> list[object]:
        return [self.method]


class Diagnosis(Answer):
    """What `diagnose` returns.

    Attributes
    ----------
    acf : ndarray
        The autocorrelation from lag 1.
    pacf : ndarray
        The partial autocorrelation at the first lags, as many as the length of the series allows.
    stationarity, white_noise : ChangeTest
        The results of the stationarity test and of the white-noise test.
    test : ChangeTest or None
        The result of the further test that the key `method` names.
    order : int
        The order of an autoregression, chosen by successive tests.
    season : int or None
        The length of a cycle, as `season="auto"` finds it.
    trend : str
        What `trend="auto"` chooses.
    outliers : list of str
        The labels of the outlying curves, the farthest first.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> diagnosis = ftslab.diagnose(curves)
    >>> diagnosis.season, diagnosis.trend
    (None, 'none')
    """

    def __init__(self, settings: _DiagnoseSettings, context: Context, command: str) -> None:
        self._context = context
        self._data = settings.data
        self._alpha = settings.alpha
        given = transformed(settings.data, settings.transform)
        curves = Adjustment.of(given, settings.season, settings.trend).removed(given)
        self._curves = curves
        self._labels = settings.data.labels[-len(curves) :]

        lags = settings.lags or min(_MOST_DEFAULT_LAGS, len(curves) // 2 - 2)
        correlations = autocorrelation(curves, lags)
        self.acf = correlations.values
        self._bound = correlations.bound
        components = _component_count(curves)
        affordable_lags = len(curves) // (6 * components)  # six curves for each regressor
        partial_lags = max(min(len(self.acf), _TESTED_LAGS, affordable_lags), 1)
        self.pacf = partial_autocorrelation(curves, partial_lags, components=components).values

        self._method = settings.method
        self.test: ChangeTest | None = None
        self._trends: int | None = None
        if isinstance(self._method, CommonTrendsTest):
            self._trends = first_count_kept(curves, settings.alpha, _MOST_TRENDS)
        if self._method is not None:
            self.test = checked_test(self._method.test(curves, np.random.default_rng(context.seed)))
        self.stationarity = StationarityTest().test(curves)
        self.white_noise = WhiteNoiseTest(lags=_TESTED_LAGS).test(curves)
        self.order = order_by_tests(curves, settings.alpha, components=components)

        self.season = shown_season(curves)
        self._level = level_beside_season(curves)
        self.trend = TREND_OF_LEVEL[self._level]
        # Outliers are sought in what the season and a line leave, unless they leave nothing.
        removed_trend = "none" if self.trend == "none" else "linear"
        adjusted = Adjustment.of(curves, self.season, removed_trend).removed(curves)
        has_noise = np.ptp(adjusted.values, axis=0).max() > _ROUNDING * np.ptp(curves.values)
        self._outlying = outlying_curves(adjusted if has_noise else curves)
        self.outliers = [self._labels[position] for position in self._outlying]
        self.notes = [
            *settings.data.notes(),
            *context.notes,
            *self._findings(),
            *self._further_test_notes(),
            *self._next_steps(command),
        ]

    def summary(self) -> pd.DataFrame:
        """Return a row for each test, with its statistic and its p-value."""
        return pd.DataFrame([{"test": name} | numbers for name, numbers in self._tests().items()])

    def to_frame(self) -> pd.DataFrame:
        """Return the autocorrelation at each lag, and its 95% bound for independent curves."""
        return pd.DataFrame({"lag": range(1, len(self.acf) + 1), "acf": self.acf, "bound": self._bound})

    def _findings(self) -> Iterator[str]:
        """Give one sentence each on shape, dependence, stationarity, trend, season, order and outliers."""
        pca = fpca(self._curves)
        alpha = self._alpha
        yield (
            f"Shape: the first component has {pca.eigenvalues[0] / pca.eigenvalues.sum():.0%} of the variance, "
            f"and the number of components that explain 95% is {pca.components_for(0.95)}."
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
        is_clearly_nonstationary = self.stationarity.p_value <= alpha and not self.stationarity.caveats
        if self.trend == "difference" and not is_clearly_nonstationary:
            yield as_warning(
                "the level may only seem to wander. In a series of this length, strong stationary dependence or long "
                "memory can look the same."
            )
        if self.season:
            yield f"Season: a cycle of {self.season} curves."
        else:
            yield "Season: none was found."
        caveat = " A trend or a season inflates it." if self.season or self.trend != "none" else ""
        yield f"Order: successive tests stop at an autoregression of order {self.order}.{caveat}"
        shown = self.outliers[:_OUTLIERS_NAMED]
        if len(self.outliers) > _OUTLIERS_NAMED:
            shown.append(f"{len(self.outliers) - _OUTLIERS_NAMED} more")
        if shown:
            yield f"Outlying curves, the farthest first: {in_words(shown)}."
        else:
            yield "Outlying curves: none."

    def _further_test_notes(self) -> Iterator[str]:
        """Report the result of the test that the key `method` names, if there is one."""
        if self.test is None:
            return
        name = self._context.settings["method"]
        verdict = "rejected" if self.test.p_value <= self._alpha else "not rejected"
        declared = traits_of(self._method).hypothesis
        hypothesis = f" of {declared}" if declared else ""
        tuning = "".join(f", {key} = {value:.3g}" for key, value in self.test.tuning.items())
        yield (
            f"method={name}: the hypothesis{hypothesis} is {verdict} "
            f"(statistic {self.test.statistic:.4g}, p = {self.test.p_value:.2g}{tuning})."
        )
        yield from self._warnings_of(self.test, f"method={name}")
        if isinstance(self._method, MemoryTest):
            yield "Strong short memory passes for long memory in a short series; fewer `frequencies` guard against it."
        if self._trends is not None:
            more = " or more" if self._trends == _MOST_TRENDS else ""
            yield f"Common stochastic trends, by successive tests: {self._trends}{more}."
            for caveat in count_caveats(self._curves, self._trends, self._alpha):
                yield as_warning(caveat)

    def _warnings_of(self, test: ChangeTest, name: str) -> Iterator[str]:
        """Say why a rejection may be false."""
        if test.p_value <= self._alpha:
            for caveat in test.caveats:
                yield as_warning(f"the p-value of {name} may be too small. {caveat}")

    def _trend(self) -> str:
        """Say what the level does, and which value of the key `trend` would remove that."""
        if self._level not in LEVEL_DESCRIPTIONS:
            return "none was found"
        remedy = f"trend=auto chooses {TREND_KEYS[self._level]}" if self._level in TREND_KEYS else "that is no trend"
        return f"the level {LEVEL_DESCRIPTIONS[self._level]}; {remedy}"

    def _next_steps(self, command: str) -> Iterator[str]:
        """Suggest the commands that suit what was found. `command` holds the user's file and its keys."""
        season = f" season={self.season}" if self.season else ""
        trend = f" trend={self.trend}" if self.trend != "none" else ""
        robust_method = " method=sign" if self.outliers else ""
        lines = [f"  ftslab forecast {command}", f"  ftslab evaluate {command}"]
        if self.stationarity.p_value <= 2 * self._alpha or self._level != "steady":
            lines.append(f"  ftslab changepoint {command}{season}{robust_method}")
        if season or trend:
            lines.append(f"  ftslab diagnose {command}{season}{trend}")
        yield "\n".join(["What to run next (the default forecast allows for seasons and trends itself):", *lines])

    def _tests(self) -> dict[str, dict[str, float]]:
        """Return the numbers of each test, by its name."""
        tests = {"stationarity": self.stationarity, "white_noise": self.white_noise}
        numbers = {name: {"statistic": test.statistic, "p_value": test.p_value} for name, test in tests.items()}
        if self.test is not None:
            further = {"statistic": self.test.statistic, "p_value": self.test.p_value} | self.test.tuning
            if self._trends is not None:
                further["count"] = self._trends
            numbers[self._context.settings["method"]] = further
        return numbers

    def _fields(self) -> dict[str, Any]:
        """Return the contents of diagnostics.json. The test `order` is renamed, since the chosen order has its name."""
        tests = {}
        for name, numbers in self._tests().items():
            field_name = "order_test" if name == "order" else name
            tests[field_name] = numbers
        conclusions = {"order": self.order, "season": self.season, "trend": self.trend, "outliers": self.outliers}
        return {"acf": self.acf.tolist(), "acf_bound": self._bound, "pacf": self.pacf.tolist()} | tests | conclusions

    def _conclusion(self) -> list[str]:
        is_dependent = self.white_noise.p_value <= self._alpha
        properties = ["depend on earlier ones" if is_dependent else "show no dependence"]
        if self.stationarity.p_value <= self._alpha:
            properties.append("are not stationary")
        if self._level in SHORT_LEVEL_DESCRIPTIONS:
            properties.append(f"have a level that {SHORT_LEVEL_DESCRIPTIONS[self._level]}")
        if self.season:
            properties.append(f"have a cycle of {self.season}")
        sentence = f"The curves {in_words(properties)}."
        if self.outliers:
            verb = "is" if len(self.outliers) == 1 else "are"
            sentence += f" {len(self.outliers)} of them {verb} outlying."
        if self.test is None:
            return [sentence]
        further_verdict = next(self._further_test_notes())
        return [sentence, further_verdict]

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
    """Run the command with these keys. Those that concern the file are repeated in the suggested commands."""
    settings, context = configure("diagnose", _DiagnoseSettings, "", {}, overrides, config_dirs)
    kept = {key: values for key, values in overrides.items() if key in READER_KEYS or key == "transform"}
    file_and_keys = shlex.join([label(overrides["data"][0]), *as_arguments(kept)])
    with single_threaded():
        return Diagnosis(settings, context, file_and_keys)


def _component_count(curves: Curves) -> int:
    """Return the number of components that explain 85% of the variance, but at most one for every 15 curves."""
    return max(min(fpca(curves).components_for(0.85), len(curves) // 15), 1)
