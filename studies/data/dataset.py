"""Curves read from a file, with their labels."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim import Curves, Panel
from sim.curves import calendar
from sim.curves.series import Array
from studies.data.sheet import first_few


@dataclass(frozen=True, eq=False)
class Unfinished:
    """A last curve of which only the start is known so far. The rest of its `values` (J,) are NaN."""

    label: str
    values: Array


@dataclass(frozen=True, eq=False)
class Dataset:
    """Curves with their labels, as `read_curves` returns them.

    Parameters
    ----------
    name : str
        The name of the file or of the data set.
    curves : Curves or Panel
        The series, oldest curve first.
    labels : tuple of str
        The label of each curve, such as its date.
    point_labels : tuple of str
        The label of each point of the grid.
    remarks : tuple of str, optional
        Sentences on what the reader changed or left out.
    unfinished : Unfinished, optional
        A last curve that has begun, with NaN where it is not yet known.
    findings : tuple of pairs, optional
        What the reader concluded about the rows, the header, the dates and so on, each with its evidence.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.read_curves(curves).labels[:2]
    ('1', '2')
    """

    name: str
    curves: Any
    labels: tuple[str, ...]
    point_labels: tuple[str, ...]
    remarks: tuple[str, ...] = ()
    unfinished: Unfinished | None = None
    findings: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, curves: Curves | Panel, name: str = "curves") -> "Dataset":
        """Label curves by their dates or numbers, and by their grid.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        name : str, default "curves"
            The name of the data set.
        """
        labels = range(1, len(curves) + 1) if curves.times is None else curves.times
        return cls(name, curves, _as_labels(labels), tuple(f"{point:.6g}" for point in curves.grid))

    @property
    def members(self) -> dict[str, "Dataset"]:
        """Each series of a panel by its name. A lone series is the one member, without a name."""
        if not isinstance(self.curves, Panel):
            return {"": self}
        return {name: replace(self, name=name, curves=curves) for name, curves in self.curves.members.items()}

    def next_labels(self, count: int) -> tuple[str, ...]:
        """Return the dates or numbers of the next curves, or else their distance from the last, such as `last+2`.

        Parameters
        ----------
        count : int
            The number of curves.
        """
        if (times := self._stacked.next_times(count)) is not None:
            if self.unfinished and self.unfinished.label != _as_labels(times)[0]:  # it follows a holiday
                known = np.append(np.asarray(self.curves.times), np.datetime64(self.unfinished.label))
                times = np.append(known[-1], calendar.following(known, count - 1))
            return _as_labels(times)
        if all(label.isdecimal() for label in self.labels[-2:]):
            last = int(self.labels[-1])
            step = 1
            if len(self.labels) > 1:
                step = max(last - int(self.labels[-2]), 1)
            return _as_labels(last + step * ahead for ahead in range(1, count + 1))
        return tuple(f"{self.labels[-1]}+{ahead}" for ahead in range(1, count + 1))

    def notes(self) -> list[str]:
        """Return a sentence on what was read, followed by the remarks."""
        size = f"{len(self.curves)} curves of {self.curves.points} points"
        if isinstance(self.curves, Panel):
            names = self.curves.names
            size = f"{len(names)} series ({first_few(names, 8, ', …')}), each with {size}"
        return [f"Read {self.name}: {size}, from {self.labels[0]} to {self.labels[-1]}.", *self.remarks]

    def digest(self) -> str:
        """Return a hash of the values and weights. It uses single precision, so the file's format has no effect."""
        curves = self._stacked
        numbers = np.vstack([curves.values, curves.weights / curves.weights.sum()]).astype("<f4")
        return hashlib.sha256(repr(numbers.shape).encode() + numbers.tobytes()).hexdigest()[:16]

    @property
    def _stacked(self) -> Curves:
        """The curves, with the series of a panel side by side."""
        return self.curves.stacked if isinstance(self.curves, Panel) else self.curves


def _as_labels(values: Iterable[object]) -> tuple[str, ...]:
    return tuple(str(value).replace("T", " ") for value in values)
