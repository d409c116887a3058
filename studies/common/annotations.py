"""What a parameter's annotation says, also where it is text or names a class that was never imported."""

import sys
import typing
from collections.abc import Iterator
from typing import Any

import sim


class _AnnotationScope(dict[str, Any]):
    """The names that an annotation may use. Those of `sim` are imported only when an annotation has them."""

    def __missing__(self, name: str) -> Any:
        if name in dir(sim):
            return getattr(sim, name)
        raise KeyError(name)


_KNOWN_ANYWAY = {"ftslab": sim, "sim": sim, **vars(typing)}


def resolved(annotation: Any, owner: Any) -> Any:
    """Evaluate an annotation in the module of its `owner`, or return `Any` if that fails."""
    names = vars(sys.modules.get(getattr(owner, "__module__", ""), sim))
    holder = type("Holder", (), {"__annotations__": {"value": annotation}})  # `get_type_hints` needs an owner
    try:
        return typing.get_type_hints(holder, {}, _AnnotationScope(_KNOWN_ANYWAY | names))["value"]
    except Exception:  # any code may stand in an annotation
        return Any


def classes_in(annotation: Any, owner: Any) -> set[type]:
    """Return the classes that an annotation names, such as `int` and `Predictor` in `int | Sequence[Predictor]`."""
    return set(_leaves(resolved(annotation, owner)))


def _leaves(annotation: Any) -> Iterator[type]:
    origin = typing.get_origin(annotation)
    if origin is None and isinstance(annotation, type) and annotation is not Any:
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _leaves(argument)
