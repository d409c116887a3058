"""The files that a study needs, and their places in an archive."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from sim.checks import listed
from studies.common.files import relative_path
from studies.common.imports import OWN_PACKAGES
from studies.data.downloads import DOWNLOADS
from studies.engine.libraries import is_library
from studies.engine.plan import Plan

_GROUPS = ("study", "process", "predictor", "method", "method/changepoint", "reading")
_CODE = (".py", ".R", ".r", ".yaml")


class Contents:
    """`code` and `data` give the source of each path in the archive, and `texts` what was rewritten on the way."""

    def __init__(self) -> None:
        self.code: dict[str, Path] = {}
        self.data: dict[str, Path] = {}
        self.texts: dict[str, bytes] = {}
        self._labs: dict[Path, str] = {}

    def add(self, plan: Plan, config_dirs: Iterable[str], arguments: list[str]) -> tuple[list[str], list[str]]:
        """What the plan needs, seen from its working directory. Returns its labs and arguments inside the archive."""
        folders = list(dict.fromkeys([*(Path(folder).resolve() for folder in config_dirs), *_roots(plan)]))
        labs = [self._labs.setdefault(folder, _numbered("lab", self._labs.values())) for folder in folders]
        for folder in folders:
            for path in _code_in(folder):
                self.code[self._place(path, "")] = path
        moves: dict[str, str] = {}
        for outside in plan.user_code.outside.values():
            moves |= self._add_r(outside.files)
        if plan.study.published_file:
            given = self._add_file(plan.study.published_file, self.code, "files")
            moves |= given if any(argument.startswith("published=") for argument in arguments) else {}
        for path in _data_files(plan):
            moves |= self._add_file(path, self.data, "data")
        for folder in (Path(argument.removeprefix("data=")) for argument in arguments if argument.startswith("data=")):
            if inside := [moves[str(path)] for path in sorted(folder.glob("*")) if str(path) in moves]:  # a panel
                moves[str(folder)] = f"[{','.join(inside)}]"
        for place, path in self.code.items():
            if path.suffix == ".yaml" and place.startswith(tuple(f"{lab}/" for lab in labs)):
                text = self.texts.get(place, path.read_bytes()).decode(errors="surrogateescape")
                self.texts[place] = _moved(text, moves).encode(errors="surrogateescape")
        return labs, [_moved(argument, moves) for argument in arguments if not argument.startswith("out=")]

    def add_further(self, path: Path) -> None:
        self._add_file(path, self.code, "files")

    def _add_file(self, path: Path, kind: dict[str, Path], folder: str) -> dict[str, str]:
        """The ways in which a key may have named it, each with its new path."""
        place = self._place(path.resolve(), folder)
        kind[place] = path.resolve()
        return dict.fromkeys([str(path), str(path.resolve()), relative_path(path, Path.cwd())], place)

    def _add_r(self, files: tuple[Path, ...]) -> dict[str, str]:
        """The files that the first sources keep their places beside it. In a lab, its plain name finds it."""
        if not files:
            return {}
        main, *others = files
        moves = self._add_file(main, self.code, "r")
        place = moves[str(main)]
        for path in others:
            beside = PurePosixPath(place).parent / relative_path(path, main.parent)
            self.code[re.sub(r"[^/]+/\.\./", "", str(beside))] = path
        return moves if place.startswith("r/") else {text: place for text in moves if text != main.name}

    def _place(self, path: Path, folder: str) -> str:
        for lab, name in self._labs.items():
            if path.is_relative_to(lab):
                return f"{name}/{path.relative_to(lab).as_posix()}"
        taken = self.code | self.data
        known = [place for place, source in taken.items() if source == path]
        numbered = (f"{folder}/{f'{number}/' * (number > 1)}{path.name}" for number in range(1, len(taken) + 2))
        return known[0] if known else next(place for place in numbered if place not in taken)


def _numbered(name: str, taken: Iterable[str]) -> str:
    count = len(list(taken))
    return f"{name}{count + 1}" if count else name


def _roots(plan: Plan) -> Iterator[Path]:
    """The folders from which the user's modules were imported."""
    for name, module in plan.user_code.modules.items():
        file = Path(str(module.__file__)).resolve()
        yield file.parents[name.count(".") + (file.stem == "__init__")]


def _code_in(lab: Path) -> Iterator[Path]:
    """Its own files and those of its groups, and the modules below it that are in use."""
    for folder in (lab, *(lab / group for group in _GROUPS)):
        yield from (path for path in sorted(folder.glob("*")) if path.suffix in _CODE and path.is_file())
    yield from lab.glob("README.md")
    for name, module in list(sys.modules.items()):
        file = Path(str(getattr(module, "__dict__", {}).get("__file__")))
        is_candidate = file.suffix == ".py" and name.partition(".")[0] not in (*OWN_PACKAGES, "__main__")
        if is_candidate and file.resolve().is_relative_to(lab) and not is_library(name):
            yield file.resolve()


def _data_files(plan: Plan) -> Iterator[Path]:
    """The data sets, and any other file that a setting names. A public data set has its checksum in ftslab."""
    sources = {file.name for outside in plan.user_code.outside.values() for file in outside.files}
    values = (value for entry in plan.study.entries() for value in listed(entry.files or entry.value))
    texts = {str(value) for value in values if isinstance(value, str | Path)} - sources
    paths = (Path(os.path.expanduser(text)) for text in sorted(texts - DOWNLOADS.keys()))
    return filter(os.path.isfile, paths)


def _moved(text: str, moves: dict[str, str]) -> str:
    if not moves:
        return text
    paths = "|".join(map(re.escape, sorted(moves, key=len, reverse=True)))
    return re.sub(rf"(?<![\w./\\-])(?:\./)?({paths})/?(?![\w./\\-])", lambda match: moves[match[1]], text)
