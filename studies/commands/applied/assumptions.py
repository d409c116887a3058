"""Warnings for a stated probability whose method assumes what the user's series does not show."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sim import AdaptiveBands, Curves, fpca
from sim.linear.low_frequencies import persistence_caveats
from sim.patterns.adjustment import Adjustment, level_beside_season
from sim.patterns.seasons import season_of
from studies.common.imports import is_own
from studies.common.notes import as_warning

LEVELS = {"line": "follows a line", "step": "takes a step", "wandering": "wanders, as a random walk does"}
TREND_KEYS = {"line": "trend=linear", "wandering": "trend=difference"}
_FEWEST_FOR_A_LEVEL = 10
_SHORT_FOR_BANDS = 100  # the audit finds the papers' 95% bands near .90 at 60 curves
_FEWEST_DISTINCT = 12  # curves, counted as independent ones, below which the audit finds the CUSUM tests too bold


def band_warnings(curves: Curves, method: Any, season: int | str, trend: str) -> Iterator[str]:
    """The papers' bands assume a stationary series, and are right only for a long one."""
    if isinstance(method, AdaptiveBands) or not is_own(method) or len(curves) < _FEWEST_FOR_A_LEVEL:
        return
    rest = Adjustment.of(curves, season, trend).removed(curves)
    level = level_beside_season(rest)
    if level in LEVELS:
        remedies = [TREND_KEYS[level]] if level in TREND_KEYS and trend in ("none", None) else []
        yield as_warning(
            f"these bands assume a stationary series, but the level {LEVELS[level]}. They can cover far less "
            f"than stated. Try {' or '.join([*remedies, 'method=adaptive'])}."
        )
    elif len(curves) < _SHORT_FOR_BANDS:
        yield as_warning(
            f"this method's levels are meant for long series, and on {len(curves)} curves its bands tend to "
            "cover less than stated. method=adaptive allows for that."
        )
    if season in ("none", None) and (length := season_of(rest, "auto").length) > 1:
        yield as_warning(f"the curves have a cycle of {length}, which these bands ignore. Try season={length}.")


def persistence_warnings(residuals: Curves) -> Iterator[str]:
    """For a test of a change, from the curves less the steps that it found."""
    if not np.ptp(residuals.values, axis=0).max() > 1e-9 * np.abs(residuals.values).max():
        return
    score = fpca(residuals).scores[:, 0]
    n = len(score)
    slope = score[1:] @ score[:-1] / (score @ score)
    slope = np.clip(slope + (2 + 4 * slope) / n, 0, 1)  # two fitted means take persistence with them
    if n * (1 - slope) / (1 + slope) < _FEWEST_DISTINCT:
        yield as_warning(
            "the series is too short for its persistence, so a slow swing can pass for a change. "
            "The p-value is then too small, and the interval too short."
        )


def long_memory_warnings(curves: Curves, p_value: float) -> Iterator[str]:
    """Warn if slow dependence, which the autocorrelation at lag 1 does not show, could explain a single change."""
    if len(curves) < _FEWEST_FOR_A_LEVEL:
        return
    for caveat in persistence_caveats(p_value, fpca(curves).scores):
        yield as_warning(f"the p-value may be too small. {caveat}")
