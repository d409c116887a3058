"""Choose cells by the values of their keys, for `exclude` and `null`."""

from collections.abc import Mapping
from typing import Any

from sim.checks import InputError
from studies.common.labels import axis_label, label
from studies.config.formulas import Formula, Lookup, UnknownKey


class Pattern:
    """A condition on a cell's keys. It remembers what it has seen, so that a pattern without effect can be reported.

    Parameters
    ----------
    given
        Keys that must all have the given value, or one of the listed values. Or a formula or function that is true of
        the chosen cells.
    where
        Its place, such as "study/size.yaml: exclude", with which every error begins.
    """

    def __init__(self, given: Any, where: str) -> None:
        is_mapping = isinstance(given, Mapping) and bool(given)
        if not (is_mapping or isinstance(given, str) or callable(given)):
            raise InputError(f"{where} must be keys with their values, such as {{n:50,jump:0}}, not {label(given)}.")
        self.given = given
        self.where = where
        self.has_matched = False
        self._formula = None if is_mapping else Formula(given, where)
        self._was_tested = False
        self._unknown: UnknownKey | None = None

    @property
    def keys(self) -> list[str]:
        """The keys that it may read."""
        return self._formula.keys if self._formula else [str(key) for key in self.given]

    def matches(self, lookup: Lookup) -> bool:
        """Test one cell. It does not match if it lacks a key, which may belong to another method or part."""
        try:
            is_match = self._test(lookup)
        except UnknownKey as error:
            self._unknown = error
            return False
        self._was_tested = True
        self.has_matched |= is_match
        return is_match

    @property
    def unknown_key(self) -> str:
        """The error message if every cell has lacked one of its keys, and otherwise nothing."""
        if self._unknown is None or self._was_tested:
            return ""
        return str(self._unknown) if self._formula else f"{self.where}: {self._unknown}"

    def _test(self, lookup: Lookup) -> bool:
        if self._formula is None:
            values = {key: lookup(str(key)) for key in self.given}
            return all(_is_among(values[key], wanted) for key, wanted in self.given.items())
        answer = self._formula.value(lookup)
        if label(answer) not in ("true", "false"):
            raise InputError(f"{self.where}: {label(self.given)} must be true or false, and is {label(answer)}.")
        return bool(answer)


def patterns_from(given: Any, where: str) -> list[Pattern]:
    """Read one pattern or a list of them. A cell is chosen if any of them matches."""
    if given is None:
        return []
    members = given if isinstance(given, list | tuple) else [given]
    return [Pattern(member, where) for member in members]


def matches_any(patterns: list[Pattern], lookup: Lookup) -> bool:
    """Tell whether a cell matches one of the patterns."""
    answers = [pattern.matches(lookup) for pattern in patterns]  # each must see every cell
    return any(answers)


def _is_among(value: Any, wanted: Any) -> bool:
    """Tell whether a value is the wanted one, or one of a wanted list.

    Values are compared as they stand in a table, so that 0 is 0.0, and an object is known by its label.
    """
    choices = [wanted, *wanted] if isinstance(wanted, list | tuple) else [wanted]
    return axis_label(value) in map(axis_label, choices)
