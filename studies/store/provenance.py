"""run.json: what was run, with which versions, and how long it took. It names no host."""

import json
import platform
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from studies.common.files import write_atomically
from studies.common.labels import in_words
from studies.common.notes import Note
from studies.store.design import Design
from studies.store.migrations import FORMAT_VERSION, NUMERICS_VERSION

_PACKAGES = ("ftslab", "numpy", "scipy", "numba", "pandas", "pyarrow", "joblib", "hydra-core", "pywavelets")
_FOR_REPORTS = ("matplotlib", "jinja2", "tabulate")  # imported after run.json is written


@dataclass
class RunFile:
    """What run.json holds beside the design.

    `environments` are the versions under which records were computed, and `papers` pairs of a source and its options.
    """

    config: dict[str, dict[str, Any]] = field(default_factory=dict)
    timings: list[dict[str, Any]] = field(default_factory=list)
    environments: list[dict[str, Any]] = field(default_factory=list)
    papers: list[Any] = field(default_factory=list)

    @classmethod
    def read(cls, directory: Path) -> "RunFile":
        """Read run.json. No result depends on it, so a missing or damaged file counts as empty."""
        try:
            content = json.loads((directory / "run.json").read_bytes())
            environments = [dict(versions) for versions in content.get("environments", [content["versions"]])]
            return cls(dict(content["config"]), list(content["timings"]), environments, list(content.get("papers", [])))
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return cls()

    def write(self, directory: Path, design: Design) -> None:
        """Write run.json. Its `versions` are those of the first environment, also after a resumed run."""
        about = {
            "study": design.study,
            "commands": design.commands,
            "python_objects": design.objects,
            "seed": design.seed,
            "conventions": design.conventions,
        }
        environments = _combined(self.environments)
        first = {"versions": environments[0]} if environments else {}
        write_provenance(directory, first | about | vars(self) | {"environments": environments})

    def notes(self) -> list[str]:
        """Return a note if the replications were computed under several versions of NumPy."""
        releases = _distinct([versions.get("numpy") for versions in self.environments])
        if len(releases) < 2:
            return []
        text = (
            f"The replications were computed under NumPy {in_words(list(map(str, releases)))}, whose random numbers "
            "and rounding may differ. run.json lists each environment."
        )
        return [Note(text)]


def environment(elsewhere: Iterable[str] = ()) -> dict[str, Any]:
    """Return the version of Python, and of each package that this process or a worker `elsewhere` has imported."""
    imported = {*sys.modules, *elsewhere, *_FOR_REPORTS}
    installed = _installed(tuple(sys.path))
    used = {name: release for name, release, modules in installed if not modules.isdisjoint(imported)}
    versions: dict[str, Any] = {"python": platform.python_version()}
    versions |= {name: _version(name) for name in _PACKAGES}
    return versions | dict(sorted(used.items()))


@lru_cache(1)
def _installed(folders: tuple[str, ...]) -> list[tuple[str, str, set[str]]]:
    """List each distribution's name, version and top-level modules. `importlib.metadata` would take a second."""
    distributions = []
    for folder in reversed(folders):
        for record in Path(folder).glob("*.dist-info/RECORD"):
            name, _, release = record.parent.stem.partition("-")
            with suppress(OSError):
                listed_files = "\n" + record.read_text("utf-8", "replace")
                modules = set(re.findall(r"\n([A-Za-z]\w*)(?:/__init__)?\.py,", listed_files))
                distributions.append((name.replace("_", "-").lower(), release, modules))
    return distributions


def _combined(environments: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Merge the environments that differ only in which packages were imported."""
    combined: list[dict[str, Any]] = []
    for versions in environments:
        agreeing = [known for known in combined if _agree(known, versions)]
        if agreeing:
            agreeing[0].update(versions)
        else:
            combined.append(dict(versions))
    return combined


def _agree(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Say whether two environments have the same version of every package that both list."""
    return all(one[package] == other[package] for package in one.keys() & other.keys())


def write_provenance(directory: Path, content: dict[str, Any]) -> None:
    """Write run.json, with the versions of the formats and of the packages before this `content`."""
    formats = {"format_version": FORMAT_VERSION, "numerics_version": NUMERICS_VERSION, "versions": environment()}
    write_atomically(directory / "run.json", json.dumps(formats | content, indent=1, default=str) + "\n")


def merge_run_files(sources: list[Path], directory: Path, design: Design) -> None:
    """Write one run.json for several runs. A setting on which they differ becomes the list of its values."""
    files = [RunFile.read(source) for source in sources]
    merged = RunFile()
    for file in files:
        for part, settings in file.config.items():
            known = merged.config.setdefault(part, {})
            for key, value in settings.items():
                if known.setdefault(key, value) != value:
                    known[key] = _distinct([*_listed(known[key]), *_listed(value)])
        merged.timings = _distinct(merged.timings + file.timings)
        merged.environments += file.environments
        merged.papers = _distinct(merged.papers + file.papers)
    merged.write(directory, design)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    """Remove the repeats from a list whose values may be lists or dicts."""
    return list({repr(value): value for value in values}.values())


@cache
def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
