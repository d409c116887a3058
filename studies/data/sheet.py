"""A file's cells before anything is known about their meaning, and the limits on their number."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from sim.checks import InputError

Cell: TypeAlias = str | float  # text, or a number that the file's format marks as one

# Reading takes several times a file's size in memory. These limits keep that within a laptop's.
MAX_BYTES = 200_000_000
MAX_CELLS = 30_000_000

LEADING_COLUMNS = 8  # the labels and the time of a row stand among its first columns

_LONGEST_QUOTE = 40  # characters, enough for a time stamp with its offset


@dataclass
class Sheet:
    """The rows of a text file or of a workbook's sheet.

    Attributes
    ----------
    rows
        The cells of each row, by the row's number in the file.
    delimiter
        The character between the cells of a text file.
    bulk
        The regular middle of a long text file, which is not among the `rows`. For speed it is held as Arrow columns.
    bulk_start
        The number of the first row of the `bulk`.
    """

    rows: dict[int, list[Cell]]
    delimiter: str = ""
    bulk: list[Any] = field(default_factory=list)
    bulk_start: int = 0


def require_size(size: int = 0, cells: int = 0) -> None:
    """Refuse a file with too many bytes or cells."""
    if size > MAX_BYTES or cells > MAX_CELLS:
        raise InputError(
            f"It exceeds the limit of {MAX_BYTES // 10**6} MB, unpacked, or {MAX_CELLS:,} cells. "
            "Thin the grid or shorten the series."
        )


def as_text(cell: Cell) -> str:
    """Write a cell as text. A number keeps up to 12 significant digits."""
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def quoted(cell: Cell) -> str:
    """Quote a cell for a message, shortened and with its control characters escaped."""
    text = as_text(cell)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return repr(text)


def first_few(names: Sequence[str], most: int, ending: str = " and more") -> str:
    """List at most so many names for a message. The `ending` follows if some are left out."""
    shown = ", ".join(names[:most])
    return shown + ending if len(names) > most else shown
