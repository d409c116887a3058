"""How far some work has come. Long loops go through `steps`, and whoever is `listening` hears the share done."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")


@dataclass
class _Listener:
    """`loops` holds the steps done and in all of each loop that is under way, the outermost first."""

    hear: Callable[[float], None]
    loops: list[list[int]] = field(default_factory=list)

    def tell(self) -> None:
        share = 0.0
        for done, total in reversed(self.loops):
            share = (done + share) / total
        self.hear(share)


_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(hear: Callable[[float], None]) -> Iterator[None]:
    token = _listener.set(_Listener(hear))
    try:
        yield
    finally:
        _listener.reset(token)


def steps(items: Sequence[T]) -> Iterator[T]:
    """The items in turn. A loop inside another counts as part of that one's step."""
    listener = _listener.get()
    if listener is None or len(items) < 2:
        yield from items
        return
    depth = len(listener.loops)
    loop = [0, len(items)]
    listener.loops.append(loop)
    try:
        for done, item in enumerate(items):
            loop[0] = done
            listener.tell()
            yield item
    finally:
        del listener.loops[depth:]
