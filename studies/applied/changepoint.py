"""The CUSUM test on the user's series."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
import pandas as pd

from sim import ChangePointTest, ChangeTest, InputError, cusum
from sim.adjustment import Adjustment
from sim.changepoint.adjusted import adjusted_test
from sim.changepoint.cusum import checked_test
from sim.checks import require_number
from sim.protocols import check_size
from studies.applied.base import Answer, Context, configure
from studies.applied.wording import choices
from studies.config.overrides import Overrides
from studies.data.dataset import Dataset
from studies.data.transforms import transformed
from studies.engine.worker import single_threaded

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing


@dataclass(frozen=True, kw_only=True)
class _Settings:
    listed: ClassVar[tuple[str, ...]] = ()
    method_groups: ClassVar[tuple[str, ...]] = ("method/changepoint",)

    data: Dataset
    method: ChangePointTest
    alpha: float = 0.05
    transform: str = "none"
    season: int | str = "none"
    trend: str = "none"

    def __post_init__(self) -> None:
        require_number("alpha", self.alpha, 0, 1)
        check_size(len(self.data.curves), self.data.curves.points, self.test)

    @property
    def test(self) -> ChangePointTest:
        return adjusted_test(self.method, self.season, self.trend)


class ChangePoint(Answer):
    """`index` curves come before the estimated change, and `label` is that of the first curve after it."""

    def __init__(self, settings: _Settings, context: Context, test: ChangeTest) -> None:
        self._context, self._data, self._alpha = context, settings.data, settings.alpha
        curves = transformed(settings.data, settings.transform)
        tested = Adjustment.of(curves, settings.season or "none", settings.trend or "none").removed(curves)
        self._norms = np.append(np.zeros(len(curves) - len(tested)), cusum(tested).norms)
        self._critical_value = test.critical_value(settings.alpha) if len(test.null) else None
        self.statistic, self.p_value, self.index = float(test.statistic), float(test.p_value), int(test.index)
        self.label: str = settings.data.labels[self.index]
        self.tuning: dict[str, float] = test.tuning
        finding = "The mean curve changes" if self.p_value <= settings.alpha else "No change in the mean curve is shown"
        self.notes = [
            *settings.data.notes(),
            *context.notes,
            f"CUSUM statistic {self.statistic:.4g}, p-value {self.p_value:.3g} (method={context.settings['method']}). "
            f"{finding} at alpha={settings.alpha:g}.",
            f"The likeliest place of a change is after curve {self.index}, between "
            f"{settings.data.labels[self.index - 1]} and {self.label}.",
            *choices(self.tuning),
        ]

    def summary(self) -> pd.DataFrame:
        """changepoint.json as one row."""
        return pd.DataFrame([self._fields()])

    def to_frame(self) -> pd.DataFrame:
        """The norm of the CUSUM process after each curve."""
        return pd.DataFrame(
            {"index": range(1, len(self._norms) + 1), "label": self._data.labels[:-1], "cusum": self._norms}
        )

    def _fields(self) -> dict[str, Any]:
        found = {"statistic": self.statistic, "p_value": self.p_value, "index": self.index, "label": self.label}
        found |= {"last_label_before": self._data.labels[self.index - 1], "method": self._context.settings["method"]}
        return found | {"alpha": self._alpha, "critical_value": self._critical_value} | self.tuning

    def _title(self) -> str:
        return f"Change-point test for {self._data.name}"

    def _files(self) -> dict[str, str]:
        return {"changepoint.json": json.dumps(self._fields(), indent=1, default=float) + "\n"}

    def _drawing(self) -> "Drawing":
        from studies.applied.figures import change_figure
        from studies.report.figures.canvas import Drawing

        caption = "The CUSUM process, and the mean curves before and after its maximum, on the data's own scale."
        return Drawing(caption, partial(change_figure, self._data, self._norms, self.index, self._critical_value))


def find_change(overrides: Overrides, config_dirs: Sequence[str | Path]) -> ChangePoint:
    settings, context = configure("changepoint", _Settings, "cusum", {"method": "sieve"}, overrides, config_dirs)
    curves, method = transformed(settings.data, settings.transform), cast(Any, settings.method)
    with single_threaded():
        test = checked_test(settings.test.test(curves, np.random.default_rng(context.seed)))
        answer = ChangePoint(settings, context, test)
        if test.p_value > settings.alpha and getattr(method, "centering", None) == "overall":
            with suppress(InputError):  # nothing may be left once the change is taken out
                split = replace(settings, method=replace(method, centering="split")).test.test(
                    curves, np.random.default_rng(context.seed)
                )
                if split.p_value <= settings.alpha / 5:
                    answer.notes.append(
                        f"A large change can pass for dependence and hide itself: with centering=split the p-value is "
                        f"{split.p_value:.3g}, though that variant rejects too often. Look at the figure."
                    )
    return answer
