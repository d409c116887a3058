"""Display names. Only a user's `labels` and `caption` may hold mathematics; all other text stays text."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from studies.common.labels import label

# As in Pandoc, a dollar sign with a space inside it, or a digit after it, is money.
_MATHEMATICS = re.compile(r"(?<!\\)\$(?=\S)((?:\\.|[^$\\])+)(?<=\S)\$(?!\d)")
_MARK = "\ue000"  # of private use; it encloses mathematics in a display name


class Names:
    """`labels` name an axis, a criterion or a value, or one value of one axis as `AXIS=VALUE`."""

    def __init__(self, labels: Mapping[Any, Any]) -> None:
        self._labels = {label(name): marked(str(text)) for name, text in labels.items()}

    def __contains__(self, name: str) -> bool:
        return name in self._labels

    def of(self, name: str) -> str:
        return self._labels.get(name, name.replace(_MARK, ""))

    def value(self, axis: str, value: str) -> str:
        return self._labels.get(f"{axis}={value}", self.of(value))

    def setting(self, axis: str, value: str) -> str:
        """A number needs its axis beside it, and a name does not."""
        if (
            f"{axis}={value}" in self
            or axis == "criterion"
            or re.fullmatch(r"(?!(true|false|null|auto|none)$)[^\W\d].*", value)
        ):
            return self.value(axis, value)
        return f"{self.of(axis)} = {self.of(value)}"


def marked(text: str) -> str:
    return _MATHEMATICS.sub(rf"{_MARK}\1{_MARK}", text.replace(_MARK, "")).replace(r"\$", "$")


def rendered(text: str, escape: Callable[[str], str] = str) -> str:
    """The mathematics between dollar signs, and the rest escaped."""
    pieces = text.split(_MARK)
    return "".join(f"${piece}$" if number % 2 else escape(piece) for number, piece in enumerate(pieces))


def has_mathematics(text: str) -> bool:
    return _MARK in text
