"""The keys that say how a file is read, where the file itself does not."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from sim.checks import InputError, listed, require_choice, require_count, require_flag, require_number


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None means that the file decides. docs/files.md explains each key."""

    curves: str | None = None
    layout: str | None = None
    period: int | str | None = None
    column: str | int | None = None
    header: bool | None = None
    labels: int | None = None
    missing: str = "error"
    sheet: str | None = None
    skip: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    dates: str | None = None
    timezone: str | None = None
    series: str | int | Sequence[str] | None = None
    since: Any = None
    until: Any = None
    domain: Sequence[float] | None = None
    covariates: Any = None
    lagged: Any = None
    codes: Sequence[float] | float | str | None = None

    def __post_init__(self) -> None:
        choices = {
            "curves": ["rows", "columns"],
            "layout": ["wide", "long"],
            "missing": ["error", "interpolate", "pace"],
            "decimal": [".", ",", "point", "comma"],
            "dates": ["day_first", "month_first", "ignore"],
        }
        for name, valid in choices.items():
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), valid)
        require_count("period", self.period, 2, rules=[None, "day", "week", "year"])
        require_count("labels", self.labels, 0, rules=[None])
        require_count("skip", self.skip, 0)
        for code in self.named_codes:
            require_number("codes", code)
        if self.header is not None:
            require_flag("header", self.header)
        if self.period and self.layout:
            raise InputError(f"period={self.period} cuts one long series, so layout={self.layout} has no effect.")
        if self.layout == "wide" and self.column is not None:
            raise InputError("column chooses the values of a long table or series, so it has no effect on layout=wide.")
        if self.domain is not None:
            if np.shape(self.domain) != (2,):
                raise InputError(f"domain={self.domain} must be two numbers, such as domain=[0,90].")
            require_number("the start of domain", self.domain[0])
            require_number("the end of domain", self.domain[1], above=self.domain[0])

    @property
    def named_codes(self) -> list[Any]:
        return [] if self.codes is None or str(self.codes) == "none" else listed(self.codes)

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)


READER_KEYS = frozenset(setting.name for setting in fields(ReadOptions))
