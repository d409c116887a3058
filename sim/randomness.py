"""The generator that a predictor gets if its `fit` or `predict` has a parameter `rng`."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from typing import Any

import numpy as np

_source: ContextVar[Callable[[], np.random.Generator] | None] = ContextVar("source", default=None)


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


@lru_cache(256)
def _has_parameter(function: Callable[..., Any]) -> bool:
    try:
        return "rng" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # compiled code may have no signature
        return False
