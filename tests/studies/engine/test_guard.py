"""A timeout ends a replication, and does not count imports, with or without the alarm signal."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pytest

from studies.engine.guard import Guard, Overdue, TimeLimits

pytestmark = pytest.mark.slow


def is_overdue(work, timeout):
    with Guard(TimeLimits(timeout)) as guard:
        try:
            guard.start(["key"], 0)
            work()
            guard.stop()
        except Overdue:
            return True
    return False


@pytest.fixture(params=["main thread", "other thread"])
def call(request):
    if request.param == "main thread":
        yield is_overdue
    else:
        with ThreadPoolExecutor(1) as pool:
            yield lambda *arguments: pool.submit(is_overdue, *arguments).result()


def test_python_code_that_runs_too_long_is_ended(call):
    def slow():
        for _ in range(1000):
            time.sleep(0.01)

    assert call(slow, 0.05)


def test_an_import_does_not_count(call, write):
    write({"slow_import.py": "import time\ntime.sleep(1.0)"})
    sys.path.append(str(Path.cwd()))

    def imports():
        import_module("slow_import")
        time.sleep(0.1)

    assert not call(imports, 0.7)
