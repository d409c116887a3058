"""Which modules are libraries, which every worker has, and which are the user's own."""

import sys
from functools import cache
from pathlib import Path

from studies.common.imports import OWN_PACKAGES


def is_library(module: str) -> bool:
    """Part of Python, or put there by an installer, wherever that is."""
    top = module.partition(".")[0]
    loaded = sys.modules.get(top)
    file = getattr(loaded, "__file__", None) or next(iter(getattr(loaded, "__path__", [])), None)
    if file is None or top in OWN_PACKAGES:
        return top in sys.stdlib_module_names
    return is_library_file(top, file)


@cache
def is_library_file(top: str, file: str) -> bool:
    path = Path(file)
    root = path.parents[path.stem == "__init__"]
    if top in sys.stdlib_module_names and path.is_relative_to(sys.base_prefix):
        return True
    return root.name in ("site-packages", "dist-packages") or top in _installed_in(root)


@cache
def _installed_in(root: Path) -> set[str]:
    records = (record.read_text("utf-8", "replace") for record in root.glob("*.dist-info/RECORD"))
    return {
        line.partition(",")[0].partition("/")[0].removesuffix(".py")
        for record in records
        for line in record.splitlines()
    }
