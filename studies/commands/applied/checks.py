"""What could mislead a change-point test: an outlier, a steady trend or a season."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from sim import ChangeTest, Curves, InputError, cusum, outlying_curves
from sim.curves.series import Array
from sim.patterns.seasons import season_of
from studies.common.labels import in_words
from studies.common.notes import as_warning

_OUTLIERS_TRIED = 3


def shown_season(curves: Curves) -> int | None:
    """The season that the dates or the data suggest, if the curves show it."""
    length = season_of(curves, "auto").length
    return length if length > 1 else None


def trend_beats_step(curves: Curves, *indices: int) -> bool:
    """Whether a line leaves a smaller sum of squares than steps after these numbers of curves.

    A staircase can follow any trend, so each step after the first must gain 5% of what is left.
    """
    time = np.arange(len(curves), dtype=float)[:, None]

    def left_by(shapes: Array) -> float:
        design = np.hstack([np.ones_like(time), shapes])
        return float(np.sum(curves.norm(curves.values - design @ np.linalg.lstsq(design, curves.values)[0]) ** 2))

    return left_by(time) < left_by(time >= np.array(indices)) * 1.05 ** (len(indices) - 1)


def outlier_notes(
    curves: Curves, labels: Sequence[str], whole: ChangeTest, test: Callable[[Curves], ChangeTest], alpha: float
) -> Iterator[str]:
    """Whether the verdict or the date hangs on one outlying curve, or on all. Neighbours take their place."""
    with suppress(InputError):
        outliers = outlying_curves(curves).tolist()
        index = cusum(curves).index
        around = curves.values - np.where(
            np.arange(len(curves))[:, None] < index,
            *(np.median(side, axis=0) for side in np.split(curves.values, [index])),
        )
        outliers = [at for at in outliers if at in outlying_curves(curves.with_values(around))]
        for chosen in [*([at] for at in outliers[:_OUTLIERS_TRIED]), *([outliers] if len(outliers) > 1 else [])]:
            kept = np.setdiff1d(range(len(curves)), outliers)
            values = curves.values.copy()
            values[chosen] = values[kept[np.abs(np.subtract.outer(chosen, kept)).argmin(axis=1)]]
            other = test(curves.with_values(values))
            has_moved = other.p_value <= alpha and abs(other.index - whole.index) > len(curves) / 10
            if (other.p_value <= alpha) != (whole.p_value <= alpha) or has_moved:
                yield as_warning(
                    f"the result hangs on the outlying {_named(chosen, labels)}. Without "
                    f"{'it' if len(chosen) == 1 else 'them'} the p-value is {other.p_value:.3g}, and the likeliest "
                    f"change starts at {labels[other.index]}. Check the data, or use method=sign."
                )
                return
        if outliers:
            yield f"The result does not hang on the outlying {_named(outliers, labels)}."


def _named(positions: Sequence[int], labels: Sequence[str]) -> str:
    names = [labels[at] for at in positions[:5]]
    if len(positions) > 5:
        names.append(f"{len(positions) - 5} more")
    return f"{'curve' if len(positions) == 1 else 'curves'} {in_words(names)}"
