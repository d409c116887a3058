"""The words that arrange a figure, as `Results.plot` and the key `plot` take them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sim.checks import InputError, listed, require_choice

_ALL_WORDS = ("criterion", "x", "series", "panels")
# The figures that any study can be asked for, with the words that each takes.
WORDS_OF_FIGURES = {
    "sweep": _ALL_WORDS,
    "lines": _ALL_WORDS,
    "heat": _ALL_WORDS,
    "differences": _ALL_WORDS,
    "nested_loop": _ALL_WORDS,
    "lollipop": _ALL_WORDS,
    "importance": ("criterion",),
    "p_values": ("criterion", "series", "panels"),
    "size_power": ("criterion", "series", "panels"),
    "zip": ("panels",),
}
FIGURES_OF_P_VALUES = ("p_values", "size_power")  # their criterion is a result of the replications, not an estimate
NEEDS_BASELINE = "The figure differences needs a baseline. Give the key baseline, as in baseline=AXIS=VALUE."
NEEDS_ESTIMAND = (
    "The figure zip needs estimates with standard errors. Name them, as in estimand={estimate:b,se:se,truth:0.5}."
)


@dataclass(frozen=True)
class PlotRequest:
    """The name of a figure, its criteria, and the axes along x, in the legend and across the panels.

    What is empty is left to the figure.
    """

    name: str | None = None
    criterion: tuple[str, ...] = ()
    x: tuple[str, ...] = ()
    series: tuple[str, ...] = ()
    panels: tuple[str, ...] = ()

    @classmethod
    def from_words(cls, words: Mapping[str, Any]) -> "PlotRequest":
        """Read the words, each of which but `name` is a name or a list of names."""
        name = words.get("name")
        if not isinstance(name, str | None):
            raise InputError(f"name must be the name of one figure, such as lines, not {name!r}.")
        return cls(name or None, *(_names(word, words.get(word)) for word in _ALL_WORDS))

    @property
    def axes(self) -> list[str]:
        """All axes that are given a place."""
        return [*self.x, *self.series, *self.panels]

    @property
    def given_words(self) -> list[str]:
        """The words that were given, apart from the name."""
        return [word for word in _ALL_WORDS if getattr(self, word)]

    def require_suitable(self, figure: str, axes: Collection[str]) -> None:
        """Refuse a word that this figure does not take, an unknown axis, and an axis with two places."""
        taken = WORDS_OF_FIGURES.get(figure, ())
        for word in self.given_words:
            if word not in taken:
                remedy = f"It takes {', '.join(taken)}." if taken else "To arrange a figure, give the name lines."
                raise InputError(f"The figure {figure} does not take {word}. {remedy}")
        for word in ("x", "series", "panels"):
            for axis in getattr(self, word):
                require_choice(word, axis, axes)
                if self.axes.count(axis) > 1:
                    raise InputError(f"{axis} is placed twice. Give it once, as x, series or panels.")
        if len(self.x) > 1 and figure != "nested_loop":
            raise InputError(f"The figure {figure} has one axis as x. The figure nested_loop takes several.")
        if len(self.series) > 1 and figure == "heat":
            raise InputError("The figure heat has one axis as series, which makes its rows.")


def needs_two_axes(figure: str) -> str:
    """Say that a figure cannot be drawn of a study with one axis."""
    return f"The figure {figure} needs two axes with several values each. Sweep another key, or draw lines."


def _names(word: str, given: Any) -> tuple[str, ...]:
    """Read the value of one word, which is absent, a name or a list of names."""
    if given is None:
        return ()
    names = listed(given)
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{word} must be a name or a list of names, not {given!r}.")
    return tuple(names)
