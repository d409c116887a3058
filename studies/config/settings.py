"""A key with its value and its source, and the rules that say which parameters it sets."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

ROOT = "experiment"  # the first word of the path of the experiment's own parameters
KINDS = ("process", "predictor", "method", "data")  # the parameters of an experiment that hold its components
ALIASES = {"model": "process", "estimator": "predictor"}


class Origin(Enum):
    """The kinds of place that a setting can come from."""

    DEFAULT = auto()
    READING = auto()
    STUDY = auto()
    PRESET = auto()
    USER = auto()
    DERIVED = auto()
    NULL = auto()


@dataclass(frozen=True)
class Source:
    """Where a setting comes from. Code looks at the `origin`, and messages print the `text`."""

    origin: Origin
    text: str

    def __str__(self) -> str:
        return self.text


DEFAULT = Source(Origin.DEFAULT, "default")
STUDY = Source(Origin.STUDY, "the study")
YOU = Source(Origin.USER, "your key")


@dataclass(frozen=True, eq=False)
class KeySetting:
    """One value for the parameters at an address.

    Attributes
    ----------
    name
        The key or axis as it was written.
    address
        A bare name such as `c`, or a name with a prefix, such as `process.c` or `far.components`.
    shipped
        Whether it comes from a built-in study or reading.
    """

    name: str
    address: str
    value: Any
    source: Source
    shipped: bool = False


@dataclass(frozen=True)
class Place:
    """The position of a component within an experiment, which decides the settings that reach it.

    Take `predictor=adjusted inner=far`. A user can set the order of that FAR predictor as `order`, `inner.order`,
    `predictor.inner.order` or `far.order`. A built-in study or reading cannot know how the user nests components, so
    it addresses them by kind or by option: `predictor.order` or `far.order`. It never uses a bare name, which could
    reach a parameter of a user's class by accident.
    """

    user_prefixes: frozenset[str] = frozenset([ROOT])
    shipped_prefixes: frozenset[str] = frozenset([ROOT])
    depth: int = 0

    def inside(self, slot: str, option: str, kind: str, is_inline: bool) -> "Place":
        """Return the place of the component `option` that is held by the parameter `slot` of this one."""
        user_prefixes = {slot, option, *(f"{prefix}.{slot}" for prefix in self.user_prefixes)}
        shipped_prefixes = {kind, option}
        if is_inline and self.depth > 0:
            # A component that a YAML file spells out inside another keeps what the file says, whatever the reading.
            shipped_prefixes = set()
        return Place(frozenset(user_prefixes), frozenset(shipped_prefixes), self.depth + 1)

    def receives(self, setting: KeySetting, name: str) -> bool:
        """Tell whether a setting reaches this component's parameter `name`, which may itself hold a dot, as in R."""
        if setting.address == name:
            # A bare `method` chooses the experiment's method, and leaves a predictor's parameter `method` alone.
            chooses_a_component = self.depth > 0 and name in KINDS
            return not setting.shipped and not chooses_a_component
        if not setting.address.endswith(f".{name}"):
            return False
        prefix = setting.address.removesuffix(f".{name}")
        prefixes = self.shipped_prefixes if setting.shipped else self.user_prefixes
        return prefix in prefixes


def kind_of(group: str) -> str:
    """Return the kind of component in a config group: `method` for `method/changepoint`."""
    return group.partition("/")[0]
