"""Other series that may help a forecast, each reduced to its leading scores: a panel, lagged series and covariates."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sim.curves.covariates import covariates_at
from sim.curves.panel import Panel, shared
from sim.curves.series import Array, Curves
from sim.fpca.components import principal_directions
from sim.patterns.seasons import Season, phase_means

_OF_A_PANEL = 40  # the most scores that are kept of a whole panel
_OF_A_SERIES = 10  # the most that are kept of one lagged series or covariate
_REMEMBERED = 4  # the number of windows of a panel whose scores are cached


@dataclass(frozen=True, eq=False)
class _Reduction:
    """The principal components of one standardised series with K columns.

    `means` (season, K) are its seasonal means, and `loadings` (K, r) give scores of which the first has variance one.
    """

    means: Array
    loadings: Array
    _of_panels: dict[tuple[int, ...], tuple[Any, Array]] = field(default_factory=dict)

    @classmethod
    def of(cls, values: Array, phases: Array, length: int, most: int) -> "_Reduction":
        """Find at most `most` components of the `values` (n, K), which have these `phases` in a season."""
        means, counts = phase_means(values, phases, length)
        means[counts < 2] = values.mean(axis=0)
        centred = values - means[phases]
        spreads = centred.std(axis=0)
        spreads[spreads <= 1e-10 * np.abs(values).max(axis=0)] = np.inf  # so a constant column gets no loading
        variances, vectors = principal_directions(centred / spreads)
        scale = np.sqrt(len(values) / variances[0]) if len(variances) else 0
        return cls(means, scale * vectors[:, :most] / spreads[:, None])

    def scores(self, values: Array, phases: Array) -> Array:
        return (values - self.means[phases]) @ self.loadings

    def of_panel(self, panel: Panel, phases: Array) -> Array:
        """The scores of a whole panel. They are computed once for all members, which keeps the cost linear."""
        key = id(panel._members), panel.stacked.offset, len(panel)
        if key not in self._of_panels:
            if len(self._of_panels) >= _REMEMBERED:
                self._of_panels.clear()
            # The entry keeps the members alive, so that no other object can get their id.
            self._of_panels[key] = panel._members, self.scores(panel.stacked.values, phases)
        return self._of_panels[key][1]


@dataclass(frozen=True, eq=False)
class Related:
    """The principal components of each series that is related to the one being forecast."""

    season: Season
    panel: _Reduction | None
    lagged: dict[str, _Reduction]
    covariates: dict[str, _Reduction]

    @classmethod
    def of(cls, curves: Curves, season: Season) -> "Related | None":
        """Reduce the series that are related to these curves, or return None if there are none."""
        panel = curves.panel
        if panel is None and not curves.lagged and not curves.covariates:
            return None
        phases = season.phases(curves)

        def reduced(values: Array, most: int = _OF_A_SERIES) -> _Reduction:
            return _Reduction.of(values[: len(curves)], phases, season.length, most)

        of_panel = None
        if panel is not None:
            of_panel = shared(panel, ("related", season), lambda: reduced(panel.stacked.values, _OF_A_PANEL))
        of_lagged = {name: reduced(values) for name, values in curves.lagged.items()}
        of_covariates = {name: reduced(values) for name, values in curves.covariates.items()}
        return cls(season, of_panel, of_lagged, of_covariates)

    def rows(self, curves: Curves, last: Array, horizon: int) -> Array:
        """The related scores (r, rows) at the origins whose `last` curves are these. Only a covariate is read beyond.

        A panel or a lagged series that these curves lack, as a bootstrap series does, is taken to be at its mean.
        """
        phases = self.season.phases(curves, horizon)
        known = phases[: len(curves)]
        series = []
        for name, reduction in self.lagged.items():
            values = curves.lagged.get(name, reduction.means[known])
            series.append(reduction.scores(values, known))
        if self.panel is not None:
            if curves.panel is None:
                series.append(np.zeros((len(curves), self.panel.loadings.shape[1])))
            else:
                series.append(self.panel.of_panel(curves.panel, known))

        blocks = []
        before_last = np.maximum(last - 1, 0)
        for scores in series:
            blocks += [scores[last], scores[before_last]]
        for name, reduction in self.covariates.items():
            for times in (last + horizon, last):
                blocks.append(reduction.scores(covariates_at(curves, name, times), phases[times]))
        return np.hstack(blocks).T
