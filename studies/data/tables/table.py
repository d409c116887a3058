"""A table as columns, each with its text and its numbers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sim.curves.series import Array
from studies.data.sheet import as_text
from studies.data.tables.numerals import is_missing

_SAMPLE = 500  # cells, enough to tell whether most of a long column are words


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table, without its header.

    Attributes
    ----------
    name
        Its name in the header, which may be empty.
    position
        Its number in the file, from 1.
    numbers
        The number in each cell, and NaN where a cell holds no number.
    cells
        The cells as an array of text and numbers, as Arrow text or as pandas times. None if all are numbers.
    """

    name: str
    position: int
    numbers: Array
    cells: Any = None

    def __str__(self) -> str:
        return f"column {self.position} ({self.name[:40]})" if self.name else f"column {self.position}"

    @property
    def title(self) -> str:
        """Its name, or its number if it has none."""
        return self.name or str(self.position)

    def reference(self, columns: Sequence["Column"]) -> str:
        """Return what a key must say to mean this column: its name, or its number if others have that name too."""
        is_unique = sum(column.name == self.name for column in columns) == 1
        return self.title if is_unique else str(self.position)

    @property
    def stamps(self) -> pd.DatetimeIndex | None:
        """Its times, if the format types the column as times."""
        return self.cells if isinstance(self.cells, pd.DatetimeIndex) else None

    def text(self, row: int) -> str:
        """Return the cell in one row as text."""
        cell = self.numbers[row] if self.cells is None else self.cells[int(row)]
        return as_text(cell) if isinstance(cell, float) else str(cell)

    @cached_property
    def texts(self) -> pa.Array:
        """All cells as text."""
        if isinstance(self.cells, pa.Array):
            return self.cells
        return pa.array([self.text(row) for row in range(len(self.numbers))], pa.string())

    @cached_property
    def levels(self) -> tuple[Array, list[str]]:
        """The column as a factor: the number of each row's level, and the levels in the order in which they come."""
        if self.cells is None:
            codes, distinct = pd.factorize(self.numbers, use_na_sentinel=False)
            return codes, [as_text(number) for number in distinct]
        encoded = pc.dictionary_encode(self.texts)
        return encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist()

    @property
    def level_count(self) -> int:
        """The number of distinct cells."""
        return len(self.levels[1])

    @property
    def is_repeating(self) -> bool:
        """Whether its cells come twice or more on average."""
        return 2 * self.level_count <= len(self.numbers)

    @cached_property
    def is_text(self) -> bool:
        """Whether it has more words than numbers. Marks for missing values count as neither."""
        other_rows = np.flatnonzero(np.isnan(self.numbers))
        is_nearly_all_numbers = 2 * len(other_rows) < len(self.numbers) // 50  # over 99%
        if self.cells is None or is_nearly_all_numbers:
            return False
        sample = other_rows[:: len(other_rows) // _SAMPLE + 1]
        words_in_sample = sum(not is_missing(self.text(row)) for row in sample)
        word_count = words_in_sample * len(other_rows) / max(len(sample), 1)
        number_count = len(self.numbers) - len(other_rows)
        return bool(word_count > number_count)

    @cached_property
    def is_whole(self) -> bool:
        """Whether all cells are whole numbers."""
        return bool((self.numbers == np.round(self.numbers)).all())

    @cached_property
    def is_constant(self) -> bool:
        """Whether all cells are the same number."""
        return bool((self.numbers == self.numbers[0]).all())

    def is_whole_within(self, lowest: float, highest: float) -> bool:
        """Tell whether all cells are whole numbers within these bounds."""
        return self.is_whole and lowest <= self.numbers.min() and self.numbers.max() <= highest

    def take(self, rows: Array) -> "Column":
        """Return the column with only these rows, which are counted from 0."""
        cells = None if self.cells is None else self.cells.take(rows)
        return replace(self, numbers=self.numbers[rows], cells=cells)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length, whatever format they came from.

    Attributes
    ----------
    rows
        The number of each row in the file.
    implied_keys
        The reader's keys that the format settles. A key that is None here has been used up.
    decimal_mark
        The decimal mark of its text.
    """

    columns: list[Column]
    rows: Array
    has_header: bool
    implied_keys: dict[str, Any] = field(default_factory=dict)
    decimal_mark: str = "."

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def size(self) -> int:
        """The number of cells."""
        return len(self.rows) * len(self.columns)

    def take(self, rows: Array) -> "Table":
        """Return the table with only these rows, which are counted from 0."""
        return replace(self, columns=[column.take(rows) for column in self.columns], rows=self.rows[rows])

    def without(self, columns: Collection[Column]) -> "Table":
        """Return the table without these columns."""
        return replace(self, columns=[column for column in self.columns if column not in columns])


def joined(columns: Sequence[Column]) -> list[str]:
    """Join the texts of each row with spaces."""
    texts_of_columns = [column.texts.to_pylist() for column in columns]
    return [" ".join(parts).strip() for parts in zip(*texts_of_columns, strict=True)]


def text_column(texts: Sequence[str]) -> Column:
    """Make a column of labels, such as the names in a header."""
    numbers = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(float)
    return Column("", 1, numbers, pa.array(texts, pa.string()))
