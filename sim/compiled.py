"""How the compiled loops are built, and when NumPy does their work instead. Numba is imported on first use."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

from sim.clock import count_compiling_as_set_up, setting_up

F = TypeVar("F", bound=Callable[..., Any])
_is_uncompiled = ContextVar("is_uncompiled", default=False)
# For each loop that has been tried, by its module and name: the compiled function, or the NumPy one if that failed.
_working: dict[tuple[str, str], Callable[..., Any]] = {}


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function with `numba.njit`, cached on disk unless neither the install nor the home is writable."""
    from numba import njit

    count_compiling_as_set_up()

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:
            return njit(**options)(function)

    return decorate


def faster_in(module: str, unless: Callable[..., bool] = lambda *arguments: False) -> Callable[[F], F]:
    """Send the calls of a NumPy function to the compiled one of its name in `module`, `unless` the work is small.

    Where that one does not compile, the NumPy function stays in use, with a warning.
    """

    def decorate(plain: F) -> F:
        place = module, plain.__name__

        @wraps(plain)
        def call(*arguments: Any) -> Any:
            if _is_uncompiled.get() or unless(*arguments):
                return plain(*arguments)
            if place in _working:
                return _working[place](*arguments)
            return _first_call(place, plain, arguments)

        return cast(F, call)

    return decorate


@contextmanager
def uncompiled(is_wanted: bool = True) -> Iterator[None]:
    """Use the NumPy functions within this context, since small work is done before a compiled loop has loaded.

    The results of the two agree to single precision.
    """
    token = _is_uncompiled.set(is_wanted)
    try:
        yield
    finally:
        _is_uncompiled.reset(token)


def is_cached(module: str) -> bool:
    """Say whether loops of this module are ready to run, in memory or in the compiler's cache on disk."""
    try:
        with setting_up():
            from numba.extending import is_jitted

            loaded = import_module(module)
    except ImportError:
        return False
    source = Path(str(loaded.__file__))
    for loop in vars(loaded).values():
        if not is_jitted(loop) or loop.__module__ != module:
            continue
        if loop.signatures:
            return True
        if loop.stats.cache_path is None:
            continue
        version = f"py{sys.version_info.major}{sys.version_info.minor}"
        indexes = Path(loop.stats.cache_path).glob(f"{source.stem}.{loop.__name__}-*.{version}*.nbi")
        if any(indexes):
            return True
    return False


def _first_call(place: tuple[str, str], plain: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Try a compiled loop for the first time, and fall back on the NumPy function if it fails.

    A loop compiles when it is first called and before it changes any argument, so the call can be repeated safely.
    """
    module, name = place
    try:
        with setting_up():
            if import_module("numba").config.DISABLE_JIT:
                raise RuntimeError("NUMBA_DISABLE_JIT is set")
            fast = getattr(import_module(module), name)
        result = fast(*arguments)
    except MemoryError:
        raise
    except Exception as error:
        result = plain(*arguments)  # if this fails too, the fault is not the compiler's
        _working[place] = plain
        first_line = str(error).strip().partition("\n")[0]
        cause = f"{type(error).__name__}: {first_line}"
        warnings.warn(f"The loops of {module} are not compiled ({cause}), so slower NumPy code runs.", stacklevel=1)
        return result
    _working[place] = fast
    return result
