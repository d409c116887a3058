"""A first lab, copied from the folder `lab` beside this file."""

import shutil
from pathlib import Path

from sim.checks import InputError
from studies.common.files import make_directory

_TEMPLATE = Path(__file__).with_name("lab")


def make_lab(directory: Path) -> Path:
    """Copy the template into a directory. No file is ever overwritten."""
    directory = directory.expanduser()
    files = [path.relative_to(_TEMPLATE) for path in sorted(_TEMPLATE.rglob("*.*")) if "__pycache__" not in path.parts]
    if directory.is_file():
        raise InputError(f"{directory} is a file. Name a new directory.")
    for file in files:
        if (directory / file).exists():
            raise InputError(f"{directory / file} exists already. Name a new directory.")
    for file in files:
        make_directory((directory / file).parent)
        shutil.copyfile(_TEMPLATE / file, directory / file)
    return directory
