"""A study's report is written while the workers go on with the next study."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

from studies.engine.plan import Plan
from studies.report.results import Results
from studies.store.directory import Store


class Reports:
    """Writes reports one at a time, and passes each study's name and results to `on_written` in the caller's thread.

    They are written `in_background` only where other processes compute the replications. In this process, a report
    would count in their CPU time, and its warnings would pass for theirs. As a context it waits for all reports, or
    after an error only for the one under way.
    """

    def __init__(self, on_written: Callable[[str, Results], None], in_background: bool) -> None:
        self._on_written = on_written
        self._in_background = in_background
        self._thread = ThreadPoolExecutor(1, "reports")
        self._pending: deque[tuple[str, Future[Results]]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        try:
            while self._pending and error_type is None:
                self._pass_on_oldest()
        finally:
            self._thread.shutdown(cancel_futures=True)

    def write(self, plan: Plan, store: Store, notes: list[str]) -> None:
        """Write the report of a study that has been computed. The error of an earlier report is raised here."""
        while self._is_oldest_written():
            self._pass_on_oldest()
        study = plan.design.study
        if self._in_background:
            report = self._thread.submit(_write_report, plan, store, notes)
            self._pending.append((study, report))
        else:
            self._on_written(study, _write_report(plan, store, notes))

    def _is_oldest_written(self) -> bool:
        if not self._pending:
            return False
        _, report = self._pending[0]
        return report.done()

    def _pass_on_oldest(self) -> None:
        """Wait for the oldest pending report, and give its results to `on_written`."""
        study, report = self._pending.popleft()
        self._on_written(study, report.result())


def _write_report(plan: Plan, store: Store, notes: list[str]) -> Results:
    with store.locked():
        results = Results(store, list(notes), plan.study.code)
        results._write(has_figures=True)
    return results
