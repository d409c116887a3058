"""What is known of why some of our cells differ from the published ones, as causes.yaml records it."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

import yaml

# How well a cause is established, and the words with which a report introduces it.
STATUSES = {
    "shown": "The cause is known",  # public code has it, and it closes the gap with nothing fitted
    "supported": "A part of the cause is known",  # it closes a part of the gap
    "fitted": "A possible cause was chosen for its fit",  # among several, by its results
    "unknown": "The cause is not known",  # the entry is a guess, or says what was ruled out
}


@dataclass(frozen=True, kw_only=True)
class Cause:
    """One entry of causes.yaml, whose opening comment explains the fields."""

    studies: list[str]
    cells: str
    status: str
    cause: str
    tried: str = ""
    readings: list[str] = field(default_factory=lambda: ["printed", "matched", "authors"])
    where: dict[str, Any] = field(default_factory=dict)
    ours: Literal["lower", "higher"] | None = None


@cache
def known_causes() -> list[Cause]:
    """Return all entries, in the order of the papers."""
    text = Path(__file__).with_name("causes.yaml").read_text(encoding="utf-8")
    return [Cause(**entry) for entry in yaml.safe_load(text)]
