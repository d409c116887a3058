"""Limits on a criterion, as a claim or a constraint of a choice states them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sim.checks import InputError, require_number

WORDS = ("at_least", "at_most", "near", "within")
_ROUNDING = 1e-12  # 0.8 − 0.03 is a little above 0.77 in floating point


@dataclass(frozen=True)
class Limits:
    """The range in which a criterion must lie. An end that is not limited is infinite."""

    lowest: float = -math.inf
    highest: float = math.inf

    @classmethod
    def from_words(cls, words: Mapping[str, Any]) -> "Limits":
        """Read `at_least`, `at_most`, or `near` with `within`."""
        for word in WORDS:
            if word in words:
                require_number(word, words[word], above=0 if word == "within" else -math.inf)
        if ("near" in words) != ("within" in words):
            raise InputError("near and within go together, as in {near: 0.8, within: 0.03}.")
        if "near" in words:
            if "at_least" in words or "at_most" in words:
                raise InputError("Give either near with within, or at_least and at_most.")
            return cls(words["near"] - words["within"], words["near"] + words["within"])
        limits = cls(words.get("at_least", -math.inf), words.get("at_most", math.inf))
        if limits.lowest > limits.highest:
            raise InputError(f"at_least={limits.lowest:g} is above at_most={limits.highest:g}.")
        return limits

    def admit(self, value: float) -> bool:
        """Whether the value lies within the limits. NaN does not."""
        slack = _ROUNDING * abs(value) if math.isfinite(value) else 0.0
        return self.lowest - slack <= value <= self.highest + slack

    def __str__(self) -> str:
        if self.lowest == -math.inf:
            return f"at most {self.highest:g}"
        if self.highest == math.inf:
            return f"at least {self.lowest:g}"
        return f"between {self.lowest:g} and {self.highest:g}"
