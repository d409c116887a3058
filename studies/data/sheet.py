"""A file's cells before anything is known about their meaning, and the limits on their number."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from sim.checks import InputError

Cell: TypeAlias = str | float  # text, or a number that the file's format marks as one

MAX_BYTES = 200_000_000
MAX_CELLS = 10_000_000


@dataclass
class Sheet:
    """`rows` by their number in the file. `implied` holds the reader's keys that the format settles."""

    rows: dict[int, list[Cell]]
    delimiter: str = ""
    implied: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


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
