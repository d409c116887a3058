"""Numbers as people write them: decimal commas, thousands separators and marks for missing values."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.curves.series import Array
from studies.data.remedies import Ambiguous, give
from studies.data.sheet import Cell, quoted

_MISSING = {"", "na", "nan", "n/a", "n.a.", "null", "none", "-", "--", "–", ".", "?", "#n/a", "#nv", "<na>", "missing"}
_MISSING |= {":", "..", "...", "…", "---", "—", "***", "****"}
_SPACES = " '’\u00a0\u202f"
_THOUSANDS_SEPARATORS = {".": "," + _SPACES, ",": "." + _SPACES}  # for each decimal mark
_ENOUGH_VOTES = 1000  # so many cells settle the decimal mark, and the rest need not be looked at


def _number_pattern(mark: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark, and perhaps thousands separators and an exponent."""
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{_THOUSANDS_SEPARATORS[mark]}]\d{{3}})+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {mark: _number_pattern(mark) for mark in ".,"}
# For each decimal mark, the translation that removes the separators and leaves a text that `float` accepts.
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(separators))
    for mark, separators in _THOUSANDS_SEPARATORS.items()
}


def to_number(cell: Cell, mark: str) -> float:
    """Parse a cell with this decimal mark. The result is NaN if it is no number."""
    if not isinstance(cell, str):
        return cell
    if not _PATTERNS[mark].fullmatch(cell):
        return math.nan
    return float(cell.translate(_TO_PYTHON[mark]))


def to_numbers(texts: pa.Array, mark: str) -> Array:
    """Do what `to_number` does, but fast and for a whole column."""
    if mark == "." and all(is_number(text) for text in texts[:100].to_pylist()):
        with suppress(pa.ArrowInvalid):
            return pc.cast(texts, pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    is_valid = pc.match_substring_regex(texts, f"^(?:{_PATTERNS[mark].pattern})$")
    numerals = texts.filter(is_valid)
    unusual_character = r"[^-\d.]" if mark == "." else r"[^-\d]"
    if pc.any(pc.match_substring_regex(numerals, unusual_character)).as_py():
        for separator in _THOUSANDS_SEPARATORS[mark]:
            numerals = pc.replace_substring(numerals, separator, "")
        numerals = pc.replace_substring(numerals, mark, ".")
        numerals = pc.replace_substring(numerals, "−", "-")
    numbers = np.full(len(texts), np.nan)
    numbers[is_valid.to_numpy(zero_copy_only=False)] = pc.cast(numerals, pa.float64()).to_numpy()
    return numbers


def to_either_number(cell: Cell) -> float:
    """Parse a cell with a decimal point or, if that fails, with a decimal comma."""
    number = to_number(cell, ".")
    return to_number(cell, ",") if math.isnan(number) else number


def is_number(cell: Cell) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return not math.isnan(to_either_number(cell))


def is_missing(cell: Cell) -> bool:
    """Tell whether a cell is empty or has one of the usual marks for a missing value."""
    return cell.lower() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def decimal_mark(cells: Iterable[Cell], delimiter: str) -> str:
    """Return the decimal mark that most cells prove. A cell such as 1,234 proves none, and alone it is refused."""
    votes = {".": 0, ",": 0}
    ambiguous_cells: dict[str, str] = {}  # an example for each mark
    has_hundreds = False
    for cell in cells:
        if not isinstance(cell, str):
            continue
        fitting_marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
        if len(fitting_marks) == 1:
            votes[fitting_marks[0]] += 1
            if votes[fitting_marks[0]] >= _ENOUGH_VOTES:
                break
        elif fitting_marks:
            if len(cell) == 3 and cell.isdigit():
                has_hundreds = True
            for mark in votes:
                if mark in cell:
                    ambiguous_cells[mark] = cell
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])

    # Semicolons are used where the comma is the decimal mark. There, 1.234 beside 987 may well be a thousand.
    if delimiter == ";" and ambiguous_cells.keys() == {","}:
        return ","
    if "," in ambiguous_cells or ("." in ambiguous_cells and delimiter == ";" and has_hundreds):
        example = ambiguous_cells.get(",") or ambiguous_cells["."]
        cause = f"{quoted(example)} may have a decimal mark or a thousands separator."
        raise Ambiguous(cause, give(decimal="comma"), give(decimal="point"))
    return "."
