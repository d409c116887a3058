"""The errors that a further key may resolve, and those keys. `trials` tries them before the user sees them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sim.checks import InputError
from studies.data.sheet import first_few

Keys = dict[str, Any]

_MOST_NAMES = 12  # a message lists so many series, which fill about a line


class Remedy(NamedTuple):
    """One piece of advice: its `text`, and `examples` of the keys that someone who follows it might give."""

    text: str
    examples: list[Keys]


class AnyPeriod(int):
    """A period that is tried in place of the number of points, which only the user knows."""

    def __str__(self) -> str:
        return "POINTS"


def give(condition: str = "", **keys: Any) -> Remedy:
    """Advise these keys, perhaps under a `condition` such as "if each row is a curve"."""
    return Remedy(f"give {as_typed(keys)} {condition}".strip(), [keys])


def choose(key: str, names: Sequence[str]) -> Remedy:
    """Advise setting `key` to one of the names that the message lists."""
    return Remedy(f"choose one with {key}=NAME", [{key: name} for name in names[:_MOST_NAMES]])


def as_typed(keys: Mapping[str, Any]) -> str:
    """Write keys as they are typed on the command line."""
    return " ".join(f"{key}={_as_typed_value(value)}" for key, value in keys.items())


def as_sentence(remedies: Sequence[Remedy]) -> str:
    """Join remedies to one sentence, such as "Give period=day or period=week."."""
    if not remedies:
        return ""
    text = ", or ".join(remedy.text for remedy in remedies)
    if text.startswith("give "):
        text = text.replace(", or give ", " or ")
    return f"{text[0].upper()}{text[1:]}."


class NeedsKeys(InputError):
    """The table cannot be read with the present keys, but one of the `remedies` may help."""

    def __init__(self, cause: str, *remedies: Remedy) -> None:
        super().__init__(f"{cause} {as_sentence(remedies)}".strip())
        self.cause = cause
        self.remedies = remedies

    def cause_given(self, working_keys: Sequence[Keys]) -> str:
        """Word the cause, once it is known which keys read the table."""
        return self.cause


class Ambiguous(NeedsKeys):
    """The table can be understood in several ways, one for each remedy. Naming only some of them would mislead."""


class SeveralSeries(NeedsKeys):
    """The table holds several series, and no key has chosen among them.

    Attributes
    ----------
    template
        The cause, with `{names}` in the place of the list of series.
    names
        The names of all series.
    key
        The key that chooses one of them.
    positions
        The positions of the columns whose cells make up the names. There are none if the series are columns.
    """

    template: str
    names: list[str]
    key: str
    positions: tuple[int, ...]

    @classmethod
    def named(
        cls, template: str, names: list[str], key: str, *others: Remedy, positions: Sequence[int] = ()
    ) -> "SeveralSeries":
        """Make the error, with the advice to choose one series or all, followed by the `others`."""
        error = cls(_with_names(template, names), choose(key, names), give(series="all"), *others)
        error.template = template
        error.names = names
        error.key = key
        error.positions = tuple(positions)
        return error

    def cause_given(self, working_keys: Sequence[Keys]) -> str:
        """List first the series that is known to be readable."""
        readable = [keys.get(self.key) for keys in working_keys]
        return _with_names(self.template, sorted(self.names, key=lambda name: name not in readable))


def _with_names(template: str, names: Sequence[str]) -> str:
    return template.replace("{names}", first_few(names, _MOST_NAMES))


def _as_typed_value(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return f"[{','.join(map(_as_typed_value, value))}]"
    text = str(value)
    return f"'{text}'" if " " in text else text
