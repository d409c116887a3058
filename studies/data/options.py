"""The keys that say how a file is read, where the file itself does not."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from sim.checks import InputError, listed, require_choice, require_count, require_flag, require_number

_CHOICES = {
    "curves": ["rows", "columns"],
    "layout": ["wide", "long", "series"],
    "header_align": ["left", "right"],
    "missing": ["error", "interpolate", "pace"],
    "decimal": [".", ",", "point", "comma"],
    "dates": ["day_first", "month_first", "ignore"],
}
_COLUMN_KEYS = ("time_column", "series_column", "point_column", "value_columns")
_EXAMPLES_OF_TEXT_KEYS = {"delimiter": "tab", "encoding": "cp1252", "timezone": "UTC+10"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The reader's keys. One that is None is left for the reader to work out. docs/files.md explains each."""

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
    header_row: int | Sequence[int] | None = None
    header_align: str | None = None
    first_row: int | None = None
    last_row: int | None = None
    time_column: str | int | Sequence[str | int] | None = None
    series_column: str | int | Sequence[str | int] | None = None
    point_column: str | int | None = None
    value_columns: str | int | Sequence[str | int] | None = None

    def __post_init__(self) -> None:
        for name, valid in _CHOICES.items():
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), valid)
        for name, example in _EXAMPLES_OF_TEXT_KEYS.items():
            value = getattr(self, name)
            if value is not None and not isinstance(value, str):
                raise InputError(f"{name}={value} must be text, such as {name}={example!r}.")
        if self.series_column is not None and not as_list(self.series_column):
            raise InputError("series_column=[] names no column. Name one, or leave the key out.")
        require_count("period", self.period, 2, rules=[None, "day", "week", "year"])
        require_count("labels", self.labels, 0, rules=[None])
        for code in self.named_codes:
            require_number("codes", code)
        self._check_rows()
        self._check_layout()
        if self.domain is not None:
            if np.asarray(self.domain, object).shape != (2,):
                raise InputError(f"domain={self.domain} must be two numbers, such as domain=[0,90].")
            require_number("the start of domain", self.domain[0])
            require_number("the end of domain", self.domain[1], above=self.domain[0])

    @property
    def is_explicit(self) -> bool:
        """Whether the user has said what the columns are for, so that the reader guesses none of their roles."""
        return self.layout == "series" or any(getattr(self, key) is not None for key in _COLUMN_KEYS)

    @property
    def header_rows(self) -> list[int]:
        """The numbers of the rows that `header_row` names. There are none for `header_row=0`."""
        return sorted(int(number) for number in as_list(self.header_row) if number != 0)

    @property
    def named_codes(self) -> list[Any]:
        """The numbers that the user has named as marks for gaps."""
        return [] if str(self.codes) == "none" else as_list(self.codes)

    @property
    def decimal_mark(self) -> str | None:
        """The character that `decimal` names."""
        if self.decimal is None:
            return None
        return {"point": ".", "comma": ","}.get(self.decimal, self.decimal)

    def _check_rows(self) -> None:
        """Refuse keys for the header and the rows that are invalid or contradict each other."""
        require_count("skip", self.skip, 0)
        require_count("first_row", self.first_row, rules=[None])
        require_count("last_row", self.last_row, self.first_row or 1, rules=[None])
        if self.header is not None:
            require_flag("header", self.header)
        for number in as_list(self.header_row):
            require_count("header_row", number, 0)
        if self.header_row is not None and self.header is not None and bool(self.header_rows) != self.header:
            raise InputError(f"header_row={self.header_row} contradicts header. Give only header_row.")
        if self.header_rows and self.header_rows[0] <= self.skip:
            raise InputError(f"skip={self.skip} passes over the header. header_row counts from the top of the file.")
        if self.header_rows and self.first_row is not None and self.first_row <= self.header_rows[-1]:
            raise InputError(f"first_row={self.first_row} must lie below header_row={self.header_row}.")

    def _check_layout(self) -> None:
        """Refuse a key that would have no effect in the layout that the other keys give."""
        # A series is a long table too, in the usual sense of the word.
        may_be_cut = self.layout in (None, "series") or (self.layout == "long" and self.is_explicit)
        if self.period and not may_be_cut:
            raise InputError(f"period={self.period} cuts one long series, so layout={self.layout} has no effect.")
        if self.point_column is not None and (self.period or self.layout == "series"):
            raise InputError("A series is cut by its times and its period, so point_column has no effect on it.")
        if self.layout == "wide" and self.column is not None:
            raise InputError(
                "column chooses the values of a long table or series, so it has no effect on layout=wide. "
                "Name the columns of a wide table with value_columns."
            )
        if self.column is not None and self.value_columns is not None:
            raise InputError("column and value_columns both name the values. Give only one of them.")


def as_list(value: Any) -> list[Any]:
    """List the values of a key that takes one value, several or none."""
    return [] if value is None else listed(value)


READER_KEYS = frozenset(setting.name for setting in fields(ReadOptions))
# These keys are newer than 0.3.0, so a user's parameter may have the name of one. Then the parameter keeps it.
NEW_READER_KEYS = frozenset({"header_row", "header_align", "first_row", "last_row", *_COLUMN_KEYS})
