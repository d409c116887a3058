"""Bring results/reference/ and the scoreboards in the docs up to date: `python -m scripts.reference [STUDY ...]`.

A study is run again only if the keys of its cells, or the numbers of their first replication, have changed. The others
keep their estimates, and are judged and laid out by today's rules. Runs are stored under results/, so they resume.
`authors/STUDY` is a study under the reading `authors`.
The leaderboard and the audit are rebuilt only if `benchmark` or `audit` is named.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import studies
from scripts.rejudge import rejudge
from scripts.scoreboard import REFERENCE, paper_results, update_docs
from studies.config.overrides import from_python
from studies.engine.identity import digest
from studies.engine.plan import make_plan
from studies.store.migrations import LATER_RECORDS

Keys = dict[str, Any]
EVIDENCE = ("compare_tests", "compare_estimators", "compare_changepoints")


def reference_run(name: str) -> tuple[str, Keys]:
    """The study and its keys: `matched` at the paper's scale, and `printed` where it is another computation."""
    reading, _, study = name.rpartition("/")
    if reading:
        return study, {"reading": reading}
    if study.startswith("regions") or study in EVIDENCE:
        return study, {}
    return study, {"reading": ["matched", "printed"]}


def cell_keys(name: str) -> str:
    study, keys = reference_run(name)
    cells = make_plan(study, from_python(keys)).design.cells
    return digest(sorted([cell.id, cell.reading, cell.key, cell.reps] for cell in cells))


def has_moved(stored: Keys, today: Keys) -> bool:
    if stored.get("keys") != today["keys"] or len(stored["first"]) != len(today["first"]):
        return True
    return not np.allclose(stored["first"], today["first"], rtol=1e-3, atol=1e-9)


def rerun(name: str, target: Path) -> None:
    study, keys = reference_run(name)
    results = studies.run(study, **keys, out=f"results/{name}")
    for file in ("summary.csv", "table.md", "run.json"):
        shutil.copy(results.directory / file, target)
    shutil.copy(results.directory / "figures" / f"{results.figures[0]}.png", target / "figure.png")


def rerun_benchmark() -> str:
    board = studies.benchmark(guests=["chronos", "forest"], budget=3000)
    for name in ("leaderboard.csv", "leaderboard.md"):
        shutil.copy(board.directory / name, REFERENCE / "benchmark")
    shutil.copy(board.directory / "figures" / "leaderboard.png", REFERENCE / "benchmark" / "figure.png")
    return "run again"


def rerun_audit() -> str:
    audit = studies.audit()
    (REFERENCE / "audit").mkdir(exist_ok=True)
    for name in ("audit.csv", "audit.md"):
        shutil.copy(audit.directory / name, REFERENCE / "audit")
    shutil.copy(audit.directory / "figures" / "audit.png", REFERENCE / "audit" / "figure.png")
    return "run again"


def update(name: str) -> str:
    study, keys = reference_run(name)
    target = REFERENCE / name
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        probe = studies.run(study, **keys, reps=1, out=folder, progress=False)
        sums = probe.to_frame().select_dtypes(float).drop(columns=["seconds", *LATER_RECORDS], errors="ignore").sum()
        today = {"keys": cell_keys(name), "first": [float(f"{total:.6g}") for total in sums]}
        state = target / "state.json"
        stored = json.loads(state.read_text()) if state.exists() else {}
        if has_moved(stored, today):
            if stored.get("keys") == today["keys"]:
                sys.exit(f"The numbers of {name} have moved, but no key has. Raise the revision of its class.")
            rerun(name, target)
            state.write_text(json.dumps(today) + "\n")
            return "run again"
        rejudge(probe, target)
        return "kept"


if __name__ == "__main__":
    for name in sys.argv[1:] or [*paper_results(), *EVIDENCE]:
        rerun_whole = {"benchmark": rerun_benchmark, "audit": rerun_audit}.get(name)
        print(f"{name}: {rerun_whole() if rerun_whole else update(name)}", flush=True)
    update_docs()
