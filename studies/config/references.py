"""`${n}` in a setting, a title or a caption stands for the value of the key n."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from studies.common.labels import label

_REFERENCE = re.compile(r"\$\{(?:settings\.)?([A-Za-z_][\w.]*)\}")


def references_in(text: str) -> Iterator[re.Match[str]]:
    """Find the references in a text. The key is group 1 of each. LaTeX's mathematics, as in `${n}$`, is none."""
    reference_count = 0
    for match in _REFERENCE.finditer(text):
        dollars_of_latex = text[: match.start()].count("$") - reference_count
        is_inside_mathematics = dollars_of_latex % 2 == 1
        is_closed_at_once = re.match(r"\$(?!\{)", text[match.end() :]) is not None
        if is_inside_mathematics or not is_closed_at_once:
            reference_count += 1
            yield match


def is_reference(text: str) -> bool:
    """Tell whether a text is one reference and nothing else."""
    return _REFERENCE.fullmatch(text) is not None


def keys_referred_to(value: Any) -> list[str]:
    """List the keys that a value refers to, also inside its lists and dicts."""
    if isinstance(value, str) and "${" in value:
        return [match[1] for match in references_in(value)]
    if type(value) is dict:
        return keys_referred_to(list(value.values()))
    if type(value) is list:
        return [key for member in value for key in keys_referred_to(member)]
    return []


def substituted(value: Any, lookup: Callable[[str], Any]) -> Any:
    """Replace the references in a value. One that stands alone keeps the type of what it refers to."""
    if type(value) is dict:
        return {name: substituted(member, lookup) for name, member in value.items()}
    if type(value) is list:
        return [substituted(member, lookup) for member in value]
    if not isinstance(value, str):
        return value
    if alone := _REFERENCE.fullmatch(value):
        return lookup(alone[1])
    for match in reversed(list(references_in(value))):
        value = value[: match.start()] + label(lookup(match[1])) + value[match.end() :]
    return value
