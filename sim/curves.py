"""A sequence of curves on a common grid."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.checks import InputError

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = np.random.Generator | int | None
T = TypeVar("T")

_CACHED_WINDOWS = 24  # enough for a hold-out to find the fit of ten origins ago
_CACHED_NUMBERS = 4_000_000


class Curves:
    """n curves (rows, oldest first) observed at the same J points.

    `grid` defaults to J equal steps on [0, 1]. `weights` are the quadrature weights of the inner
    product. By default they sum to one, so no result depends on the unit of the grid; they are equal
    on an even grid and follow the spacing on any other. All arrays are read-only, since methods share them.

    >>> curves = Curves([[0.0, 1.0], [3.0, 3.0]])
    >>> len(curves), curves.points, float(curves.norm(curves.values[1]))
    (2, 2, 3.0)
    """

    def __init__(self, values: ArrayLike, grid: ArrayLike | None = None, weights: ArrayLike | None = None):
        self.values = _checked_values(values)
        self.grid = np.linspace(0, 1, self.points) if grid is None else np.array(grid, dtype=float)
        if self.grid.shape != (self.points,) or not _increasing(self.grid):
            raise InputError(f"The grid must be {self.points} increasing numbers, one for each column.")
        self.weights = quadrature_weights(self.grid) if weights is None else np.array(weights, dtype=float)
        if self.weights.shape != self.grid.shape or not np.all(self.weights > 0):
            raise InputError(f"The weights must be {self.points} positive numbers, one for each column.")
        self._start = 0
        self._cache: dict[tuple[object, int, int], Any] = {}
        read_only((self.grid, self.weights))

    def __setattr__(self, name: str, value: Any) -> None:
        """New numbers must not meet the results that were remembered for the old ones, here or in other windows."""
        if name in ("values", "grid", "weights"):
            vars(self)["_cache"] = {}
        vars(self)[name] = value

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copied or unpickled array is writable again."""
        vars(self).update(state, _cache={})
        read_only(tuple(state.values()))

    def __copy__(self) -> "Curves":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"Curves({len(self)} curves, {self.points} points)"

    @property
    def points(self) -> int:
        return self.values.shape[1]

    @property
    def mean(self) -> Array:
        """The mean curve (J,). Exact at a point where all curves agree, so that its variance is zero."""
        return self.cached("mean", lambda: self.values[0] + (self.values - self.values[0]).mean(axis=0))

    def norm(self, functions: Array) -> Array:
        """The L2 norm along the last axis."""
        return np.sqrt(functions**2 @ self.weights)

    def with_values(self, values: ArrayLike) -> "Curves":
        """Other curves on the same grid."""
        return Curves(values, self.grid, self.weights)

    def window(self, start: int, stop: int) -> "Curves":
        """Curves `start` to `stop - 1`, counted from 0, without a copy."""
        window = self.__copy__()
        vars(window).update(values=self.values[start:stop], _start=self._start + range(len(self))[start:stop].start)
        return window

    def head(self, n: int) -> "Curves":
        return self.window(0, n)

    def cached(self, name: object, compute: Callable[[], T]) -> T:
        """Remember the latest results for all windows of one series: rolling origins ask for them again."""
        key = (name, self._start, len(self))
        if key not in self._cache:
            result = read_only(compute())
            while len(self._cache) > max(4, 2 * min(_CACHED_WINDOWS, _CACHED_NUMBERS // self.values.size)):
                del self._cache[next(iter(self._cache))]
            self._cache[key] = result
        return self._cache[key]


CurvesLike: TypeAlias = Curves | ArrayLike


def as_curves(data: CurvesLike) -> Curves:
    """Curves from an array or a DataFrame. Increasing numeric column names become the grid."""
    if isinstance(data, Curves):
        return data
    try:
        grid = np.array(list(getattr(data, "columns", [])), dtype=float)
    except (TypeError, ValueError):
        return Curves(data)
    return Curves(data, grid if len(grid) and _increasing(grid) else None)


def read_only(shared: T) -> T:
    """Lock an array, or those in a tuple, list, dict or dataclass, so that no method can change them for another."""
    if isinstance(shared, np.ndarray):
        shared.flags.writeable = False
    elif isinstance(shared, tuple | list | dict):
        for each in shared.values() if isinstance(shared, dict) else shared:
            read_only(each)
    elif dataclasses.is_dataclass(shared):
        read_only(getattr(shared, "__dict__", None))
    return shared


def quadrature_weights(grid: Array) -> Array:
    """Each point's share of the domain (J,)."""
    if len(grid) < 3 or np.allclose(np.diff(grid), grid[1] - grid[0], rtol=1e-6, atol=0):
        return np.full(len(grid), 1 / len(grid))
    spacing = np.gradient(grid)
    return spacing / spacing.sum()


def _increasing(grid: Array) -> bool:
    return bool(np.isfinite(grid).all() and np.all(np.diff(grid) > 0))


def _checked_values(values: ArrayLike) -> Array:
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"Curves must be a table of numbers, one row for each curve ({error}).") from None
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"Curves must be a table with one row for each curve; the shape is {array.shape}.")
    if not np.isfinite(array).all():
        curve, point = np.argwhere(~np.isfinite(array))[0] + 1
        raise InputError(f"Curve {curve} has a missing or infinite value at point {point}.")
    array.flags.writeable = False
    return array
