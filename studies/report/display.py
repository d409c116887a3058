"""Display names. Only a user's `labels` and `caption` may hold mathematics; all other text stays text."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from studies.common.labels import NOT_APPLICABLE, label

# As in Pandoc, a dollar sign with a space inside it, or a digit after it, is money.
_MATHEMATICS = re.compile(r"(?<!\\)\$(?=\S)((?:\\.|[^$\\])+)(?<=\S)\$(?!\d)")
_MARK = "\ue000"  # a character from Unicode's private use area; a pair encloses mathematics in a display name
_NEED_THEIR_AXIS = ("true", "false", "null", "auto", "none", NOT_APPLICABLE)


class Names:
    """The display names of a study. `labels` rename an axis, a criterion, a value, or one `AXIS=VALUE`."""

    def __init__(self, labels: Mapping[Any, Any]) -> None:
        self._labels = {label(name): marked(str(text)) for name, text in labels.items()}

    def __contains__(self, name: str) -> bool:
        return name in self._labels

    def of(self, name: str) -> str:
        """Return the user's label for a name, or else the name itself."""
        return self._labels.get(name, as_plain_text(name))

    def value(self, axis: str, value: str) -> str:
        """Return the display name of an axis's value. A label for `AXIS=VALUE` comes before one for the value alone."""
        return self._labels.get(f"{axis}={value}", self.of(value))

    def setting(self, axis: str, value: str) -> str:
        """Write a value for a heading. A name stands alone, but a number or a word such as `auto` needs its axis."""
        is_name = re.fullmatch(r"[^\W\d].*", value) is not None and value not in _NEED_THEIR_AXIS
        if is_name or axis == "criterion" or f"{axis}={value}" in self:
            return self.value(axis, value)
        return f"{self.of(axis)} = {self.of(value)}"


def as_plain_text(text: str) -> str:
    """Make sure that no part of a text passes for mathematics."""
    return text.replace(_MARK, "")


def marked(text: str) -> str:
    """Turn a user's label or caption into a display name, in which the mathematics is marked."""
    return _MATHEMATICS.sub(rf"{_MARK}\1{_MARK}", as_plain_text(text)).replace(r"\$", "$")


def rendered(text: str, escape: Callable[[str], str] = str) -> str:
    """Write a display name with its mathematics between dollar signs, and the rest escaped."""
    written = []
    for number, piece in enumerate(text.split(_MARK)):
        is_mathematics = number % 2 == 1
        written.append(f"${piece}$" if is_mathematics else escape(piece))
    return "".join(written)


def has_mathematics(text: str) -> bool:
    return _MARK in text
