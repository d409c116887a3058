"""The values of a user's measures, and what the measures were offered, in a form that a later measure can use."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.checks import InputError
from sim.curves.series import Curves

OFFERS = "(offers)"  # the name under which the engine asks an experiment for its `Offers`, as if they were a measure


@dataclass(frozen=True, eq=False)
class Offers:
    """What an experiment offered to its measures in one replication.

    An experiment may call its measures several times, such as at each origin, and record their mean. This object goes
    through that arithmetic in a measure's place, and so remembers it. It is either one call, whose arguments are
    `offered`, or the sum of its `terms` over a `divisor`.
    """

    offered: Mapping[str, Any] | None = None
    terms: tuple["Offers", ...] = ()
    divisor: float = 1

    def __add__(self, other: "Offers") -> "Offers":
        is_plain_sum = self.offered is None and self.divisor == 1
        if is_plain_sum:
            return Offers(terms=(*self.terms, other))
        return Offers(terms=(self, other))

    def __radd__(self, zero: int) -> "Offers":
        """Let the built-in `sum` start from 0."""
        return self if zero == 0 else NotImplemented

    def __truediv__(self, divisor: float) -> "Offers":
        return Offers(terms=(self,), divisor=float(divisor))

    def calls(self) -> Iterator[Mapping[str, Any]]:
        """Give the arguments of each call, in their order."""
        if self.offered is not None:
            yield self.offered
        for term in self.terms:
            yield from term.calls()

    def evaluated(self, measure: Callable[[Mapping[str, Any]], Any]) -> Any:
        """Compute what the experiment would have recorded for a measure."""
        if self.offered is not None:
            return measure(self.offered)
        return sum(term.evaluated(measure) for term in self.terms) / self.divisor


def offers(**offered: Any) -> Offers:
    """Keep all arguments. The engine uses this function as a measure, to learn what a measure would get."""
    return Offers(offered)


def measure_value(name: str, returned: Any) -> Any:
    """Check what a measure returned: a number, a Boolean, a curve or a matrix. None becomes NaN."""
    if isinstance(returned, Offers):
        return returned
    if isinstance(returned, Curves):
        returned = returned.values
    try:
        array = np.array(returned, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if not array.size or array.ndim > 2:
        given = f"the shape {array.shape}" if array.size else type(returned).__name__
        raise InputError(f"the measure {name} must return a number, a curve or a matrix, not {given}")
    if array.size == 1:
        is_boolean = np.asarray(returned).dtype == bool
        return array.reshape(()).astype(bool if is_boolean else float)
    if hasattr(returned, "axes"):  # a Series or a DataFrame keeps the names of its entries
        return returned.astype(float)
    if array.ndim == 2 and len(array) == 1:  # the bands of one level have one row
        return array[0]
    return array


def mean_of(values: Sequence[Any]) -> Any:
    """Average one outcome over the origins or the members of a replication. Curves are averaged point by point."""
    if isinstance(values[0], Offers) or hasattr(values[0], "axes"):
        return sum(values[1:], values[0]) / len(values)
    return np.mean(values, axis=0)
