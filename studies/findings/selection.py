"""Selecting cells by their values on the axes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sim.checks import InputError, listed, suggest
from studies.common.labels import label
from studies.findings.cells import level_key


class NotSelected(InputError):
    """No cell has the value that a selection names."""


@dataclass(frozen=True)
class Selection:
    """Cells, chosen by one or several values on each of some axes."""

    values: dict[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def from_words(cls, word: str, given: Any) -> "Selection":
        if not isinstance(given, Mapping) or not given:
            raise InputError(f"{word} must name axes and their values, as in {word}: {{method: sieve}}.")
        return cls({str(axis): listed(values) for axis, values in given.items()})

    def matches(self, levels: Mapping[str, Any]) -> bool:
        """Whether a cell with these levels is selected."""
        for axis, values in self.values.items():
            if axis not in levels or level_key(levels[axis]) not in map(level_key, values):
                return False
        return True

    def require_known(self, cells: Sequence[Mapping[str, Any]]) -> None:
        """Refuse an axis or a value that none of these cells has. Each cell is given by its levels."""
        for axis, values in self.values.items():
            require_axis(axis, cells)
            known = {level_key(levels[axis]): label(levels[axis]) for levels in cells if axis in levels}
            for value in values:
                if level_key(value) not in known:
                    raise NotSelected(f"No cell has {axis}={label(value)}. {suggest(value, known.values())}")

    def __str__(self) -> str:
        return ", ".join(f"{axis}={' or '.join(map(label, values))}" for axis, values in self.values.items())


def require_axis(axis: str, cells: Sequence[Mapping[str, Any]]) -> None:
    """Refuse an axis that none of these cells has. Each cell is given by its levels."""
    axes = {name for levels in cells for name in levels}
    if axis not in axes:
        remedy = suggest(axis, axes) if axes else "It has none."
        raise InputError(f"{axis} is no axis of this study. {remedy}")
