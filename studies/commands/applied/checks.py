"""Checks for what can mislead a change-point test: an outlier, a steady trend or a season."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from sim import ChangeTest, Curves, InputError, cusum, outlying_curves
from sim.curves.series import Array
from sim.patterns.seasons import season_of
from studies.common.labels import in_words
from studies.common.notes import as_warning

_OUTLIERS_TRIED = 3  # so many outliers are replaced one at a time, since each needs another run of the test
_OUTLIERS_NAMED = 5
_GAIN_PER_STEP = 1.05  # the factor by which each further step must improve the fit, in `trend_beats_step`


def shown_season(curves: Curves) -> int | None:
    """Return the length of the season that `season=auto` finds, or None if it finds none."""
    length = season_of(curves, "auto").length
    return length if length > 1 else None


def trend_beats_step(curves: Curves, *indices: int) -> bool:
    """Say whether a straight line leaves a smaller residual sum of squares than steps after these numbers of curves.

    A staircase can follow any trend, so each step after the first must improve the fit by 5%.
    """
    time = np.arange(len(curves), dtype=float)[:, None]

    def residual_sum_of_squares(regressors: Array) -> float:
        design = np.hstack([np.ones_like(time), regressors])
        coefficients = np.linalg.lstsq(design, curves.values)[0]
        return float(np.sum(curves.norm(curves.values - design @ coefficients) ** 2))

    steps = time >= np.array(indices)
    penalty = _GAIN_PER_STEP ** (len(indices) - 1)
    return residual_sum_of_squares(time) < residual_sum_of_squares(steps) * penalty


def outlier_notes(
    curves: Curves, labels: Sequence[str], result: ChangeTest, test: Callable[[Curves], ChangeTest], alpha: float
) -> Iterator[str]:
    """Say whether the decision or the date in `result` depends on one outlying curve, or on all of them together.

    The test is repeated with the outliers replaced by their nearest regular neighbours. The date counts as changed if
    it moves by more than a tenth of the series.
    """
    with suppress(InputError):
        outliers = _outliers_beside_change(curves)
        regular = np.setdiff1d(range(len(curves)), outliers)
        groups = [[position] for position in outliers[:_OUTLIERS_TRIED]]
        if len(outliers) > 1:
            groups.append(outliers)
        for group in groups:
            distances = np.abs(np.subtract.outer(group, regular))
            neighbours = regular[distances.argmin(axis=1)]
            values = curves.values.copy()
            values[group] = values[neighbours]
            repeated = test(curves.with_values(values))
            rejects = repeated.p_value <= alpha
            has_moved = rejects and abs(repeated.index - result.index) > len(curves) / 10
            if rejects != (result.p_value <= alpha) or has_moved:
                pronoun = "it" if len(group) == 1 else "them"
                yield as_warning(
                    f"the result hangs on the outlying {_named(group, labels)}. Without {pronoun} the p-value is "
                    f"{repeated.p_value:.3g}, and the likeliest change starts at {labels[repeated.index]}. Check the "
                    "data, or use method=sign."
                )
                return
        if outliers:
            yield f"The result does not hang on the outlying {_named(outliers, labels)}."


def _outliers_beside_change(curves: Curves) -> list[int]:
    """Return the outliers that remain outliers once each side of the likeliest change is centred on its median."""
    outliers = outlying_curves(curves).tolist()
    if not outliers:
        return []
    sides = np.split(curves.values, [cusum(curves).index])
    centred = np.vstack([side - np.median(side, axis=0) for side in sides])
    still_outlying = outlying_curves(curves.with_values(centred))
    return [position for position in outliers if position in still_outlying]


def _named(positions: Sequence[int], labels: Sequence[str]) -> str:
    """Name the curves at these positions, as in "curves 3, 8 and 21"."""
    names = [labels[position] for position in positions[:_OUTLIERS_NAMED]]
    if len(positions) > _OUTLIERS_NAMED:
        names.append(f"{len(positions) - _OUTLIERS_NAMED} more")
    noun = "curve" if len(positions) == 1 else "curves"
    return f"{noun} {in_words(names)}"
