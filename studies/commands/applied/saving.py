"""The folder of a command on one series, whose files are replaced together or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sim.checks import InputError
from studies.common.files import locked, make_directory


@contextmanager
def reserved(out: str | Path) -> Iterator[Path]:
    """The folder, locked against other commands."""
    directory = Path(out).expanduser()
    if (directory / "design.json").exists():
        raise InputError(f"{directory} holds a study's results. Choose another out.")
    made = [folder for folder in (directory, *directory.parents) if not folder.exists()]
    with locked(directory):
        try:
            yield directory
        except BaseException:
            _remove_empty(made)
            raise


def _remove_empty(folders: list[Path]) -> None:
    """A command that is refused leaves no folder behind."""
    with suppress(OSError):
        for folder in folders:
            (folder / ".lock").unlink(missing_ok=True)
            folder.rmdir()


@contextmanager
def staged(directory: Path) -> Iterator[Path]:
    """An empty folder, whose files take the place of those in the reserved `directory` if all were written."""
    staging = directory / ".staging"
    shutil.rmtree(staging, ignore_errors=True)
    try:
        make_directory(staging / "new")
        yield staging / "new"
        _swap(staging / "new", directory, staging / "old")
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _swap(new: Path, directory: Path, old: Path) -> None:
    """The old files wait in `old`, and go back if a move fails."""
    names = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
    moves = [(directory / name, old / name) for name in names if (directory / name).is_file()]
    moves += [(new / name, directory / name) for name in names]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException as error:
        for source, target in reversed(done):
            target.replace(source)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"The files in {directory} cannot be replaced ({error}). They are as they were; mend the cause and repeat "
            "the command."
        ) from None
