"""Several related series of curves."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sim.checks import InputError, require_choice
from sim.curves.series import Array, Curves, CurvesLike, as_curves, unmasked

T = TypeVar("T")
OVERALL = "all"  # stands for the mean over the members in results


class Panel:
    """Related series on one grid and one calendar, such as sexes, regions or load zones.

    Any predictor runs on each member. One with the attribute `joint = True` gets the whole panel in `fit` and
    `predict`, and returns a forecast (S, J).

    Parameters
    ----------
    values : array_like, shape (n, S, J), or dict of Curves
        The curves of S series, or a dict of the series by name, each of which keeps its covariates.
    names : list of str, optional
        The names of the series in an array. By default they are numbered from 1.
    grid : array_like, shape (J,), optional
        The grid of the curves in an array, as in `Curves`.
    times : array_like, shape (n,), optional
        The dates or years of the curves in an array, as in `Curves`.

    Attributes
    ----------
    names : tuple of str
        The names of the members.
    stacked : Curves
        The members side by side, as curves of S·J points.

    Examples
    --------
    >>> import ftslab
    >>> panel = ftslab.Panel({"a": [[0, 1], [2, 3]], "b": [[4, 5], [6, 7]]})
    >>> panel.values.shape, panel["b"]
    ((2, 2, 2), Curves(2 curves, 2 points))
    """

    def __init__(
        self,
        values: ArrayLike | Mapping[str, CurvesLike],
        names: Sequence[str] | None = None,
        grid: ArrayLike | None = None,
        times: ArrayLike | None = None,
    ) -> None:
        by_name = values if isinstance(values, Mapping) else _split(values, names, grid, times)
        self.names = tuple(map(str, by_name))
        members = [as_curves(getattr(member, "curves", member)) for member in by_name.values()]
        _require_alike(self.names, members)
        first = members[0]
        self._members = tuple(
            Curves(member.values, first.grid, first.weights, first.times, member.covariates, member.lagged)
            for member in members
        )
        weights = np.tile(first.weights, len(members)) / len(members)
        self.stacked = Curves(np.hstack([member.values for member in members]), None, weights, first.times)
        self._ahead: int | None = None
        for position, member in enumerate(self._members):
            member._membership = self, position

    def __len__(self) -> int:
        return len(self.stacked)

    def __repr__(self) -> str:
        return f"Panel({len(self.names)} series of {len(self)} curves, {self.points} points)"

    def __deepcopy__(self, memo: dict[int, Any]) -> "Panel":
        return copy.copy(self)

    def __getitem__(self, name: str) -> Curves:
        require_choice("series", name, self.names)
        return self._member(self.names.index(name))

    @property
    def members(self) -> dict[str, Curves]:
        """Each series by its name."""
        return {name: self._member(position) for position, name in enumerate(self.names)}

    @property
    def values(self) -> Array:
        """All curves (n, S, J), read-only."""
        return self.stacked.values.reshape(len(self), len(self.names), self.points)

    @property
    def points(self) -> int:
        """The number J of points."""
        return self._members[0].points

    @property
    def grid(self) -> Array:
        """The points (J,)."""
        return self._members[0].grid

    @property
    def weights(self) -> Array:
        """The quadrature weights (J,)."""
        return self._members[0].weights

    @property
    def times(self) -> Array | None:
        """The dates (n,) of the curves as NumPy datetimes, or None."""
        return self.stacked.times

    def window(self, start: int, stop: int) -> "Panel":
        """Return the panel over a stretch of time, without copying its values.

        Parameters
        ----------
        start, stop : int
            The first curve, counted from 0, and the one after the last.
        """
        window = copy.copy(self)
        window.stacked = self.stacked.window(start, stop)
        return window

    def looking_ahead(self, horizon: int) -> "Panel":
        """Return the same panel, whose members show their covariates only up to `horizon` curves ahead.

        Parameters
        ----------
        horizon : int
            The number of future curves whose covariates may be seen.
        """
        limited = copy.copy(self)
        limited._ahead = horizon
        return limited

    def with_values(self, values: ArrayLike) -> "Panel":
        """Return a panel of other values with the same shape, names, grid, times and covariates.

        Parameters
        ----------
        values : array_like, shape (n, S, J)
            The new curves.
        """
        by_member = zip(self.members.items(), np.moveaxis(np.asarray(values), 1, 0), strict=True)
        return Panel({name: member.with_values(new_values) for (name, member), new_values in by_member})

    def _member(self, position: int) -> Curves:
        """Return one member over the panel's stretch of time, with no more future covariates than it may show."""
        member = self._members[position].window(self.stacked.offset, self.stacked.offset + len(self))
        return member if self._ahead is None else member.looking_ahead(self._ahead)


def as_series(data: Any) -> Curves | Panel:
    """Convert data with three axes, or a dict of series, to a `Panel`, and anything else to `Curves`."""
    if isinstance(data, Curves | Panel):
        return data
    try:
        is_panel = isinstance(data, Mapping) or np.ndim(data) == 3
    except ValueError:  # ragged rows, for which `as_curves` has the better message
        is_panel = False
    return Panel(data) if is_panel else as_curves(data)


def as_panel(data: Any) -> Panel:
    """Convert data to a `Panel`, and refuse a single series."""
    series = as_series(data)
    if not isinstance(series, Panel):
        raise InputError("A joint predictor needs a panel of several series, but there is only one series.")
    return series


def members_of(series: Curves | Panel) -> dict[str, Curves]:
    """Return the members of a panel by name. A single series is the only member, and has an empty name."""
    return series.members if isinstance(series, Panel) else {"": series}


def shared(panel: Panel, name: Any, compute: Callable[[], T], most: int = 100) -> T:
    """Compute a result once for this stretch of a panel, although each member asks for it in turn.

    At most `most` results are kept under one `name`.
    """
    by_length: dict[Any, T] = panel.stacked.growing(("shared", name), dict)
    if len(panel) not in by_length:
        if len(by_length) >= most:
            del by_length[max(by_length)]  # the short stretches are those that later origins ask for again
        by_length[len(panel)] = compute()
    return by_length[len(panel)]


def _split(
    values: Any, names: Sequence[str] | None, grid: ArrayLike | None, times: ArrayLike | None
) -> dict[str, Curves]:
    """Split an array (n, S, J) into S series of curves, by name."""
    try:
        array = np.asarray(unmasked(values), dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"A panel must be an array of numbers, or series by name ({error}).") from None
    if array.ndim != 3:
        raise InputError(f"A panel's array must have the shape (curves, series, points), not {array.shape}.")
    count = array.shape[1]
    if names is None:
        names = [str(number) for number in range(1, count + 1)]
    names = list(map(str, names))
    if len(names) != count or len(set(names)) < count:
        raise InputError(f"names must be {count} different names, one for each series.")
    return {name: Curves(array[:, position], grid, times=times) for position, name in enumerate(names)}


def _require_alike(names: Sequence[str], members: Sequence[Curves]) -> None:
    """Refuse members that differ in their grids or their dates."""
    if not members:
        raise InputError("A panel needs at least one series.")
    first = members[0]
    for name, other in zip(names, members, strict=True):
        if other.points != first.points or not np.allclose(other.grid, first.grid):
            raise InputError(f"The series {name} has another grid than {names[0]}, and a panel needs one for all.")
        is_dated = other.times is not None and first.times is not None
        if len(other) != len(first) or (is_dated and not np.array_equal(other.times, first.times)):  # type: ignore[arg-type]
            raise InputError(f"The series {name} has other dates than {names[0]}, and a panel needs the same for all.")
