"""Code that a component runs outside Python, such as an R file, and the life of the processes that run it.

The engine knows nothing of R. It asks a component what external code it uses, and says which run is under way.
"""

import os
import threading
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# A worker is not told when a run has ended, so it ends its external processes once it has had no task for this long.
_IDLE_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class ExternalCode:
    """A description of the external code that one component uses.

    The `fingerprint` enters the keys of the component's records, but not their random streams. An archive packs the
    `files`, of which the first is the one that the user named. run.json lists the `versions` of programs and packages.
    """

    fingerprint: str
    files: tuple[Path, ...] = ()
    versions: Mapping[str, str] = field(default_factory=dict)


class UsesExternalCode(ABC):
    """The base class of a component whose results depend on code that is not Python's.

    Its `arguments` are the user's further arguments for that code.
    """

    arguments: Mapping[str, Any]

    @property
    @abstractmethod
    def origin(self) -> str:
        """The name of that code and where it comes from, for messages."""

    @abstractmethod
    def external_code(self) -> ExternalCode:
        """Describe that code. It is called before any replication, and raises `InputError` if the code is unusable."""


class _RunState:
    """The run that this process works for, and what must be done when that run ends."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.run_id: str | None = None
        self.open_blocks = 0
        self.idle_timer: threading.Timer | None = None
        self.clean_ups: list[Callable[[], None]] = []


_state = _RunState()
if os.name == "posix":
    # A forked child has neither its parent's threads nor its parent's external processes.
    os.register_at_fork(after_in_child=lambda: vars(_state).update(vars(_RunState())))


def new_run_id() -> str:
    """Make the identifier of a run. External code is loaded anew for each identifier."""
    return uuid.uuid4().hex


def current_run_id() -> str | None:
    """Return the identifier of the run that this process is working for, or None between runs."""
    return _state.run_id if _state.open_blocks else None


@contextmanager
def working_for(run_id: str, *, is_last: bool = False) -> Iterator[None]:
    """Enclose a piece of a run's work: its planning, one of its tasks, or its whole execution.

    The external processes of any other run are ended first. Those of this run are ended after the block: at once if
    it `is_last` or raises an exception, and else when no further block follows soon. A run that starts inside another,
    as when a user's experiment calls `ftslab.run`, shares the processes of the outer one.
    """
    with _state.lock:
        _cancel_idle_timer()
        if not _state.open_blocks and run_id != _state.run_id:
            _clean_up()
            _state.run_id = run_id
        _state.open_blocks += 1
    try:
        yield
    except BaseException:
        is_last = True
        raise
    finally:
        with _state.lock:
            _state.open_blocks -= 1
            if is_last:
                _clean_up_if_idle()
            elif _state.clean_ups and not _state.open_blocks:
                _state.idle_timer = threading.Timer(_IDLE_SECONDS, _clean_up_if_idle)
                _state.idle_timer.daemon = True
                _state.idle_timer.start()


def at_end_of_run(clean_up: Callable[[], None]) -> None:
    """Have a function called when the current run ends or, between runs, when the next one starts."""
    # No lock is taken here, since the caller may hold one that a clean-up in another thread is waiting for.
    if clean_up not in _state.clean_ups:
        _state.clean_ups.append(clean_up)


def _cancel_idle_timer() -> None:
    if _state.idle_timer is not None:
        _state.idle_timer.cancel()
        _state.idle_timer = None


def _clean_up_if_idle() -> None:
    with _state.lock:
        if not _state.open_blocks:
            _clean_up()


def _clean_up() -> None:
    """Call and forget all functions that were given to `at_end_of_run`."""
    while _state.clean_ups:
        _state.clean_ups.pop()()
