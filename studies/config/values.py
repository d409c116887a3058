"""Read a key's value as the parameter that receives it declares: an axis or one vector, a number or text."""

from collections.abc import Callable, Collection, Iterator, Sequence
from numbers import Number
from typing import Any

import numpy as np

from studies.common.imports import is_built_in
from studies.common.labels import label
from studies.common.notes import Note
from studies.config.catalog import Catalog
from studies.config.grammar import bounded, has_ratio, without_ratios
from studies.config.overrides import Overrides, PythonSequence
from studies.config.resolve import Parameter, parameters_in_reach
from studies.config.settings import KINDS, ROOT, YOU, KeySetting
from studies.data.options import NEW_READER_KEYS

Receivers = Callable[[str], Sequence[Parameter]]  # from a key to the parameters that it sets
_MOST_QUOTED = 5  # a note repeats a vector of up to this many numbers
_WORDS_FOR_FALSE = {"no", "n", "off", "f", "false"}  # Python counts each of these texts as true

# Up to 0.3.0 a list for a key of one of these names was one value. It still is for a parameter that declares nothing.
_RELEASED_LISTS = {
    "interval",
    "bounds",
    "regimes",
    "ar",
    "ma",
    "eigenvectors",
    "domain",
    "covariates",
    "lagged",
    "codes",
}


def settle_values(overrides: Overrides, receivers_of: Receivers) -> list[Note]:
    """Decide, in place, what the user's sequences and fractions mean. Return notes on those that could mean both."""
    notes: list[Note] = []
    for key, values in overrides.items():
        if isinstance(values, PythonSequence):
            receivers = receivers_of(key)
            if receivers and all(receiver.has_name_of_reader_key for receiver in receivers):
                values.take_as_axis()  # `from_python` may have taken it for a list of the reader's
            if receivers and all(_is_one_value(values.given, receiver) for receiver in receivers):
                values.take_whole()
            else:
                bounded(key, values)
                notes += _ambiguity_notes(key, values, receivers)
        elif has_ratio(list(values)) and takes_only_text(receivers_of(key)):
            values[:] = without_ratios(values, as_text=True)
        notes += _warnings_on_words_for_false(key, values, receivers_of)
    return notes


def takes_only_text(receivers: Sequence[Parameter]) -> bool:
    """Tell whether 1/3 or 5,10 must stay text for these parameters."""
    return bool(receivers) and all(receiver.takes_only_text for receiver in receivers)


def _warnings_on_words_for_false(key: str, values: Sequence[Any], receivers_of: Receivers) -> Iterator[Note]:
    """Warn if a user's Boolean parameter gets a text such as "no". Built-in components refuse that themselves."""
    words = [value for value in values if isinstance(value, str) and value.lower() in _WORDS_FOR_FALSE]
    if not words:
        return
    for receiver in receivers_of(key):
        if bool in receiver.accepted.classes and not receiver.accepted.text and not is_built_in(receiver.owner):
            yield Note(
                f"{key}={words[0]} gives your code a text, which Python counts as true. For False, write "
                f"{key}=false without quotes.",
                "warning",
            )
            return


def _is_one_value(given: Any, receiver: Parameter) -> bool:
    """Tell whether a sequence is one value of a parameter, rather than an axis of its values."""
    if receiver.node.group == ROOT and receiver.name in KINDS:
        return False
    accepted = receiver.accepted
    if accepted.is_unknown:
        return receiver.name in _RELEASED_LISTS
    if not accepted.sequence:
        return False
    if receiver.node.group == "data" and receiver.name in NEW_READER_KEYS:
        return True  # such as the several rows of one header
    if accepted.text and len(given) and all(isinstance(member, str) for member in given):
        return receiver.node.group == "data"  # names make an axis, such as the names of bases; a panel's do not
    single_classes = {kind for kind in accepted.classes if not issubclass(kind, Number | Collection)}
    if len(given) and single_classes & set(type(given[0]).__mro__):
        return False  # as do objects that the parameter also takes one by one
    if is_built_in(receiver.owner) and receiver.name in _RELEASED_LISTS:
        return True
    if _depth(given) > _declared_depth(receiver, given):
        return False
    if accepted.number and not _is_array_like(receiver):
        return False  # its members are values too, and a sequence has always made an axis of them
    return accepted.is_annotated or not isinstance(given, list) or isinstance(receiver.default, list)


def _is_array_like(receiver: Parameter) -> bool:
    """Tell whether a built-in parameter is an `ArrayLike`, which is known by its admitting text too.

    `ArrayLike` also admits a number, but ftslab's own classes use it for arrays only.
    """
    return is_built_in(receiver.owner) and receiver.accepted.text


def _declared_depth(receiver: Parameter, given: Any) -> int:
    """Say how deeply one value of a parameter is nested: 1 for a vector, and 2 for a matrix."""
    if _is_array_like(receiver):
        return 2
    default = receiver.default
    if isinstance(default, list | tuple | np.ndarray) and len(default):
        return _depth(default)
    return given.ndim if isinstance(given, np.ndarray) else 1


def _depth(value: Any) -> int:
    """Count the levels of a nested sequence: 0 for a number, 1 for a vector, and 2 for a matrix."""
    if isinstance(value, np.ndarray):
        return value.ndim
    if not isinstance(value, list | tuple | range):
        return 0
    if len(value) == 0:
        return 1
    return 1 + _depth(value[0])


def _ambiguity_notes(key: str, values: PythonSequence, receivers: Sequence[Parameter]) -> Iterator[Note]:
    """Say that numbers were read as an axis, if a user's parameter might have wanted them as one vector."""
    is_numbers = len(values) > 1 and all(isinstance(value, Number) for value in values)
    for receiver in receivers:
        accepted = receiver.accepted
        is_vector_like = accepted.is_unknown and isinstance(values.given, tuple | np.ndarray)
        if is_numbers and not is_built_in(receiver.owner) and (accepted.sequence or is_vector_like):
            vector = label(list(values)) if len(values) <= _MOST_QUOTED else "[...]"
            yield Note(f"{key} was read as an axis of {len(values)} values. For one vector, write {key}=[{vector}].")
            return


def settle_command_values(
    overrides: Overrides,
    target: Callable[..., Any],
    defaults: Sequence[KeySetting],
    lists: Sequence[str],
    catalog: Catalog,
) -> None:
    """Do as `settle_values` for a command on a file, which has one set of components and no axes.

    The keys in `lists` take all their values anyway.
    """
    given = []
    for key, values in overrides.items():
        first_value = values[0] if values else []
        given.append(KeySetting(key, key, first_value, YOU))

    def receivers_of(key: str) -> list[Parameter]:
        receivers = []
        for parameter in parameters_in_reach(target, [*defaults, *given], catalog):
            if any(setting.name == key for setting in parameter.settings):
                receivers.append(parameter)
        return receivers

    settle_values({key: values for key, values in overrides.items() if key not in lists}, receivers_of)
