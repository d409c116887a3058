"""What a criterion is: its name for a reader, its kind, and which of its values are best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sim.checks import InputError, require_choice, require_number

Target: TypeAlias = str | float | None
Best: TypeAlias = Target | Mapping[str, Target]  # the key `best`: one target for all criteria, or one for each name
LOWEST = "lowest"
HIGHEST = "highest"


@dataclass(frozen=True)
class Criterion:
    """A performance measure of a study, with the facts that tables, rankings, findings and figures need.

    `Results.criterion` returns the one that is in force for a cell.

    Parameters
    ----------
    name : str
        The name in `summary.csv`, such as `coverage_uniform`.
    display_name : str, default ""
        The name in a sentence or on the axis of a figure. By default it is `name`.
    kind : {"rate", "score"}, default "score"
        A `rate` is a share between 0 and 1, which a table can show in percent. A `score` is any other number.
    target : str or float, optional
        Which value is best: the `lowest`, the `highest`, the nearest to a number, or the nearest to the setting of this
        name, such as `level`. None means that no value is known to be best, and then nothing is marked or recommended.
    meaning : str, default ""
        What the criterion measures, as words that complete the sentence "NAME is ...".

    Examples
    --------
    >>> import ftslab
    >>> coverage = ftslab.Criterion("covers", kind="rate", target=0.95)
    >>> round(coverage.distance(0.9), 2), coverage.goal
    (0.05, 'the nearest to 0.95')
    """

    name: str
    display_name: str = ""
    kind: Literal["rate", "score"] = "score"
    target: Target = None
    meaning: str = ""

    def __post_init__(self) -> None:
        require_choice("kind", self.kind, ["rate", "score"])
        if not self.display_name:
            object.__setattr__(self, "display_name", self.name)

    @property
    def nominal(self) -> float | None:
        """The target if it is a number, and otherwise None. A figure draws its reference line there."""
        if isinstance(self.target, str) or self.target is None:
            return None
        return float(self.target)

    @property
    def target_setting(self) -> str | None:
        """The name of the setting that holds the target, such as `level`, or None if there is no such setting."""
        if isinstance(self.target, str) and self.target not in (LOWEST, HIGHEST):
            return self.target
        return None

    @property
    def goal(self) -> str:
        """The best value in words, such as "the lowest" or "the nearest to 0.8"."""
        if self.target is None:
            return "not known"
        if self.nominal is not None:
            return f"the nearest to {self.nominal:g}"
        if self.target_setting:
            return f"the nearest to {self.target_setting}"
        return f"the {self.target}"

    def distance(self, estimate: float) -> float:
        """Turn an estimate into a loss, so that a smaller value is always better.

        Parameters
        ----------
        estimate : float
            A value of the criterion. The loss is the estimate itself if the lowest is best, its negative if the highest
            is, and otherwise its distance from the target.
        """
        if self.target == LOWEST:
            return estimate
        if self.target == HIGHEST:
            return -estimate
        if self.nominal is None:
            raise UnknownTarget(self.name)
        return math.fabs(estimate - self.nominal)


class UnknownTarget(InputError):
    """Something was to be ranked by a criterion whose best value nobody has declared."""

    def __init__(self, name: str) -> None:
        super().__init__(f"It is not known which value of {name} is best. {how_to_declare(name)}")
        self.name = name

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return type(self), (self.name,)


def how_to_declare(name: str) -> str:
    """Tell the user how to give a criterion its target."""
    return f"Declare it with best={{{name}:highest}}, or with lowest or a number in place of highest."


def require_target(target: Target) -> None:
    """Refuse a value of the key `best` that is not `lowest`, `highest` or a number."""
    require_number("best", target, rules=[LOWEST, HIGHEST, None])
