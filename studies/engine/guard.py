"""The guard of a replication, which marks on disk that it is running, and ends it if it takes too long.

The marker is a small file for each process, which names the replication. One that is left behind shows what a process
was computing when it died.

A watchdog thread keeps the time, less any importing and compiling. It interrupts Python code by the alarm signal, or,
where there is none, by raising an exception in the working thread. Compiled code that hangs notices neither, so a
worker then ends itself a little later.
"""

import ctypes
import faulthandler
import math
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

from sim.clock import is_setting_up

_OVERTIME = 10.0  # the seconds after max_time that a replication may take to finish
_GRACE_SECONDS = 3.0  # the seconds after an interruption that went unnoticed, when the worker ends itself
_MOST_LOADING_SECONDS = 120.0  # the most seconds of importing and compiling that do not count
_TICK_SECONDS = 0.02  # the seconds between two looks of the watchdog
_HANG_MARK = "Timeout ("  # `faulthandler` begins its dump with this when its timer ends a process


class Overdue(BaseException):
    """The time of a replication is up. No `except Exception` in a user's code can swallow this."""


@dataclass(frozen=True)
class TimeLimits:
    """The limits on the time of a task's replications.

    `timeout` is in seconds, and `deadline` is on the wall clock. The markers go into `folder`, if a worker can reach
    it. A process that `is_expendable` may be ended.
    """

    timeout: float | None = None
    deadline: float = math.inf
    folder: Path | None = None
    is_expendable: bool = False

    def seconds(self) -> float:
        """Return how long the next replication may take."""
        if self.timeout:
            return self.timeout
        return max(self.deadline - time.time(), 0) + _OVERTIME


class RunningReplication(NamedTuple):
    """A replication that was running when its process ended.

    `key` is the record key of its cell. If it `has_hung`, the process was ended by its own watchdog.
    """

    key: str
    rep: int
    has_hung: bool = False


class Guard:
    """The guard of one task. Between `start` and `stop` it raises `Overdue` in the task's thread if the time is up."""

    def __init__(self, limits: TimeLimits) -> None:
        self.limits = limits
        self._marker: BinaryIO | None = None
        self._thread = threading.get_ident()
        self._can_use_alarm = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
        self._is_limited = math.isfinite(limits.seconds())
        self._resources = ExitStack()
        self._lock = threading.RLock()
        self._has_ended = threading.Event()
        self._due = math.inf  # on the monotonic clock
        self._loading_seconds = 0.0
        self._is_overdue = False

    def __enter__(self) -> "Guard":
        if self.limits.folder:
            path = self.limits.folder / str(os.getpid())
            with suppress(OSError):
                self._marker = path.open("wb", buffering=0)
                self._resources.callback(path.unlink, missing_ok=True)
                self._resources.enter_context(self._marker)
        if self._is_limited:
            self._dump = self._marker or self._resources.enter_context(open(os.devnull, "wb"))
            if self._can_use_alarm:
                earlier_handler = signal.signal(signal.SIGALRM, self._on_alarm)
                self._resources.callback(signal.signal, signal.SIGALRM, earlier_handler)
            watchdog = threading.Thread(target=self._watch, daemon=True)
            watchdog.start()
            self._resources.callback(watchdog.join)
            self._resources.callback(self._has_ended.set)
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()
        self._resources.close()

    def start(self, keys: Sequence[str], rep: int) -> None:
        """Begin to watch a replication of these cells."""
        if self._marker:
            with suppress(OSError):
                self._marker.seek(0)
                self._marker.write(f"{rep} {' '.join(keys)}\n".encode())
        if self._is_limited:
            with self._lock:
                self._loading_seconds = 0.0
                self._set_due(time.monotonic() + self.limits.seconds())

    def stop(self) -> None:
        """End the watch, and withdraw an interruption that has not yet arrived."""
        if not self._is_limited:
            return
        with self._lock:
            if self._is_overdue and not self._can_use_alarm:
                _raise_in_thread(self._thread, None)
            self._is_overdue = False
            self._due = math.inf
            if self.limits.is_expendable:
                faulthandler.cancel_dump_traceback_later()

    def _set_due(self, due: float) -> None:
        """Set the time of the interruption, and have a worker end itself a little after that."""
        self._due = due
        if self.limits.is_expendable:
            seconds = max(due - time.monotonic(), 0) + _GRACE_SECONDS
            faulthandler.dump_traceback_later(seconds, file=self._dump, exit=True)

    def _watch(self) -> None:
        """Run the watchdog: put the time limit off while code is loading, and interrupt once it has passed."""
        looked = time.monotonic()
        while not self._has_ended.wait(_TICK_SECONDS):
            with self._lock:
                now = time.monotonic()
                is_watching = math.isfinite(self._due) and not self._is_overdue
                if is_watching and self._loading_seconds < _MOST_LOADING_SECONDS and self._is_loading():
                    self._loading_seconds += now - looked
                    self._set_due(self._due + now - looked)
                elif is_watching and now > self._due:
                    self._interrupt()
                looked = now

    def _is_loading(self) -> bool:
        """Say whether the task's thread is importing a module, or compiling with Numba."""
        if is_setting_up():
            return True
        frame = sys._current_frames().get(self._thread)
        for caller, _ in traceback.walk_stack(frame):
            file = caller.f_code.co_filename
            if file.startswith("<frozen importlib") or file.endswith("compiler_machinery.py"):
                return True
        return False

    def _interrupt(self) -> None:
        self._is_overdue = True
        if self._can_use_alarm:
            signal.pthread_kill(self._thread, signal.SIGALRM)  # a signal also ends a sleep or a wait for R
        else:
            _raise_in_thread(self._thread, Overdue)

    def _on_alarm(self, *_: object) -> None:
        if self._is_overdue:
            raise Overdue


def _raise_in_thread(thread: int, error: type[BaseException] | None) -> None:
    """Have a thread raise an exception at its next Python instruction. None withdraws it."""
    exception = None if error is None else ctypes.py_object(error)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)


def take_markers(folder: Path) -> list[RunningReplication]:
    """List the replications that were running in processes that have ended, and remove their markers."""
    running = []
    for path in sorted(folder.glob("*")):
        with suppress(OSError, ValueError):  # a marker may be empty
            line, _, dump = path.read_text(errors="replace").partition("\n")
            rep, *keys = line.split()
            running += [RunningReplication(key, int(rep), _HANG_MARK in dump) for key in keys]
    shutil.rmtree(folder, ignore_errors=True)
    return running
