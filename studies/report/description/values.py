"""Say in words which values a setting takes over some cells, and what they depend on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from studies.common.labels import NOT_APPLICABLE, in_words, label
from studies.report.description.markup import code, equation, mathematics

_MOST_LISTED = 12  # of the values of one setting; a longer list is cut short


@dataclass(frozen=True)
class InForce:
    """The values of one ingredient's settings in one cell.

    `factors` are what may explain them: the cell's axes, its reading, and the name of the component.
    """

    part: str
    factors: Mapping[str, str]
    settings: Mapping[str, Any]


def settings_in_words(cells: Sequence[InForce], symbols: Mapping[str, str]) -> str:
    """List the settings with their values, as in "b = 0 or 0.4, and J = 101". One that is never set is left out."""
    names = dict.fromkeys(
        name for cell in cells for name, value in cell.settings.items() if value not in (None, [], "")
    )
    phrases = [_setting(name, symbols.get(name), [cell for cell in cells if name in cell.settings]) for name in names]
    if len(phrases) > 1 and any(", " in phrase or " or " in phrase for phrase in phrases):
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


def of_parts(names: Sequence[str]) -> str:
    """Name some parts of a study."""
    return f"the part{'s' if len(names) > 1 else ''} {in_words([code(name) for name in names])}"


def _setting(name: str, symbol: str | None, cells: Sequence[InForce]) -> str:
    subject = mathematics(symbol) if symbol else code(name)
    by_part: dict[str, list[InForce]] = {}
    for cell in cells:
        by_part.setdefault(cell.part, []).append(cell)
    parts_by_words: dict[str, list[str]] = {}
    for part, of_part in by_part.items():
        parts_by_words.setdefault(_values(name, symbol, of_part), []).append(part)
    if len(parts_by_words) == 1:
        return equation(subject, next(iter(parts_by_words)))
    cases = [f"{words} in {of_parts(parts)}" for words, parts in parts_by_words.items()]
    return equation(subject, f"{', '.join(cases[:-1])}, and {cases[-1]}")


def _values(name: str, symbol: str | None, cells: Sequence[InForce]) -> str:
    """List the values within one part, with the axis that sweeps them or that they depend on."""
    labels = [label(cell.settings[name]) for cell in cells]
    words = {text: value_in_words(cell.settings[name]) for text, cell in zip(labels, cells, strict=True)}
    all_values = listing(words.values(), "or")
    if len(words) == 1:
        return all_values
    columns = {axis: [cell.factors.get(axis, NOT_APPLICABLE) for cell in cells] for axis in cells[0].factors}
    for axis, column in columns.items():
        if column == labels:
            return all_values if axis == (symbol or name) else f"{all_values} (the factor {code(axis)})"
    for axis, column in columns.items():
        value_by_level = dict(zip(column, labels, strict=True))
        if NOT_APPLICABLE not in value_by_level and [value_by_level[level] for level in column] == labels:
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
    digits, _, exponent = (str(value) if isinstance(value, int) else f"{value:.6g}").partition("e")
    if not exponent:
        return digits
    power = f"10^{{{int(exponent)}}}"
    return power if digits == "1" else rf"{digits} \cdot {power}"
