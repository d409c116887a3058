"""Progress reports. Long loops iterate over `steps`, and a caller within `listening` is told the share done."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")


@dataclass
class _Listener:
    """A callback for the share of the work that is done.

    `loops` holds, for each running loop from the outermost on, the number of finished steps and of all steps.
    """

    callback: Callable[[float], None]
    loops: list[list[int]] = field(default_factory=list)

    def report(self) -> None:
        share = 0.0
        for done, total in reversed(self.loops):
            share = (done + share) / total
        self.callback(share)


_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(callback: Callable[[float], None]) -> Iterator[None]:
    """Within this context, call `callback` with the share done whenever a loop over `steps` advances."""
    token = _listener.set(_Listener(callback))
    try:
        yield
    finally:
        _listener.reset(token)


def steps(items: Sequence[T]) -> Iterator[T]:
    """Yield the items in turn and report the progress. A loop inside another counts as part of that one's step."""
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
            listener.report()
            yield item
    finally:
        del listener.loops[depth:]
