"""Make results/reference/ and the scoreboards in the docs: `python -m scripts.reference [STUDY ...]`.

The runs are stored under results/ in the working directory, so the script resumes.
"""

import shutil
import sys
from pathlib import Path
from typing import Any

import studies
from scripts.scoreboard import REFERENCE, update_docs
from studies.reproduction import paper_studies


def runs(study: str) -> list[dict[str, Any]]:
    """`matched` at the paper's scale, and `printed` where it is another computation."""
    if study.startswith("regions"):
        return [{}]
    if study in ("bands_table1", "bands_table2"):
        scales = [{"n": [100, 200]}, {"n": 400, "reps": 250}, {"n": 800, "reps": 75}]
        return [{}, *({"reading": "printed"} | scale for scale in scales)]
    if study == "bands_table3":
        return [{}, {"reading": "printed", "reps": 500}]
    if study.startswith("cusum"):
        return [{}, {"reading": "printed"}]
    return [{"reading": ["matched", "printed"]}]


def publish(study: str) -> None:
    outs = [{"out": f"results/{study}-{number}"} if number else {} for number in range(len(runs(study)))]
    directories = [studies.run(study, **keys | out).directory for keys, out in zip(runs(study), outs, strict=True)]
    merged = studies.merge_results(*directories, out=Path("results", "merged", study))
    target = REFERENCE / study
    target.mkdir(parents=True, exist_ok=True)
    for name in ("summary.csv", "table.md", "run.json"):
        shutil.copy(merged.directory / name, target)
    shutil.copy(merged.directory / "figures" / f"{merged.figures[0]}.png", target / "figure.png")


if __name__ == "__main__":
    for name in sys.argv[1:] or paper_studies():
        publish(name)
        print(name, flush=True)
    update_docs()
