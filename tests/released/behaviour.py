"""What a release promises, observed through its public interface alone.

`python tests/released/behaviour.py FILE`, with a release on the path, records it.
"""

import hashlib
import inspect
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import sim
import studies

DATA = np.random.default_rng(0).normal(size=(40, 6)).cumsum(axis=1) + 20
RETURNED = (
    "Description",
    "JournalTable",
    "Verification",
    "Results",
    "Forecast",
    "Reading",
    "ChangePoint",
    "Diagnosis",
    "Leaderboard",
    "Audit",
    "Choice",
    "Solution",
    "WorstCase",
    "InputError",
)  # users construct none
LAYOUT = ("axes", "criteria", "rows", "columns", "figures", "compared", "baseline")
SMALL_RUNS = {
    "bands_table2": {"n": 40, "boot": 50, "points": 21, "reading": ["matched", "printed"]},
    "bands_table3": {"n": 60, "boot": 50, "points": 21, "level": 0.8},
    "bands_pm10": {"data": DATA, "boot": 50, "horizon": 2},
    "regions_table1": {"n": 50, "boot": 50, "level": 0.9, "norm": ["l2", "sup"]},
    "regions_table2": {"n": 60, "components": 2},
    "regions_density": {"n": 50, "curve": 1, "component": 2},
    "cusum_table5": {"n": 40, "boot": 50, "p": 1, "alpha": 0.1, "method": ["sieve", "block"]},
    "arh_table1": {"n": [500, 900], "delta1": 1.5},
    "arh_table9": {"n": [300, 600], "scenario": 15, "estimator": ["diagonal", "bosq", "wavelet"]},
    "compare_bands": {"n": 50, "boot": 50, "process": ["farch", "switching"]},
}


def arguments(function):
    return [[each.name, each.kind.name, repr(each.default)] for each in inspect.signature(function).parameters.values()]


def public_names():
    """Each public callable's arguments, and those of each class's public methods."""
    found = {}
    for package in (sim, studies):
        for name in package.__all__:
            member, path = getattr(package, name), f"{package.__name__}.{name}"
            is_class = inspect.isclass(member)
            found[path] = [] if name in RETURNED or getattr(member, "_is_protocol", False) else arguments(member)
            for part, value in inspect.getmembers(member) if is_class and name != "InputError" else ():
                if not part.startswith("_"):
                    is_method = inspect.isfunction(value) or inspect.ismethod(value)
                    found[f"{path}.{part}"] = arguments(value) if is_method else []
    return found


def planned(study, out):
    """design.json and run.json. A run with no time computes nothing."""
    keys = {"data": DATA} if study in ("bands_pm10", "bands_sst") else {}
    studies.run(study, max_time=1e-9, jobs=1, out=out, **keys)
    return [json.loads(Path(out, name).read_text()) for name in ("design.json", "run.json")]


def keys_of(design):
    """A digest of the cells' keys and streams for each part and method, since a revision moves one of these."""
    groups = {}
    for cell in design["cells"]:
        methods = [text for axis, text in cell["factors"].items() if axis in ("predictor", "estimator", "method")]
        groups.setdefault(" ".join([cell["part"], *methods]), []).append([cell["key"], cell["stream"]])
    return {name: hashlib.sha256(repr(keys).encode()).hexdigest()[:12] for name, keys in groups.items()}


def design_of(design, run):
    """The cells and the resolved settings."""

    def digest(field, cells):
        return hashlib.sha256(repr([cell[field] for cell in cells]).encode()).hexdigest()[:12]

    cells = design["cells"]
    since_corrected = ("estimator=guillas", "method=asymptotic")
    untouched = [c for c in cells if c["part"] != "asymptotic" and not any(s in c["id"] for s in since_corrected)]
    return {
        "cells": [len(cells), cells[0]["id"], cells[-1]["id"]],
        "digests": {field: digest(field, cells) for field in ("id", "reading", "stream", "reps", "paper_id")},
        "keys": digest("key", untouched),
        "layout": [[part[name] for name in LAYOUT] for part in design["parts"]],
        "settings": run["config"],
    }


def as_far_as_released(design, released):
    """Parts and figures may be added after those of a release."""
    parts = [dict(part) for part in design["parts"][: len(released["layout"])]]
    for part, layout in zip(parts, released["layout"], strict=True):
        part["figures"] = part["figures"][: len(layout[LAYOUT.index("figures")])]
    names = [part["name"] for part in parts]
    return {"parts": parts, "cells": [cell for cell in design["cells"] if cell["part"] in names]}


def numbers_of(study, out):
    summary = studies.run(study, reps=3, jobs=1, out=out, **SMALL_RUNS[study]).summary()
    return {f"{row.cell} {row.reading}": float(f"{row.estimate:.8g}") for row in summary.itertuples()}


if __name__ == "__main__":
    names = sorted(path.stem for path in (Path(sim.__file__).parents[1] / "conf" / "study").glob("*.yaml"))
    plans = {study: planned(study, tempfile.mkdtemp()) for study in names}
    recorded = {
        "names": public_names(),
        "designs": {study: design_of(*plan) for study, plan in plans.items()},
        "keys": {study: keys_of(design) for study, (design, _) in plans.items()},
        "numbers": {study: numbers_of(study, tempfile.mkdtemp()) for study in SMALL_RUNS},
    }
    sections = [
        f'"{section}": {{\n' + ",\n".join(f'"{name}": {json.dumps(each)}' for name, each in entries.items()) + "\n}"
        for section, entries in recorded.items()
    ]
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(sections) + "\n}\n")
