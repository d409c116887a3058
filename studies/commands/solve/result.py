"""The result of `solve`, and its wording."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sim.inference.intervals import Interval
from sim.sequential.root import Root
from sim.sequential.space import Range
from studies.commands.sequential.result import SequentialResult, number_in_words
from studies.commands.sequential.simulator import StudySimulator
from studies.common.labels import label
from studies.common.notes import Note, as_warning

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

# From this budget on, the interval kept its level for a quantile, a standard deviation and a size-corrected power.
_BUDGET_FOR_OTHER_STATISTICS = 1000
_ASSUMPTION = (
    "The interval assumes that the criterion is monotone, and smooth near the solution. "
    "It covers less than 95% where the curve has a sharp kink or a jump there."
)


class Solution(SequentialResult):
    """What `solve` returns: the value of a key at which a criterion reaches its target.

    Attributes
    ----------
    value : int or float or None
        The estimate. For a range of whole numbers it is the first one at or after the crossing. It is None if the
        target is not reached in the range.
    interval : tuple of (lower, upper) or None
        Its 95% interval, within the range. A warning says when the value may lie beyond the range.
    reps : int
        The number of replications that were used in all.
    failed : int
        How many of them failed.
    notes : list of str
        The finding, the warnings and the remarks.
    directory : Path
        Holds solve.csv, settings.csv, the figure and report.html.

    Examples
    --------
    >>> import ftslab
    >>> def noisy_square(x, rng):
    ...     return {"height": rng.normal(x**2, 0.1)}
    >>> space = {"x": (0.0, 1.0)}
    >>> solution = ftslab.solve(noisy_square, space=space, criterion="height", target=2, budget=100, jobs=1)
    >>> solution.value is None, solution.notes[0].split(".")[0]
    (True, 'height does not reach 2 for x from 0 to 1')
    """

    def __init__(self, simulator: StudySimulator, span: Range, target: float, root: Root) -> None:
        super().__init__(simulator)
        self.value: float | None = root.value
        self.interval: Interval | None = root.interval
        (self._key,) = self._question.space
        self._span = span
        self._target = target
        self._root = root
        self._values = np.array([value for (value,) in self._visits])
        self.notes: list[str] = [Note(self._finding(), "finding"), *self._warnings(), *simulator.notes()]
        if self._question.budget < _BUDGET_FOR_OTHER_STATISTICS and not simulator.is_mean():
            small_batches = (
                f"{self._question.criterion} is not a mean, and small batches estimate it with a bias. "
                f"Do not rely on a budget below {_BUDGET_FOR_OTHER_STATISTICS:,}."
            )
            self.notes.append(as_warning(small_batches))
        if self.value is not None:
            self.notes.append(_ASSUMPTION)

    def summary(self) -> pd.DataFrame:
        """Return the one row of solve.csv."""
        lower, upper = self.interval or (None, None)
        row = {
            "key": self._key,
            "criterion": self._question.criterion,
            "target": self._target,
            "value": self.value,
            "ci_lower": lower,
            "ci_upper": upper,
            "reps": self.reps,
            "failed": self.failed,
        }
        return pd.DataFrame([row])

    def _title(self) -> str:
        return f"{self._study}: the {self._key} at which {self._question.criterion} is {self._target:g}"

    def _finding(self) -> str:
        """Say where the criterion reaches the target, or that it does not."""
        if self.value is None or self.interval is None:
            return self._why_unreached()
        value, lower, upper = number_in_words(self.value, self.interval)
        if self._span.is_integer:
            value, lower, upper = map(str, (self.value, *self.interval))
        verb = "rises" if self._root.rises else "falls"
        return (
            f"{self._question.criterion} {verb} to {self._target:g} at {self._key}={value} "
            f"(95% interval {lower} to {upper}), from {self.reps:,} replications."
        )

    def _why_unreached(self) -> str:
        """Say on which side of the target the criterion stays, and where it comes nearest."""
        estimates = self._estimates["estimate"]
        nearest = int(np.nanargmin(np.abs(estimates - self._target)))
        row = self._estimates.iloc[nearest]
        estimate, _, _ = number_in_words(row["estimate"], Interval(row["ci_lower"], row["ci_upper"]))
        side = "above" if row["estimate"] > self._target else "below"
        usable = self._values[estimates.notna()].tolist()
        nearest_value = self._values[nearest].item()
        return (
            f"{self._question.criterion} does not reach {self._target:g} for {self._key} from {label(usable[0])} "
            f"to {label(usable[-1])}. It stays {side} that target, and comes nearest at "
            f"{self._key}={label(nearest_value)}, with {estimate}. Change the range or the target."
        )

    def _warnings(self) -> Iterator[Note]:
        """Warn of a criterion that is not monotone, and of an interval that reaches an end of the range."""
        root = self._root
        criterion = self._question.criterion
        if root.turns_at is not None:
            if self.value is None:
                consequence = "It may reach the target between the values that were tried."
            else:
                consequence = "There may be other crossings than this first one."
            turn = f"{criterion} is not monotone: it changes direction near {self._key}={root.turns_at:.4g}."
            yield as_warning(f"{turn} {consequence} Narrow the range to one side of the turn.")
        if root.may_be_lower and root.may_be_higher:
            yield as_warning(
                f"{criterion} cannot be told from the target anywhere in the range, so the value says little. "
                "Widen the range, or raise the budget.",
            )
        elif root.may_be_lower or root.may_be_higher:
            end = "lower" if root.may_be_lower else "upper"
            yield as_warning(
                f"The interval stops at the {end} end of the range. The target may be met only beyond it, or never. "
                "Widen the range, or raise the budget.",
            )

    def _drawings(self) -> dict[str, "Drawing"]:
        from studies.commands.solve.figure import solution_figure
        from studies.report.figures.canvas import Drawing

        caption = (
            f"The estimate of {self._question.criterion} at each value that was tried, with its 95% interval. "
            "A larger point has more replications."
        )
        estimates = self._estimates.assign(value=self._values)
        arguments = (estimates, self._key, self._span, self._question.criterion, self._target, self._root)
        return {"solve": Drawing(caption, lambda: solution_figure(*arguments))}
