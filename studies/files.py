"""Writing files so that a crash or a full disk never leaves half of one."""

import os
from pathlib import Path

from sim.checks import InputError


def make_directory(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The directory {path} cannot be made ({error.strerror}). Choose another out.") from None


def write_atomically(path: Path, content: bytes | str) -> None:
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
            "mend the cause and repeat the command."
        ) from None
    finally:
        temporary.unlink(missing_ok=True)
