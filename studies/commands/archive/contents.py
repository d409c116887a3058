"""The files that a study needs, and their places in an archive.

Each lab is copied to a folder `lab`, `lab2` and so on. An R file outside the labs goes to `r`, `r2` and so on, with the
files around it. The archive's root stands for the run's working directory.
"""

import os
import posixpath
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from sim.checks import InputError, listed
from studies.commands.archive import manifest
from studies.commands.archive.reads import Read
from studies.common.files import relative_path
from studies.data.downloads import DOWNLOADS
from studies.engine.plan import Plan
from studies.rivals.source import read_code

_GROUPS = ("study", "process", "predictor", "method", "method/changepoint", "reading")  # the subfolders of a lab
_CODE_SUFFIXES = (".py", ".R", ".r", ".yaml")
_QUOTED = re.compile(r"""(?<=["'])[^"'\n]+(?=["'])""")  # any text between quotes, which may be a path
_ARCHIVES_OWN_FILES = ("README.md", "requirements.txt", manifest.NAME)

# For each way in which a key or a YAML file may spell a path, the path in the archive that replaces it.
Moves = dict[str, str]


class Contents:
    """The files to pack.

    A file's path inside the archive is called its place. `code` and `data` map each place to the file that goes there.
    """

    def __init__(self) -> None:
        self.code: dict[str, Path] = {}
        self.data: dict[str, Path] = {}
        self._rewritten: dict[str, str] = {}  # the YAML files, with their paths moved into the archive
        self._labs: dict[Path, str] = {}
        self._r_folders: dict[Path, str] = {}

    def add(
        self, plan: Plan, config_dirs: Iterable[str], words: list[str], reads: Sequence[Read]
    ) -> tuple[list[str], list[str]]:
        """Add what a plan needs, as seen from its working directory, and the files that its code `reads`.

        Return the plan's labs, and the `words` of its command, with the paths that they have in the archive.
        """
        named_folders = [Path(folder).resolve() for folder in config_dirs]
        folders = dict.fromkeys([*named_folders, *_import_roots(plan)])
        labs = [self._add_lab(folder) for folder in folders]
        moves: Moves = {}
        paths_read = [Path(str(module.__file__)).resolve() for module in plan.user_code.modules.values()]
        for code in plan.user_code.external.values():
            moves |= self._add_r_source(code.files)
            paths_read.extend(code.files)
        if plan.study.published_file:
            published = self._add_named_file(plan.study.published_file, self.code, "files")
            if any(word.startswith("published=") for word in words):  # A study file names it relative to itself.
                moves |= published
        for path in _data_files(plan):
            moves |= self._add_named_file(path, self.data, "data")
        moves |= _panel_moves(words, moves)
        code_reads = [Read(str(path)) for path in paths_read]
        self._add_reads([*code_reads, *reads])
        self._rewrite_yaml_files(labs, moves)
        return labs, [_moved(word, moves) for word in words if not word.startswith("out=")]

    def add_further(self, path: Path) -> None:
        """Add a file that the user has named."""
        self._add_named_file(path, self.code, "files")
        relative_name = "" if path.is_absolute() else str(path)
        self._add_reads([Read(str(path.resolve()), relative_name)])

    def code_files(self) -> dict[str, bytes]:
        """Return the content of everything but the data, by its path in the archive."""
        files = {place: path.read_bytes() for place, path in self.code.items()}
        return files | {place: text.encode(errors="surrogateescape") for place, text in self._rewritten.items()}

    def _add_lab(self, folder: Path) -> str:
        """Add the code in a lab, and return the name of its folder in the archive."""
        name = self._labs.setdefault(folder, _numbered("lab", len(self._labs)))
        for path in _code_in(folder):
            self.code[f"{name}/{path.relative_to(folder).as_posix()}"] = path
        return name

    def _add_r_source(self, files: tuple[Path, ...]) -> Moves:
        """Add the first of an R component's files. Outside the labs, it gets a folder that can hold the others too."""
        if not files:
            return {}
        main = files[0]
        if not any(main.is_relative_to(lab) for lab in self._labs):
            nearby = [path.parent for path in files if path.anchor == main.anchor]
            root = Path(os.path.commonpath(nearby))
            self._r_folders.setdefault(root, _numbered("r", len(self._r_folders)))
        moves = self._add_named_file(main, self.code, "r")
        for lab in self._labs:
            name_in_lab = relative_path(main, lab)
            if main.is_relative_to(lab):
                moves.pop(name_in_lab, None)  # That name still leads to it.
            else:
                moves[name_in_lab] = moves[str(main)]
        return moves

    def _add_named_file(self, path: Path, files: dict[str, Path], folder: str) -> Moves:
        """Add to `files` one that a key names, and which may therefore move to any place.

        It keeps its place inside a folder that is copied, and otherwise goes to `folder`.
        """
        resolved = path.resolve()
        copied = dict(self._labs)
        if folder == "r":
            copied |= self._r_folders
        place = _place_inside(resolved, copied) or self._free_place(resolved, folder)
        files[place] = resolved
        spellings = [str(path), str(resolved), relative_path(path, Path.cwd())]
        return dict.fromkeys(spellings, place)

    def _free_place(self, path: Path, folder: str) -> str:
        """Return the place that a file has already, or else one in `folder` that no other file has."""
        taken = self.code | self.data
        for place, source in taken.items():
            if source == path:
                return place
        place = f"{folder}/{path.name}"
        number = 1
        while place in taken:
            number += 1
            place = f"{folder}/{number}/{path.name}"
        return place

    def _add_reads(self, reads: Sequence[Read]) -> None:
        """Put each file that code opens by itself where that code will look for it.

        That is its place relative to the code or, if the code names it from there, relative to the working directory.
        A file without such a place is left out, and the trial of the archive then names it.
        """
        code_files = {Path(read.path) for read in reads if read.path.endswith(_CODE_SUFFIXES)}
        quoted: set[str] = set()
        for code_file in code_files:
            quoted.update(posixpath.normpath(text) for text in _QUOTED.findall(read_code(code_file)))
        named_by_keys = set(self.data.values())
        copied = self._labs | self._r_folders
        for read in reads:
            path = Path(os.path.normpath(read.path))
            if path.resolve() in named_by_keys:
                continue
            places = [_place_inside(path, copied)]
            from_working_directory = relative_path(path, Path.cwd())
            is_quoted = from_working_directory in quoted and Path.cwd() not in copied
            if read.relative_name or is_quoted:
                places.append(from_working_directory)
            if not any(places):
                places = [_place_near(path, copied)]
            for place in filter(None, places):
                self._put(place, path)

    def _put(self, place: str, path: Path) -> None:
        """Give a file this place, unless that lies outside the archive. Refuse a place that another file has."""
        if _leaves_archive(place):
            return
        earlier = (self.code | self.data).get(place, path)
        if place in _ARCHIVES_OWN_FILES or earlier.read_bytes() != path.read_bytes():
            raise InputError(f"The code reads {path}, whose place {place} in the archive is taken. Rename the file.")
        self.code[place] = path

    def _rewrite_yaml_files(self, labs: list[str], moves: Moves) -> None:
        """Make the paths in the labs' YAML files lead into the archive."""
        for place, path in self.code.items():
            if path.suffix == ".yaml" and place.partition("/")[0] in labs:
                text = self._rewritten.get(place) or path.read_bytes().decode(errors="surrogateescape")
                self._rewritten[place] = _moved(text, moves)


def _numbered(name: str, earlier: int) -> str:
    """Name a folder that follows so many `earlier` ones of its kind: `lab`, `lab2` and so on."""
    return f"{name}{earlier + 1}" if earlier else name


def _place_inside(path: Path, copied: dict[Path, str]) -> str | None:
    """Return the place of a file that lies in one of the folders that are copied to the archive."""
    for folder, name in copied.items():
        if path.is_relative_to(folder):
            return f"{name}/{path.relative_to(folder).as_posix()}"
    return None


def _place_near(path: Path, copied: dict[Path, str]) -> str | None:
    """Return the place of a file beside a copied folder, which code reaches by a path such as ../weights.csv."""
    for folder, name in copied.items():
        place = posixpath.normpath(f"{name}/{relative_path(path, folder)}")
        if not _leaves_archive(place):
            return place
    return None


def _leaves_archive(place: str) -> bool:
    return place.startswith("../") or os.path.isabs(place)


def _import_roots(plan: Plan) -> Iterator[Path]:
    """List the folders from which the user's modules were imported."""
    for name, module in plan.user_code.modules.items():
        file = Path(str(module.__file__)).resolve()
        levels = name.count(".")
        if file.stem == "__init__":
            levels += 1
        yield file.parents[levels]


def _code_in(lab: Path) -> Iterator[Path]:
    """List the code at the top of a lab and in its groups' folders, whether or not this study uses it."""
    for folder in (lab, *(lab / group for group in _GROUPS)):
        for path in sorted(folder.glob("*")):
            if path.suffix in _CODE_SUFFIXES and path.is_file():
                yield path
    yield from lab.glob("README.md")


def _data_files(plan: Plan) -> Iterator[Path]:
    """List the data sets, and any other file that a setting names. A public data set has its checksum in ftslab."""
    r_sources = {code.files[0].name for code in plan.user_code.external.values() if code.files}
    texts = set()
    for entry in plan.study.entries():
        for value in listed(entry.files or entry.value):
            if isinstance(value, str | Path):
                texts.add(str(value))
    for text in sorted(texts - r_sources - DOWNLOADS.keys()):
        path = Path(os.path.expanduser(text))
        if os.path.isfile(path):
            yield path


def _panel_moves(words: list[str], moves: Moves) -> Moves:
    """Replace a folder that is given as `data`, and so is a panel, by the list of its members' places."""
    panels = {}
    for word in words:
        if word.startswith("data="):
            folder = Path(word.removeprefix("data="))
            members = [moves[str(path)] for path in sorted(folder.glob("*")) if str(path) in moves]
            if members:
                panels[str(folder)] = f"[{','.join(members)}]"
    return panels


def _moved(text: str, moves: Moves) -> str:
    """Replace each whole path in the text, with or without ./ before it and a slash after it."""
    if not moves:
        return text
    longest_first = sorted(moves, key=len, reverse=True)
    any_path = "|".join(map(re.escape, longest_first))
    path_character = r"[\w./\\-]"  # a whole path has none of these just before or after it
    pattern = rf"(?<!{path_character})(?:\./)?({any_path})/?(?!{path_character})"
    return re.sub(pattern, lambda match: moves[match[1]], text)
