"""Run one of the archive's jobs in a new Python process.

A new process has none of the lab's modules in memory, and the user's code cannot end the process that waits for it.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from sim.checks import InputError
from studies.engine.progress import Meter

_POLLING_SECONDS = 0.5  # between two updates of the progress bar
_REQUEST = "request.json"
_ANSWER = "answer.json"
_PROGRESS = "progress"  # This file grows by one byte for each cell that is done.


class JobEnded(InputError):
    """The job's process ended without an answer."""


def run_job(module: ModuleType, request: dict[str, Any], folder: Path, label: str, cells: int) -> Any:
    """Run a module that calls `serve`, with `folder` as its working directory, and show its progress over the cells."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        exchange = Path(scratch)
        (exchange / _REQUEST).write_text(json.dumps(request))
        (exchange / _PROGRESS).touch()
        # -P keeps the working directory off the import path, and -B writes no compiled files into it.
        with subprocess.Popen(
            [sys.executable, "-P", "-B", "-m", module.__name__, scratch],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": _import_path()},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        ) as process:
            try:
                errors = _wait(process, exchange / _PROGRESS, label, cells)
            finally:
                process.kill()
        if not (exchange / _ANSWER).exists():
            lines = errors.strip().splitlines()
            last_line = lines[-1] if lines else ""
            raise JobEnded(f"The archive's code ended its process with status {process.returncode}. {last_line}")
        return json.loads((exchange / _ANSWER).read_bytes())


def serve(work: Callable[..., Any]) -> None:
    """In the new process, call `work(cell_done, **request)` and write its answer."""
    exchange = Path(sys.argv[1])

    def cell_done() -> None:
        with (exchange / _PROGRESS).open("ab") as progress:
            progress.write(b".")

    answer = work(cell_done, **json.loads((exchange / _REQUEST).read_bytes()))
    (exchange / _ANSWER).write_text(json.dumps(answer))


def _import_path() -> str:
    """Return a PYTHONPATH with which the new process imports this very ftslab, although it works in another folder."""
    root = Path(__file__).resolve().parents[3]
    inherited = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return os.pathsep.join([str(root), *map(os.path.abspath, inherited)])


def _wait(process: subprocess.Popen[bytes], progress: Path, label: str, cells: int) -> str:
    """Show the progress until the process ends, and return its error output."""
    with Meter(label) as meter:
        while True:
            with suppress(subprocess.TimeoutExpired):
                _, errors = process.communicate(timeout=_POLLING_SECONDS)
                return errors.decode(errors="replace")
            meter.show(progress.stat().st_size / max(cells, 1))
