"""What `search` counts as bad, and what it counts as acceptable."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from sim.checks import InputError, require_number
from sim.curves.series import Array
from sim.inference.intervals import Interval
from studies.common.criterion import HIGHEST, LOWEST, Criterion, Target, UnknownTarget, require_target

OPTIONS = ("best", "target", "within", "at_least", "at_most")
_RATE_TOLERANCE = 0.03  # the default of `within` for a rate, which is the tolerance of the audit


@dataclass(frozen=True)
class Goal:
    """The keys that say which value of the criterion is best, and which values are acceptable.

    Whatever is None is taken from the criterion's declaration.
    """

    best: Target = None
    within: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    def __post_init__(self) -> None:
        require_target(self.best)
        require_number("within", self.within, above=0, rules=[None])
        require_number("at_least", self.at_least, rules=[None])
        require_number("at_most", self.at_most, rules=[None])
        if self.within is not None and self.has_limits:
            raise InputError("Say what is acceptable either with within, or with at_least and at_most.")
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise InputError(f"No value is both at_least={self.at_least} and at_most={self.at_most}.")

    @classmethod
    def of(cls, options: Mapping[str, Any], criterion: str) -> Self:
        """Read the keys. `target` is another name for a number in `best`, as in `solve`."""
        best = options.get("best")
        if isinstance(best, Mapping):
            best = best.get(criterion)
        if "target" in options:
            if best is not None:
                raise InputError("best and target both say which value is best. Leave one of them out.")
            best = options["target"]
            require_number("target", best)
        return cls(best, options.get("within"), options.get("at_least"), options.get("at_most"))

    @property
    def has_limits(self) -> bool:
        """Whether `at_least` or `at_most` is given."""
        return self.at_least is not None or self.at_most is not None

    def applied_to(self, declared: Criterion) -> Criterion:
        """Return the criterion with the target in force, which is `lowest`, `highest` or a number."""
        target = self._target(declared)
        if self.within is not None and isinstance(target, str) and declared.nominal is None:
            raise InputError(f"within needs a number as the target of {declared.name}. Use at_least or at_most.")
        return replace(declared, target=target)

    def _target(self, declared: Criterion) -> str | float:
        """Take the target from `best`, or else from the limits, or else from the declaration."""
        if self.best is not None:
            return self.best
        if self.at_least is not None and self.at_most is not None:
            return (self.at_least + self.at_most) / 2
        if self.at_least is not None:
            return HIGHEST
        if self.at_most is not None:
            return LOWEST
        if declared.target_setting:  # a coverage whose level is not among the study's settings
            return HIGHEST
        if declared.target is None:
            raise UnknownTarget(declared.name)
        return declared.target

    def limits(self, declared: Criterion) -> Interval | None:
        """Return the acceptable values, with an infinite end where there is no limit, or None if they are unknown."""
        if self.has_limits:
            lower = -math.inf if self.at_least is None else self.at_least
            upper = math.inf if self.at_most is None else self.at_most
            return Interval(lower, upper)
        criterion = self.applied_to(declared)
        centre = declared.nominal if criterion.nominal is None else criterion.nominal
        tolerance = self.within
        if tolerance is None and criterion.kind == "rate":
            tolerance = _RATE_TOLERANCE
        if centre is None or tolerance is None:
            return None
        lower = -math.inf if criterion.target == LOWEST else centre - tolerance
        upper = math.inf if criterion.target == HIGHEST else centre + tolerance
        return Interval(lower, upper)

    def reference(self, declared: Criterion) -> float:
        """Return the number from which the criterion is measured at a setting: its nominal value, or else 0.

        Settings with different nominal values, such as two levels of a band, are compared by their differences from it.
        """
        criterion = self.applied_to(declared)
        if criterion.nominal is not None:
            return criterion.nominal
        if declared.nominal is None or self.has_limits:
            return 0.0
        return declared.nominal

    def badness(self, declared: Criterion, differences: Array) -> Array:
        """Say how bad differences from the reference are. Larger is worse."""
        target = self.applied_to(declared).target
        if target == LOWEST:
            return differences
        if target == HIGHEST:
            return -differences
        return np.abs(differences)
