"""Commands in processes of their own, started and awaited so that no test can hang."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

PATIENCE = 120  # seconds


@contextmanager
def running(*arguments):
    """Run `ftslab` in a new process group, which is killed afterwards.

    A shell starts a background job with SIGINT ignored, and children inherit that, so the child takes it back.
    """
    start = (
        "import runpy, signal; signal.signal(2, signal.default_int_handler); runpy.run_module('ftslab', {}, '__main__')"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", start, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stdout.close()


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process.poll() is None, process.stdout.read()
        assert time.monotonic() < deadline, "the process made no progress"
        time.sleep(0.02)


def output_after_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
    return process.communicate(timeout=PATIENCE)[0]
