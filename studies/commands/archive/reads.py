"""Watch which of the user's files Python and R read in this process."""

import os
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from studies.common.imports import BUILT_IN_PACKAGES
from studies.engine.libraries import is_library
from studies.rivals.session import files_read_by_r
from studies.rivals.source import PROFILE

_FTSLAB_ROOT = Path(__file__).resolve().parents[3]
_SYSTEM_FOLDERS = ("/bin", "/dev", "/etc", "/lib", "/opt", "/proc", "/run", "/sys", "/usr", "/var/cache", "/var/lib")
_MACOS_FOLDERS = ("/Applications", "/Library", "/System", "/private/etc", "/private/var/db")
_WINDOWS_VARIABLES = ("SYSTEMROOT", "PROGRAMFILES", "PROGRAMDATA")
_INSTALLED_NAMES = {"site-packages", "dist-packages", "__pycache__", "Caches", "Cache"}
_INSTALLED_SUFFIXES = (".dist-info", ".egg-info")


class Read(NamedTuple):
    """A file that was read. `relative_name` is the path that the user's Python code gave, if that was relative."""

    path: str
    relative_name: str = ""


class ReadWatcher:
    """From its creation on, note every file that is opened. Python cannot remove the hook, so it needs its own process.

    Compiled libraries that open a file by themselves are not seen.
    """

    def __init__(self) -> None:
        self._reads: set[Read] = set()
        self._written: set[str] = set()
        sys.addaudithook(self._on_event)

    def users_files(self, folders: list[Path]) -> list[Read]:
        """List what was read, without the files of the system and of installed packages, and those written here.

        The `folders` are known to be the user's, wherever they lie.
        """
        reads = {read for read in list(self._reads) if read.path not in self._written}
        reads |= {Read(str(path)) for path in (*files_read_by_r(), *_module_files())}
        installed = _installed_folders()
        system = _system_folders()
        return sorted(read for read in reads if _is_users_file(Path(read.path), folders, installed, system))

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Note a file that is opened. The `arguments` of Python's event `open` are its path, its mode and its flags."""
        if event != "open" or not isinstance(arguments[0], str | bytes | os.PathLike):
            return
        name = os.fsdecode(arguments[0])
        if not _INSTALLED_NAMES.isdisjoint(name.split(os.sep)) or name.endswith("RECORD"):
            return  # These belong to installed packages, and `is_library` below may itself open a RECORD.
        with suppress(OSError):  # The working directory may have been removed.
            path = os.path.abspath(name)
            flags = arguments[2]
            if flags & (os.O_WRONLY | os.O_CREAT):
                self._written.add(path)
            elif _is_within_users_code():
                relative_name = "" if os.path.isabs(name) else name
                self._reads.add(Read(path, relative_name))
            elif name.endswith(".yaml"):  # The other files that ftslab opens by itself are named by keys.
                self._reads.add(Read(path))


def _is_within_users_code() -> bool:
    """Whether any of the functions that are running is the user's, and neither ftslab's nor a library's."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        module = str(frame.f_globals.get("__name__"))
        if module.partition(".")[0] not in (*BUILT_IN_PACKAGES, "__main__") and not is_library(module):
            return True
    return False


def _module_files() -> list[Path]:
    """List the source files of the user's modules, which may have been loaded from compiled copies."""
    files = []
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and not is_library(name):
            files.append(Path(file).absolute())
    return files


def _is_users_file(path: Path, folders: list[Path], installed: list[Path], system: list[Path]) -> bool:
    """Say whether a file is the user's: not installed, not hidden, and in their `folders` or outside the system's."""
    if not _INSTALLED_NAMES.isdisjoint(path.parts) or not os.path.isfile(path):
        return False
    path = path.resolve()
    if any(map(path.is_relative_to, installed)) or path.parent.name.endswith(_INSTALLED_SUFFIXES):
        return False
    for folder in folders:
        if path.is_relative_to(folder) and folder != folder.parent:  # The root of the file system is nobody's.
            return not _is_hidden(path.relative_to(folder))
    return not _is_hidden(path) and not any(map(path.is_relative_to, system))


def _is_hidden(path: Path) -> bool:
    """Say whether a file is hidden. Such files are caches, settings or secrets, and must never be packed unasked."""
    return any(part.startswith(".") and part != PROFILE for part in path.parts)


def _installed_folders() -> list[Path]:
    """List the folders of ftslab, of its downloads, and of Python's library."""
    folders = [_FTSLAB_ROOT / name for name in (*BUILT_IN_PACKAGES, "conf")]
    folders.append(Path(os.__file__).parent)
    if cache := os.environ.get("FTSLAB_CACHE"):
        folders.append(Path(cache))
    return [folder.resolve() for folder in folders]


def _system_folders() -> list[Path]:
    """List the folders of Python and of the operating system."""
    on_windows = [os.environ[name] for name in _WINDOWS_VARIABLES if os.environ.get(name)]
    names = [sys.prefix, sys.base_prefix, *_SYSTEM_FOLDERS, *_MACOS_FOLDERS, *on_windows]
    return [Path(name).resolve() for name in names]
