"""What the signature of a function or class declares about its parameters."""

import dataclasses
import inspect
import types
import typing
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from numbers import Number
from typing import Any

import numpy as np

from studies.common.annotations import classes_in, resolved

REQUIRED = inspect.Parameter.empty  # the default of a parameter that has none


@lru_cache(256)
def parameters(target: Callable[..., Any]) -> dict[str, Any]:
    """Return the names of the parameters with their defaults."""
    defaults = {name: parameter.default for name, parameter in _signature(target).items()}
    if dataclasses.is_dataclass(target):
        for member in dataclasses.fields(target):
            if member.init and member.default_factory is not dataclasses.MISSING:
                defaults[member.name] = member.default_factory()
    return defaults


@lru_cache(2048)
def annotated_classes(target: Callable[..., Any], name: str) -> set[type]:
    """Return all classes that a parameter's annotation names, such as `int` and `str` for `int | list[str]`."""
    parameter = _signature(target).get(name)
    if parameter is None or parameter.annotation is REQUIRED:
        return set()
    return classes_in(parameter.annotation, inspect.unwrap(target))


@dataclass(frozen=True)
class Accepted:
    """The kinds of value that a parameter accepts, by its annotation or else by its default.

    It accepts none of them if it has neither.
    """

    number: bool
    text: bool
    sequence: bool
    is_annotated: bool
    classes: tuple[type, ...]

    @property
    def is_unknown(self) -> bool:
        """Whether the parameter is not known to take a number, a text or a sequence."""
        return not (self.number or self.text or self.sequence)


def accepted_by(target: Callable[..., Any], name: str, default: Any) -> Accepted:
    """Find out which kinds of value a parameter accepts."""
    classes = _alternatives(target, name) or [type(default)]
    return Accepted(
        number=any(issubclass(kind, Number) for kind in classes),
        text=any(issubclass(kind, str) for kind in classes),
        sequence=any(map(_is_sequence_class, classes)),
        is_annotated=bool(_alternatives(target, name)),
        classes=tuple(classes),
    )


def _is_sequence_class(kind: type) -> bool:
    return issubclass(kind, Collection | np.ndarray) and not issubclass(kind, str | bytes | Mapping)


@lru_cache(2048)
def _alternatives(target: Callable[..., Any], name: str) -> list[type]:
    """List the outermost classes of an annotation, such as `int` and `list` for `int | list[str]`."""
    parameter = _signature(target).get(name)
    if parameter is None or parameter.annotation is REQUIRED:
        return []
    return _outermost_classes(resolved(parameter.annotation, inspect.unwrap(target)))


def _outermost_classes(annotation: Any) -> list[type]:
    origin = typing.get_origin(annotation) or annotation
    arguments = typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return [kind for argument in arguments for kind in _outermost_classes(argument)]
    if origin is typing.Literal:
        return [type(argument) for argument in arguments]
    if hasattr(origin, "__value__"):  # an alias made by the statement `type`, as NumPy's are
        return _outermost_classes(origin.__value__)
    if isinstance(origin, type) and origin not in (Any, object, type(None)):
        return [origin]
    return []


@lru_cache(256)
def _signature(target: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return the parameters that have a name of their own, so without *args and **kwargs."""
    return {
        name: parameter
        for name, parameter in inspect.signature(target).parameters.items()
        if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    }
