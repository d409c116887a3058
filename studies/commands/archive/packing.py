"""Packing results with all that is needed to make them again."""

import contextlib
import io
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from sim.checks import InputError, listed, require_flag
from studies.commands.archive import manifest
from studies.commands.archive.contents import Contents
from studies.commands.archive.manifest import Manifest, Packed, Recipe, checksum, records_checksum
from studies.commands.archive.readme import Section, readme, requirements
from studies.common.files import make_directory, write_atomically
from studies.config.overrides import as_arguments, parse
from studies.engine.plan import make_plan
from studies.store.design import Design, Part, Request
from studies.store.directory import Store
from studies.store.provenance import RunFile

_LEFT_OUT = ("stale", "damaged")


def archive(
    *directories: str | Path, out: str | Path = "archive.zip", data: bool = False, files: Sequence[str | Path] = ()
) -> Path:
    """Pack results, the lab's Python, R and YAML files, the commands and the versions, as `ftslab archive` does.

    Parameters
    ----------
    *directories : path
        The folders of finished studies.
    out : path, default "archive.zip"
        The file to write.
    data : bool, default False
        Whether to include the data files. Else they are named by their checksums.
    files : list of paths, optional
        Further files, such as one that your code reads. One inside a lab keeps its place there.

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
    contents = Contents()
    members: dict[str, bytes] = {}
    sections: list[Section] = []
    for directory in dict.fromkeys(Path(directory).expanduser().resolve() for directory in directories):
        folder = f"results/{directory.name}"
        if any(section.packed.folder == folder for section in sections):
            folder += f"-{len(sections) + 1}"
        sections.append(_section(Store(directory), folder, contents))
        members |= {
            f"{folder}/{path.relative_to(directory).as_posix()}": path.read_bytes() for path in _stored(directory)
        }
    for path in map(Path, listed(files)):
        if not path.is_file():
            raise InputError(f"files names {path}, which is no file.")
        contents.add_further(path)
    members |= {place: path.read_bytes() for place, path in (contents.code | (contents.data if data else {})).items()}
    members |= contents.texts
    absent = {place: checksum(path.read_bytes()) for place, path in contents.data.items() if place not in members}
    members["README.md"] = readme(sections, absent).encode()
    members["requirements.txt"] = requirements(sections).encode()
    checksums = {place: checksum(content) for place, content in members.items()}
    members[manifest.NAME] = Manifest([section.packed for section in sections], checksums, absent).to_json().encode()
    return _written(Path(out).expanduser(), members)


def _section(store: Store, folder: str, contents: Contents) -> Section:
    design = store.read_design()
    records = store.records({cell.key for cell in design.cells})
    if store.damaged:
        raise InputError(store.damage_notes()[0])
    recipes = []
    restyling: list[str] = []
    for request in (request for request in design.requests if not request.objects):
        recipe, parts = _recipe(store.directory, design, request, contents)
        recipes.append(recipe)
        restyling = restyling or _restyling(design.parts, parts)
    covered = {number for recipe in recipes for number, _ in recipe.cells}
    if not design.objects and (lost := [cell.id for number, cell in enumerate(design.cells) if number not in covered]):
        raise InputError(
            f"Today's code, settings or data no longer give the cell {lost[0]} of {store.directory}. "
            "Repeat its command, then archive it."
        )
    checksums = [records_checksum(records[cell.key].first(cell.reps)) for cell in design.cells]
    return Section(Packed(folder, recipes, checksums), design, RunFile.read(store.directory), restyling)


def _recipe(directory: Path, design: Design, request: Request, contents: Contents) -> tuple[Recipe, list[Part]]:
    """Also the parts as the request lays them out."""
    group, _, name = request.study.rpartition("/")
    arguments = [
        argument for argument in request.arguments if not argument.startswith(("shard=", "scheduler=", "backend="))
    ]
    working = directory / request.directory
    with contextlib.chdir(working if working.is_dir() else Path.cwd()):
        plan = make_plan(name, parse(arguments), request.config_dirs, group or "study")
        labs, arguments = contents.add(plan, request.config_dirs, arguments)
    places = {(cell.part, cell.id, cell.reading, cell.key): place for place, cell in enumerate(plan.design.cells)}
    stored = [(cell.part, cell.id, cell.reading, cell.key) for cell in design.cells]
    cells = [(number, places[cell]) for number, cell in enumerate(stored) if cell in places]
    return Recipe(request.study, arguments, labs, cells), plan.design.parts


def _restyling(stored: Sequence[Part], planned: Sequence[Part]) -> list[str]:
    def keys(part: Part) -> dict[str, object]:
        return {"rows": part.rows, "columns": part.columns, "criteria": part.criteria} | part.style

    before = keys(planned[0])
    return as_arguments(
        {key: [value] for key, value in keys(stored[0]).items() if repr(before.get(key)) != repr(value)}
    )


def _stored(directory: Path) -> Iterator[Path]:
    for path in sorted(directory.rglob("*")):
        parts = path.relative_to(directory).parts
        is_hidden = any(part.startswith(".") for part in parts)
        if path.is_file() and not is_hidden and parts[0] not in _LEFT_OUT and path.suffix != ".zip":
            yield path


def _written(out: Path, members: dict[str, bytes]) -> Path:
    """Its members have a fixed date, so that equal contents give an equal file."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        for place, content in sorted(members.items()):
            entry = zipfile.ZipInfo(place)
            entry.external_attr = 0o100644 << 16
            file.writestr(entry, content, zipfile.ZIP_DEFLATED)
    make_directory(out.parent)
    write_atomically(out, packed.getvalue())
    return out
