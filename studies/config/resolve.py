"""The door: flat keys become one nested config. Below it nothing knows of short keys or aliases."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

from sim import BandMethod, ChangePointTest, Predictor, Process
from sim.checks import InputError
from sim.traits import traits_of
from studies.common.annotations import classes_in
from studies.common.imports import is_own, locate
from studies.common.labels import label
from studies.config.catalog import Catalog
from studies.data.options import ReadOptions
from studies.data.sources import read_curves

ALIASES = {"model": "process", "estimator": "predictor"}
KINDS = ("process", "predictor", "method", "data")
ROOT = "experiment"
YOU = "your key"
REQUIRED = inspect.Parameter.empty
_PROTOCOLS = {Process: "process", Predictor: "predictor", BandMethod: "method", ChangePointTest: "test"}
_DEEPEST = 12


@dataclass(frozen=True, eq=False)
class Setting:
    """`address` is a bare name, which sets every parameter so named, or has a path or an option's name in front.

    `name` is the key or axis as written. A `shipped` setting comes from a built-in study or reading.
    """

    name: str
    address: str
    value: Any
    source: str
    shipped: bool = False


@dataclass(frozen=True, eq=False)
class Node:
    """`target(**arguments)`, where arguments may be nodes. Without a `target` it is the finished object `name`.

    `settings` lists for each argument those that reached it; the last one holds.
    """

    name: Any
    group: str
    target: Callable[..., Any] | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, list[Setting]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Place:
    """The prefixes that a node answers to. `shipped` settings reach it by other ones than a user's keys do."""

    prefixes: frozenset[str]
    shipped: frozenset[str]
    method_groups: tuple[str, ...]
    depth: int = 0

    def inside(self, slot: str, option: str, group: str, is_inline: bool) -> "_Place":
        """A component that a YAML file spells out inside another keeps what the file says, whatever the reading."""
        prefixes = {slot, option, *(f"{prefix}.{slot}" for prefix in self.prefixes)}
        shipped = set() if is_inline and self.depth else {group.partition("/")[0], option}
        return _Place(frozenset(prefixes), frozenset(shipped), self.method_groups, self.depth + 1)

    def receives(self, setting: Setting, name: str) -> bool:
        if setting.address != name and not setting.address.endswith(f".{name}"):  # a name of R's may have a dot
            return False
        prefix = setting.address.removesuffix(name).removesuffix(".")
        if setting.shipped:
            return prefix in self.shipped
        return prefix in self.prefixes if prefix else not (self.depth and name in KINDS)


def resolve(target: Callable[..., Any], settings: Sequence[Setting], catalog: Catalog) -> Node:
    """The nested config of an experiment or a command. Of two settings for one parameter the later wins."""
    defaults = {name: default for name, default in parameters(target).items() if name != "measures"}
    meanings = {}
    for alias in ALIASES.keys() - defaults.keys():  # an experiment's own parameter of that name comes first
        meanings[alias] = ALIASES[alias]
        meanings[f"{ROOT}.{alias}"] = f"{ROOT}.{ALIASES[alias]}"
    spelt_out = [replace(setting, address=meanings.get(setting.address, setting.address)) for setting in settings]
    place = _Place(frozenset([ROOT]), frozenset([ROOT]), getattr(target, "method_groups", ("method",)))
    return _filled(Node(ROOT, ROOT, target, defaults), place, spelt_out, catalog)


@lru_cache(256)
def parameters(target: Callable[..., Any]) -> dict[str, Any]:
    """Names and defaults."""
    found = {name: parameter.default for name, parameter in _signature(target).items()}
    for each in dataclasses.fields(target) if dataclasses.is_dataclass(target) else ():
        if each.init and each.default_factory is not dataclasses.MISSING:
            found[each.name] = each.default_factory()
    return found


def _filled(node: Node, place: _Place, settings: Sequence[Setting], catalog: Catalog) -> Node:
    if place.depth > _DEEPEST:
        raise InputError(f"{node.name} ends up inside itself. Give the key's whole path, such as predictor.inner.")
    for name, default in node.defaults.items():
        received = node.settings[name] = [setting for setting in settings if place.receives(setting, name)]
        value = received[-1].value if received else default
        if value is REQUIRED:
            whose = "" if node.group == ROOT else f" for {node.name}"
            raise InputError(f"No {name} is set{whose}. Give {name}=...")
        groups = _groups_held(node, name, place)
        argument = partial(_argument, node, groups=groups, place=place, settings=settings, catalog=catalog)
        is_list = isinstance(value, list | tuple) and node.group != ROOT
        if is_list and (groups or any(map(_is_spelt_out, value))):
            node.arguments[name] = [argument(f"{name}.{number}", member) for number, member in enumerate(value)]
        else:
            node.arguments[name] = argument(name, value)
    return node


def _argument(
    parent: Node,
    slot: str,
    value: Any,
    groups: Sequence[str],
    place: _Place,
    settings: Sequence[Setting],
    catalog: Catalog,
) -> Any:
    """A plain value, or the node of a component."""
    group = groups[0] if groups else parent.group
    if _takes_keys(parent.target) and (opened := _opened(value, group)):
        inside = place.inside(slot, label(opened.name), group, is_inline=True)
        return _filled(opened, replace(inside, prefixes=inside.prefixes | place.prefixes), settings, catalog)
    if slot in traits_of(parent.target).file_keys and isinstance(value, str):
        return catalog.lab_file(value)
    if not _is_spelt_out(value) and (not groups or value is None):
        return _whole(value, parent, slot)
    is_named = group != "data" and isinstance(value, str | int | float)
    if is_named:
        node = _named(parent, slot, str(value), groups, catalog)
    elif group == "data":
        node = Node(value, group, read_curves, parameters(ReadOptions))
    elif _is_spelt_out(value):
        node = _declared(label(value), group, value, f"{slot} of {parent.name}")
    elif (
        dataclasses.is_dataclass(value) and is_own(value) and (value is parent.defaults.get(slot) or _takes_keys(value))
    ):
        own_values = {member.name: getattr(value, member.name) for member in dataclasses.fields(value)}
        node = Node(label(value), group, type(value), own_values)
    else:
        return Node(value, group)
    return _filled(node, place.inside(slot, label(node.name), node.group, is_inline=not is_named), settings, catalog)


def _takes_keys(component: Any) -> bool:
    """A wrapper of other code opens that code's settings to keys, also where it is given as an object."""
    return is_own(component) and traits_of(component).takes_keys


def _opened(value: Any, group: str) -> Node | None:
    """The node of a wrapper's dict of arguments, or of its scikit-learn model."""
    if isinstance(value, Mapping) and not _is_spelt_out(value):
        return Node("arguments", group, _gathered, {str(name): member for name, member in value.items()})
    if hasattr(value, "get_params") and not isinstance(value, type):
        return Node(type(value).__name__, group, type(value), value.get_params(deep=False))
    return None


def _gathered(**arguments: Any) -> dict[str, Any]:
    return arguments


def _named(parent: Node, slot: str, name: str, groups: Sequence[str], catalog: Catalog) -> Node:
    """The option of this name, from the first of the `groups` that has it."""
    group = next((group for group in groups if name in catalog.names(group)), groups[0])
    key = parent.settings[slot][-1].name if parent.settings.get(slot) else slot
    return _declared(name, group, catalog.option(group, name, key), f"{group.partition('/')[0]}/{name}.yaml")


def _declared(name: str, group: str, config: Mapping[str, Any], where: str) -> Node:
    if not isinstance(config.get("_target_"), str):
        raise InputError(f"{where} needs a line `_target_: module.Class`.")
    target = locate(config["_target_"], where)
    if not callable(target):
        raise InputError(f"{where}: {config['_target_']} is no class or function.")
    return Node(name, group, target, parameters(target) | {key: config[key] for key in config if key != "_target_"})


def _groups_held(node: Node, name: str, place: _Place) -> Sequence[str]:
    """Where to look up a name that this parameter is given; nowhere if it holds no component."""
    kind = _kind_held(node, name)
    if kind == "test":
        return ["method/changepoint"]
    if kind == "method":
        return place.method_groups
    return [kind] if kind else []


def _kind_held(node: Node, name: str) -> str | None:
    """By the parameter's annotation, or else by its name or its default."""
    if node.group == ROOT and name in KINDS:
        return name
    if node.target is _gathered:
        return None
    classes = _annotated(node.target, name)
    for protocol, kind in _PROTOCOLS.items():
        if protocol in classes:
            return kind
    is_text = isinstance(parameters(node.target).get(name), str) or classes == {str}
    if name in ("process", "predictor") and not is_text:
        return name
    is_like_its_owner = (name == "inner" and not is_text) or _is_spelt_out(node.defaults[name])
    return node.group.partition("/")[0] if is_like_its_owner and node.group != ROOT else None


def _whole(value: Any, node: Node, name: str) -> Any:
    """1e4 is a count where a count is asked for."""
    if not (isinstance(value, float) and value.is_integer()):
        return value
    classes = _annotated(node.target, name)
    return int(value) if int in classes and float not in classes else value


def _is_spelt_out(value: Any) -> bool:
    return isinstance(value, Mapping) and "_target_" in value


@lru_cache(2048)
def _annotated(target: Callable[..., Any], name: str) -> set[type]:
    parameter = _signature(target).get(name)
    return classes_in(parameter.annotation, inspect.unwrap(target)) if parameter else set()


@lru_cache(256)
def _signature(target: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    found = inspect.signature(target).parameters
    return {
        name: parameter
        for name, parameter in found.items()
        if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }
