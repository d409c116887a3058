"""Unpacking an untrusted zip file without letting it write elsewhere or fill the disk."""

import shutil
import stat
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from sim.checks import InputError

_MOST_FILES = 100_000


def unpack(file: Path, folder: Path, megabytes: float) -> None:
    """Unpack at most so many `megabytes`. `zipfile` reads no more of a member than its declared size."""
    try:
        with zipfile.ZipFile(file) as packed:
            members = packed.infolist()
            require_inside(member.filename for member in members)
            for member in members:
                mode = member.external_attr >> 16  # a zip file keeps the Unix mode in the upper 16 bits
                if stat.S_ISLNK(mode):
                    raise InputError(f"The archive's {member.filename} is a link, which could leave its folder.")
            size = sum(member.file_size for member in members) / 1e6
            if size > megabytes or len(members) > _MOST_FILES:
                raise InputError(
                    f"The archive would unpack to {size:,.0f} MB in {len(members):,} files. The limits are "
                    f"max_size={megabytes:g} MB, which you can raise, and {_MOST_FILES:,} files."
                )
            for member in members:
                if member.is_dir():
                    continue
                path = folder / member.filename
                path.parent.mkdir(parents=True, exist_ok=True)
                with packed.open(member) as source, path.open("wb") as target:
                    shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError) as error:
        raise InputError(f"{file} cannot be unpacked ({error}).") from None


def require_inside(paths: Iterable[str]) -> None:
    """Refuse a path that is absolute or leads upwards."""
    for path in paths:
        parsed = PureWindowsPath(str(path))  # it knows both kinds of slash
        if parsed.anchor or ".." in parsed.parts:
            raise InputError(f"The archive's path {path} leaves its folder, so nothing was run.")
