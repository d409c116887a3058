"""How the compiled loops are built, and when NumPy does their work instead. Numba is imported on first use."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from importlib import import_module
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
_is_uncompiled = ContextVar("is_uncompiled", default=False)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with a cache on disk, or without one where neither the install nor the home is writable."""
    from numba import njit

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:
            return njit(**options)(function)

    return decorate


def faster_in(module: str, unless: Callable[..., bool] = lambda *arguments: False) -> Callable[[F], F]:
    """Send the calls of a NumPy function to the compiled one of its name in `module`, `unless` the work is small."""

    def decorate(plain: F) -> F:
        @wraps(plain)
        def call(*arguments: Any) -> Any:
            if _is_uncompiled.get() or unless(*arguments):
                return plain(*arguments)
            return getattr(import_module(module), plain.__name__)(*arguments)

        return cast(F, call)

    return decorate


@contextmanager
def uncompiled(is_wanted: bool = True) -> Iterator[None]:
    """For a little work, NumPy is done before a kernel has loaded. The results agree to single precision."""
    token = _is_uncompiled.set(is_wanted)
    try:
        yield
    finally:
        _is_uncompiled.reset(token)
