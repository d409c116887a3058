"""A user's table of published or theoretical values, with the columns cell, published and reps."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path

from sim.checks import InputError, suggest
from studies.common.labels import label
from studies.data.formats.detection import read_sheet
from studies.data.sheet import as_text, quoted
from studies.published.papers import PublishedCell

_COLUMNS = ("cell", "published", "reps")
Grid = Mapping[str, Sequence[str]]  # the levels of each axis


def read_published(path: Path, study: str, grids: Sequence[Grid]) -> dict[str, PublishedCell]:
    """By full identifier. Each cell must lie in one of the `grids`."""
    try:
        return _table(path, study, grids)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _table(path: Path, study: str, grids: Sequence[Grid]) -> dict[str, PublishedCell]:
    sheet = read_sheet(path)
    rows = {number: [as_text(cell).strip() for cell in row] for number, row in sheet.rows.items()}
    top = next((number for number, row in rows.items() if set(_COLUMNS) <= {text.lower() for text in row}), None)
    if top is None:
        raise InputError("It needs a header with the columns cell, published and reps.")
    header = [text.lower() for text in rows[top]]
    table = {}
    seen = dict[str, int]()
    for number, texts in rows.items():
        if number <= top or not any(texts) or texts[0].startswith("#"):
            continue
        row = dict(zip(header, texts, strict=False))
        if any(texts[len(header) :]):
            raise InputError(f"Row {number} has more cells than the header. Quote a cell that holds a comma.")
        cell = _identifier(row.get("cell", ""), study, grids, number)
        if cell in seen:
            raise InputError(f"Row {number} repeats the cell {cell} of row {seen[cell]}.")
        seen[cell] = number
        table[cell] = PublishedCell(
            _value(row.get("published", ""), number), _reps(row.get("reps", ""), number), row.get("note", ""), True
        )
    if not table:
        raise InputError("It has no row below its header.")
    return table


def _identifier(text: str, study: str, grids: Sequence[Grid], number: int) -> str:
    """The study's name may be left out, the axes may come in any order, and 1.0 is 1."""
    *settings, criterion = [word.strip() for word in text.removeprefix(f"{study}/").split("/")]
    levels = {axis.strip(): level.strip() for axis, _, level in (setting.partition("=") for setting in settings)}
    for grid in grids:
        if grid.keys() == levels.keys() and criterion and "=" not in criterion:
            found = {axis: text for axis in grid for text in grid[axis] if _plain(text) == _plain(levels[axis])}
            if len(found) == len(grid):
                return "/".join([study, *(f"{axis}={level}" for axis, level in found.items()), criterion])
    examples = ["/".join([study, *(f"{axis}={grid[axis][0]}" for axis in grid), criterion]) for grid in grids[:200]]
    raise InputError(f"Row {number} has the unknown cell {quoted(text)}. {suggest(text, examples)}")


def _plain(level: str) -> str:
    try:
        return label(float(level))
    except ValueError:
        return level


def _value(text: str, number: int) -> str:
    """With its printed digits, which tell how it was rounded."""
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"In row {number}, the comma of {text} may mark decimals or thousands. Write it with a point.")
    plain = text.replace("−", "-").replace(",", ".")
    try:
        value = Decimal(plain.removesuffix("%"))
    except InvalidOperation:
        value = Decimal("nan")
    if not value.is_finite() or not math.isfinite(value):
        raise InputError(f"In row {number}, published is {quoted(text)}, not a number.")
    return f"{value.scaleb(-2):f}" if plain.endswith("%") else plain


def _reps(text: str, number: int) -> int | None:
    if text.lower() in ("", "exact", "inf", "na"):
        return None
    digits = re.sub(r"[\s,.'_](?=\d{3}\b)|[.,]0{1,2}$", "", text)
    if not re.fullmatch(r"\d+(e\+?\d{1,2})?", digits, re.I) or not float(digits):
        raise InputError(f"In row {number}, reps is {quoted(text)}. Give a count, or exact for a value from theory.")
    return int(float(digits))
