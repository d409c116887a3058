"""Say in words which values a setting takes over some cells, and what they depend on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from studies.common.labels import NOT_APPLICABLE, in_words, label
from studies.report.description.markup import code, equation, mathematics

_MOST_LISTED = 12  # of the values of one setting; a longer list is cut short


@dataclass(frozen=True)
class CellSettings:
    """The values of one ingredient's settings in one cell.

    `factors` are what the values may depend on: the cell's axes, its reading, and the name of the component.
    """

    part: str
    factors: Mapping[str, str]
    settings: Mapping[str, Any]


def settings_in_words(cells: Sequence[CellSettings], symbols: Mapping[str, str]) -> str:
    """List the settings with their values, as in "b = 0 or 0.4, and J = 101". One that is never set is left out."""
    names = []
    for cell in cells:
        names += [name for name, value in cell.settings.items() if value not in (None, [], "")]
    phrases = []
    for name in dict.fromkeys(names):
        with_setting = [cell for cell in cells if name in cell.settings]
        phrases.append(_setting_with_values(name, symbols.get(name), with_setting))
    needs_semicolons = any(", " in phrase or " or " in phrase for phrase in phrases)
    if len(phrases) > 1 and needs_semicolons:
        return f"{'; '.join(phrases[:-1])}; and {phrases[-1]}"
    return in_words(phrases)


def value_in_words(value: Any) -> str:
    """Write numbers as mathematics, and all else in typewriter type."""
    latex = _as_latex(value)
    return mathematics(latex) if latex else code(label(value))


def listing(texts: Iterable[str], conjunction: str = "and") -> str:
    """Join texts as in a sentence, without repeats. Of a long list only the start and the end are given."""
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > _MOST_LISTED:
        return f"{', '.join(distinct[:3])}, …, {distinct[-1]} ({len(distinct)} values)"
    if len(distinct) < 2:
        return "".join(distinct)
    return f"{', '.join(distinct[:-1])} {conjunction} {distinct[-1]}"


def parts_in_words(names: Sequence[str]) -> str:
    """Name some parts of a study, as in "the parts size and power"."""
    noun = "parts" if len(names) > 1 else "part"
    return f"the {noun} {in_words([code(name) for name in names])}"


def _setting_with_values(name: str, symbol: str | None, cells: Sequence[CellSettings]) -> str:
    """Write "setting = values". If the values differ between the parts of the study, those of each part are given."""
    subject = mathematics(symbol) if symbol else code(name)
    by_part: dict[str, list[CellSettings]] = {}
    for cell in cells:
        by_part.setdefault(cell.part, []).append(cell)
    parts_by_words: dict[str, list[str]] = {}
    for part, of_part in by_part.items():
        parts_by_words.setdefault(_values(name, symbol, of_part), []).append(part)
    if len(parts_by_words) == 1:
        return equation(subject, next(iter(parts_by_words)))
    cases = [f"{words} in {parts_in_words(parts)}" for words, parts in parts_by_words.items()]
    return equation(subject, f"{', '.join(cases[:-1])}, and {cases[-1]}")


def _values(name: str, symbol: str | None, cells: Sequence[CellSettings]) -> str:
    """List a setting's values within one part, with the axis that sweeps them or that they depend on."""
    labels = [label(cell.settings[name]) for cell in cells]
    words = {text: value_in_words(cell.settings[name]) for text, cell in zip(labels, cells, strict=True)}
    all_values = listing(words.values(), "or")
    if len(words) == 1:
        return all_values
    columns = {}  # the value of each axis in each cell
    for axis in cells[0].factors:
        columns[axis] = [cell.factors.get(axis, NOT_APPLICABLE) for cell in cells]

    # The setting may be an axis itself, perhaps under another name.
    for axis, column in columns.items():
        if column == labels:
            return all_values if axis == (symbol or name) else f"{all_values} (the factor {code(axis)})"

    # Or it may be a function of one axis.
    for axis, column in columns.items():
        value_by_level = dict(zip(column, labels, strict=True))
        is_function_of_axis = [value_by_level[level] for level in column] == labels
        if NOT_APPLICABLE in value_by_level or not is_function_of_axis:
            continue
        if len(words) > _MOST_LISTED:
            return f"{all_values}, depending on {code(axis)}"
        cases = []
        for text, value in words.items():
            levels = [code(level) for level, its_value in value_by_level.items() if its_value == text]
            cases.append(f"{value} (for {code(axis)} = {listing(levels, 'or')})")
        return listing(cases, "or")
    return f"{all_values}, depending on the cell"


def _as_latex(value: Any) -> str:
    """Write a number, or nested lists of numbers. Anything else gives an empty text."""
    if isinstance(value, list):
        members = [_as_latex(member) for member in value]
        if not members or not all(members):
            return ""
        return members[0] if len(members) == 1 else f"({', '.join(members)})"
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return ""
    if isinstance(value, int):
        return str(value)
    digits, _, exponent = f"{value:.6g}".partition("e")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits} \cdot {power}"
