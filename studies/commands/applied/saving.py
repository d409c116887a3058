"""The folder of a command on one series, whose files are replaced together or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sim.checks import InputError
from studies.commands.sequential.folders import refuse_to_overwrite
from studies.common.files import locked, make_directory


@contextmanager
def reserved(out: str | Path) -> Iterator[Path]:
    """Make the folder and lock it against other commands. A folder that holds a study is refused."""
    directory = Path(out).expanduser()
    if (directory / "design.json").exists():
        raise InputError(f"{directory} holds a study's results. Choose another out.")
    refuse_to_overwrite(directory)
    made = [folder for folder in (directory, *directory.parents) if not folder.exists()]
    with locked(directory):
        try:
            yield directory
        except BaseException:
            _remove_empty(made)
            raise


def _remove_empty(folders: list[Path]) -> None:
    """Remove the folders that were made for a command that has failed, as far as they are empty."""
    with suppress(OSError):
        for folder in folders:
            (folder / ".lock").unlink(missing_ok=True)
            folder.rmdir()


@contextmanager
def staged(directory: Path) -> Iterator[Path]:
    """Provide an empty folder. Its files replace those in the reserved `directory` once all have been written."""
    staging = directory / ".staging"
    shutil.rmtree(staging, ignore_errors=True)
    try:
        make_directory(staging / "new")
        yield staging / "new"
        _swap(staging / "new", directory, staging / "old")
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _swap(new: Path, directory: Path, old: Path) -> None:
    """Move the files of `new` into `directory`. Those they replace are kept in `old`, and restored on a failure."""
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
            f"The files in {directory} cannot be replaced ({error}). They are as they were; fix the cause and repeat "
            "the command."
        ) from None
