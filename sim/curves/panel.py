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
        The curves of S series, or the series by name. These keep their own covariates.
    names : list of str, optional
        For an array. By default the numbers from 1.
    grid : array_like, shape (J,), optional
        For an array, as in `Curves`.
    times : array_like, shape (n,), optional
        For an array, as in `Curves`.

    Attributes
    ----------
    names : tuple of str
        Those of the members.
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
        given = values if isinstance(values, Mapping) else _split(values, names, grid, times)
        self.names = tuple(map(str, given))
        members = [as_curves(getattr(member, "curves", member)) for member in given.values()]
        _require_alike(self.names, members)
        first = members[0]
        self._members = tuple(
            Curves(own.values, first.grid, first.weights, first.times, own.covariates, own.lagged) for own in members
        )
        weights = np.tile(first.weights, len(members)) / len(members)
        self.stacked = Curves(np.hstack([own.values for own in members]), None, weights, first.times)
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
        """numpy datetimes (n,), or None."""
        return self.stacked.times

    def window(self, start: int, stop: int) -> "Panel":
        """A stretch of time, without a copy.

        Parameters
        ----------
        start, stop : int
            The first curve, counted from 0, and the one after the last.
        """
        window = copy.copy(self)
        window.stacked = self.stacked.window(start, stop)
        return window

    def looking_ahead(self, horizon: int) -> "Panel":
        """The same panel, whose members show their covariates only so far.

        Parameters
        ----------
        horizon : int
            The curves beyond the last.
        """
        twin = copy.copy(self)
        twin._ahead = horizon
        return twin

    def with_values(self, values: ArrayLike) -> "Panel":
        """As many other curves, under the same names, grid, times and covariates.

        Parameters
        ----------
        values : array_like, shape (n, S, J)
            The new curves.
        """
        by_member = zip(self.members.items(), np.moveaxis(np.asarray(values), 1, 0), strict=True)
        return Panel({name: member.with_values(own) for (name, member), own in by_member})

    def _member(self, position: int) -> Curves:
        member = self._members[position].window(self.stacked.offset, self.stacked.offset + len(self))
        return member if self._ahead is None else member.looking_ahead(self._ahead)


def as_series(data: Any) -> Curves | Panel:
    """A panel where the data have three axes or are series by name, and else curves."""
    if isinstance(data, Curves | Panel):
        return data
    try:
        is_panel = isinstance(data, Mapping) or np.ndim(data) == 3
    except ValueError:  # ragged rows, of which `as_curves` says more
        is_panel = False
    return Panel(data) if is_panel else as_curves(data)


def as_panel(data: Any) -> Panel:
    series = as_series(data)
    if not isinstance(series, Panel):
        raise InputError("A joint predictor needs a panel of several series, as series=all or a list of files gives.")
    return series


def members_of(series: Curves | Panel) -> dict[str, Curves]:
    """A lone series is the one member, without a name."""
    return series.members if isinstance(series, Panel) else {"": series}


def shared(panel: Panel, name: Any, compute: Callable[[], T], most: int = 100) -> T:
    """Work on this stretch of a panel that is the same for all its members, who ask for it one after the other."""
    known: dict[Any, T] = panel.stacked.growing(("shared", name), dict)
    if len(panel) not in known:
        if len(known) >= most:
            del known[max(known)]  # the short stretches are those that later origins ask for again
        known[len(panel)] = compute()
    return known[len(panel)]


def _split(
    values: Any, names: Sequence[str] | None, grid: ArrayLike | None, times: ArrayLike | None
) -> dict[str, Curves]:
    try:
        array = np.asarray(unmasked(values), dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"A panel must be an array of numbers, or series by name ({error}).") from None
    if array.ndim != 3:
        raise InputError(f"A panel's array must have the shape (curves, series, points), not {array.shape}.")
    count = array.shape[1]
    names = [str(number) for number in range(1, count + 1)] if names is None else list(map(str, names))
    if len(names) != count or len(set(names)) < count:
        raise InputError(f"names must be {count} different names, one for each series.")
    return {name: Curves(array[:, position], grid, times=times) for position, name in enumerate(names)}


def _require_alike(names: Sequence[str], members: Sequence[Curves]) -> None:
    if not members:
        raise InputError("A panel needs at least one series.")
    first = members[0]
    for name, other in zip(names, members, strict=True):
        if other.points != first.points or not np.allclose(other.grid, first.grid):
            raise InputError(f"The series {name} has another grid than {names[0]}, and a panel needs one for all.")
        is_dated = other.times is not None and first.times is not None
        if len(other) != len(first) or (is_dated and not np.array_equal(other.times, first.times)):  # type: ignore[arg-type]
            raise InputError(f"The series {name} has other dates than {names[0]}, and a panel needs the same for all.")
