"""What watches over one replication: it notes on disk which one is under way, and ends one that takes too long.

An alarm interrupts Python code. Compiled code that hangs hears no alarm, so a worker then ends itself a little later.
"""

import faulthandler
import math
import os
import shutil
import signal
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import BinaryIO, NamedTuple

_OVERTIME = 10.0  # seconds after max_time that a replication may take to finish
_UNHEARD = 3.0  # seconds after an alarm that went unheard, when the worker ends itself
_LOADING = 120.0  # seconds of importing and compiling that do not count


class Overdue(BaseException):
    """No `except Exception` in a user's code can swallow it."""


@dataclass(frozen=True)
class Limits:
    """`timeout` is in seconds, and `deadline` on the wall clock. The notes go into `folder`, if a worker can reach it.

    A process that `is_expendable` may be ended.
    """

    timeout: float | None = None
    deadline: float = math.inf
    folder: Path | None = None
    is_expendable: bool = False

    def seconds(self) -> float:
        """How long the next replication may take."""
        return self.timeout or max(self.deadline - time.time(), 0) + _OVERTIME


class Underway(NamedTuple):
    """A replication of the cell with this `key` whose process ended, by its own watchdog if it `has_hung`."""

    key: str
    rep: int
    has_hung: bool = False


class Guard:
    """For the replications of one task."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._note: BinaryIO | None = None
        self._hears_alarms = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
        self._started = 0.0
        self._resources = ExitStack()

    def __enter__(self) -> "Guard":
        if self.limits.folder:
            path = self.limits.folder / str(os.getpid())
            with suppress(OSError):
                self._note = path.open("wb", buffering=0)
                self._resources.callback(path.unlink, missing_ok=True)
                self._resources.enter_context(self._note)
        self._dump = self._note or self._resources.enter_context(open(os.devnull, "wb"))
        if self._hears_alarms and math.isfinite(self.limits.seconds()):
            self._resources.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, self._on_alarm))
        return self

    def __exit__(self, *error: object) -> None:
        self._resources.close()

    @contextmanager
    def watching(self, keys: Sequence[str], rep: int) -> Iterator[None]:
        """Raises `Overdue` in the code that it encloses, once the time is up."""
        if self._note:
            with suppress(OSError):
                self._note.seek(0)
                self._note.write(f"{rep} {' '.join(keys)}\n".encode())
        seconds = self.limits.seconds()
        if math.isinf(seconds):
            yield
            return
        self._started = time.monotonic()
        self._arm(seconds)
        try:
            yield
        finally:
            self._arm(0)

    def _arm(self, seconds: float) -> None:
        """Zero disarms."""
        if self._hears_alarms:
            signal.setitimer(signal.ITIMER_REAL, seconds)
        if self.limits.is_expendable and seconds:
            faulthandler.dump_traceback_later(seconds + _UNHEARD * self._hears_alarms, file=self._dump, exit=True)
        elif self.limits.is_expendable:
            faulthandler.cancel_dump_traceback_later()

    def _on_alarm(self, number: int, frame: FrameType | None) -> None:
        files = [caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame)]
        is_loading = any(
            file.startswith("<frozen importlib") or file.endswith("compiler_machinery.py") for file in files
        )
        if not is_loading or time.monotonic() - self._started > _LOADING:
            raise Overdue
        self._arm(self.limits.timeout or _UNHEARD)


def take_notes(folder: Path) -> list[Underway]:
    """What the processes that ended had under way. Their notes are removed."""
    found = []
    for path in sorted(folder.glob("*")):
        with suppress(OSError, ValueError):  # a note may be empty
            line, _, dump = path.read_text(errors="replace").partition("\n")
            rep, *keys = line.split()
            found += [Underway(key, int(rep), "Timeout (" in dump) for key in keys]
    shutil.rmtree(folder, ignore_errors=True)
    return found
