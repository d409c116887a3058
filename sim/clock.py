"""The CPU time of a method's own work, without shared work and without one-off costs such as compiling."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any


@dataclass
class _Totals:
    """What this process has counted so far. A process computes one replication at a time."""

    outside: float = 0.0  # the CPU seconds that other programs, such as R, have reported
    uncharged: float = 0.0  # the CPU seconds of shared work and of setting up
    set_up: float = 0.0  # the seconds of setting up, on the wall clock
    set_up_depth: int = 0
    reused: float = 0.0  # the CPU seconds that were charged for results taken from a cache
    turn: object = None  # stands for the cell that is being timed
    being_measured: list["Cost"] = field(default_factory=list)


_totals = _Totals()


def add_outside_seconds(seconds: float) -> None:
    """Count the CPU time that another program, such as R, has spent on a call from this process."""
    _totals.outside += seconds


def cpu_seconds() -> float:
    """Return the CPU time so far of this process and of the programs that report to it."""
    return time.process_time() + _totals.outside


def charged_seconds() -> float:
    """Return the CPU time so far, less shared work and setting up. Its increase is the time of a method."""
    return cpu_seconds() - _totals.uncharged + _totals.reused


def set_up_seconds() -> float:
    """Return the time on the wall clock that this process has spent on setting up."""
    return _totals.set_up


def is_setting_up() -> bool:
    """Say whether this process is within `setting_up` now."""
    return _totals.set_up_depth > 0


@contextmanager
def shared_work() -> Iterator[None]:
    """Enclose work whose result several methods use, so that the first of them is not charged for it."""
    started = charged_seconds()
    try:
        yield
    finally:
        _totals.uncharged += charged_seconds() - started


@contextmanager
def setting_up() -> Iterator[None]:
    """Enclose work that a process does once, such as compiling or loading a model.

    It counts for no method, in no estimate of the time left, and against no timeout.
    """
    started = time.perf_counter()
    earlier = _totals.set_up
    _totals.set_up_depth += 1
    try:
        with shared_work():
            yield
    finally:
        _totals.set_up_depth -= 1
        _totals.set_up = earlier + time.perf_counter() - started


class Cost:
    """The CPU time of a result that stays in a cache. Every cell that uses the result is charged for it once.

    So a cell's time is what it would need alone, whichever cell filled the cache.
    """

    def __init__(self) -> None:
        self._seconds = 0.0
        self._parts: list[Cost] = []  # the cached results from which this one was computed
        self._charged_in = _totals.turn

    @contextmanager
    def measuring(self) -> Iterator[None]:
        """Enclose the computation of the result."""
        started = charged_seconds()
        _totals.being_measured.append(self)
        try:
            yield
        finally:
            _totals.being_measured.pop()
            elapsed = charged_seconds() - started
            self._seconds += elapsed
        self._count_as_part(elapsed)

    def charge(self) -> None:
        """Charge the cell that is being timed for the result and its parts, unless it has paid for them."""
        before = _totals.reused
        self._charge_unpaid()
        self._count_as_part(_totals.reused - before)

    def _charge_unpaid(self) -> None:
        # Only the direct parts count, since a window's result may rest on those of all the windows before it.
        for cost in (self, *self._parts):
            if cost._charged_in is not _totals.turn:
                cost._charged_in = _totals.turn
                _totals.reused += cost._seconds

    def _count_as_part(self, seconds: float) -> None:
        """Record this result as a part of the one that is being computed, whose own time must not include it."""
        if _totals.being_measured:
            whole = _totals.being_measured[-1]
            whole._parts.append(self)
            whole._seconds -= seconds


def start_turn() -> None:
    """Say that another cell is timed from now on, which has not yet paid for any cached result."""
    _totals.turn = object()


@cache
def count_compiling_as_set_up() -> None:
    """Listen to Numba, which holds its compiler's lock both to compile a loop and to load one from the disk."""
    from numba.core import event

    class Compiling(event.Listener):
        def __init__(self) -> None:
            self.entered: list[Any] = []

        def on_start(self, _: object) -> None:
            self.entered.append(setting_up())
            self.entered[-1].__enter__()

        def on_end(self, _: object) -> None:
            if self.entered:  # the lock may have been held when the listening began
                self.entered.pop().__exit__(None, None, None)

    event.register("numba:compiler_lock", Compiling())
