"""Warnings that the user's series may violate an assumption behind a band, a p-value or an interval."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sim import AdaptiveBands, Curves, fpca
from sim.linear.low_frequencies import persistence_caveats
from sim.patterns.adjustment import Adjustment, level_beside_season
from sim.patterns.seasons import season_of
from studies.common.imports import is_built_in
from studies.common.notes import as_warning

# What a level that is not steady does, in a word or two and in full.
SHORT_LEVEL_DESCRIPTIONS = {"line": "follows a line", "step": "takes a step", "wandering": "wanders"}
LEVEL_DESCRIPTIONS = SHORT_LEVEL_DESCRIPTIONS | {"wandering": "wanders, as a random walk does"}
TREND_KEYS = {"line": "trend=linear", "wandering": "trend=difference"}  # the key that removes each kind of trend
_FEWEST_FOR_A_LEVEL = 10  # the level of a shorter series is not examined
_SHORT_FOR_BANDS = 100  # in the audit, the papers' 95% bands cover about 0.90 at 60 curves
_SMALLEST_EFFECTIVE_SIZE = 12  # below this effective sample size, the CUSUM tests are anti-conservative in the audit
_ROUNDING = 1e-9  # a relative variation below this is rounding error


def band_warnings(curves: Curves, method: Any, season: int | str, trend: str) -> Iterator[str]:
    """Warn of a trend, a season or a short series, since the papers' bands assume a long stationary series."""
    if isinstance(method, AdaptiveBands) or not is_built_in(method) or len(curves) < _FEWEST_FOR_A_LEVEL:
        return
    remainder = Adjustment.of(curves, season, trend).removed(curves)
    level = level_beside_season(remainder)
    if level in LEVEL_DESCRIPTIONS:
        remedy = "method=adaptive"
        if level in TREND_KEYS and trend in ("none", None):
            remedy = f"{TREND_KEYS[level]} or {remedy}"
        yield as_warning(
            f"these bands assume a stationary series, but the level {LEVEL_DESCRIPTIONS[level]}. They can cover far "
            f"less than stated. Try {remedy}."
        )
    elif len(curves) < _SHORT_FOR_BANDS:
        yield as_warning(
            f"this method's levels are meant for long series, and on {len(curves)} curves its bands tend to "
            "cover less than stated. method=adaptive allows for that."
        )
    if season in ("none", None):
        length = season_of(remainder, "auto").length
        if length > 1:
            yield as_warning(f"the curves have a cycle of {length}, which these bands ignore. Try season={length}.")


def persistence_warnings(residuals: Curves) -> Iterator[str]:
    """Warn if the series is too short for its persistence, so that a test for a change rejects too often.

    The `residuals` are the curves less their means between the changes. With the lag-1 autocorrelation ρ of their
    first principal component, the effective sample size is n(1 − ρ) / (1 + ρ).
    """
    varies = np.ptp(residuals.values, axis=0).max() > _ROUNDING * np.abs(residuals.values).max()
    if not varies:
        return
    score = fpca(residuals).scores[:, 0]
    n = len(score)
    rho = score[1:] @ score[:-1] / (score @ score)
    rho = np.clip(rho + (2 + 4 * rho) / n, 0, 1)  # corrects the downward bias that comes from fitting two means
    effective_size = n * (1 - rho) / (1 + rho)
    if effective_size < _SMALLEST_EFFECTIVE_SIZE:
        yield as_warning(
            "the series is too short for its persistence, so a slow swing can pass for a change. "
            "The p-value is then too small, and the interval too short."
        )


def long_memory_warnings(curves: Curves, p_value: float) -> Iterator[str]:
    """Warn if slow dependence, which the autocorrelation at lag 1 does not show, could explain the changes found."""
    if len(curves) < _FEWEST_FOR_A_LEVEL:
        return
    for caveat in persistence_caveats(p_value, fpca(curves).scores):
        yield as_warning(f"the p-value may be too small. {caveat}")
