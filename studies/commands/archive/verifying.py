"""Verify an archive in a scratch folder."""

import shutil
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from sim.checks import InputError, require_count, require_number
from studies.commands.archive import checking, manifest
from studies.commands.archive.checking import CheckReport
from studies.commands.archive.jobs import JobEnded, run_job
from studies.commands.archive.manifest import Manifest, checksum
from studies.commands.archive.unpacking import require_inside, unpack

# The defaults of `verify`, with which `archive` also tries its own file.
REPS = 5
TOLERANCE = 1e-4
_FAULTS_SHOWN = 12


@dataclass(frozen=True)
class Verification:
    """What `verify` returns. It is true if replications were computed again and everything agrees.

    Attributes
    ----------
    cells, replications : int
        How many were computed again.
    faults : list of str
        What differs or could not be compared, and in which cell.
    remarks : list of str
        The limits of the check, such as those for an archive of another release.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Verification(cells=4, replications=20, faults=[]).agrees
    True
    """

    cells: int
    replications: int
    faults: list[str]
    remarks: list[str] = field(default_factory=list)

    @property
    def agrees(self) -> bool:
        """Whether something was compared, and there is no fault."""
        return self.replications > 0 and not self.faults

    def __bool__(self) -> bool:
        return self.agrees

    def __repr__(self) -> str:
        done = f"{self.replications} replications of {self.cells} cells were computed again"
        if self.agrees:
            lines = [f"Verified: {done}, and they agree with the stored ones."]
        else:
            lines = [f"Not verified. {done}.", *listed_faults(self.faults)]
        return "\n".join([*lines, *self.remarks])


def listed_faults(faults: list[str]) -> list[str]:
    """Indent the first few faults, and count the others."""
    lines = [f"  {fault}" for fault in faults[:_FAULTS_SHOWN]]
    if len(faults) > _FAULTS_SHOWN:
        lines.append(f"  and {len(faults) - _FAULTS_SHOWN} more")
    return lines


def verify(
    file: str | Path,
    *,
    reps: int = REPS,
    data: str | Path | None = None,
    tolerance: float = TOLERANCE,
    max_size: float = 2000,
) -> Verification:
    """Run an archive's code on a sample of every cell and compare, as `ftslab verify` does. It changes nothing.

    That code runs with your rights, so verify only an archive whose authors you trust. All files and all stored values
    are also compared with their checksums. The summary and the tables are written again from the stored values, and
    must be the same as the packed ones.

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
        # Someone may have unpacked the archive and zipped its folder again.
        nested_manifests = list(folder.glob(f"*/{manifest.NAME}"))
        if nested_manifests:
            folder = nested_manifests[0].parent
        listed = Manifest.read(folder)
        require_inside(listed.paths())
        data_sources = [Path(data).expanduser()] if data else [path.parent, Path.cwd()]
        _fetch_data(listed, folder, data_sources)
        print(f"ftslab: verify runs the code in {path.name}, with your rights.", file=sys.stderr, flush=True)
        report = checked(folder, listed, reps, tolerance, is_trial=False)
        return _verification(report, listed)


def checked(folder: Path, listed: Manifest, reps: int, tolerance: float, is_trial: bool) -> CheckReport:
    """Check an unpacked archive in a process of its own."""
    request = {"reps": reps, "tolerance": tolerance, "is_trial": is_trial}
    cells = sum(len(packed.records) for packed in listed.results)
    command = "archive" if is_trial else "verify"
    try:
        return CheckReport(**run_job(checking, request, folder, command, cells))
    except JobEnded as error:
        return CheckReport(faults=[str(error)])


def _verification(report: CheckReport, listed: Manifest) -> Verification:
    """Turn the report of the check into the result of `verify`, with remarks on the limits of the check."""
    faults = [*report.faults, *report.table_faults, *report.unchecked]
    remarks = list(report.remarks)
    for file in report.outside_files:
        remarks.append(f"The code reads {file}, which is not in the archive, so it will not run on another computer.")
    if not listed.is_of_this_release:
        remarks.append(
            f"ftslab {listed.release} made this archive, so the numbers of its tables were compared, but not their "
            "layout or their bold entries."
        )
    if not listed.is_of_this_release and (report.faults or report.table_faults):
        remarks.append(
            "The manual's page on upgrading lists the results that have been corrected since. To tell such a "
            f"correction from a fault of the archive, verify it with ftslab {listed.release}."
        )
    return Verification(report.cells, report.replications, faults, remarks)


def _fetch_data(listed: Manifest, folder: Path, sources: list[Path]) -> None:
    """Copy the data files that the archive names by their checksums to their places in it."""
    for place, expected in listed.absent.items():
        name = Path(place).name
        candidates = []
        for source in sources:
            candidates += [source, source / name, source / "data" / name]
        matches = [path for path in candidates if path.is_file() and checksum(path.read_bytes()) == expected]
        if not matches:
            raise InputError(
                f"The archive needs the data {name}, with the SHA-256 checksum {expected}. Give data=FILE or data=DIR."
            )
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(matches[0], folder / place)
