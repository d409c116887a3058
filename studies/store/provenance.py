"""run.json: what was run, with which versions, and how long it took. It names no host."""

import json
import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from studies.files import write_atomically
from studies.store.design import Design
from studies.store.migrations import FORMAT_VERSION
from studies.store.revisions import NUMERICS_VERSION

_PACKAGES = ("ftslab", "numpy", "scipy", "numba", "pandas", "pyarrow", "joblib", "hydra-core", "pywavelets")


def write_run_file(directory: Path, design: Design, config: Any, timings: list[dict[str, Any]]) -> None:
    about = {"study": design.study, "commands": design.commands, "seed": design.seed, "conventions": design.conventions}
    write_provenance(directory, about | {"config": config, "timings": timings})


def write_provenance(directory: Path, content: dict[str, Any]) -> None:
    versions = {"python": platform.python_version()} | {name: _version(name) for name in _PACKAGES}
    content = {"format_version": FORMAT_VERSION, "numerics_version": NUMERICS_VERSION, "versions": versions} | content
    write_atomically(directory / "run.json", json.dumps(content, indent=1, default=str) + "\n")


def read_run_file(directory: Path) -> dict[str, Any]:
    """No result depends on the file, so a missing or damaged one counts as empty."""
    try:
        content = json.loads((directory / "run.json").read_bytes())
        return {"config": dict(content["config"]), "timings": list(content["timings"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {"config": {}, "timings": []}


def merge_run_files(sources: list[Path], directory: Path, design: Design) -> None:
    """A setting on which the runs differ becomes the list of its values."""
    files = [read_run_file(source) for source in sources]
    config: dict[str, dict[str, Any]] = {}
    for part, settings in (item for each in files for item in each["config"].items()):
        known = config.setdefault(part, {})
        for key, value in settings.items():
            if known.setdefault(key, value) != value:
                values = [each for both in (known[key], value) for each in (both if isinstance(both, list) else [both])]
                known[key] = _distinct(values)
    write_run_file(directory, design, config, _distinct([timing for each in files for timing in each["timings"]]))


def _distinct(values: list[Any]) -> list[Any]:
    return list({repr(value): value for value in values}.values())


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
