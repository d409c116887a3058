"""The one R process that serves this Python process.

It is a child and not embedded. rpy2 3.6 cannot be imported with Debian 12's R 4.2, and an embedded R that crashes,
quits or hangs would take the worker with it.
"""

import io
import os
import shutil
import subprocess
import threading
import time
import warnings
from collections import deque
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.checks import InputError
from studies.rivals.wire import decoded, encoded

_MARK = b"<ftslab>"
_ONE_AT_A_TIME = threading.RLock()
_sessions: dict[int, "_Session"] = {}  # by process, since a forked child must not use its parent's


class RError(InputError):
    """An error in R, with R's message."""


class RWarning(UserWarning):
    """A warning in R, with R's message."""


def ask(request: Mapping[str, Any], function: Mapping[str, Any] | None = None) -> Any:
    """R's answer. A `function` is a request to load one, which is made once in each session."""
    with _ONE_AT_A_TIME:
        session = _sessions.get(os.getpid())
        if session is None or session.process.poll() is not None:
            session = _sessions[os.getpid()] = _Session()
        if function and function["key"] not in session.loaded:
            _value(session.exchange(function))  # what it warns of concerns no replication
            session.loaded.add(function["key"])
        reply = session.exchange(request)
    for message in reply["warnings"]:
        warnings.warn(message, RWarning, stacklevel=3)
    return _value(reply)


def waited_for_r() -> float:
    """The seconds that the current session has worked."""
    session = _sessions.get(os.getpid())
    return session.seconds if session else 0.0


def _value(reply: Mapping[str, Any]) -> Any:
    if "absent" in reply:
        name = reply["absent"][0]
        raise RError(f'The R package {name} is not installed. In R, run install.packages("{name}").')
    if "error" in reply:
        raise RError(" ".join(reply["error"][0].split()))
    return reply["value"]


class _Session:
    """It ends when its input closes, so it does not outlive this process."""

    def __init__(self) -> None:
        program = shutil.which("Rscript") or shutil.which("Rscript", path=Path(os.environ.get("R_HOME", "")) / "bin")
        if program is None:
            raise InputError("R is not installed: there is no Rscript on the PATH. On Debian, install r-base-core.")
        self.loaded: set[str] = set()
        self.folder: Path | None = None
        self.seconds = 0.0
        self.process = subprocess.Popen(
            [program, str(Path(__file__).with_name("server.R"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the driver, and must not count as a failure here
        )
        self.folder = Path(os.fsdecode(self._await_mark()))

    def exchange(self, request: Mapping[str, Any]) -> dict[str, Any]:
        assert self.folder and self.process.stdin
        for name in ("request", "reply"):  # a file that is overwritten goes to the disk, and a new one need not
            (self.folder / name).unlink(missing_ok=True)
        (self.folder / "request").write_bytes(encoded(request))
        self.process.stdin.write(b"\n")
        self.process.stdin.flush()
        started = time.perf_counter()
        self._await_mark()
        self.seconds += time.perf_counter() - started
        return decoded(io.BytesIO((self.folder / "reply").read_bytes()))

    def _await_mark(self) -> bytes:
        """The rest of its line. An interruption, such as a timeout, ends R, whose answer would else come too late."""
        printed: deque[bytes] = deque(maxlen=4)
        try:
            for line in self.process.stdout or ():
                if line.startswith(_MARK):
                    return line.removeprefix(_MARK).strip()
                printed.append(line)
            last_words = " ".join(b"".join(printed).decode(errors="replace").split())
            raise RError(f"R ended with status {self.process.wait()}. {last_words}".strip())
        except BaseException:
            self._end()
            raise

    def _end(self) -> None:
        self.process.kill()
        self.process.wait()
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)
