"""The command `changepoint`: test the user's series for a change, estimate its date, and look for further ones."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from sim import (
    ChangePointTest,
    ChangeTest,
    Curves,
    InputError,
    SeededSegmentation,
    SieveTest,
    SignTest,
    change_interval,
    cusum,
)
from sim.bands.caveats import percent
from sim.calls import check_size
from sim.changepoint.adjusted import adjusted_test
from sim.changepoint.calibrations import CusumTest
from sim.changepoint.results import checked_test
from sim.changepoint.second_moments import SecondMomentTest
from sim.changepoint.signs import spatial_signs
from sim.checks import require_number
from sim.curves.series import Array, as_curves
from sim.patterns.adjustment import Adjustment
from sim.traits import traits_of
from studies.commands.applied.assumptions import long_memory_warnings, persistence_warnings
from studies.commands.applied.base import Answer, CommandSettings, Context, configure
from studies.commands.applied.checks import outlier_notes, shown_season, trend_beats_step
from studies.commands.applied.wording import choices
from studies.common.labels import in_words
from studies.common.notes import as_warning
from studies.config.overrides import Overrides
from studies.data.dataset import Dataset
from studies.data.transforms import transformed
from studies.engine.threads import single_threaded

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_MEAN = "mean curve"  # the `subject` that a test for a change in the mean declares
_FEWEST_FOR_SEVERAL = 15  # a shorter series is not searched for several changes
_FEWEST_FOR_INTERVAL = 8  # a shorter series gets no interval for the date
_SECOND_TEST_DIVISOR = 5  # a test after the main one has the level alpha / 5, so that it adds few false alarms
_LOWEST_SIGNIFICANCE = 1e-3  # the search's bootstrap cannot resolve a lower level in a reasonable time


@dataclass(frozen=True, kw_only=True)
class _ChangePointSettings(CommandSettings):
    """The keys of the command."""

    method_groups: ClassVar[tuple[str, ...]] = ("method/changepoint",)

    data: Dataset
    method: ChangePointTest
    alpha: float = 0.05
    transform: str = "none"
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        as_curves(self.data.curves)  # refuses a panel
        require_number("alpha", self.alpha, 0, 1)
        check_size(len(self.data.curves), self.data.curves.points, self.test)

    def components(self) -> list[object]:
        return [self.method]

    @property
    def test(self) -> ChangePointTest:
        """The method, applied after any season and trend have been removed."""
        return adjusted_test(self.method, self.season, self.trend)


class ChangePoint(Answer):
    """What `changepoint` returns.

    Attributes
    ----------
    statistic, p_value : float
        The test statistic and its p-value.
    index : int
        The number of curves before the estimated change.
    label : str
        The label of the first curve after the estimated change.
    changes : list of str
        The label of the first curve after each change. The list is empty if no change was detected.
    interval : pair of str, or None
        The first and the last label at which a single change may start, at the level 1 − alpha.
    notes : list of str
        What was read, the conclusions and any warnings.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.changepoint(curves.values + 4 * (np.arange(60) >= 40)[:, None], method="block").changes
    ['41']
    """

    def __init__(self, settings: _ChangePointSettings, context: Context) -> None:
        self._context = context
        self._settings = settings
        self._data = settings.data
        self._alpha = settings.alpha
        curves = transformed(settings.data, settings.transform)
        labels = settings.data.labels
        test = self._run_test(curves)
        self._test = test
        if not 0 < test.index < len(curves):
            raise InputError(
                f"method={context.settings['method']} places no change. Try it in `ftslab diagnose`, or method=sieve."
            )
        adjusted = Adjustment.of(curves, settings.season, settings.trend).removed(curves)
        self._norms = _cusum_norms(settings.method, adjusted, len(curves))
        self._critical_value = test.critical_value(settings.alpha) if len(test.null) else None
        # The critical value belongs in the figure only if the statistic is the peak of the curve that is drawn.
        is_peak = np.isclose(test.statistic, self._norms.max())
        self._drawn_value = self._critical_value if is_peak else None

        self.statistic = float(test.statistic)
        self.p_value = float(test.p_value)
        self.index = int(test.index)
        self.label: str = labels[self.index]
        self.tuning: dict[str, float] = test.tuning
        self.changes: list[str] = []
        self.interval: tuple[str, ...] | None = None

        subject = traits_of(settings.method).subject
        rejects = test.p_value <= settings.alpha
        has_changed_moments = rejects and isinstance(settings.method, SecondMomentTest)
        adjusted_labels = labels[-len(adjusted) :]  # differencing loses the first curve
        if has_changed_moments:
            self.changes = [self.label]
        about_changes = []
        if subject == _MEAN and rejects:
            about_changes = list(self._locate_changes(adjusted, adjusted_labels))

        self.notes = [*settings.data.notes(), *context.notes, *self._test_notes(subject, rejects), *about_changes]
        self.notes += outlier_notes(curves, labels, test, self._run_test, settings.alpha)
        if settings.season in ("none", None):
            season = shown_season(curves)
            if season:
                self.notes.append(f"The curves have a cycle of {season}, which blurs a change. Try season={season}.")
        if has_changed_moments and self._run_test(adjusted, SieveTest()).p_value <= settings.alpha:
            self.notes.append(as_warning(f"the mean curve changes too, which can pass for a change in the {subject}."))
        if subject == _MEAN and not rejects:
            self.notes += self._look_for_cancelling_changes(adjusted, adjusted_labels)
            self.notes += self._look_for_masked_change(curves)

    def _test_notes(self, subject: str, rejects: bool) -> Iterator[str]:
        """Report the test's decision, the likeliest place of a change, and the settings that the data chose."""
        name = "Statistic" if isinstance(self._settings.method, SeededSegmentation) else "CUSUM statistic"
        finding = f"The {subject} changes" if rejects else f"No change in the {subject} is shown"
        yield (
            f"{name} {self.statistic:.4g}, p-value {self.p_value:.3g} (method={self._context.settings['method']}). "
            f"{finding} at alpha={self._alpha:g}."
        )
        if rejects:
            for caveat in self._test.caveats:
                yield as_warning(f"the p-value may be too small. {caveat}")
        label_before = self._data.labels[self.index - 1]
        yield f"The likeliest place of a change is after curve {self.index}, between {label_before} and {self.label}."
        yield from choices(self.tuning)

    def _run_test(self, curves: Curves, test: ChangePointTest | None = None) -> ChangeTest:
        """Apply a test, by default the user's, always with the same random numbers."""
        rng = np.random.default_rng(self._context.seed)
        return checked_test((test or self._settings.test).test(curves, rng))

    def _locate_changes(self, adjusted: Curves, labels: Sequence[str]) -> Iterator[str]:
        """After a rejection, set `changes` and `interval`, and give the notes about them.

        `adjusted` are the curves less any season and trend, and `labels` are their labels. Where there are several
        changes, `index` and `label` become those of the one nearest to the peak of the CUSUM process.
        """
        lost = len(self._data.labels) - len(labels)  # to differencing
        index = self.index - lost
        self.changes = [self.label]
        has_no_trend = not self.tuning.get("trend_linear")
        changes: tuple[int, ...] = (index,)
        if self._test.changes is not None:  # the test has searched for several changes itself
            if len(self._test.changes):
                changes = tuple(change - lost for change in self._test.changes)
        elif has_no_trend and len(adjusted) >= _FEWEST_FOR_SEVERAL:
            changes = self._search(self._alpha).beside(self._as_tested(adjusted), index, self._rng())
        if has_no_trend and trend_beats_step(adjusted, index) and trend_beats_step(adjusted, *changes):
            yield as_warning(
                "a steady trend fits these curves better than one step, so the date means little. "
                "trend=linear tests for a change around the trend."
            )
            return
        self.changes = [labels[change] for change in changes]
        if len(self.changes) > 1:
            self.index = lost + min(changes, key=lambda change: abs(change - index))
            self.label = self._data.labels[self.index]
            yield f"There are {len(self.changes)} changes, which start at {in_words(self.changes)}."
        elif len(adjusted) >= _FEWEST_FOR_INTERVAL and has_no_trend and cusum(adjusted).index == index:
            self.interval = tuple(labels[end] for end in change_interval(adjusted, 1 - self._alpha))
            yield f"With {percent(1 - self._alpha)} confidence it starts between {in_words(self.interval)}."
        yield from self._dependence_warnings(adjusted, changes)

    def _dependence_warnings(self, adjusted: Curves, changes: tuple[int, ...]) -> list[str]:
        """Warn if the persistence or the long memory of the series could have passed for these changes."""
        parts = np.split(adjusted.values, changes)
        residuals = np.vstack([part - part.mean(axis=0) for part in parts])
        warnings = list(persistence_warnings(adjusted.with_values(residuals)))
        # Long memory can pass for several changes too, but not for jumps that are all larger than the noise.
        jumps = adjusted.norm(np.diff([part.mean(axis=0) for part in parts], axis=0))
        has_faint_jump = jumps.min() < np.median(adjusted.norm(residuals))
        if not warnings and (len(changes) == 1 or has_faint_jump):
            warnings = list(long_memory_warnings(self._as_tested(adjusted), self.p_value))
        return warnings

    def _look_for_cancelling_changes(self, adjusted: Curves, labels: Sequence[str]) -> Iterator[str]:
        """Search for several changes that cancel each other, which a test for a single change can miss."""
        if self._test.changes is not None or self.tuning.get("trend_linear") or len(adjusted) < _FEWEST_FOR_SEVERAL:
            return
        result = self._search(self._alpha / _SECOND_TEST_DIVISOR).test(self._as_tested(adjusted), self._rng())
        if result.changes and len(result.changes) > 1:
            self.changes = [labels[change] for change in result.changes]
            yield as_warning(
                f"method=seeded finds {len(self.changes)} changes that this test misses (p-value "
                f"{result.p_value:.3g}). They start at {in_words(self.changes)}."
            )

    def _search(self, significance: float) -> SeededSegmentation:
        """Return the search for several changes, with enough replicates that four lie beyond its critical value."""
        significance = max(significance, _LOWEST_SIGNIFICANCE)
        return SeededSegmentation(significance=significance, boot=max(200, math.ceil(4 / significance)))

    def _as_tested(self, adjusted: Curves) -> Curves:
        """Return the curves in the form in which the test uses them. The sign test uses their spatial signs."""
        return spatial_signs(adjusted) if isinstance(self._settings.method, SignTest) else adjusted

    def _rng(self) -> np.random.Generator:
        """Return the generator of the search for several changes, whose numbers differ from those of the test."""
        return np.random.default_rng([self._context.seed, 1])

    def _look_for_masked_change(self, curves: Curves) -> Iterator[str]:
        """Test again with a mean for each side of the split, since a large change inflates the estimated dependence."""
        settings = self._settings
        method = settings.method
        if not isinstance(method, CusumTest) or method.centering != "overall":
            return
        with suppress(InputError):  # nothing may be left once the change is taken out
            split_method = replace(method, centering="split")
            split = self._run_test(curves, replace(settings, method=split_method).test)
            if split.p_value <= settings.alpha / _SECOND_TEST_DIVISOR:
                yield (
                    f"A large change can pass for dependence and hide itself: with centering=split the p-value is "
                    f"{split.p_value:.3g}, though that variant rejects too often. Look at the figure."
                )

    def summary(self) -> pd.DataFrame:
        """Return the contents of changepoint.json as one row."""
        return pd.DataFrame([self._fields()])

    def to_frame(self) -> pd.DataFrame:
        """Return the norm of the CUSUM process after each curve."""
        return pd.DataFrame(
            {"index": range(1, len(self._norms) + 1), "label": self._data.labels[:-1], "cusum": self._norms}
        )

    def _fields(self) -> dict[str, Any]:
        """Return the contents of changepoint.json."""
        fields: dict[str, Any] = {
            "statistic": self.statistic,
            "p_value": self.p_value,
            "index": self.index,
            "label": self.label,
            "last_label_before": self._data.labels[self.index - 1],
            "method": self._context.settings["method"],
            "changes": self.changes,
            "interval": self.interval,
            "alpha": self._alpha,
            "critical_value": self._critical_value,
        }
        return fields | {name: value for name, value in self.tuning.items() if name not in fields}

    def _conclusion(self) -> list[str]:
        subject = traits_of(self._settings.method).subject
        evidence = f"p-value {self.p_value:.3g}"
        if self.p_value > self._alpha:
            return [f"No change in the {subject} is shown ({evidence})."]
        if len(self.changes) > 1:
            return [f"The {subject} changes {len(self.changes)} times ({evidence}), from {in_words(self.changes)} on."]
        between = ""
        if self.interval:
            between = f", with {percent(1 - self._alpha)} confidence between {in_words(self.interval)}"
        return [f"The {subject} changes ({evidence}). The likeliest start is {self.label}{between}."]

    def _title(self) -> str:
        return f"Change-point test for {self._data.name}"

    def _files(self) -> dict[str, str]:
        return {"changepoint.json": json.dumps(self._fields(), indent=1, default=float) + "\n"}

    def _drawing(self) -> "Drawing":
        from studies.commands.applied.figures import change_figure
        from studies.report.figures.canvas import Drawing

        labels = self._data.labels
        changes = [self.index]  # the likeliest place, if no change was detected
        if self.changes:
            changes = sorted(labels.index(label, 1) for label in self.changes)
        interval = [labels.index(label) for label in self.interval or ()]
        caption = "The CUSUM process, and the mean curves between the changes, on the data's own scale."
        is_shown = bool(self.changes)
        draw = partial(change_figure, self._data, self._norms, changes, interval, self._drawn_value, is_shown)
        return Drawing(caption, draw)


def _cusum_norms(method: ChangePointTest, adjusted: Curves, n: int) -> Array:
    """Return the norm of the CUSUM process at each of the n − 1 splits. It is zero where differencing lost a curve.

    A test of second moments uses the squared norm of the CUSUM process of the curves' products.
    """
    if isinstance(method, SecondMomentTest):
        products = method.products(adjusted)
        norms = cusum(products).norms ** 2
    else:
        norms = cusum(adjusted).norms
    return np.append(np.zeros(n - len(adjusted)), norms)


def find_change(overrides: Overrides, config_dirs: Sequence[str | Path]) -> ChangePoint:
    """Run the command with these keys. A search for several changes takes `alpha` in place of its default level."""
    settings, context = configure(
        "changepoint", _ChangePointSettings, "cusum", {"method": "sieve"}, overrides, config_dirs
    )
    is_given = any(key.rpartition(".")[2] == "significance" for key in overrides)
    has_default_level = not is_given and context.settings.get("method.significance") == 0.05
    if isinstance(settings.method, SeededSegmentation) and has_default_level:
        settings = replace(settings, method=replace(settings.method, significance=settings.alpha))
        context.settings["method.significance"] = settings.alpha
    with single_threaded():
        return ChangePoint(settings, context)
