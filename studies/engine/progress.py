"""Progress and the time left: a bar in a terminal or a notebook, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sim.clock import set_up_seconds
from sim.progress import listening
from studies.common.labels import duration

QUIET_SECONDS = 1.0  # before a bar shows
FIRST_LINE_SECONDS = 5.0
_LONGEST_SILENCE = 300.0  # seconds between two lines in a log
# The time left is shown once this share of the work is done, or after so many seconds.
_SHARE_FOR_ESTIMATE = 0.02
_SECONDS_FOR_ESTIMATE = 60.0
_NEW_STAGE = 0.5  # a share that falls below this part of the highest starts a stage of its own


class Meter:
    """Shows the share of some work that is done, and the time left. As a context, it removes its bar.

    Short work shows nothing, and does not load the library that draws the bar. The time left follows from the pace so
    far, in which importing and compiling do not count.
    """

    def __init__(self, title: str, is_wanted: bool = True) -> None:
        self._title = title
        self._is_wanted = is_wanted
        self._opened = time.monotonic()
        self._started = self._opened
        self._next_line = FIRST_LINE_SECONDS
        self._share = 0.0
        self._bar: Any = None
        self._earlier_set_up = set_up_seconds()
        self._task_seconds = 0.0
        self._task_set_up = 0.0

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def restart(self) -> None:
        """Measure the pace from now on."""
        self._started = time.monotonic()
        self._earlier_set_up = set_up_seconds()
        self._next_line = FIRST_LINE_SECONDS
        self._share = 0.0

    def add_task(self, seconds: float, set_up: float) -> None:
        """Take note of how long a worker's task took, and of the part of it that went into setting up."""
        if not self._task_seconds:  # the time before the first task went into starting the workers
            self._started = max(self._started, time.monotonic() - seconds)
        self._task_seconds += seconds
        self._task_set_up += set_up

    def seconds_left(self) -> float:
        """Estimate the time that the rest of the work will take."""
        spent = time.monotonic() - self._started
        if self._task_seconds:
            working = spent * (1 - self._task_set_up / self._task_seconds)
        else:
            working = spent - (set_up_seconds() - self._earlier_set_up)
        return max(working, 0.0) * (1 - self._share) / self._share

    def show(self, share: float) -> None:
        """Report that this share of the work is done."""
        if share < _NEW_STAGE * self._share:
            self.restart()
        now = time.monotonic()
        self._share = max(share, self._share)
        if not self._is_wanted or now - self._opened < QUIET_SECONDS or not 0 < self._share < 1:
            return
        spent = now - self._started
        if self._share < _SHARE_FOR_ESTIMATE and spent < _SECONDS_FOR_ESTIMATE:  # starting up would pass for the pace
            left = "time left not yet known"
        else:
            left = f"about {duration(self.seconds_left())} left"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            self._draw(left)
        elif spent >= self._next_line:
            print(f"{self._title}: {self._share:.0%} done, {left}", file=sys.stderr, flush=True)
            self._next_line = spent + min(2 * self._next_line, _LONGEST_SILENCE)

    def _draw(self, left: str) -> None:
        """Update the bar, which is made at the first call. `left` states the time left."""
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

            columns = (
                TextColumn(self._title, markup=False),
                BarColumn(),
                TaskProgressColumn(),
                TextColumn("{task.description}"),
            )
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=2)
            self._bar.add_task(left, total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=self._share, description=left)


@contextmanager
def metered(title: str) -> Iterator[None]:
    """Show the progress of work in this process, whose loops tell how far they are."""
    with Meter(title) as meter, listening(meter.show):
        yield
