"""An R file as it was read from the disk, with the folder in which it runs and the files that it sources."""

import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sim.checks import InputError
from studies.rivals.syntax import sourced_names, texts_in

PROFILE = ".Rprofile"
# A project seldom keeps its code deeper than this below its root, as in project/code/R/tests/rival.R.
_LEVELS_ABOVE = 3


@dataclass(frozen=True)
class RSource:
    """The code that one R process loads: a file, a package, or a file that extends a package.

    `texts` has the code of the user's file, then that of the files that it names in `source()`, and last that of the
    project's `profile`. `modified` has the times at which these files were last changed. `folder` is R's working
    directory. All of it travels to the workers.
    """

    package: str | None
    file: Path | None
    folder: Path
    profile: Path | None
    texts: dict[Path, str]
    modified: tuple[int, ...]

    @classmethod
    def read(cls, file: str | Path | None, package: str | None) -> "RSource":
        """Read the file, if there is one, and find what belongs to it."""
        main = None
        folder = Path.cwd()
        texts: dict[Path, str] = {}
        if file is not None:
            main = Path(file).expanduser().resolve()
            texts[main] = read_code(main)
            folder = _working_directory(main, texts[main])
            _add_sourced_files(texts, main, folder)
        profile = _profile_of(main.parent if main else folder)
        if profile:
            texts[profile] = read_code(profile)
            _add_sourced_files(texts, profile, profile.parent)
        return cls(package, main, folder, profile, texts, _modification_times(texts))

    @property
    def name(self) -> str:
        """The name of the file or the package, for messages."""
        return self.file.name if self.file else str(self.package)

    @cached_property
    def digest(self) -> str:
        """A digest that changes whenever R must load the code again."""
        return digest_of([str(self.folder), *self.texts.values()])

    def was_edited(self) -> bool:
        """Whether any of the files has changed on the disk since it was read."""
        return _modification_times(self.texts) != self.modified


def read_code(path: Path) -> str:
    """Read an R file in UTF-8, UTF-16 or Windows' Latin encoding, whatever its line ends."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The R file {path} cannot be read ({error.strerror}).") from None
    is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub(r"\r\n?", "\n", text)


def digest_of(texts: Iterable[str]) -> str:
    """Make a short digest of some texts."""
    return hashlib.sha256("\0".join(texts).encode(errors="replace")).hexdigest()[:16]


def _working_directory(file: Path, code: str) -> Path:
    """Choose the folder from which the relative paths in the code lead to the most files.

    A script is written to be run either from its own folder, which wins a tie, or from the root of its project.
    """
    names = {text for text in texts_in(code) if text and not os.path.isabs(text)}
    candidates = [file.parent, *file.parent.parents[:_LEVELS_ABOVE], Path.cwd()]

    def files_found(folder: Path) -> int:
        return sum(os.path.isfile(folder / name) for name in names)

    return max(candidates, key=files_found)


def _add_sourced_files(texts: dict[Path, str], first: Path, folder: Path) -> None:
    """Add to `texts` the files that `first` sources, those that they source, and so on. Paths start at `folder`."""
    pending = [first]
    while pending:
        for name in sourced_names(texts[pending.pop()]):
            path = (folder / name).resolve()
            if path not in texts and os.path.isfile(path):
                texts[path] = read_code(path)
                pending.append(path)


def _profile_of(folder: Path) -> Path | None:
    """Find the project's .Rprofile. The one in the home folder belongs to no project, and R finds it by itself."""
    for candidate in (folder, *folder.parents[:_LEVELS_ABOVE], Path.cwd()):
        if candidate != Path.home() and os.path.isfile(candidate / PROFILE):
            return candidate / PROFILE
    return None


def _modification_times(paths: Iterable[Path]) -> tuple[int, ...]:
    return tuple(path.stat().st_mtime_ns if path.exists() else 0 for path in paths)
