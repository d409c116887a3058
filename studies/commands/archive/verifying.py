"""Verifying an archive in a scratch folder, by a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sim.checks import InputError, require_count, require_number
from studies.commands.archive import manifest
from studies.commands.archive.manifest import Manifest, checksum
from studies.commands.archive.unpacking import require_inside, unpack
from studies.engine.progress import Meter

_FAULTS_SHOWN = 12
_LOOK_SECONDS = 0.5


@dataclass(frozen=True)
class Verification:
    """What `verify` returns. It is true if all agrees.

    Attributes
    ----------
    cells, replications : int
        How many were computed again.
    faults : list of str
        What differs, and in which cell.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Verification(cells=4, replications=20, faults=[]).agrees
    True
    """

    cells: int
    replications: int
    faults: list[str]

    @property
    def agrees(self) -> bool:
        """Whether there is no fault."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.agrees

    def __repr__(self) -> str:
        done = f"{self.replications} replications of {self.cells} cells were computed again"
        if self.agrees:
            return f"Verified: {done}, and they agree with the stored ones."
        more = [f"  and {len(self.faults) - _FAULTS_SHOWN} more"] * (len(self.faults) > _FAULTS_SHOWN)
        return "\n".join([f"Not verified. {done}.", *(f"  {fault}" for fault in self.faults[:_FAULTS_SHOWN]), *more])


def verify(
    file: str | Path, *, reps: int = 5, data: str | Path | None = None, tolerance: float = 1e-4, max_size: float = 2000
) -> Verification:
    """Run an archive's code on a sample of every cell and compare, as `ftslab verify` does. It changes nothing.

    That code runs with your rights, so verify only an archive whose authors you trust. All files and all stored values
    are also held against their checksums, and summary.csv against the stored values.

    Parameters
    ----------
    file : path
        The archive.
    reps : int, default 5
        The replications of each cell, evenly spread.
    data : path, optional
        A file, or a folder with the data that the archive names by checksum. By default they are looked for beside it
        and in the working directory.
    tolerance : float, default 0.0001
        The relative difference that another processor's rounding may make.
    max_size : float, default 2000
        The most megabytes to unpack.

    Returns
    -------
    Verification

    Examples
    --------
    >>> import ftslab
    >>> results = ftslab.run("forecast_error", process="basis", predictor="far", n=30, reps=3, jobs=1)
    >>> ftslab.verify(ftslab.archive(results.directory))
    Verified: 3 replications of 1 cells were computed again, and they agree with the stored ones.
    """
    require_count("reps", reps)
    require_number("tolerance", tolerance, 0, 1)
    require_number("max_size", max_size, above=0)
    path = Path(file).expanduser()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch) / "archive"
        folder.mkdir()
        unpack(path, folder, max_size)
        folder = next((found.parent for found in folder.glob(f"*/{manifest.NAME}")), folder)  # it was zipped anew
        listed = Manifest.read(folder)
        require_inside(listed.paths())
        _fetch_data(listed, folder, [Path(data).expanduser()] if data else [path.parent, Path.cwd()])
        print(f"ftslab: verify runs the code in {path.name}, with your rights.", file=sys.stderr, flush=True)
        return _checked(folder, Path(scratch), listed, reps, tolerance)


def _fetch_data(listed: Manifest, folder: Path, sources: list[Path]) -> None:
    for place, expected in listed.absent.items():
        name = Path(place).name
        candidates = [path for source in sources for path in (source, source / name, source / "data" / name)]
        found = [path for path in candidates if path.is_file() and checksum(path.read_bytes()) == expected]
        if not found:
            raise InputError(
                f"The archive needs the data {name}, with the SHA-256 checksum {expected}. Give data=FILE or data=DIR."
            )
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(found[0], folder / place)


def _checked(folder: Path, scratch: Path, listed: Manifest, reps: int, tolerance: float) -> Verification:
    """A new process has none of the lab's modules in memory, and the archive's code cannot end this one."""
    verdict = scratch / "verdict.json"
    progress = scratch / "progress"
    progress.touch()
    arguments = map(str, (verdict, progress, reps, tolerance))
    command = [sys.executable, "-P", "-B", "-m", "studies.commands.archive.checking", *arguments]
    own_root = str(Path(__file__).resolve().parents[3])
    paths = [own_root, *map(os.path.abspath, filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        try:
            errors = _watched(process, progress, cells=sum(len(packed.records) for packed in listed.results))
        finally:
            process.kill()
    if not verdict.exists():
        last_words = " ".join(errors.strip().splitlines()[-1:])
        fault = f"The archive's code ended its process with status {process.returncode}. {last_words}"
        return Verification(0, 0, [fault])
    return Verification(**json.loads(verdict.read_bytes()))


def _watched(process: subprocess.Popen[bytes], progress: Path, cells: int) -> str:
    """Show how many of the `cells` it has done until it ends, and return what it wrote as errors."""
    with Meter("verify") as meter:
        while True:
            with suppress(subprocess.TimeoutExpired):
                return process.communicate(timeout=_LOOK_SECONDS)[1].decode(errors="replace")
            meter.show(progress.stat().st_size / max(cells, 1))
