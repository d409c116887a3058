"""A file's cells before anything is known about their meaning, and the limits on their number."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from sim.checks import InputError

Cell: TypeAlias = str | float  # text, or a number that the file's format marks as one

MAX_BYTES = 200_000_000
MAX_CELLS = 30_000_000


@dataclass
class Sheet:
    """`rows` by their number in the file.

    The regular middle of a long text file is not among them: its `bulk` is held as Arrow columns of text, from the row
    `bulk_start` on.
    """

    rows: dict[int, list[Cell]]
    delimiter: str = ""
    bulk: list[Any] = field(default_factory=list)
    bulk_start: int = 0


def require_size(size: int = 0, cells: int = 0) -> None:
    if size > MAX_BYTES or cells > MAX_CELLS:
        raise InputError(
            f"It exceeds the limit of {MAX_BYTES // 10**6} MB, unpacked, or {MAX_CELLS:,} cells. "
            "Thin the grid or shorten the series."
        )


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def quoted(cell: Cell) -> str:
    """For a message: short, and without control characters."""
    text = as_text(cell)
    return repr(text if len(text) <= 40 else text[:40] + "…")
