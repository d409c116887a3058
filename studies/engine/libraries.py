"""Which modules are libraries, which every worker has, and which are the user's own."""

import sys
from functools import cache
from pathlib import Path

from studies.common.imports import BUILT_IN_PACKAGES


def is_library(module: str) -> bool:
    """Say whether a module is part of Python, or was put in its place by an installer."""
    top = module.partition(".")[0]
    loaded = sys.modules.get(top)
    file = getattr(loaded, "__file__", None)
    if not file:  # a namespace package has only folders
        file = next(iter(getattr(loaded, "__path__", [])), None)
    if file is None or top in BUILT_IN_PACKAGES:
        return top in sys.stdlib_module_names
    return is_library_file(top, file)


@cache
def is_library_file(top: str, file: str) -> bool:
    """Say whether the top-level module `top` in this file is a library. It need not have been imported."""
    path = Path(file)
    root = path.parents[1] if path.stem == "__init__" else path.parent
    if top in sys.stdlib_module_names and path.is_relative_to(sys.base_prefix):
        return True
    return root.name in ("site-packages", "dist-packages") or top in _installed_in(root)


@cache
def _installed_in(root: Path) -> set[str]:
    """List the top-level modules that an installer has recorded in this folder."""
    records = (record.read_text("utf-8", "replace") for record in root.glob("*.dist-info/RECORD"))
    modules = set()
    for record in records:
        for line in record.splitlines():
            file = line.partition(",")[0]
            modules.add(file.partition("/")[0].removesuffix(".py"))
    return modules
