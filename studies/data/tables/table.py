"""A table as columns, each with its text and its numbers."""

from collections.abc import Sequence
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

_SAMPLE = 500


@dataclass(frozen=True, eq=False)
class Column:
    """`position` counts from 1 in the file, and `numbers` are NaN for other cells.

    `cells` are an array of text and numbers, Arrow text, or pandas times; None if the format has only numbers.
    """

    name: str
    position: int
    numbers: Array
    cells: Any = None

    def __str__(self) -> str:
        return f"column {self.position} ({self.name[:40]})" if self.name else f"column {self.position}"

    @property
    def title(self) -> str:
        """What `column=` takes."""
        return self.name or str(self.position)

    @property
    def stamps(self) -> pd.DatetimeIndex | None:
        return self.cells if isinstance(self.cells, pd.DatetimeIndex) else None

    def text(self, row: int) -> str:
        cell = self.numbers[row] if self.cells is None else self.cells[int(row)]
        return as_text(cell) if isinstance(cell, float) else str(cell)

    @cached_property
    def texts(self) -> pa.Array:
        if isinstance(self.cells, pa.Array):
            return self.cells
        return pa.array([self.text(row) for row in range(len(self.numbers))], pa.string())

    @cached_property
    def levels(self) -> tuple[Array, list[str]]:
        """Each row's code, and the distinct texts in the order in which they come."""
        if self.cells is None:
            codes, distinct = pd.factorize(self.numbers, use_na_sentinel=False)
            return codes, [as_text(text) for text in distinct]
        encoded = pc.dictionary_encode(self.texts)
        return encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist()

    @cached_property
    def is_text(self) -> bool:
        others = np.flatnonzero(np.isnan(self.numbers))
        if 2 * len(others) < len(self.numbers) // 50 or self.cells is None:
            return False
        sample = others[:: len(others) // _SAMPLE + 1]
        words = sum(not is_missing(self.text(row)) for row in sample) * len(others) / max(len(sample), 1)
        return bool(words > len(self.numbers) - len(others))

    @cached_property
    def is_whole(self) -> bool:
        return bool((self.numbers == np.round(self.numbers)).all())

    def spans(self, lowest: float, highest: float) -> bool:
        """Whether all cells are whole numbers within these bounds."""
        return self.is_whole and lowest <= self.numbers.min() and self.numbers.max() <= highest

    def take(self, rows: Array) -> "Column":
        return replace(self, numbers=self.numbers[rows], cells=None if self.cells is None else self.cells.take(rows))


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are the rows' numbers in the file. `implied` holds the reader's keys that the format settles.

    `mark` is the decimal mark of its text.
    """

    columns: list[Column]
    rows: Array
    has_header: bool
    implied: dict[str, Any] = field(default_factory=dict)
    mark: str = "."

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Array) -> "Table":
        return replace(self, columns=[column.take(rows) for column in self.columns], rows=self.rows[rows])


def joined(columns: Sequence[Column]) -> list[str]:
    return [" ".join(parts).strip() for parts in zip(*(column.texts.to_pylist() for column in columns), strict=True)]


def text_column(texts: Sequence[str]) -> Column:
    """Labels, such as a header, as a column."""
    numbers = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(float)
    return Column("", 1, numbers, pa.array(texts, pa.string()))
