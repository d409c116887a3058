"""Read the value of a KEY=VALUE argument in Hydra's grammar, and write values back in it."""

import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache
from pathlib import PurePath
from typing import Any, Self

from sim.checks import InputError
from studies.common.labels import label

MAX_CELLS = 10_000
_NO_KEYWORD = r"(?!(true|false|null|inf|nan)$)"
_PLAIN_WORD = re.compile(_NO_KEYWORD + r"[a-z][a-z0-9_]*")
_UNQUOTED_TEXT = re.compile(_NO_KEYWORD + r"(\.*/|[a-z_])[\w./+-]*", re.ASCII | re.IGNORECASE)
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
_RATIO = re.compile(rf"(?!0\d){_NUMBER} */ *(?!0\d){_NUMBER}")  # with a leading zero it is a date, as 2020/01 is
_NUMBERS = re.compile(rf"{_NUMBER}(/{_NUMBER})?( *, *{_NUMBER}(/{_NUMBER})?)+")
_SWEEP_FUNCTION = re.compile(r"((range|choice|sort|shuffle|int|float)\()+[-+.\d]([-+.,/\de )]|\w+=\w*)*\)")


class Ratio(float):
    """A number that was typed as a fraction, such as 1/3. It keeps that `text` for a parameter that takes text."""

    text: str

    def __new__(cls, text: str) -> Self:
        numerator, denominator = map(float, text.split("/"))
        ratio = super().__new__(cls, numerator / denominator)
        ratio.text = text
        return ratio

    def __getnewargs__(self) -> Any:
        return (self.text,)


def with_ratios(value: Any) -> Any:
    """Read every text such as 1/3 in a value as a number. One with a zero denominator stays text."""
    if isinstance(value, str) and _RATIO.fullmatch(value):
        with suppress(ZeroDivisionError):
            return Ratio(value)
    if type(value) is list:
        return [with_ratios(member) for member in value]
    if type(value) is dict:
        return {name: with_ratios(member) for name, member in value.items()}
    return value


def without_ratios(value: Any, as_text: bool = False) -> Any:
    """Replace every `Ratio` in a value by an ordinary float, or by its text."""
    if isinstance(value, Ratio):
        return value.text if as_text else float(value)
    if not has_ratio(value):
        return value
    if isinstance(value, list):
        return [without_ratios(member, as_text) for member in value]
    return {name: without_ratios(member, as_text) for name, member in value.items()}


def has_ratio(value: Any) -> bool:
    """Tell whether a value is a `Ratio`, or holds one in its lists and dicts."""
    if type(value) is dict:
        return any(map(has_ratio, value.values()))
    if type(value) is list:
        return any(map(has_ratio, value))
    return isinstance(value, Ratio)


def is_numeric_sweep(value: Any) -> bool:
    """Tell whether a text from a YAML file is a sweep as on the command line, such as 5,10,15 or range(1,4)."""
    return isinstance(value, str) and bool(_NUMBERS.fullmatch(value) or _SWEEP_FUNCTION.fullmatch(value))


def read_values(key: str, text: str) -> list[Any]:
    """Read the one value, or the several values of a sweep, that stand after `key=`."""
    # The commonest cases spare the start of Hydra's parser.
    if re.fullmatch(r"0|[1-9]\d*", text):
        return [int(text)]
    if _PLAIN_WORD.fullmatch(text):
        return [text]
    if text.startswith(('"', '{"', "[")) and '"' in text:  # JSON holds any text, in any script
        with suppress(ValueError):
            return bounded(key, json.loads(f"[{text}]"))

    values = _read_by_hydra(key, text)
    if values is None and text.startswith(("{", "[")):
        values = _read_sweep_of_brackets(key, text)
    if values is None:
        advice = "a value, a list such as 1,2,3, or range(1,4)"
        if text.startswith("{"):
            advice = 'a dict as in JSON, {"a": "b"}'
        raise InputError(f"{key}={text} cannot be read. Write {advice}.")
    return values


def bounded(key: str, values: Iterable[Any]) -> list[Any]:
    """List the values of an axis, and refuse none or too many."""
    members = list(itertools.islice(values, MAX_CELLS + 1))
    if not members or len(members) > MAX_CELLS:
        raise InputError(f"{key} must have between 1 and {MAX_CELLS} values, the most cells that a design may have.")
    return members


def _read_by_hydra(key: str, text: str) -> list[Any] | None:
    """Read a key's values with Hydra's parser. Return None if the text is not in its grammar."""
    from hydra.core.override_parser.types import QuotedString, Transformer
    from hydra.errors import HydraException

    try:
        override = _parser().parse_override(f"key={text}")
        if override.is_interval_sweep():
            raise InputError(f"{key}={text} is for ftslab solve or search. To sweep, write range(1,4) or 1,2,3.")
        if not override.is_sweep_override():
            if text.startswith(("'", '"')):  # in quotes, 1/3 is text
                return [override.value()]
            return [with_ratios(override.value())]
        members = bounded(key, override.sweep_iterator(Transformer.identity))
    except InputError:
        raise
    except (HydraException, ValueError, TypeError, ArithmeticError):
        return None
    values = []
    for member in members:
        if isinstance(member, QuotedString):
            values.append(member.text)
        else:
            values.append(with_ratios(_unquoted(member)))
    return values


def _unquoted(value: Any) -> Any:
    """Unwrap the quoted text inside a member of a sweep, which Hydra leaves as a `QuotedString`."""
    from hydra.core.override_parser.types import QuotedString

    if isinstance(value, list):
        return [_unquoted(member) for member in value]
    if isinstance(value, dict):
        return {_unquoted(name): _unquoted(member) for name, member in value.items()}
    return value.text if isinstance(value, QuotedString) else value


@cache
def _parser() -> Any:
    """Make Hydra's parser, with `_exact_range` in place of its `range`."""
    from hydra.core.override_parser.overrides_parser import OverridesParser, create_functions

    functions = create_functions()
    del functions.definitions["range"], functions.functions["range"]
    functions.register("range", _exact_range)
    return OverridesParser(functions)


def _exact_range(start: int | float, stop: int | float | None = None, step: int | float = 1) -> Any:
    """List the values from `start` up to, and without, `stop`.

    Hydra's own range has two faults. Rounding can make it include the stop, as in range(0.1,0.4,0.1), and sorting it
    in reverse gives other values unless the step divides its length. So the values are listed here, in decimals.
    """
    from hydra.core.override_parser.types import ChoiceSweep

    if stop is None:
        start, stop = 0, start
    first, last, increment = (Decimal(str(number)) for number in (start, stop, step))
    count = min(math.ceil((last - first) / increment), MAX_CELLS + 1)
    has_only_integers = all(isinstance(number, int) for number in (start, stop, step))
    kind = int if has_only_integers else float
    return ChoiceSweep(list=[kind(first + position * increment) for position in range(count)])


def _read_sweep_of_brackets(key: str, text: str) -> list[Any] | None:
    """Read dicts or lists with commas between them. Return None if any of them cannot be read."""
    members = _split_at_commas(text)
    if members is None:
        return None
    values = []
    for member in members:
        read = _read_brackets(key, member)
        if read is None:
            return None
        values += read
    return values


def _read_brackets(key: str, text: str) -> list[Any] | None:
    """Read a dict or list whose entries Hydra refuses without quotes, such as the formula in {jump: c / sqrt(n)}.

    The result is a list of that one value, or None if it cannot be read.
    """
    with suppress(ValueError):
        return [json.loads(text)]
    entries = _split_at_commas(text[1:-1])
    if text[:1] + text[-1:] not in ("{}", "[]") or entries is None:
        return None
    if text.startswith("["):
        return [[_read_entry(key, entry) for entry in entries]]
    pairs = [entry.partition(":") for entry in entries]
    if not all(name.strip() and colon and entry.strip() for name, colon, entry in pairs):
        return None
    return [{name.strip(" '\""): _read_entry(key, entry.strip()) for name, _, entry in pairs}]


def _read_entry(key: str, text: str) -> Any:
    """Read one entry of a dict or list. What is not a single value stays text, as a formula does."""
    values = _read_by_hydra(key, text)
    if values is None and text.startswith(("{", "[")):
        values = _read_brackets(key, text)
    if values is None or len(values) != 1:
        return text
    return values[0]


def _split_at_commas(text: str) -> list[str] | None:
    """Split at the commas outside brackets and quotes. Return None if those do not match."""
    entries = [""]
    depth = 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text):
        if token in "([{":
            depth += 1
        elif token in ")]}":
            depth -= 1
        if depth < 0:
            return None
        if token == "," and depth == 0:
            entries.append("")
        else:
            entries[-1] += token
    return [entry.strip() for entry in entries] if depth == 0 else None


def write_value(value: Any) -> str:
    """Write a plain value so that `read_values` gives it back."""
    if isinstance(value, Ratio):
        return value.text
    if isinstance(value, float):
        is_label_exact = float(label(value)) == value
        return label(value) if is_label_exact else repr(float(value))
    if isinstance(value, str | PurePath):
        text = str(value)
        return text if _UNQUOTED_TEXT.fullmatch(text) else json.dumps(text, ensure_ascii=False)
    if isinstance(value, list | tuple):
        members = [write_value(member) for member in value]
        if any(isinstance(member, Mapping) for member in value) and '"' in "".join(members):
            return json.dumps(value, ensure_ascii=False, default=label)
        return f"[{','.join(members)}]"
    if isinstance(value, Mapping):
        entries = [f"{write_value(str(name))}:{write_value(member)}" for name, member in value.items()]
        if '"' in "".join(entries):
            return json.dumps(value, ensure_ascii=False, default=label)
        return f"{{{','.join(entries)}}}"
    return label(value)
