"""run.json: what was run, with which versions, and how long it took. It names no host."""

import json
import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from studies.engine.design import FORMAT_VERSION, Design
from studies.engine.identity import NUMERICS_VERSION
from studies.files import write_atomically

_PACKAGES = ("ftslab", "numpy", "scipy", "numba", "pandas", "pyarrow", "joblib", "hydra-core", "pywavelets")


def write_run_file(directory: Path, design: Design, config: Any, timings: list[dict[str, Any]]) -> None:
    content = {
        "format_version": FORMAT_VERSION,
        "numerics_version": NUMERICS_VERSION,
        "study": design.study,
        "command": design.command,
        "seed": design.seed,
        "config": config,
        "conventions": design.conventions,
        "versions": {"python": platform.python_version()} | {name: _version(name) for name in _PACKAGES},
        "timings": timings,
    }
    write_atomically(directory / "run.json", json.dumps(content, indent=1, default=str) + "\n")


def read_run_file(directory: Path) -> dict[str, Any]:
    """Nothing depends on the file, so a missing or damaged one counts as empty."""
    try:
        content = json.loads((directory / "run.json").read_bytes())
        return {"config": content["config"], "timings": list(content["timings"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {"config": {}, "timings": []}


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
