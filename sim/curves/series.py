"""A sequence of curves on a common grid."""

import dataclasses
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.checks import InputError
from sim.curves import calendar
from sim.curves.cache import WindowCache

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = np.random.Generator | int | None
T = TypeVar("T")


class Curves:
    """n curves observed at the same J points. All arrays are read-only, since methods share them.

    Parameters
    ----------
    values : array_like, shape (n, J)
        A row for each curve, oldest first.
    grid : array_like, shape (J,), optional
        Increasing points. By default J equal steps on [0, 1].
    weights : array_like, shape (J,), optional
        The quadrature weights of the inner product. By default they sum to one, so that no result depends on the unit
        of the grid, and follow its spacing.
    times : array_like, shape (n,), optional
        The curves' dates or years.
    covariates : dict of array_like, optional
        By name, a number or a curve for each curve. They may go on for the curves to be forecast.
    lagged : dict of array_like, optional
        Further series of the same length, which are known only as far as these curves are.

    Notes
    -----
    Square brackets take a part, by position as in NumPy: `curves[-50:]` are the last 50 curves, `curves[:, 8:20]` a
    stretch of the grid, and `curves[mask]` those that a Boolean mask selects. The part keeps its dates and covariates.
    A single number, as in `curves[-1]`, gives that curve's values.

    Examples
    --------
    >>> import ftslab
    >>> two = ftslab.Curves([[0.0, 1.0], [3.0, 3.0]])
    >>> len(two), two.points, float(two.norm(two.values[1]))
    (2, 2, 3.0)
    >>> two[1:], two[-1].tolist()
    (Curves(1 curves, 2 points), [3.0, 3.0])
    """

    def __init__(
        self,
        values: ArrayLike,
        grid: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        times: ArrayLike | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
        lagged: Mapping[str, ArrayLike] | None = None,
    ):
        self.values = _checked_values(values)
        self.grid = np.linspace(0, 1, self.points) if grid is None else np.array(grid, dtype=float)
        if self.grid.shape != (self.points,) or not _increasing(self.grid):
            raise InputError(f"The grid must be {self.points} increasing numbers, one for each column.")
        self.weights = quadrature_weights(self.grid) if weights is None else np.array(weights, dtype=float)
        if self.weights.shape != self.grid.shape or not np.all((self.weights > 0) & np.isfinite(self.weights)):
            raise InputError(f"The weights must be {self.points} positive numbers, one for each column.")
        self._start = 0  # the position of the first curve in the whole series, of which these may be a window
        self._membership: tuple[Any, int] | None = None  # the panel, and the position of this series in it
        self._expands = False
        self._cache = WindowCache()
        self._times = None if times is None else _checked_times(times, len(self))
        self._covariates = {
            name: _checked_covariate(name, covariate, len(self)) for name, covariate in (covariates or {}).items()
        }
        self._lagged = {name: _checked_covariate(name, other, len(self)) for name, other in (lagged or {}).items()}
        longest_covariate = max(map(len, self._covariates.values()), default=len(self))
        self._ahead = longest_covariate - len(self)  # the number of future curves whose covariates may be seen
        read_only((self.grid, self.weights, self._times))

    def __setattr__(self, name: str, value: Any) -> None:
        """Start a new cache when the numbers change, since the remembered results belong to the old ones."""
        if name in ("values", "grid", "weights"):
            vars(self).update(_cache=WindowCache(), _expands=False, _membership=None)
        vars(self)[name] = value

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cache": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Lock the arrays, which unpickling has made writable, and start with an empty cache."""
        vars(self).update(state, _cache=WindowCache())
        read_only(tuple(state.values()))

    def __copy__(self) -> "Curves":
        duplicate = object.__new__(type(self))
        vars(duplicate).update(vars(self))
        return duplicate

    def __deepcopy__(self, memo: dict[int, Any]) -> "Curves":
        """Return a shallow copy. Curves cannot change, so copies may share what has been computed."""
        return self.__copy__()

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Any:
        rows, columns = index if isinstance(index, tuple) else (index, slice(None))
        if isinstance(rows, Integral) or isinstance(columns, Integral):
            return self.values[rows, columns]
        kept_rows = _positions("curves", rows, len(self))
        kept_columns = _positions("points", columns, self.points)
        weights = self.weights if len(kept_columns) == self.points else None
        covariate_rows = kept_rows
        if kept_rows[-1] == len(self) - 1:  # the covariates of the curves to be forecast still follow on
            known = min(map(len, self.covariates.values()), default=len(self))
            covariate_rows = np.append(kept_rows, np.arange(len(self), known))
        return Curves(
            self.values[np.ix_(kept_rows, kept_columns)],
            self.grid[kept_columns],
            weights,
            None if self.times is None else self.times[kept_rows],
            {name: self._part(values, covariate_rows, kept_columns) for name, values in self.covariates.items()},
            {name: self._part(values, kept_rows, kept_columns) for name, values in self.lagged.items()},
        )

    def _part(self, covariate: Array, rows: Array, columns: Array) -> Array:
        """Take rows of a covariate, and also columns if it is a curve on the same grid."""
        if covariate.shape[1] == self.points:
            return covariate[np.ix_(rows, columns)]
        return covariate[rows]

    def __repr__(self) -> str:
        return f"Curves({len(self)} curves, {self.points} points)"

    @property
    def points(self) -> int:
        """The number J of points."""
        return self.values.shape[1]

    @property
    def mean(self) -> Array:
        """The mean curve (J,). It is exact at a point where all curves agree, so that the variance there is zero."""
        return self.cached("mean", lambda: self.values[0] + (self.values - self.values[0]).mean(axis=0))

    @property
    def offset(self) -> int:
        """How many curves of the whole series come before these, if they are a window of it."""
        return self._start

    @property
    def expands(self) -> bool:
        """Whether these are the first curves of a series that was marked by `expanding`."""
        return self._expands and not self._start

    @property
    def times(self) -> Array | None:
        """The dates (n,) of the curves as NumPy datetimes, or None."""
        return None if self._times is None else self._times[self._start : self._start + len(self)]

    @property
    def covariates(self) -> dict[str, Array]:
        """The covariates by name, each (n + h, K), with rows for the h future curves whose values may be seen."""
        return {
            name: covariate[self._start : self._start + len(self) + self._ahead]
            for name, covariate in self._covariates.items()
        }

    @property
    def lagged(self) -> dict[str, Array]:
        """The lagged series by name, each (n, K). They have no rows for future curves."""
        return {name: other[self._start : self._start + len(self)] for name, other in self._lagged.items()}

    @property
    def panel(self) -> Any:
        """The `Panel` that these curves are a member of, over the same stretch of time, or None."""
        if self._membership is None:
            return None
        whole_panel, _ = self._membership
        return whole_panel.window(self._start, self._start + len(self)).looking_ahead(self._ahead)

    @property
    def member(self) -> int:
        """The position of this series in its `panel`."""
        return 0 if self._membership is None else self._membership[1]

    def to_frame(self) -> Any:
        """Return a DataFrame with a row for each curve, indexed by any dates, and a column for each grid point."""
        import pandas as pd

        index = None if self.times is None else pd.DatetimeIndex(self.times.astype("M8[s]"), name="date")
        return pd.DataFrame(self.values, index, self.grid, copy=True)

    def plot(self, ax: Any = None) -> Any:
        """Draw the curves, coloured from the oldest to the newest, and return the figure.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default in a new figure.
        """
        from sim.pictures import axes_or_new, draw_rainbow

        axes = axes_or_new(ax)
        first, last = (1, len(self)) if self.times is None else self.times[[0, -1]]
        draw_rainbow(axes, self.grid, self.values, (str(first), str(last)))
        return axes.figure

    def next_times(self, count: int) -> Array | None:
        """Return the times of the next `count` curves. A window takes them from the whole series, as far as it goes.

        Parameters
        ----------
        count : int
            The number of future curves.
        """
        if self._times is None:
            return None
        known = self._times[self._start + len(self) :][:count]
        if len(known) == count:
            return known
        return np.append(known, calendar.following(self._times, count - len(known)))

    def looking_ahead(self, horizon: int) -> "Curves":
        """Return the same curves, which, like their windows, show covariates up to `horizon` curves ahead.

        Parameters
        ----------
        horizon : int
            How many steps ahead the target lies.
        """
        duplicate = self.__copy__()
        duplicate._ahead = horizon
        return duplicate

    def expanding(self) -> "Curves":
        """Return the same curves, marked for an expanding window, so that each FPCA updates the one before it."""
        duplicate = self.__copy__()
        duplicate._expands = True
        return duplicate

    def norm(self, functions: Array) -> Array:
        """The L2 norm along the last axis.

        Parameters
        ----------
        functions : ndarray, shape (..., J)
            Values on the grid.
        """
        return np.sqrt(functions**2 @ self.weights)

    def with_values(self, values: ArrayLike) -> "Curves":
        """Return other curves on the same grid. If their number is the same, they keep the times and covariates.

        Parameters
        ----------
        values : array_like, shape (m, J)
            The new curves.
        """
        checked = _checked_values(values)
        if checked.shape[1] != self.points:
            raise InputError(f"The grid must be {checked.shape[1]} increasing numbers, one for each column.")
        other = self.with_trusted(checked)
        if len(other) != len(self):  # what belongs to single curves no longer fits
            vars(other).update(_start=0, _times=None, _covariates={}, _lagged={}, _ahead=0)
        return other

    def with_trusted(self, values: Array) -> "Curves":
        """Do as `with_values` without its copy and checks, for a finite read-only array of the same shape.

        Parameters
        ----------
        values : ndarray, shape (n, J)
            The new curves.
        """
        other = self.__copy__()
        other.values = values
        return other

    def window(self, start: int, stop: int) -> "Curves":
        """Return the curves `start` to `stop - 1`, counted from 0, without copying them.

        Parameters
        ----------
        start : int
            The position of the first curve.
        stop : int
            The position after the last curve.
        """
        first, _, _ = slice(start, stop).indices(len(self))  # a negative `start` counts from the end
        window = self.__copy__()
        # Going through `vars` bypasses `__setattr__`, so that the window shares the cache of the whole series.
        vars(window).update(values=self.values[start:stop], _start=self._start + first)
        return window

    def head(self, n: int) -> "Curves":
        """Return the first n curves, without copying them.

        Parameters
        ----------
        n : int
            The number of curves.
        """
        return self.window(0, n)

    def growing(self, name: Any, start: Callable[[], T]) -> T:
        """Return the state of a computation that all windows with this first curve share, and that each extends.

        Parameters
        ----------
        name : object
            A hashable key that identifies the computation.
        start : callable
            The function that makes the initial state.
        """
        return self._cache.growing(name, self._start, start)

    def cached(self, name: object, compute: Callable[[], T]) -> T:
        """Compute a result for this window, or return the remembered one, since rolling origins ask for it again.

        Parameters
        ----------
        name : object
            A hashable key that identifies the result.
        compute : callable
            The function that computes the result if it is not remembered.
        """
        return self._cache.result(name, self._start, self.values.shape, lambda: read_only(compute()))


CurvesLike: TypeAlias = Curves | ArrayLike


def as_curves(data: CurvesLike) -> Curves:
    """Convert an array or a DataFrame to `Curves`.

    Parameters
    ----------
    data : Curves, array_like or DataFrame, shape (n, J)
        A row for each curve. Increasing numeric column names become the grid, and an index of dates the times.

    Returns
    -------
    Curves

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> ftslab.as_curves(np.ones((10, 4)))
    Curves(10 curves, 4 points)
    """
    if isinstance(data, Curves):
        return data
    if hasattr(data, "members") and hasattr(data, "names"):
        raise InputError(f"This takes one series, not a panel of {len(data.names)}. Choose one of its series.")
    try:
        grid = np.array(list(getattr(data, "columns", [])), dtype=float)
    except (TypeError, ValueError):
        grid = np.empty(0)
    is_grid = len(grid) > 0 and _increasing(grid)
    times = _times_of(getattr(data, "index", None))
    return Curves(data, grid if is_grid else None, times=times)


def read_only(shared: T) -> T:
    """Lock an array, or those in a tuple, list, dict or dataclass, so that no method can change them for another."""
    if isinstance(shared, np.ndarray):
        shared.flags.writeable = False
    elif isinstance(shared, tuple | list | dict):
        parts = shared.values() if isinstance(shared, dict) else shared
        for part in parts:
            read_only(part)
    elif dataclasses.is_dataclass(shared):
        read_only(getattr(shared, "__dict__", None))
    return shared


def unmasked(values: Any) -> Any:
    """Put NaN under the mask of a masked array, since NumPy would otherwise ignore the mask in a conversion."""
    if hasattr(values, "filled") and hasattr(values, "mask"):
        return values.astype(float).filled(np.nan)
    return values


def quadrature_weights(grid: Array) -> Array:
    """Return each grid point's share of the domain (J,). The shares sum to one."""
    if len(grid) < 3 or np.allclose(np.diff(grid), grid[1] - grid[0], rtol=1e-6, atol=0):
        return np.full(len(grid), 1 / len(grid))
    spacing = np.gradient(grid)
    return spacing / spacing.sum()


def _positions(what: str, index: Any, length: int) -> Array:
    """Turn a slice, a mask or a list of positions into increasing positions."""
    try:
        positions = np.arange(length)[index]
    except (IndexError, TypeError) as error:
        raise InputError(f"Select {what} by position, with a slice, a list or a mask ({error}).") from None
    if positions.size == 0:
        raise InputError(f"The selection holds none of the {length} {what}.")
    if positions.ndim != 1 or not _increasing(positions):
        raise InputError(f"The selected {what} must keep their order, and none may be taken twice.")
    return positions


def _increasing(grid: Array) -> bool:
    return bool(np.isfinite(grid).all() and np.all(np.diff(grid) > 0))


def _times_of(index: Any) -> Array | None:
    """Return the times of a pandas index of increasing dates or periods, and None for any other index."""
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if not hasattr(index, "tz_localize"):
        return None
    times = np.asarray(index.tz_localize(None))
    return times if (np.diff(times) > np.timedelta64(0, "s")).all() else None


def _checked_times(times: ArrayLike, n: int) -> Array:
    """Convert n rising dates or years to NumPy datetimes. Whole numbers are years."""
    try:
        array = np.array(times)
        if array.dtype.kind in "iu":
            years_since_epoch = array - 1970
            array = years_since_epoch.astype("M8[Y]")
        else:
            array = calendar.coarsest(array.astype("M8"))
    except (TypeError, ValueError) as error:
        raise InputError(f"The times must be dates or years ({error}).") from None
    if array.shape != (n,) or not (array[1:] > array[:-1]).all():
        raise InputError(f"The times must be {n} rising dates or years, one for each curve.")
    return array


def _checked_covariate(name: str, values: ArrayLike, n: int) -> Array:
    """Convert a covariate to a read-only table with at least n rows. A series of numbers becomes one column."""
    try:
        if np.ndim(values) == 1:
            values = np.asarray(unmasked(values))[:, None]
        array = _checked_values(values)
    except InputError as error:
        raise InputError(f"In the covariate {name}: {error}") from None
    if len(array) < n:
        raise InputError(f"The covariate {name} has {len(array)} rows, but there are {n} curves.")
    return array


def _checked_values(values: ArrayLike) -> Array:
    """Copy the values into a read-only table of finite numbers, and refuse anything else."""
    try:
        array = np.array(unmasked(values), dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"Curves must be a table of numbers, one row for each curve ({error}).") from None
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"Curves must be a table with one row for each curve; the shape is {array.shape}.")
    if not np.isfinite(array).all():
        curve, point = np.argwhere(~np.isfinite(array))[0] + 1
        raise InputError(f"Curve {curve} has a missing or infinite value at point {point}.")
    array.flags.writeable = False
    return array
