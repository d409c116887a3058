"""The generator that a predictor's `fit` or `predict` gets if it has a parameter `rng`, and which need none."""

import dataclasses
import inspect
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from typing import Any

import numpy as np

_source: ContextVar[Callable[[], np.random.Generator] | None] = ContextVar("source", default=None)


class ModelWrapper:
    """The base of a built-in predictor that wraps another library's model, whose settings ftslab cannot compare."""

    def _repeatable(self) -> Hashable:
        """Return what is equal for two such predictors that are sure to forecast alike, or None if none are."""
        return None


@contextmanager
def lending(make: Callable[[], np.random.Generator]) -> Iterator[None]:
    """Meanwhile predictors share the generator that `make` gives, which is called only if one asks."""
    token = _source.set(cache(make))
    try:
        yield
    finally:
        _source.reset(token)


def is_lending() -> bool:
    return _source.get() is not None


def takes_rng(method: Callable[..., Any]) -> bool:
    return _has_parameter(getattr(method, "__func__", method))


def rng_for(method: Callable[..., Any]) -> dict[str, np.random.Generator]:
    """The keyword for a call of this method, or none."""
    return {"rng": (_source.get() or np.random.default_rng)()} if takes_rng(method) else {}


def identity_of(predictor: Any) -> Hashable:
    """What is equal for predictors that are sure to forecast alike, or None. One that wraps a model says it itself."""
    if isinstance(predictor, ModelWrapper):
        return predictor._repeatable()
    return predictor if _is_fixed(predictor) else None


def _is_fixed(value: Any) -> bool:
    """Whether it is ftslab's own, with such settings only."""
    if dataclasses.is_dataclass(value):
        is_own = type(value).__module__.startswith("sim.")
        return is_own and isinstance(value, Hashable) and all(map(_is_fixed, vars(value).values()))
    return isinstance(value, str | int | float | None)


@lru_cache(256)
def _has_parameter(function: Callable[..., Any]) -> bool:
    try:
        return "rng" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # compiled code may have no signature
        return False
