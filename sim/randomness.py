"""Random numbers for predictors whose `fit` or `predict` takes `rng`, and which predictors are deterministic."""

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
def using_generator(make: Callable[[], np.random.Generator]) -> Iterator[None]:
    """Within this context, predictors share the generator that `make` returns. It is made only if one needs it."""
    token = _source.set(cache(make))
    try:
        yield
    finally:
        _source.reset(token)


def has_generator() -> bool:
    """Say whether this call lies within `using_generator`."""
    return _source.get() is not None


def takes_rng(method: Callable[..., Any]) -> bool:
    """Say whether a method has a parameter `rng`."""
    return _has_rng_parameter(getattr(method, "__func__", method))


def rng_for(method: Callable[..., Any]) -> dict[str, np.random.Generator]:
    """Return the keyword argument `rng` for a call of this method, or no keyword if it takes none."""
    if not takes_rng(method):
        return {}
    make_generator = _source.get() or np.random.default_rng
    return {"rng": make_generator()}


def identity_of(predictor: Any) -> Hashable:
    """Return a key that is equal for predictors that are sure to forecast alike, so that they can share fits.

    The result is None if that cannot be known, as for a user's class.
    """
    if isinstance(predictor, ModelWrapper):
        return predictor._repeatable()
    return predictor if _is_deterministic(predictor) else None


def _is_deterministic(value: Any) -> bool:
    """Say whether a value is a plain setting, or a hashable built-in component that has only such settings."""
    if dataclasses.is_dataclass(value):
        is_built_in = type(value).__module__.startswith("sim.")
        return is_built_in and isinstance(value, Hashable) and all(map(_is_deterministic, vars(value).values()))
    return isinstance(value, str | int | float | None)


@lru_cache(256)
def _has_rng_parameter(function: Callable[..., Any]) -> bool:
    try:
        return "rng" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # compiled code may have no signature
        return False
