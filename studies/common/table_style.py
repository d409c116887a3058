"""How a table is set for a journal. None of these keys touches a replication."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from sim.checks import InputError, require_choice, require_count, require_flag, require_number
from studies.common.criterion import Best, require_target

_MOST_DIGITS = 12


@dataclass(frozen=True)
class Style:
    """The keys that say how a journal's table looks. `Results.table` explains each of them."""

    digits: int = 3
    bold: str | bool | None = "best"
    best: Best = None
    over: str | Sequence[str] | None = None
    errors: str | None = "brackets"
    percent: bool = False
    labels: Mapping[Any, Any] = field(default_factory=dict)
    caption: str | None = None
    label: str | None = None

    def __post_init__(self) -> None:
        require_count("digits", self.digits, 0)
        require_number("digits", self.digits, below=_MOST_DIGITS + 1)
        require_flag("percent", self.percent)
        if not isinstance(self.bold, bool | None):
            require_choice("bold", self.bold, ["best", "set", "none"])
        require_choice("errors", self.errors or "none", ["brackets", "note", "none"])
        targets = self.best.values() if isinstance(self.best, Mapping) else [self.best]
        for target in targets:
            require_target(target)
        if not isinstance(self.labels, Mapping):
            raise InputError("labels must be names with their display names, such as labels={far:FAR}.")
        if self.label is not None and (not isinstance(self.label, str) or set(self.label) & set("\\{}%#~\n")):
            raise InputError(f"label={self.label} must be a plain name for LaTeX's \\ref, such as tab:size.")


STYLE_KEYS = {setting.name for setting in fields(Style)}
TABLE_WORDS = STYLE_KEYS | {"rows", "columns", "criteria"}
