"""The R processes that serve this Python process: one for each source file or package.

A process of its own is what isolates a file. Its workspace, options, packages, methods, connections and kind of random
generator are then those of plain R. R is a child process rather than embedded, because an embedded R that crashes,
quits or hangs would take the worker with it.
"""

import atexit
import io
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import warnings
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sim.checks import InputError
from sim.clock import add_outside_seconds, setting_up
from studies.common.external import at_end_of_run, current_run_id
from studies.rivals import watchdog
from studies.rivals.program import LOWEST_VERSION, find_rscript
from studies.rivals.source import RSource
from studies.rivals.wire import decoded, encoded

_MARK = b"<ftslab>"  # starts the line with which server.R announces a reply
_SERVER = Path(__file__).with_name("server.R")
_ONE_AT_A_TIME = threading.RLock()
# The key starts with this process's id, since a forked child must not use its parent's sessions.
_sessions: dict[tuple[int, Path | None, str | None], "Session"] = {}
_files_read: set[Path] = set()


class RError(InputError):
    """An error in R, with R's message."""


class RWarning(UserWarning):
    """A warning in R, with R's message."""


def ask(source: RSource, request: Mapping[str, Any]) -> Any:
    """Send a request to the R process that has loaded this source, and return its answer."""
    with _ONE_AT_A_TIME:
        session = session_for(source)
        seconds_before = session.cpu_seconds
        reply = session.exchange(request)
        add_outside_seconds(session.cpu_seconds - seconds_before)
    for message in _texts(reply, "warnings"):
        warnings.warn(message, RWarning, stacklevel=4)
    return _value_of(reply)


def session_for(source: RSource) -> "Session":
    """Return the session of this source. It is started if there is none, or if the code has changed."""
    with _ONE_AT_A_TIME:
        key = (os.getpid(), source.file, source.package)
        session = _sessions.get(key)
        if session is not None and session.is_running() and session.digest == source.digest:
            return session
        if session is not None:
            _sessions.pop(key).end()
        with setting_up():
            _sessions[key] = Session(source)
        at_end_of_run(end_sessions)
        return _sessions[key]


def end_sessions() -> None:
    """End the R processes of this process, and those that its workers have started for the same run."""
    with _ONE_AT_A_TIME:
        run_ids = {session.run_id for session in _sessions.values()}
        _end_own_sessions()
    for run_id in filter(None, run_ids):
        _end_workers_sessions(run_id)


@atexit.register
def _end_own_sessions() -> None:
    for key in list(_sessions):
        session = _sessions.pop(key)
        owner_pid, _, _ = key
        if owner_pid == os.getpid():
            session.end()


def _end_workers_sessions(run_id: str) -> None:
    """End the R processes of local workers, which outlive a run. The run's identifier is on their command lines."""
    import psutil

    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if run_id in process.cmdline():
                watchdog.end_process_tree(process.pid)


def files_read_by_r() -> set[Path]:
    """Return the files that R code has read for this process so far, apart from those of R and its packages."""
    return set(_files_read)


class Session:
    """One R process that has loaded a source. `loaded_files` are the files that it read while loading."""

    def __init__(self, source: RSource) -> None:
        program = find_rscript()
        self.digest = source.digest
        self.run_id = current_run_id() or ""
        self.cpu_seconds = 0.0
        self._folder = Path(tempfile.mkdtemp(prefix="ftslab-r-"))
        command = [program, str(_SERVER)]
        if self.run_id:
            command.append(self.run_id)  # by which `_end_workers_sessions` finds the process
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=_starting_folder(source),
            env=os.environ | self._environment(source),
            start_new_session=True,  # Ctrl-C is for the driver, and must not count as a failure here.
        )
        self._watchdog = subprocess.Popen(
            [sys.executable, "-I", "-S", watchdog.__file__, str(self._process.pid), str(self._folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # It must survive a closed terminal in order to act on it.
        )
        self.loaded_files = self._load(source)

    def is_running(self) -> bool:
        return self._process.poll() is None

    def exchange(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """Send a request and wait for the reply.

        An interruption, such as a timeout, ends R. Otherwise its late reply would be taken for that of the next call.
        """
        content = encoded(request)
        try:
            (self._folder / "request").write_bytes(content)
            self._announce_request()
            self._await_reply()
            reply = decoded(io.BytesIO((self._folder / "reply").read_bytes()))
            for name in ("request", "reply"):  # A file that is overwritten goes to the disk, and a new one need not.
                (self._folder / name).unlink()
        except BaseException:
            self.end()
            raise
        self.cpu_seconds = reply["cpu_seconds"].values.item()
        _files_read.update(map(Path, _texts(reply, "files")))
        return reply

    def end(self) -> None:
        """End R and the processes that it has started, and remove its temporary files."""
        if self._watchdog.poll() is None:
            watchdog.end_process_tree(self._process.pid)
        for process in (self._process, self._watchdog):
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _environment(self, source: RSource) -> dict[str, str]:
        """Return the environment variables that R gets in addition to ours."""
        variables = {
            "FTSLAB_R_EXCHANGE": str(self._folder),
            "TMPDIR": str(self._folder),  # R cannot remove its own temporary folder when it is killed.
            "OPENBLAS_NUM_THREADS": "1",
            "OMP_NUM_THREADS": "1",
        }
        if source.profile and source.profile.is_file():
            variables["R_PROFILE_USER"] = str(source.profile)
        return variables

    def _load(self, source: RSource) -> list[Path]:
        """Load the source. Its warnings are dropped, since they concern no replication."""
        request = {
            "action": "load",
            "lowest_version": LOWEST_VERSION,
            "package": source.package,
            "code": source.texts[source.file] if source.file else None,
            "folder": source.folder,
        }
        try:
            reply = self.exchange(request)
            _value_of(reply)
        except BaseException:
            self.end()
            raise
        return [Path(name) for name in _texts(reply, "files")]

    def _announce_request(self) -> None:
        """Tell R, with an empty line, that a request is in its file."""
        assert self._process.stdin
        with suppress(OSError):  # R has ended, and `_await_reply` will report why.
            self._process.stdin.write(b"\n")
            self._process.stdin.flush()

    def _await_reply(self) -> None:
        """Read R's output until it announces the reply. If R ends first, raise an error with its last lines."""
        assert self._process.stdout
        last_lines: deque[bytes] = deque(maxlen=4)
        for line in self._process.stdout:
            if line.startswith(_MARK):
                return
            last_lines.append(line)
        last_output = " ".join(b"".join(last_lines).decode(errors="replace").split())
        raise RError(f"R ended with status {self._process.wait()}. {last_output}".strip())


def _starting_folder(source: RSource) -> Path | None:
    """Return the folder in which R starts, or None if it does not exist here, as on a cluster's worker.

    In a project with an .Rprofile it is the folder of that file, since the paths in it are relative to it.
    """
    folder = source.profile.parent if source.profile else source.folder
    return folder if folder.is_dir() else None


def _texts(reply: Mapping[str, Any], name: str) -> list[str]:
    """Return the texts in one entry of a reply, such as its warnings. An entry that is absent has none."""
    return reply[name].values.tolist() if name in reply else []


def _value_of(reply: Mapping[str, Any]) -> Any:
    """Return the value in a reply, or raise the error that it reports."""
    if absent_packages := _texts(reply, "absent"):
        package = absent_packages[0]
        raise RError(f'The R package {package} is not installed. In R, run install.packages("{package}").')
    if errors := _texts(reply, "error"):
        raise RError(" ".join(errors[0].split()))
    return reply["value"]
