"""Numbers as people write them: decimal commas, thousands separators and marks for missing values."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.curves.series import Array
from studies.data.account import Doubt, offer
from studies.data.sheet import Cell, quoted

_MISSING = {"", "na", "nan", "n/a", "n.a.", "null", "none", "-", "--", "–", ".", "?", "#n/a", "#nv", "<na>", "missing"}
_MISSING |= {":", "..", "...", "…", "---", "—", "***", "****"}
_SPACES = " '’\u00a0\u202f"


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(group + _SPACES)) for mark, group in (".,", ",.")}


def to_number(cell: Cell, mark: str) -> float:
    """NaN unless the cell is a number with this decimal mark."""
    if not isinstance(cell, str):
        return cell
    return float(cell.translate(_PLAIN[mark])) if _PATTERNS[mark].fullmatch(cell) else math.nan


def to_numbers(texts: pa.Array, mark: str) -> Array:
    """`to_number` for a whole column."""
    if mark == "." and all(is_number(text) for text in texts[:100].to_pylist()):
        with suppress(pa.ArrowInvalid):
            return pc.cast(texts, pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    valid = pc.match_substring_regex(texts, f"^(?:{_PATTERNS[mark].pattern})$")
    plain = texts.filter(valid)
    numbers = np.full(len(texts), np.nan)
    if pc.any(pc.match_substring_regex(plain, r"[^-\d.]" if mark == "." else r"[^-\d]")).as_py():
        for character, replacement in _PLAIN[mark].items():
            plain = plain if replacement else pc.replace_substring(plain, chr(character), "")
        plain = pc.replace_substring(pc.replace_substring(plain, mark, "."), "−", "-")
    numbers[valid.to_numpy(zero_copy_only=False)] = pc.cast(plain, pa.float64()).to_numpy()
    return numbers


def to_either_number(cell: Cell) -> float:
    number = to_number(cell, ".")
    return to_number(cell, ",") if math.isnan(number) else number


def is_number(cell: Cell) -> bool:
    return not math.isnan(to_either_number(cell))


def is_missing(cell: Cell) -> bool:
    return cell.lower() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def decimal_mark(cells: Iterable[Cell], delimiter: str) -> str:
    """The mark that most cells prove. A cell such as 1,234 proves nothing, and is refused if it is all there is."""
    votes = {".": 0, ",": 0}
    unproven = dict[str, str]()
    has_integers = False
    for cell in (cell for cell in cells if isinstance(cell, str)):
        fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
            if votes[fitting[0]] >= 1000:
                break
        elif fitting:
            has_integers |= len(cell) == 3 and cell.isdigit()
            unproven |= {mark: cell for mark in votes if mark in cell}
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if "," in unproven and delimiter == ";" and "." not in unproven:
        return ","
    if "," in unproven or ("." in unproven and delimiter == ";" and has_integers):
        cause = f"{quoted(unproven.get(',') or unproven['.'])} may have a decimal mark or a thousands separator."
        raise Doubt(cause, offer(decimal="comma"), offer(decimal="point"))
    return "."
