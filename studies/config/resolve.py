"""Turn the flat KEY=VALUE settings of a cell into one nested config.

The settings `predictor=adjusted inner=far order=2 n=100` become this tree of nodes:

    experiment(n=100, predictor=adjusted(inner=far(order=2)))

The tree is made from the top down. Each parameter of a node takes the last setting that reaches it, or else its
default. If the value stands for a component, that becomes a node too, and is filled in the same way. `settings.Place`
says which settings reach a parameter, and `build.Builder` later turns the nodes into objects.
"""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from sim import BandMethod, ChangePointTest, Predictor, Process
from sim.checks import InputError
from sim.traits import traits_of
from studies.common.finding_keys import OWN_PREFIX
from studies.common.imports import is_built_in, locate
from studies.common.labels import label
from studies.config.catalog import Catalog
from studies.config.grammar import has_ratio, without_ratios
from studies.config.settings import ALIASES, KINDS, ROOT, KeySetting, Place, kind_of
from studies.config.signatures import REQUIRED, Accepted, accepted_by, annotated_classes, parameters
from studies.data.options import NEW_READER_KEYS, ReadOptions
from studies.data.sources import read_curves

_DEEPEST = 12  # no real component is nested so deeply, so one that gets here contains itself


@dataclass(frozen=True, eq=False)
class Node:
    """The config of an experiment or a component: the call `target(**arguments)`, whose arguments may be nodes.

    Attributes
    ----------
    name
        The option's name. For a data set it is the source, and for a node without a `target` the finished object.
    group
        The config group of the component, such as `predictor`, or `ROOT` for the experiment.
    settings
        For each argument, all settings that reached it. The last one holds.
    """

    name: Any
    group: str
    target: Callable[..., Any] | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, list[KeySetting]] = field(default_factory=dict)


@dataclass(frozen=True)
class Parameter:
    """One parameter of a node, under its whole path, such as `predictor.inner.order`."""

    path: str
    name: str
    node: Node

    @property
    def value(self) -> Any:
        """Its value, or the name of the component that it holds."""
        argument = self.node.arguments[self.name]
        return argument.name if isinstance(argument, Node) else argument

    @property
    def settings(self) -> list[KeySetting]:
        """All settings that reached it. The last one holds."""
        return self.node.settings[self.name]

    @property
    def default(self) -> Any:
        """The value that it has if no setting reaches it."""
        return self.node.defaults[self.name]

    @property
    def owner(self) -> Any:
        """The function or class whose signature declares it."""
        return ReadOptions if self.node.group == "data" else self.node.target

    @property
    def accepted(self) -> Accepted:
        """The kinds of value that its owner declares for it."""
        return accepted_by(self.owner, self.name, self.default)

    @property
    def has_name_of_reader_key(self) -> bool:
        """Whether it belongs to an experiment or a component, and is named like one of the reader's new keys."""
        return self.name in NEW_READER_KEYS and self.node.group != "data"

    @property
    def takes_only_text(self) -> bool:
        """Whether 1/3 or 5,10 must stay text for it. For a file's reader they name a date, a column or a series."""
        return self.node.group == "data" or (self.accepted.text and not self.accepted.number)


def resolve(
    target: Callable[..., Any],
    settings: Sequence[KeySetting],
    catalog: Catalog,
    factors: Collection[str] = (),
    kept_from_reader: Collection[str] = (),
) -> Node:
    """Make the nested config of an experiment or a command. Of two settings for one parameter the later holds.

    `factors` are parameters of the experiment that take plain values, although they are named like components.
    `kept_from_reader` are keys of the reader whose names belong to a user's parameter, perhaps in another cell.
    """
    return _Resolver(target, settings, catalog, factors, kept_from_reader, is_strict=True).root()


def parameters_in_reach(
    target: Callable[..., Any],
    settings: Sequence[KeySetting],
    catalog: Catalog,
    factors: Collection[str] = (),
    kept_from_reader: Collection[str] = (),
) -> list[Parameter]:
    """List all parameters of an experiment and its components. The settings may be incomplete or wrong."""
    root = _Resolver(target, settings, catalog, factors, kept_from_reader, is_strict=False).root()
    return list(_parameters_of(root, ""))


def names_kept_from_reader(reached: Iterable[Parameter]) -> frozenset[str]:
    """Return the reader's new keys whose names one of these parameters has. The reader's key is then study.NAME."""
    return frozenset(parameter.name for parameter in reached if parameter.has_name_of_reader_key)


def children(path: str, argument: Any) -> list[tuple[str, Node]]:
    """Return the components that an argument is or lists, with their paths."""
    members = {path: argument}
    if isinstance(argument, list):
        members = {f"{path}.{position}": member for position, member in enumerate(argument)}
    return [(member_path, member) for member_path, member in members.items() if isinstance(member, Node)]


def method_groups_of(target: Callable[..., Any]) -> tuple[str, ...]:
    """Return the config groups in which an experiment or a command looks up the key `method`, in order.

    `sieve` names both a band method and a test. So a target that wants tests declares `method_groups`, as
    `Experiment` does. Without it the key names a band method.
    """
    return tuple(getattr(target, "method_groups", ("method",)))


class _Resolver:
    """Fills a tree of nodes from the settings of one cell."""

    def __init__(
        self,
        target: Callable[..., Any],
        settings: Sequence[KeySetting],
        catalog: Catalog,
        factors: Collection[str],
        kept_from_reader: Collection[str],
        is_strict: bool,
    ) -> None:
        self.target = target
        self.settings = _without_aliases(settings, target)
        self.catalog = catalog
        self.factors = factors
        self.is_strict = is_strict
        self.kept_from_reader = frozenset(kept_from_reader)

    def root(self) -> Node:
        """Make the node of the experiment, with all that it holds."""
        defaults = {name: default for name, default in parameters(self.target).items() if name != "measures"}
        root = self._fill(Node(ROOT, ROOT, self.target, defaults), Place())

        # Only the filled tree shows whether a user's parameter has the name of a key that went to the reader.
        given_to_reader = NEW_READER_KEYS.intersection(setting.address for setting in self.settings)
        given_to_reader -= self.kept_from_reader
        if not given_to_reader:
            return root
        clashes = given_to_reader & names_kept_from_reader(_parameters_of(root, ""))
        if not clashes:
            return root
        self.kept_from_reader |= clashes
        return self._fill(Node(ROOT, ROOT, self.target, defaults), Place())

    def _fill(self, node: Node, place: Place) -> Node:
        """Give every parameter of a node its argument."""
        if place.depth > _DEEPEST:
            raise InputError(f"{node.name} ends up inside itself. Give the key's whole path, such as predictor.inner.")
        for name, default in node.defaults.items():
            received = [setting for setting in self.settings if place.receives(setting, name)]
            if node.group == "data" and name in self.kept_from_reader:
                received = [setting for setting in received if setting.address != name]
            node.settings[name] = received
            value = received[-1].value if received else default
            try:
                node.arguments[name] = self._argument(node, place, name, value)
            except InputError:
                if self.is_strict:
                    raise
                node.arguments[name] = value
        return node

    def _argument(self, node: Node, place: Place, name: str, value: Any) -> Any:
        """Turn the value of one parameter into a plain value, a node, or a list of nodes."""
        if value is REQUIRED:
            whose = "" if node.group == ROOT else f" for {node.name}"
            raise InputError(f"No {name} is set{whose}. Give {name}=...")
        groups = self._groups_held(node, name)
        is_list = isinstance(value, list | tuple) and node.group != ROOT
        if is_list and (groups or any(map(_is_config, value))):
            slots = {f"{name}.{position}": member for position, member in enumerate(value)}
            return [self._single_argument(node, place, slot, member, groups) for slot, member in slots.items()]
        return self._single_argument(node, place, name, value, groups)

    def _single_argument(self, parent: Node, place: Place, slot: str, value: Any, groups: Sequence[str]) -> Any:
        """Turn one value into a plain value or a node.

        `slot` is the parameter of `parent` that holds it, or a position in that parameter's list, such as `members.0`.
        `groups` are the config groups in which a name is looked up.
        """
        group = groups[0] if groups else parent.group
        traits = _traits_of_target(parent.target)

        # What a wrapper wraps, such as a scikit-learn model, is reached by the wrapper's own prefixes too.
        is_wrapper = traits.takes_keys and is_built_in(parent.target)
        wrapped = _wrapped_node(value, group) if is_wrapper else None
        if wrapped:
            inside = place.inside(slot, label(wrapped.name), kind_of(group), is_inline=True)
            return self._fill(wrapped, replace(inside, user_prefixes=inside.user_prefixes | place.user_prefixes))

        if slot in traits.file_keys and isinstance(value, str):
            return self.catalog.lab_file(value)

        holds_component = bool(groups) and value is not None
        if not holds_component and not _is_config(value):
            return _plain_value(parent, slot, value)

        is_option = group != "data" and isinstance(value, str | int | float)
        if is_option:
            node = self._option_node(parent, slot, str(value), groups)
        else:
            node = _inline_node(parent, slot, value, group)
        inside = place.inside(slot, label(node.name), kind_of(node.group), is_inline=not is_option)
        return self._fill(node, inside)

    def _option_node(self, parent: Node, slot: str, name: str, groups: Sequence[str]) -> Node:
        """Make the node of the option `name`, from the first of the `groups` that has it."""
        group = next((group for group in groups if name in self.catalog.names(group)), groups[0])
        received = parent.settings.get(slot)
        key = received[-1].name if received else slot
        return _config_node(name, group, self.catalog.option(group, name, key), f"{kind_of(group)}/{name}.yaml")

    def _groups_held(self, node: Node, name: str) -> Sequence[str]:
        """Return the config groups of the components that a parameter holds. There are none for a plain value."""
        if node.group == ROOT and name in self.factors:
            return []
        kind = _kind_held(node, name)
        if kind == "method":
            return method_groups_of(self.target)
        return [kind] if kind else []


def _without_aliases(settings: Sequence[KeySetting], target: Callable[..., Any]) -> list[KeySetting]:
    """Address `model` to `process`, and so on, unless the experiment has a parameter of that name itself."""
    meanings = {f"{OWN_PREFIX}{key}": f"data.{key}" for key in NEW_READER_KEYS}
    for alias in ALIASES.keys() - parameters(target).keys():
        meanings[alias] = ALIASES[alias]
        meanings[f"{ROOT}.{alias}"] = f"{ROOT}.{ALIASES[alias]}"
    addressed = []
    for setting in settings:
        if setting.address in meanings:
            setting = replace(setting, address=meanings[setting.address])
        addressed.append(setting)
    return addressed


_GROUP_OF_PROTOCOL = {
    Process: "process",
    Predictor: "predictor",
    BandMethod: "method",
    ChangePointTest: "method/changepoint",
}
_traits_of_target = lru_cache(256)(traits_of)


def _kind_held(node: Node, name: str) -> str | None:
    """Say which kind of component a parameter holds: by its annotation, or else by its name or its default."""
    assert node.target is not None
    if node.group == ROOT and name in KINDS:
        return name
    if node.target is _as_dict:
        return None

    classes = annotated_classes(node.target, name)
    for protocol, group in _GROUP_OF_PROTOCOL.items():
        if protocol in classes:
            return group

    is_text = isinstance(parameters(node.target).get(name), str) or classes == {str}
    if name in ("process", "predictor") and not is_text:
        return name

    # A component that wraps another, as `inner` or by a default with a `_target_`, wraps one of its own kind.
    is_wrapped = (name == "inner" and not is_text) or _is_config(node.defaults[name])
    if is_wrapped and node.group != ROOT:
        return kind_of(node.group)
    return None


def _inline_node(parent: Node, slot: str, value: Any, group: str) -> Node:
    """Make the node of a component that is given in place: a data set, a config or a Python object."""
    if group == "data":
        return Node(value, group, read_curves, parameters(ReadOptions))
    if _is_config(value):
        return _config_node(label(value), group, value, f"{slot} of {parent.name}")
    # Keys still reach one of ftslab's objects if it is merely a default, or if it wraps the user's code.
    is_our_dataclass = dataclasses.is_dataclass(value) and is_built_in(value)
    if is_our_dataclass and (value is parent.defaults.get(slot) or traits_of(value).takes_keys):
        values = {member.name: getattr(value, member.name) for member in dataclasses.fields(value)}
        return Node(label(value), group, type(value), values)
    return Node(value, group)


def _config_node(name: str, group: str, config: Mapping[str, Any], where: str) -> Node:
    """Make the node of a config with a `_target_`. Its other entries replace the target's defaults."""
    if not isinstance(config.get("_target_"), str):
        raise InputError(f"{where} needs a line `_target_: module.Class`.")
    target = locate(config["_target_"], where)
    if not callable(target):
        raise InputError(f"{where}: {config['_target_']} is no class or function.")
    entries = {key: value for key, value in config.items() if key != "_target_"}
    return Node(name, group, target, parameters(target) | entries)


def _wrapped_node(value: Any, group: str) -> Node | None:
    """Make the node of a wrapper's dict of arguments, or of its scikit-learn model."""
    if isinstance(value, Mapping) and not _is_config(value):
        return Node("arguments", group, _as_dict, {str(name): member for name, member in value.items()})
    if hasattr(value, "get_params") and not isinstance(value, type):
        return Node(type(value).__name__, group, type(value), value.get_params(deep=False))
    return None


def _as_dict(**arguments: Any) -> dict[str, Any]:
    return arguments


def _plain_value(node: Node, name: str, value: Any) -> Any:
    """Pass a number as the parameter declares it: 1e4 as an integer for a count, and 1/3 as text for a name."""
    assert node.target is not None
    if has_ratio(value):
        takes_only_text = name in node.defaults and Parameter(name, name, node).takes_only_text
        value = without_ratios(value, as_text=takes_only_text)
    if isinstance(value, float) and value.is_integer():
        classes = annotated_classes(node.target, name)
        if int in classes and float not in classes:
            return int(value)
    return value


def _is_config(value: Any) -> bool:
    return isinstance(value, Mapping) and "_target_" in value


def _parameters_of(node: Node, prefix: str) -> Iterator[Parameter]:
    """Give the parameters of a node and of all nodes inside it. Their paths begin with `prefix`."""
    for name, argument in node.arguments.items():
        yield Parameter(prefix + name, name, node)
        for path, child in children(prefix + name, argument):
            yield from _parameters_of(child, f"{path}.")
