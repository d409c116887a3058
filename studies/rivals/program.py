"""Find the program Rscript, also where its installer has not put it on the PATH."""

import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from sim.checks import InputError

# server.R uses tryInvokeRestart, which came with this version.
LOWEST_VERSION = "4.0.0"
# The folders of the installer from CRAN, and of Homebrew on Apple's and on Intel's processors.
_MACOS_FOLDERS = ("/Library/Frameworks/R.framework/Resources/bin", "/opt/homebrew/bin", "/usr/local/bin")


def find_rscript() -> str:
    """Return the path of Rscript: from the PATH, from R_HOME, or from where Windows and macOS install it."""
    if program := shutil.which("Rscript"):
        return program
    for folder in _usual_folders():
        if program := shutil.which("Rscript", path=folder):
            return program
    raise InputError(
        f"R is not installed: there is no Rscript on the PATH or in the usual folders. Install R {LOWEST_VERSION} or "
        "later (on Debian, install r-base-core), or set R_HOME to its folder."
    )


def _usual_folders() -> Iterator[Path]:
    """Yield the folders that may hold Rscript although they are not on the PATH."""
    if home := os.environ.get("R_HOME"):
        yield Path(home, "bin")
    yield from _windows_folders()
    yield from map(Path, _MACOS_FOLDERS)


def _windows_folders() -> list[Path]:
    """List the installations for all users and for this user, the newest version first."""
    installations: list[Path] = []
    for variable, below in (("PROGRAMFILES", "R"), ("LOCALAPPDATA", "Programs/R")):
        if root := os.environ.get(variable):
            installations.extend(Path(root, below).glob("R-*"))
    installations.sort(key=_version_of, reverse=True)
    return [installation / "bin" for installation in installations]


def _version_of(installation: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", installation.name)]
