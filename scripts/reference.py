"""Bring results/reference/ and the generated blocks of the docs up to date.

A reading of a study is run again only if the keys of its cells have changed. The other readings keep their estimates,
and are judged and laid out by today's rules. Runs are stored, so they resume. `authors/STUDY` is a study under the
reading `authors`. The leaderboard and the audit are rebuilt only if `benchmark` or `audit` is named.
"""

import argparse
import json
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import studies
from scripts.rejudge import paired_tables, read_summary, rejudge
from scripts.scoreboard import REFERENCE, paper_results, update_docs
from sim.checks import InputError
from studies.commands.reproduce.conclusions import claims_of
from studies.commands.reproduce.reproduction import local_copies
from studies.common.notes import of_kind
from studies.config.catalog import Catalog
from studies.config.overrides import from_python
from studies.engine.identity import digest
from studies.engine.plan import make_plan
from studies.report.escaping import as_csv
from studies.report.findings import Findings
from studies.report.layout import shown_rows
from studies.report.ranking import best_models
from studies.report.sizes import size_notes
from studies.store.design import Cell, Design
from studies.store.directory import Store
from studies.store.migrations import LATER_RECORDS

EVIDENCE = ("compare_tests", "compare_estimators", "compare_changepoints")
# The manual's advice quotes the findings of these studies, and shows their figures.
ADVICE = ("sensitivity_m_p", "sensitivity_bandwidth", "compare_bands", "compare_predictors")


@dataclass(frozen=True)
class Sources:
    """Where the results come from.

    Attributes
    ----------
    runs
        The folder that holds a run of each study, under the study's name.
    take_stored
        Whether a reading that is complete in that run replaces the committed one, even if its keys are the same.
    data
        Local copies of the papers' data sets, by name. The others are downloaded.
    data_folder
        The folder of those copies, in which the benchmark looks for its real series too.
    """

    runs: Path = Path("results")
    take_stored: bool = False
    data: Mapping[str, Path] = field(default_factory=dict)
    data_folder: Path | None = None


def reference_run(name: str, sources: Sources) -> tuple[str, dict[str, Any]]:
    """Return the study and its keys. A paper's study has `matched`, and `printed` where that is another computation."""
    reading, _, study = name.rpartition("/")
    keys: dict[str, Any] = {}
    if reading:
        keys["reading"] = reading
    elif not study.startswith("regions") and study not in (*EVIDENCE, *ADVICE):
        keys["reading"] = ["matched", "printed"]
    data = Catalog().option("study", study).get("settings", {}).get("data")
    if data in sources.data:
        keys["data"] = str(sources.data[data])
    return study, keys


def full_design(name: str, sources: Sources) -> Design:
    study, keys = reference_run(name, sources)
    return make_plan(study, from_python(keys)).design


def cells_by_reading(design: Design) -> dict[str, list[Cell]]:
    cells: dict[str, list[Cell]] = {}
    for cell in design.cells:
        cells.setdefault(cell.reading, []).append(cell)
    return cells


def cell_keys(design: Design) -> dict[str, str]:
    """Return, for each reading, a digest of its cells' keys and numbers of replications."""
    return {
        reading: digest(sorted([cell.id, cell.reading, cell.key, cell.reps] for cell in cells))
        for reading, cells in cells_by_reading(design).items()
    }


def complete_readings(design: Design, folder: Path) -> list[str]:
    """List the readings of which the run in `folder` has every replication."""
    if not folder.is_dir():
        return []
    records = Store(folder).records({cell.key for cell in design.cells})
    return [
        reading
        for reading, cells in cells_by_reading(design).items()
        if not any(len(records[cell.key].lacking(np.arange(cell.reps))) for cell in cells)
    ]


def first_numbers(probe: studies.Results) -> list[float]:
    """Sum each record of the first replication over the cells. The sums reveal a change that no key shows."""
    records = probe.to_frame().select_dtypes(float).drop(columns=["seconds", *LATER_RECORDS], errors="ignore")
    return [float(f"{total:.6g}") for total in records.sum()]


def have_moved(committed: Sequence[float], today: Sequence[float]) -> bool:
    return len(committed) != len(today) or not np.allclose(committed, today, rtol=1e-3, atol=1e-9)


def update(name: str, sources: Sources, reference: Path = REFERENCE) -> str:
    """Bring one folder of the reference results up to date, and say what became of each reading."""
    study, keys = reference_run(name, sources)
    design = full_design(name, sources)
    target = reference / name
    state_file = target / "state.json"
    committed = json.loads(state_file.read_text()) if state_file.exists() else {"keys": {}}
    digests = cell_keys(design)
    changed = [reading for reading in digests if committed["keys"].get(reading) != digests[reading]]
    complete = complete_readings(design, sources.runs / name) if sources.take_stored else []
    fresh = [reading for reading in digests if reading in changed or reading in complete]
    kept = [reading for reading in digests if reading not in fresh]

    with tempfile.TemporaryDirectory() as folder:
        probe = studies.run(study, **keys, reps=1, out=folder, progress=False)
        first = first_numbers(probe)
        if not changed and have_moved(committed["first"], first):
            raise InputError("Its numbers have moved, but no key has. Raise the revision of its class.")
        paired = paired_tables(target, design) if kept else []
        if fresh:
            if kept:
                keys["reading"] = fresh
            results = studies.run(study, **keys, out=sources.runs / name)
            target.mkdir(parents=True, exist_ok=True)
            if kept:
                _merge_summary(results, probe, target)
            else:
                _copy_whole(results, target)
            if changed:  # the committed differences are out of date, and only the fresh readings have new ones
                paired = paired_tables(results.directory, design)
            _write_provenance(results, target, kept, keys)
            _write_claims(results, target, kept)
            if fresh[0] == next(iter(digests)):  # the shares and choices are those of the study's main reading
                _copy_findings(results, target)
        if kept and name not in ADVICE:
            rejudge(probe, target, paired)
    state_file.write_text(json.dumps({"keys": digests, "first": first}) + "\n")
    return ", ".join(f"{reading} {'kept' if reading in kept else 'taken from the run'}" for reading in digests)


def _copy_whole(results: studies.Results, target: Path) -> None:
    for file in ("summary.csv", "table.md"):
        shutil.copy(results.directory / file, target)
    figures = results.directory / "figures"
    shutil.copy(figures / f"{results.figures[0]}.png", target / "figure.png")
    if results._design.study in ADVICE:
        shutil.rmtree(target / "figures", ignore_errors=True)
        (target / "figures").mkdir()
        for name in results.figures:
            shutil.copy(figures / f"{name}.png", target / "figures")
        (target / "findings.csv").write_text(as_csv(findings_by_part(results)), encoding="utf-8")


def _merge_summary(results: studies.Results, probe: studies.Results, target: Path) -> None:
    """Replace the committed rows of the readings that `results` has. The rows stand in the order of the probe's."""
    fresh = read_summary(results.directory, probe._design)
    committed = read_summary(target, probe._design)
    merged = pd.concat([fresh, committed[~committed["reading"].isin(fresh["reading"])]])
    ordered = probe.summary()[["cell", "reading"]].merge(merged, on=["cell", "reading"])
    (target / "summary.csv").write_text(as_csv(ordered), encoding="utf-8")


def _write_provenance(results: studies.Results, target: Path, kept: Sequence[str], keys: Mapping[str, Any]) -> None:
    """Write run.json, which keeps the description of the earlier run from which each `kept` reading comes.

    Its command is written without `out` and `data`, whose paths mean nothing on another machine.
    """
    provenance = json.loads((results.directory / "run.json").read_bytes())
    command = f"ftslab run {results._design.study}"
    if "reading" in keys:
        command += f" reading={','.join(results._design.conventions)}"
    provenance["commands"] = [command]
    if kept:
        committed = json.loads((target / "run.json").read_bytes())
        earlier = committed.pop("kept_readings", {})
        provenance["kept_readings"] = {reading: earlier.get(reading, committed) for reading in kept}
    (target / "run.json").write_text(json.dumps(provenance, indent=1) + "\n", encoding="utf-8")


def _write_claims(results: studies.Results, target: Path, kept: Sequence[str]) -> None:
    """Write the fresh verdicts. A kept reading keeps its verdicts on those claims that the study still makes."""
    file = target / "claims.csv"
    claims = claims_of(results)
    if claims.empty:
        file.unlink(missing_ok=True)
        return
    if file.exists():
        committed = pd.read_csv(file)
        still_valid = committed[committed["reading"].isin(kept) & committed["says"].isin(claims["says"])]
        claims = pd.DataFrame([*claims.to_dict("records"), *still_valid.to_dict("records")])
    file.write_text(as_csv(claims), encoding="utf-8")


def _copy_findings(results: studies.Results, target: Path) -> None:
    for file in ("importance.csv", "choice.csv"):
        (target / file).unlink(missing_ok=True)
        if (results.directory / file).exists():
            shutil.copy(results.directory / file, target)


def findings_by_part(results: studies.Results) -> pd.DataFrame:
    """Return the sentences of each part's findings, with the warnings that qualify them."""
    design = results._design
    rows = []
    for part in design.parts:
        run = results._run.under(replace(design, parts=[part], cells=design.cells_of(part)))
        criteria = list(shown_rows(part, results._summary)["criterion"].unique())
        notes = [*best_models(run, part), *size_notes(run), *Findings(run, {part.name: criteria}).notes()]
        rows += [[part.name, note.kind, str(note)] for note in of_kind(notes, "finding", "warning")]
    return pd.DataFrame(rows, columns=["part", "kind", "sentence"])


def rerun_benchmark(sources: Sources) -> str:
    keys: dict[str, Any] = {"guests": ["chronos", "forest"], "budget": 3000, "out": sources.runs / "benchmark"}
    if sources.data_folder:
        keys["data"] = str(sources.data_folder)
    board = studies.benchmark(**keys)
    for name in ("leaderboard.csv", "leaderboard.md"):
        shutil.copy(board.directory / name, REFERENCE / "benchmark")
    shutil.copy(board.directory / "figures" / "leaderboard.png", REFERENCE / "benchmark" / "figure.png")
    return "run again"


def rerun_audit(sources: Sources) -> str:
    audit = studies.audit(out=sources.runs / "audit")
    (REFERENCE / "audit").mkdir(exist_ok=True)
    for name in ("audit.csv", "audit.md"):
        shutil.copy(audit.directory / name, REFERENCE / "audit")
    shutil.copy(audit.directory / "figures" / "audit.png", REFERENCE / "audit" / "figure.png")
    return "run again"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.reference", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="STUDY", help="by default all studies")
    parser.add_argument("--runs", type=Path, default=Sources.runs, help="the folder of the stored runs")
    parser.add_argument(
        "--stored",
        action="store_true",
        help="also take each reading that is complete in its stored run, even if its keys have not changed",
    )
    parser.add_argument("--data", type=Path, help="a folder with the files of the real series, to be used offline")
    arguments = parser.parse_args()
    try:
        data = dict(local_copies(arguments.data)) if arguments.data else {}
    except InputError as error:
        parser.error(str(error))
    sources = Sources(arguments.runs, arguments.stored, data, arguments.data)

    refused = []
    for name in arguments.names or [*paper_results(), *EVIDENCE, *ADVICE]:
        rerun_whole = {"benchmark": rerun_benchmark, "audit": rerun_audit}.get(name)
        try:
            outcome = rerun_whole(sources) if rerun_whole else update(name, sources)
        except InputError as error:
            refused.append(name)
            outcome = f"not updated. {error}"
        print(f"{name}: {outcome}", flush=True)
    update_docs()
    if refused:
        sys.exit(f"Not updated: {', '.join(refused)}.")


if __name__ == "__main__":
    main()
