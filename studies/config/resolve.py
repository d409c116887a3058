"""The door: flat keys become one nested config. Below it nothing knows of short keys or aliases."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from sim.checks import InputError
from studies.config.catalog import Catalog
from studies.data.options import ReadOptions
from studies.data.sources import read_curves
from studies.imports import is_own, locate
from studies.labels import label

ALIASES = {"model": "process", "estimator": "predictor"}
KINDS = ("process", "predictor", "method", "data")
ROOT, YOU, REQUIRED = "experiment", "your key", inspect.Parameter.empty
_PROTOCOLS = {"Process": "process", "Predictor": "predictor", "BandMethod": "method", "ChangePointTest": "test"}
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
        prefix, _, last = setting.address.rpartition(".")
        if last != name:
            return False
        if setting.shipped:
            return prefix in self.shipped
        return prefix in self.prefixes if prefix else not (self.depth and name in KINDS)


def resolve(target: Callable[..., Any], settings: Sequence[Setting], catalog: Catalog) -> Node:
    """The nested config of an experiment or a command. Of two settings for one parameter the later wins."""
    defaults = {name: each for name, each in parameters(target).items() if name != "measures"}
    aliases = {
        lead + alias: lead + kind
        for alias, kind in ALIASES.items()
        for lead in ("", f"{ROOT}.")
        if alias not in defaults
    }
    spelt_out = [replace(each, address=aliases[each.address]) if each.address in aliases else each for each in settings]
    place = _Place(frozenset([ROOT]), frozenset([ROOT]), getattr(target, "method_groups", ("method",)))
    return _filled(Node(ROOT, ROOT, target, defaults), place, spelt_out, catalog)


@lru_cache(256)
def parameters(target: Callable[..., Any]) -> dict[str, Any]:
    """Names and defaults."""
    found = {name: each.default for name, each in _signature(target).items()}
    for each in dataclasses.fields(target) if dataclasses.is_dataclass(target) else ():
        if each.init and each.default_factory is not dataclasses.MISSING:
            found[each.name] = each.default_factory()
    return found


def _filled(node: Node, place: _Place, settings: Sequence[Setting], catalog: Catalog) -> Node:
    if place.depth > _DEEPEST:
        raise InputError(f"{node.name} ends up inside itself. Give the key's whole path, such as predictor.inner.")
    for name, default in node.defaults.items():
        node.settings[name] = [each for each in settings if place.receives(each, name)]
        value = node.settings[name][-1].value if node.settings[name] else default
        if value is REQUIRED:
            raise InputError(f"No {name} is set{'' if node.group == ROOT else f' for {node.name}'}. Give {name}=...")
        groups = _groups_held(node, name, place)
        if isinstance(value, list | tuple) and node.group != ROOT and (groups or any(map(_is_spelt_out, value))):
            slots = {f"{name}.{number}": each for number, each in enumerate(value)}
            value = [_argument(node, slot, each, groups, place, settings, catalog) for slot, each in slots.items()]
        else:
            value = _argument(node, name, value, groups, place, settings, catalog)
        node.arguments[name] = value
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
    if not _is_spelt_out(value) and (not groups or value is None):
        return _whole(value, parent, slot)
    group, is_inline = (groups or [parent.group])[0], True
    if group == "data":
        node = Node(value, group, read_curves, parameters(ReadOptions))
    elif _is_spelt_out(value):
        node = _declared(label(value), group, value, f"{slot} of {parent.name}")
    elif isinstance(value, str | int | float):
        group = next((each for each in groups if str(value) in catalog.names(each)), group)
        key = parent.settings[slot][-1].name if parent.settings.get(slot) else slot
        where = f"{group.partition('/')[0]}/{value}.yaml"
        node, is_inline = _declared(str(value), group, catalog.option(group, str(value), key), where), False
    elif value is parent.defaults.get(slot) and is_own(value) and dataclasses.is_dataclass(value):
        node = Node(
            label(value),
            group,
            type(value),
            {each.name: getattr(value, each.name) for each in dataclasses.fields(value)},
        )
    else:
        return Node(value, group)
    return _filled(node, place.inside(slot, label(node.name), group, is_inline), settings, catalog)


def _declared(name: str, group: str, config: Mapping[str, Any], where: str) -> Node:
    if not isinstance(config.get("_target_"), str):
        raise InputError(f"{where} needs a line `_target_: module.Class`.")
    target = locate(config["_target_"], where)
    if not callable(target):
        raise InputError(f"{where}: {config['_target_']} is no class or function.")
    return Node(name, group, target, parameters(target) | {key: config[key] for key in config if key != "_target_"})


def _groups_held(node: Node, name: str, place: _Place) -> Sequence[str]:
    """Where to look up a name that this parameter is given; nowhere if it holds no component."""
    default, annotation = node.defaults[name], _annotation(node, name)
    protocols = [kind for protocol, kind in _PROTOCOLS.items() if re.search(rf"\b{protocol}\b", annotation)]
    is_text = isinstance(parameters(node.target).get(name), str) or annotation == "str"
    if node.group == ROOT and name in KINDS:
        kind = name
    elif protocols:
        kind = protocols[0]
    elif name in ("process", "predictor") and not is_text:
        kind = name
    elif node.group != ROOT and ((name == "inner" and not is_text) or _is_spelt_out(default)):
        kind = node.group.partition("/")[0]
    else:
        return ()
    if kind == "test":
        return ["method/changepoint"]
    return place.method_groups if kind == "method" else [kind]


def _whole(value: Any, node: Node, name: str) -> Any:
    """1e4 is a count where a count is asked for."""
    if not (isinstance(value, float) and value.is_integer()):
        return value
    annotation = _annotation(node, name)
    return int(value) if re.search(r"\bint\b", annotation) and "float" not in annotation else value


def _is_spelt_out(value: Any) -> bool:
    return isinstance(value, Mapping) and "_target_" in value


def _annotation(node: Node, name: str) -> str:
    parameter = _signature(node.target).get(name)
    annotation = parameter.annotation if parameter else ""
    return annotation.__name__ if type(annotation) is type else str(annotation)


@lru_cache(256)
def _signature(target: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    found = inspect.signature(target).parameters
    return {name: each for name, each in found.items() if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)}
