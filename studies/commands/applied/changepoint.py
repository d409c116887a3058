"""The CUSUM test on the user's series."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, cast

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
from sim.changepoint.results import checked_test
from sim.changepoint.second_moments import SecondMomentTest
from sim.changepoint.signs import spatial_signs
from sim.checks import require_number
from sim.curves.series import as_curves
from sim.patterns.adjustment import Adjustment
from sim.traits import traits_of
from studies.commands.applied.assumptions import long_memory_warnings, persistence_warnings
from studies.commands.applied.base import Answer, Context, configure
from studies.commands.applied.checks import outlier_notes, shown_season, trend_beats_step
from studies.commands.applied.wording import choices
from studies.common.labels import in_words
from studies.common.notes import as_warning
from studies.config.overrides import Overrides
from studies.data.dataset import Dataset
from studies.data.transforms import transformed
from studies.engine.worker import single_threaded

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_MEAN = "mean curve"
_FEWEST_FOR_SEVERAL = 15
_SECOND_LOOK = 5  # its level is alpha over this
_LOWEST_SIGNIFICANCE = 1e-3  # that the search's bootstrap can resolve in a reasonable time


@dataclass(frozen=True, kw_only=True)
class _ChangePointSettings:
    listed: ClassVar[tuple[str, ...]] = ()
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

    @property
    def test(self) -> ChangePointTest:
        return adjusted_test(self.method, self.season, self.trend)


class ChangePoint(Answer):
    """What `changepoint` returns.

    Attributes
    ----------
    statistic, p_value : float
        Of the test.
    index : int
        The number of curves before the estimated change.
    label : str
        That of the first curve after it.
    changes : list of str
        The labels at which all changes start, where any are shown.
    interval : pair of str, or None
        The first and the last label at which a single change may start, at the level 1 − alpha.
    notes : list of str
        What was read and found.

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
        self._test = test = self._tested(curves)
        if not 0 < test.index < len(curves):
            raise InputError(
                f"method={context.settings['method']} places no change. Try it in `ftslab diagnose`, or method=sieve."
            )
        steady = Adjustment.of(curves, settings.season, settings.trend).removed(curves)
        is_of_moments = isinstance(settings.method, SecondMomentTest)
        watched = settings.method.products(steady) if isinstance(settings.method, SecondMomentTest) else steady
        self._norms = np.append(np.zeros(len(curves) - len(steady)), cusum(watched).norms ** (1 + is_of_moments))
        is_cusum = len(test.null) and np.isclose(test.statistic, self._norms.max())
        self._critical_value = test.critical_value(settings.alpha) if len(test.null) else None
        self._drawn_value = self._critical_value if is_cusum else None
        self.statistic = float(test.statistic)
        self.p_value = float(test.p_value)
        self.index = int(test.index)
        self.label: str = labels[self.index]
        self.tuning: dict[str, float] = test.tuning
        self.changes: list[str] = [self.label] if is_of_moments and test.p_value <= settings.alpha else []
        self.interval: tuple[str, ...] | None = None

        is_shown = self.p_value <= settings.alpha
        subject = traits_of(settings.method).subject
        is_of_the_mean = subject == _MEAN
        finding = f"The {subject} changes" if is_shown else f"No change in the {subject} is shown"
        name = "Statistic" if isinstance(settings.method, SeededSegmentation) else "CUSUM statistic"
        findings = list(self._about_the_change(steady, labels[-len(steady) :])) if is_of_the_mean and is_shown else []
        self.notes = [
            *settings.data.notes(),
            *context.notes,
            f"{name} {self.statistic:.4g}, p-value {self.p_value:.3g} (method={context.settings['method']}). "
            f"{finding} at alpha={settings.alpha:g}.",
            *(as_warning(f"the p-value may be too small. {caveat}") for caveat in test.caveats if is_shown),
            f"The likeliest place of a change is after curve {self.index}, "
            f"between {labels[self.index - 1]} and {self.label}.",
            *choices(self.tuning),
            *findings,
        ]
        self.notes += outlier_notes(curves, labels, test, self._tested, settings.alpha)
        if settings.season in ("none", None) and (season := shown_season(curves)):
            self.notes.append(f"The curves have a cycle of {season}, which blurs a change. Try season={season}.")
        if is_of_moments and is_shown and self._tested(steady, SieveTest()).p_value <= settings.alpha:
            self.notes.append(as_warning(f"the mean curve changes too, which can pass for a change in the {subject}."))
        if is_of_the_mean and not is_shown:
            self.notes += self._if_undone(steady, labels[-len(steady) :])
            self.notes += self._if_hidden(curves)

    def _tested(self, curves: Curves, test: ChangePointTest | None = None) -> ChangeTest:
        return checked_test((test or self._settings.test).test(curves, np.random.default_rng(self._context.seed)))

    def _about_the_change(self, steady: Curves, labels: Sequence[str]) -> Iterator[str]:
        """`steady` are the curves less any season and trend, and `labels` theirs.

        Among several changes, the headline one is that nearest to the peak of the CUSUM.
        """
        lost = len(self._data.labels) - len(labels)  # to differencing
        index = self.index - lost
        self.changes = [self.label]
        is_level = not self.tuning.get("trend_linear")
        changes: tuple[int, ...] = (index,)
        if self._test.changes is not None:
            changes = tuple(change - lost for change in self._test.changes) or changes
        elif is_level and len(steady) >= _FEWEST_FOR_SEVERAL:
            changes = self._search(self._alpha).beside(self._searched(steady), index, self._rng())
        if is_level and trend_beats_step(steady, index) and trend_beats_step(steady, *changes):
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
        elif len(steady) >= 8 and is_level and cusum(steady).index == index:
            self.interval = tuple(labels[end] for end in change_interval(steady, 1 - self._alpha))
            yield f"With {percent(1 - self._alpha)} confidence it starts between {in_words(self.interval)}."
        around_steps = [part - part.mean(axis=0) for part in np.split(steady.values, changes)]
        warnings = list(persistence_warnings(steady.with_values(np.vstack(around_steps))))
        if not warnings and len(changes) == 1:
            warnings = list(long_memory_warnings(self._searched(steady), self.p_value))
        yield from warnings

    def _if_undone(self, steady: Curves, labels: Sequence[str]) -> Iterator[str]:
        """A test for one change can miss several that undo each other. A second look must add few false alarms."""
        if self._test.changes is not None or self.tuning.get("trend_linear") or len(steady) < _FEWEST_FOR_SEVERAL:
            return
        found = self._search(self._alpha / _SECOND_LOOK).test(self._searched(steady), self._rng())
        if found.changes and len(found.changes) > 1:
            self.changes = [labels[change] for change in found.changes]
            yield as_warning(
                f"method=seeded finds {len(self.changes)} changes that this test misses (p-value "
                f"{found.p_value:.3g}). They start at {in_words(self.changes)}."
            )

    def _search(self, significance: float) -> SeededSegmentation:
        significance = max(significance, _LOWEST_SIGNIFICANCE)
        return SeededSegmentation(significance=significance, boot=max(200, math.ceil(4 / significance)))

    def _searched(self, steady: Curves) -> Curves:
        """What the test has seen."""
        return spatial_signs(steady) if isinstance(self._settings.method, SignTest) else steady

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng([self._context.seed, 1])

    def _if_hidden(self, curves: Curves) -> Iterator[str]:
        settings = self._settings
        method = cast(Any, self._settings.method)
        if getattr(method, "centering", None) == "overall":
            with suppress(InputError):  # nothing may be left once the change is taken out
                split = self._tested(curves, replace(settings, method=replace(method, centering="split")).test)
                if split.p_value <= settings.alpha / 5:
                    yield (
                        f"A large change can pass for dependence and hide itself: with centering=split the p-value is "
                        f"{split.p_value:.3g}, though that variant rejects too often. Look at the figure."
                    )

    def summary(self) -> pd.DataFrame:
        """changepoint.json as one row."""
        return pd.DataFrame([self._fields()])

    def to_frame(self) -> pd.DataFrame:
        """The norm of the CUSUM process after each curve."""
        return pd.DataFrame(
            {"index": range(1, len(self._norms) + 1), "label": self._data.labels[:-1], "cusum": self._norms}
        )

    def _fields(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "statistic": self.statistic,
            "p_value": self.p_value,
            "index": self.index,
            "label": self.label,
        }
        found |= {"last_label_before": self._data.labels[self.index - 1], "method": self._context.settings["method"]}
        found |= {"changes": self.changes, "interval": self.interval}
        return (
            found
            | {"alpha": self._alpha, "critical_value": self._critical_value}
            | {name: value for name, value in self.tuning.items() if name not in found}
        )

    def _conclusion(self) -> list[str]:
        subject = traits_of(self._settings.method).subject
        evidence = f"p-value {self.p_value:.3g}"
        if self.p_value > self._alpha:
            return [f"No change in the {subject} is shown ({evidence})."]
        if len(self.changes) > 1:
            return [f"The {subject} changes {len(self.changes)} times ({evidence}), from {in_words(self.changes)} on."]
        between = (
            f", with {percent(1 - self._alpha)} confidence between {in_words(self.interval)}" if self.interval else ""
        )
        return [f"The {subject} changes ({evidence}). The likeliest start is {self.label}{between}."]

    def _title(self) -> str:
        return f"Change-point test for {self._data.name}"

    def _files(self) -> dict[str, str]:
        return {"changepoint.json": json.dumps(self._fields(), indent=1, default=float) + "\n"}

    def _drawing(self) -> "Drawing":
        from studies.commands.applied.figures import change_figure
        from studies.report.figures.canvas import Drawing

        labels = self._data.labels
        changes = sorted(labels.index(label, 1) for label in self.changes) or [self.index]
        interval = [labels.index(label) for label in self.interval or ()]
        caption = "The CUSUM process, and the mean curves between the changes, on the data's own scale."
        marks = changes, interval, self._drawn_value, bool(self.changes)
        return Drawing(caption, partial(change_figure, self._data, self._norms, *marks))


def find_change(overrides: Overrides, config_dirs: Sequence[str | Path]) -> ChangePoint:
    settings, context = configure(
        "changepoint", _ChangePointSettings, "cusum", {"method": "sieve"}, overrides, config_dirs
    )
    if isinstance(settings.method, SeededSegmentation) and context.settings.get("method.significance") == 0.05:
        settings = replace(settings, method=replace(settings.method, significance=settings.alpha))
        context.settings["method.significance"] = settings.alpha
    with single_threaded():
        return ChangePoint(settings, context)
