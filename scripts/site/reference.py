"""The reference pages: a list of the public names for each kind, which mkdocstrings fills from their docstrings."""

from collections.abc import Iterator

import yaml

import ftslab
import studies
from studies.config.catalog import CONF

PAGES = {
    "studies": "Studies and files",
    "statistics": "Curves and statistics",
    "processes": "Processes",
    "predictors": "Predictors",
    "bands": "Band methods",
    "tests": "Tests",
    "protocols": "Protocols",
}
_PAGE_OF_METHOD = {
    "bands": "bands",
    "errors": "bands",
    "test": "tests",
    "fit": "predictors",
    "sample": "processes",
    "draw": "processes",
}
_OPENING = "Each of these names is in `ftslab`. n counts curves, J points and B bootstrap replicates."


def page(kind: str) -> str:
    names = [name for name in sorted(ftslab.__all__, key=str.casefold) if _page_of(name) == kind]
    keys = _keys()
    return "\n\n".join([f"# {PAGES[kind]}", _OPENING, *(text for name in names for text in _entry(name, keys))]) + "\n"


def _page_of(name: str) -> str:
    member = getattr(ftslab, name)
    if name in studies.__all__ and not hasattr(member, "paper"):
        return "studies"
    if getattr(member, "_is_protocol", False):
        return "protocols"
    if name.endswith("_model"):
        return "processes"
    return next((kind for method, kind in _PAGE_OF_METHOD.items() if hasattr(member, method)), "statistics")


def _entry(name: str, keys: dict[str, list[str]]) -> Iterator[str]:
    yield f"::: {getattr(ftslab, name).__module__}.{name}"
    if _page_of(name) == "protocols":  # whose members the other pages leave out
        yield '    options: {filters: ["!^_"]}'
    if name in keys:
        yield f"In studies: {', '.join(keys[name])}."


def _keys() -> dict[str, list[str]]:
    """How the command line names each class."""
    found: dict[str, list[str]] = {}
    for group in ("process", "predictor", "method"):
        for path in sorted((CONF / group).rglob("*.yaml")):
            target = yaml.safe_load(path.read_bytes()).get("_target_", "")
            found.setdefault(target.rpartition(".")[2], []).append(f"`{group}={path.stem}`")
    return found
