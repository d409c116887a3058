"""From flat settings to objects: which key sets which parameter of which component."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pkgutil import resolve_name
from typing import Any

from sim.checks import InputError, suggest
from studies.data.options import ReadOptions
from studies.data.sources import read_curves
from studies.engine.catalog import Catalog
from studies.engine.identity import describe, digest, unused_settings
from studies.engine.overrides import is_plain, label

ALIASES = {"model": "process", "estimator": "predictor"}
_NEEDS = {"process": ["sample"], "predictor": ["fit"], "method": ["bands", "errors"], "method/changepoint": ["test"]}
COMPONENTS = ("process", "predictor", "method", "data")


class NoEffect(InputError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass
class Usage:
    """The keys that had an effect, and those that could have been given."""

    used: set[str] = field(default_factory=set)
    known: set[str] = field(default_factory=set)

    def require_effect(self, name: str, keys: Iterable[str], also_valid: set[str]) -> None:
        for key in (key for key in keys if key not in self.used):
            if key in self.known | also_valid:
                raise NoEffect(key, f"{key} has no effect on {name} with these settings.")
            nearest = suggest(key, self.known | also_valid)
            raise NoEffect(key, f"{name} has no key {key}, so it would have no effect. {nearest}")


class Builder:
    """Builds an experiment or a command from layers of settings, of which later ones win.

    A bare key sets every parameter of that name. `predictor.components` or `far.components` sets one.
    """

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self._built: dict[str, Any] = {}

    def build(self, target: Any, layers: list[Mapping[str, Any]], usage: Usage) -> tuple[Any, dict[str, Any]]:
        """The object, and all its resolved settings."""
        settings = [(ALIASES.get(key, key), key, value) for layer in layers for key, value in layer.items()]
        arguments, sources = _arguments(parameters(target), settings, (), usage)
        resolved = dict(arguments)
        for kind in COMPONENTS:
            if kind not in parameters(target):
                continue
            if arguments.get(kind) is None:
                raise InputError(f"No {kind} is set. Give {kind}=...")
            group = getattr(target, "method_group", kind) if kind == "method" else kind
            arguments[kind], resolved[kind] = self._component(
                group, arguments[kind], sources[kind][-1], settings, usage
            )
        built = target(**arguments)
        _mark_used(built, sources, usage)
        return built, resolved

    def _component(self, group: str, choice: Any, key: str, settings: list[Any], usage: Usage) -> tuple[Any, Any]:
        kind = group.partition("/")[0]
        if kind == "data":
            target, declared = read_curves, parameters(ReadOptions) | {"source": choice}
        elif isinstance(choice, str | int | float):
            declared = dict(self.catalog.option(group, str(choice), key))
            target = _locate(declared.pop("_target_", None), f"{kind}/{choice}.yaml")
        else:
            return _checked(group, choice, label(choice)), {"name": label(choice)}
        arguments, sources = _arguments(parameters(target) | declared, settings, (kind, label(choice)), usage)
        name = digest([group, describe(choice), describe(arguments)])
        if name not in self._built:
            self._built[name] = _call(target, arguments, f"{kind}={label(choice)}")
        built = _checked(group, self._built[name], label(choice))
        _mark_used(built, sources, usage)
        if kind == "data":
            return built, {"name": built.name, "digest": built.digest()}
        shown = {name: value for name, value in arguments.items() if name not in unused_settings(built)}
        return built, {"name": label(choice)} | shown


def flattened(resolved: Mapping[str, Any]) -> dict[str, Any]:
    """Resolved settings under the keys that set them, such as `predictor.components`, as plain values."""
    flat: dict[str, Any] = {}
    for key, value in resolved.items():
        nested = {f"{key}.{name}": each for name, each in value.items()} if key in COMPONENTS else {key: value}
        flat |= {name.removesuffix(".name"): each if is_plain(each) else label(each) for name, each in nested.items()}
    return flat


@cache
def parameters(target: Callable[..., Any]) -> dict[str, Any]:
    """Names and defaults; `inspect.Parameter.empty` marks a required one."""
    signature = inspect.signature(target).parameters.values()
    return {each.name: each.default for each in signature if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)}


def _arguments(
    defaults: Mapping[str, Any], settings: list[Any], prefixes: tuple[str, ...], usage: Usage
) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """The arguments, and for each the keys that set it."""
    arguments = {name: value for name, value in defaults.items() if value is not inspect.Parameter.empty}
    sources: dict[str, list[str]] = {}
    usage.known |= defaults.keys() - {"source"}
    for canonical, key, value in settings:
        prefix, _, name = canonical.rpartition(".")
        if name in defaults and name != "source" and (not prefix or prefix in prefixes):
            arguments[name] = value
            sources.setdefault(name, []).append(key)
    return arguments, sources


def _mark_used(built: object, sources: Mapping[str, list[str]], usage: Usage) -> None:
    ignored = unused_settings(built)
    usage.used |= {key for name, keys in sources.items() if name not in ignored for key in keys}


def _locate(path: object, where: str) -> Any:
    if not isinstance(path, str):
        raise InputError(f"{where} needs a line `_target_: module.Class`.")
    try:
        return resolve_name(path)
    except Exception as error:
        raise InputError(f"{where}: {path} cannot be imported ({type(error).__name__}: {error}).") from None


def _call(target: Any, arguments: Mapping[str, Any], where: str) -> Any:
    def nested(value: Any) -> Any:
        if isinstance(value, dict) and "_target_" in value:
            rest = {name: each for name, each in value.items() if name != "_target_"}
            return _call(_locate(value["_target_"], where), rest, where)
        return [nested(each) for each in value] if isinstance(value, list) else value

    try:
        return target(**{name: nested(value) for name, value in arguments.items()})
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{where} cannot be built ({type(error).__name__}: {error}).") from None


def _checked(group: str, component: Any, name: str) -> Any:
    kind = group.partition("/")[0]
    if isinstance(component, type):
        raise InputError(f"{kind}={component.__name__} is a class. Pass an instance: {component.__name__}().")
    if group in _NEEDS and not any(hasattr(component, needed) for needed in _NEEDS[group]):
        raise InputError(f"{kind}={name} does not suit this study: it has no method `{_NEEDS[group][0]}`.")
    return component
