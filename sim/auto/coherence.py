"""Forecasts several steps ahead, under which the members of a panel do not drift apart."""

from dataclasses import dataclass

import numpy as np

from sim.auto.mixture import Mixture
from sim.curves.panel import Panel, shared
from sim.curves.series import Array, Curves
from sim.patterns.seasons import Season

_CRITICAL_VALUE = 3.5  # a member moves with the others if the correlation is this many standard errors above zero
_LEAST_CORRELATION = 0.3  # the correlation must also be at least this large


@dataclass(frozen=True, eq=False)
class MultiStepModel:
    """The mixture that `Auto` uses beyond one step.

    For a single series, `main` is its own mixture. For a member that moves with the rest of its panel, `main` models
    the mean of all members and `of_gap` the member's gap to that mean. The forecast of the gap is kept within the range
    that it has had, so related series never diverge.
    """

    main: Mixture
    of_gap: Mixture | None = None

    @classmethod
    def of(cls, curves: Curves, season: Season) -> "MultiStepModel":
        panel = curves.panel
        if panel is None or not _moves_with(curves, panel):
            return cls(Mixture.of(curves, season))
        mean = _mean_of(panel)
        return cls(Mixture.of(mean, season), Mixture.of(_gap(curves, mean), season))

    def forecasts(self, curves: Curves, origins: Array, horizon: int) -> Array:
        """The forecasts (origins, J), each from that many first curves."""
        if self.of_gap is None or curves.panel is None:
            return self.main.forecasts(curves, origins, horizon)
        mean = _mean_of(curves.panel)
        gap = _gap(curves, mean)
        lowest = np.minimum.accumulate(gap.values)[origins - 1]
        highest = np.maximum.accumulate(gap.values)[origins - 1]
        kept = np.clip(self.of_gap.forecasts(gap, origins, horizon), lowest, highest)
        return self.main.forecasts(mean, origins, horizon) + kept


def _mean_of(panel: Panel) -> Curves:
    """The mean of all members, on their grid and calendar. Windows of one panel share it, and the work on it."""
    whole = panel._members[0]._membership[0]  # type: ignore[index]
    mean = shared(whole, "mean", lambda: panel._members[0].with_values(whole.values.mean(axis=1)))
    return mean.window(panel.stacked.offset, panel.stacked.offset + len(panel))


def _gap(curves: Curves, mean: Curves) -> Curves:
    return curves.with_values(curves.values - mean.values)


def _moves_with(curves: Curves, panel: Panel) -> bool:
    """Whether Spearman's correlation between this member's mean steps and those of the others is clearly positive."""
    others = len(panel.names) * _mean_of(panel).values - curves.values
    steps = np.diff([curves.values @ curves.weights, others @ curves.weights])
    if len(panel.names) < 2 or not np.ptp(steps, axis=1).all():
        return False
    centred_ranks = steps.argsort(axis=1).argsort(axis=1) - (steps.shape[1] - 1) / 2
    of_member, of_others = centred_ranks
    correlation = of_member @ of_others / (of_member @ of_member)
    return bool(correlation > max(_LEAST_CORRELATION, _CRITICAL_VALUE / np.sqrt(len(curves))))
