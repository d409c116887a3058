"""Pack results with all that is needed to compute them again, and try the archive before it is written."""

import contextlib
import io
import sys
import tempfile
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from sim.checks import InputError, listed, require_flag
from studies.commands.archive import manifest, tracing
from studies.commands.archive.contents import Contents
from studies.commands.archive.jobs import run_job
from studies.commands.archive.manifest import Manifest, Packed, Recipe, checksum, records_checksum
from studies.commands.archive.readme import Section, readme, requirements
from studies.commands.archive.reads import Read
from studies.commands.archive.recomputing import plan_of, sampled_reps
from studies.commands.archive.verifying import REPS, TOLERANCE, checked, listed_faults
from studies.commands.sequential.folders import refuse_to_read_as_run
from studies.common.files import make_directory, write_atomically
from studies.common.labels import in_words
from studies.config.catalog import ConfigDirs, as_directories
from studies.config.overrides import as_arguments
from studies.store.design import Cell, Design, Part, Request
from studies.store.directory import Store
from studies.store.provenance import RunFile
from studies.store.records import CellRecords

_FOLDERS_LEFT_OUT = ("stale", "damaged", "kept")  # subfolders of a run that are not packed
# These keys say where and in which pieces a run was computed, which a reader of the archive chooses anew.
_KEYS_LEFT_OUT = ("shard=", "scheduler=", "backend=")


def archive(
    *directories: str | Path,
    out: str | Path = "archive.zip",
    data: bool = False,
    files: Sequence[str | Path] = (),
    config_dir: ConfigDirs = (),
) -> Path:
    """Pack results, the lab's Python, R and YAML files, the commands and the versions, as `ftslab archive` does.

    A few replications are run to find the other files that the code reads. The archive is then tried in a scratch
    folder, and is written only if its code gives the stored replications there, and these give the tables.

    Parameters
    ----------
    *directories : path
        The folders of finished studies.
    out : path, default "archive.zip"
        The file to write.
    data : bool, default False
        Whether to include the data files. Otherwise they are named by their checksums.
    files : list of paths, optional
        Further files, such as one that only a compiled library reads. One inside a lab keeps its place there.
    config_dir : path or list of paths, optional
        Where the lab is now, if it has moved since the run.

    Returns
    -------
    Path
        The archive, whose README says which command makes which table and how long that takes.

    Examples
    --------
    >>> import ftslab
    >>> results = ftslab.run("forecast_error", process="basis", predictor="far", n=30, reps=3, jobs=1)
    >>> ftslab.archive(results.directory, out="paper.zip").name
    'paper.zip'
    """
    require_flag("data", data)
    if not directories:
        raise InputError("Name at least one folder of results.")
    for given in directories:
        refuse_to_read_as_run(Path(given).expanduser())
    further_files = [Path(name).expanduser() for name in listed(files)]
    for path in further_files:
        if not path.is_file():
            raise InputError(f"files names {path}, which is no file.")
    moved_labs = [str(Path(lab).expanduser().resolve()) for lab in as_directories(config_dir)]
    contents = Contents()
    members: dict[str, bytes] = {}
    sections: list[Section] = []
    distinct_directories = dict.fromkeys(Path(directory).expanduser().resolve() for directory in directories)
    for directory in distinct_directories:
        folder = f"results/{directory.name}"
        if any(section.packed.folder == folder for section in sections):
            folder += f"-{len(sections) + 1}"
        sections.append(_section(Store(directory), folder, contents, moved_labs))
        for path in _stored_files(directory):
            place = f"{folder}/{path.relative_to(directory).as_posix()}"
            members[place] = path.read_bytes()
    for path in further_files:
        contents.add_further(path)
    members |= contents.code_files()

    data_files = {place: path.read_bytes() for place, path in contents.data.items()}
    if data:
        members |= data_files
    absent = {place: checksum(content) for place, content in data_files.items() if place not in members}
    members["README.md"] = readme(sections, absent).encode()
    members["requirements.txt"] = requirements(sections).encode()
    checksums = {place: checksum(content) for place, content in members.items()}
    listing = Manifest([section.packed for section in sections], checksums, absent)
    members[manifest.NAME] = listing.to_json().encode()

    _try_in_scratch_folder(members | data_files, listing)
    return _write_zip(Path(out).expanduser(), members)


def _section(store: Store, folder: str, contents: Contents, moved_labs: list[str]) -> Section:
    """Describe one folder of results, and add the files that it needs to the `contents`."""
    design = store.read_design()
    records = store.records({cell.key for cell in design.cells})
    if store.damaged:
        raise InputError(store.damage_notes()[0])
    recipes = []
    restyling: list[str] = []
    for request in design.requests:
        if request.objects:  # no command can repeat it
            continue
        request = _with_moved_labs(request, store.directory, moved_labs)
        recipe, parts = _recipe(store.directory, design, records, request, contents)
        recipes.append(recipe)
        if not restyling:
            restyling = _restyling(design.parts, parts)
    covered = {number for recipe in recipes for number, _ in recipe.cells}
    lost = [cell.id for number, cell in enumerate(design.cells) if number not in covered]
    if lost and design.requests and not design.objects:  # Imported replications have no request.
        raise InputError(
            f"Today's code, settings or data no longer give the cell {lost[0]} of {store.directory}. "
            "Repeat its command, then archive it."
        )
    checksums = [records_checksum(records[cell.key].first(cell.reps)) for cell in design.cells]
    return Section(Packed(folder, recipes, checksums), design, RunFile.read(store.directory), restyling)


def _with_moved_labs(request: Request, directory: Path, moved_labs: list[str]) -> Request:
    """Put the labs that the user names now in place of those that are no longer where the run found them."""
    if not moved_labs:
        return request
    remaining = [lab for lab in request.config_dirs if (directory / request.directory / lab).is_dir()]
    return replace(request, config_dirs=[*remaining, *moved_labs])


def _recipe(
    directory: Path, design: Design, records: Mapping[str, CellRecords], request: Request, contents: Contents
) -> tuple[Recipe, list[Part]]:
    """Translate a request into the archive's paths. Also return the parts as the request alone lays them out."""
    arguments = [argument for argument in request.arguments if not argument.startswith(_KEYS_LEFT_OUT)]
    working_directory = directory / request.directory
    if not working_directory.is_dir():
        working_directory = Path.cwd()
    with contextlib.chdir(working_directory):
        plan = plan_of(request.study, arguments, request.config_dirs)
        positions = {_identity(cell): position for position, cell in enumerate(plan.design.cells)}
        cells = []
        samples = []
        for number, cell in enumerate(design.cells):
            position = positions.get(_identity(cell))
            if position is None:
                continue
            cells.append((number, position))
            if cell.code:  # ftslab's own code reads only the files that a key names
                stored = records[cell.key].first(cell.reps)
                samples.append((position, sampled_reps(stored, REPS, is_trial=True)))
        reads = _files_read(request, arguments, samples) if samples else []
        labs, moved_words = contents.add(plan, request.config_dirs, [request.study, *arguments], reads)
    study, *arguments = moved_words
    return Recipe(study, arguments, labs, cells), plan.design.parts


def _identity(cell: Cell) -> tuple[str, ...]:
    """Return what must agree for a planned cell to be the same as a stored one."""
    return cell.part, cell.id, cell.reading, cell.key


def _files_read(request: Request, arguments: list[str], samples: list[tuple[int, list[int]]]) -> list[Read]:
    """Compute the sampled replications in a process of their own, and list the files that their code reads."""
    job = {"study": request.study, "arguments": arguments, "labs": request.config_dirs, "samples": samples}
    return [Read(*read) for read in run_job(tracing, job, Path.cwd(), "archive", len(samples))]


def _try_in_scratch_folder(members: Mapping[str, bytes], listing: Manifest) -> None:
    """Refuse an archive that its reader could not verify, and say what is wrong with it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch) / "archive"
        for place, content in members.items():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_bytes(content)
        report = checked(folder, listing, REPS, TOLERANCE, is_trial=True)
    if report.outside_files:
        raise InputError(
            f"The code reads {in_words(report.outside_files)} by a path that leads out of the archive, so it would "
            "not run on another computer. Keep such a file in the lab, and name it relative to your code."
        )
    if report.faults:
        remedy = (
            "If a file is missing there, keep it in the lab and name it in files=[A,B]. If the code or its files have "
            "changed since the run, repeat the run's command."
        )
        raise _refusal("it failed its trial in a scratch folder", report.faults, remedy)
    if report.table_faults:
        remedy = (
            "They were edited, or written by another release. `ftslab report DIR` writes them again, and takes keys "
            "such as labels, digits and caption."
        )
        raise _refusal("its tables are not those of the stored replications", report.table_faults, remedy)
    for line in listed_faults(report.unchecked):
        print(f"ftslab: this archive cannot be verified in full: {line.strip()}", file=sys.stderr)


def _refusal(reason: str, faults: list[str], remedy: str) -> InputError:
    return InputError("\n".join([f"No archive was written, because {reason}:", *listed_faults(faults), remedy]))


def _restyling(stored: Sequence[Part], planned: Sequence[Part]) -> list[str]:
    """Find the keys of `ftslab report` that turn the planned layout into the stored one."""

    def layout(part: Part) -> dict[str, object]:
        return {"rows": part.rows, "columns": part.columns, "criteria": part.criteria} | part.style

    before = layout(planned[0])
    changed = {}
    for key, value in layout(stored[0]).items():
        if repr(before.get(key)) != repr(value):
            changed[key] = [value]
    return as_arguments(changed)


def _stored_files(directory: Path) -> Iterator[Path]:
    """List the files of a run that are packed. Hidden files and earlier archives are not among them."""
    for path in sorted(directory.rglob("*")):
        parts = path.relative_to(directory).parts
        is_hidden = any(part.startswith(".") for part in parts)
        if path.is_file() and not is_hidden and parts[0] not in _FOLDERS_LEFT_OUT and path.suffix != ".zip":
            yield path


def _write_zip(out: Path, members: dict[str, bytes]) -> Path:
    """Write the archive. Its members have a fixed date, so that equal contents give an equal file."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        for place, content in sorted(members.items()):
            entry = zipfile.ZipInfo(place)
            entry.external_attr = 0o100644 << 16  # a regular file that all may read
            file.writestr(entry, content, zipfile.ZIP_DEFLATED)
    make_directory(out.parent)
    write_atomically(out, packed.getvalue())
    return out
