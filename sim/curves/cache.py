"""Results that the windows of one series share, so that rolling origins do not compute them again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from sim.clock import Cost

T = TypeVar("T")

_MOST_WINDOWS = 24  # enough for a hold-out to find the fit of ten origins ago
_RESULTS_PER_WINDOW = 2  # as a rule its mean and its principal components
_FEWEST_RESULTS = 4
_MOST_NUMBERS = 4_000_000  # fewer windows of a large series are kept, to bound the memory
_MOST_GROWING = 32  # the most extendable computations that are kept for one series


class WindowCache:
    """The remembered results of all windows of one series. The oldest are forgotten first."""

    def __init__(self) -> None:
        self._results: dict[tuple[Hashable, int, int], tuple[Any, Cost]] = {}
        self._growing: dict[tuple[Hashable, int], Any] = {}

    def result(self, name: Hashable, start: int, shape: tuple[int, ...], compute: Callable[[], T]) -> T:
        """Return a result for the window of this `shape` (curves, points) that begins at the curve `start`."""
        curves, points = shape
        key = (name, start, curves)
        if key in self._results:
            result, cost = self._results[key]
            cost.charge()
        else:
            cost = Cost()
            with cost.measuring():
                result = compute()
            windows = min(_MOST_WINDOWS, _MOST_NUMBERS // (curves * points))
            capacity = max(_FEWEST_RESULTS, _RESULTS_PER_WINDOW * windows)
            while len(self._results) > capacity:
                del self._results[next(iter(self._results))]
            self._results[key] = result, cost
        return result

    def growing(self, name: Hashable, start: int, begin: Callable[[], T]) -> T:
        """Return the state that all windows from the curve `start` share, and that each extends to its own length."""
        key = (name, start)
        if key in self._growing:
            state = self._growing.pop(key)  # it is put back last, so that the one unused for longest goes first
        else:
            if len(self._growing) >= _MOST_GROWING:
                del self._growing[next(iter(self._growing))]
            state = begin()
        self._growing[key] = state
        return state
