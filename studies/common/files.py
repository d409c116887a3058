"""Writing files so that a crash or a full disk never leaves half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sim.checks import InputError


def make_directory(path: Path) -> None:
    """Make a directory with its parents, and raise `InputError` if that is not possible."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The directory {path} cannot be made ({error.strerror}). Choose another out.") from None


@contextmanager
def locked(directory: Path) -> Iterator[None]:
    """Make the directory, and admit one writer at a time. The system releases the lock of a killed process."""
    from filelock import FileLock, Timeout

    make_directory(directory)
    lock = FileLock(directory / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another run is writing to {directory}. Wait for it, or choose another out.") from None
    except OSError as error:
        raise InputError(f"{directory} cannot be written to ({error.strerror}). Choose another out.") from None
    try:
        yield
    finally:
        lock.release()


def write_atomically(path: Path, content: bytes | str) -> None:
    """Write a temporary file and then rename it, so that `path` holds either its old or its whole new content."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")  # pandas and R skip names with a leading dot
    try:
        with temporary.open("wb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). What was stored before is intact; "
            "fix the cause and repeat the command."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def relative_path(path: Path, start: Path) -> str:
    """Write a path relative to `start`, with forward slashes, so that a store can move between systems.

    A path on another drive has no relative form, and is written in full.
    """
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return path.absolute().as_posix()
