"""What each command does and prints. Each returns its exit code, and imports only what it needs."""

import re
import shlex
import sys
import traceback
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.checks import InputError, suggest
from studies.config.catalog import Catalog
from studies.config.overrides import Overrides, flat, parse, single, table_keys

if TYPE_CHECKING:
    from pandas import DataFrame

    from studies.commands.applied.base import Answer
    from studies.engine.plan import Plan
    from studies.report.results import Results

FAILED = 1  # the exit code of a command that ran, but whose work has failed
_WORST_COUNT = 5  # the default of the key `count` in `replay`


def list_command(arguments: Namespace) -> int:
    catalog = Catalog(arguments.config_dir)
    # Among names that differ only in a final number, the length puts table 2 before table 10.
    names = sorted(catalog.names("study"), key=lambda name: (name.rstrip("0123456789"), len(name), name))
    width = max(map(len, names))
    for name in names:
        print(f"{name:{width}}  {catalog.title(name)}")
    return 0


def new_command(arguments: Namespace) -> int:
    from studies.cli.new import make_lab

    directory = make_lab(Path(arguments.dir))
    print(f"Made a lab in {directory}; its README.md explains the files. Try:")
    first_command = shlex.join(["ftslab", "run", "spread", "--config-dir", str(directory)])
    print(f"  {first_command}")
    return 0


def show_command(arguments: Namespace) -> int:
    from studies.cli.showing import show

    if arguments.cfg:
        return _print_config(arguments)
    show(_plan_of(arguments))
    return 0


def run_command(arguments: Namespace) -> int:
    from studies.commands.study.running import run_plan

    if arguments.cfg:
        return _print_config(arguments)
    results = run_plan(_plan_of(arguments), progress=True)
    return _print_results(results)


def _plan_of(arguments: Namespace) -> "Plan":
    from studies.engine.plan import make_plan

    return make_plan(arguments.study, parse(arguments.keys), arguments.config_dir)


def _print_config(arguments: Namespace) -> int:
    from studies.cli.showing import composed_config

    print(composed_config(_plan_of(arguments)), end="")
    return 0


def solve_command(arguments: Namespace) -> int:
    from studies.commands.solve.running import solve_from_arguments

    solution = solve_from_arguments(arguments.study, arguments.keys, arguments.config_dir)
    print(f"{solution._screen()}\nFiles are in {solution.directory}; start with report.html.")
    return 0


def search_command(arguments: Namespace) -> int:
    from studies.commands.search.running import search_from_arguments

    worst_case = search_from_arguments(arguments.study, arguments.keys, arguments.config_dir)
    print(f"{worst_case._screen()}\nFiles are in {worst_case.directory}; start with report.html.")
    return 0


def reproduce_command(arguments: Namespace) -> int:
    from studies.commands.reproduce.reproduction import reproduce

    reproduction = reproduce(parse(arguments.keys), arguments.config_dir, lambda line: print(line, file=sys.stderr))
    print(f"{reproduction}\nFiles are in {reproduction.directory}; start with scoreboard.html.")
    return FAILED if any(map(_has_failed_cell, reproduction.summaries.values())) else 0


def benchmark_command(arguments: Namespace) -> int:
    from studies.commands.benchmark.running import run_benchmark

    board = run_benchmark(parse(arguments.keys), arguments.config_dir, progress=True)
    print(f"{board}\nFiles are in {board.directory}; start with leaderboard.html.")
    return FAILED if (board.to_frame()["status"] == "failed").any() else 0


def audit_command(arguments: Namespace) -> int:
    from studies.commands.audit.running import run_audit

    audit = run_audit(parse(arguments.keys), arguments.config_dir, progress=True)
    print(f"{audit}\nFiles are in {audit.directory}; start with audit.html.")
    return FAILED if (audit.to_frame()["reps"] == 0).all() else 0


def report_command(arguments: Namespace) -> int:
    from studies.commands.study.api import merge_results

    directories, settings = _directories_and_keys(arguments)
    keys = table_keys(parse(settings))
    results = merge_results(*directories, config_dir=arguments.config_dir, **keys)
    return _print_results(results)


def archive_command(arguments: Namespace) -> int:
    from studies.commands.archive.packing import archive

    directories, settings = _directories_and_keys(arguments)
    keywords = _keywords(settings, ("out", "data", "files"))
    if keywords.get("data") in ("true", "false"):  # elsewhere `data` is a path, so it was read as text
        keywords["data"] = keywords["data"] == "true"
    path = archive(*directories, config_dir=arguments.config_dir, **keywords)
    print(
        f"Wrote {path}, and tried it in a scratch folder. A reader checks it with:\n"
        f"  {shlex.join(['ftslab', 'verify', str(path)])}"
    )
    return 0


def verify_command(arguments: Namespace) -> int:
    from studies.commands.archive.verifying import verify

    verification = verify(arguments.file, **_keywords(arguments.keys, ("reps", "data", "tolerance", "max_size")))
    print(verification)
    return 0 if verification.agrees else FAILED


def _directories_and_keys(arguments: Namespace) -> tuple[list[str], list[str]]:
    """Separate the directories from the KEY=VALUE words. A directory may itself have a name such as `n=50`."""
    directories = [arguments.dir]
    settings = []
    for word in arguments.keys:
        if re.match(r"\+*[\w.]+=", word) and not Path(word).is_dir():
            settings.append(word)
        else:
            directories.append(word)
    return directories, settings


def _keywords(words: list[str], known: tuple[str, ...]) -> dict[str, Any]:
    """Read the keys of a command that is a plain function as its keyword arguments."""
    keys = parse(words)
    for key in keys.keys() - set(known):
        raise InputError(f"There is no key {key}. {suggest(key, known)}")
    keywords = {}
    for key, values in keys.items():
        if key == "files":
            keywords[key] = [str(name) for name in flat(values)]  # a name such as 2024 was read as a number
        else:
            keywords[key] = single(keys, key)
    return keywords


def replay_command(arguments: Namespace) -> int:
    """Replay either `CELL REP`, or the replications that are worst by `worst=CRITERION`."""
    from studies.commands.sequential.folders import refuse_to_read_as_run

    refuse_to_read_as_run(arguments.dir)
    words = arguments.keys
    Catalog(arguments.config_dir)  # makes the labs importable
    if len(words) >= 2 and re.fullmatch(r"-?\d+", words[1]):
        return _replay_one(arguments.dir, words[0], int(words[1]), parse(words[2:]), arguments.config_dir)
    if not any(word.startswith("worst=") for word in words):
        raise InputError("Name a cell and the number of a replication, or give worst=CRITERION.")

    from studies.commands.study.worst import write_worst

    keys = {"count": [_WORST_COUNT]} | parse(words)
    others = {key: values for key, values in keys.items() if key not in ("worst", "count")}
    print(write_worst(arguments.dir, str(single(keys, "worst")), single(keys, "count"), others, arguments.config_dir))
    return 0


def _replay_one(directory: str, cell: str, rep: int, keys: Overrides, config_dirs: list[str]) -> int:
    """Compute one replication under each reading of its cell, and print its values or its traceback."""
    from studies.engine.replay import replays

    status = 0
    for replay in replays(directory, cell, rep, keys, config_dirs):
        print(f"{replay.cell.id}, reading={replay.cell.reading}, replication {rep}", flush=True)
        if not replay.is_unchanged:
            print("The code or the data have changed since the run, so this may differ from what is stored.")
        try:
            record = replay.run()
        except Exception:
            traceback.print_exc()
            status = FAILED
            continue
        for name, value in record.items():
            text = np.array2string(np.asarray(value), precision=10, threshold=6)
            print(f"  {name}: {text}")
            if not isinstance(value, str) and not np.isfinite(value).all():
                status = FAILED
        if difference := replay.difference(record):
            print(difference)
    return status


def read_command(arguments: Namespace) -> int:
    from studies.commands.applied.reading import is_table, read_to

    keys = _with_file(arguments)
    page = Path("results") / "read"
    out = single(keys, "out") if "out" in keys else page
    reading = read_to(keys, arguments.config_dir, out, page)
    print(reading._screen("report.html"))
    if is_table(out):
        print(f"The clean table is {out}, and the figure is in {page / 'report.html'}.")
    else:
        print(f"Files are in {out}; start with report.html.")
    return 0


def forecast_command(arguments: Namespace) -> int:
    from studies.commands.applied.forecast import make_forecast

    return _answer(make_forecast, arguments)


def diagnose_command(arguments: Namespace) -> int:
    from studies.commands.applied.diagnose import make_diagnosis

    return _answer(make_diagnosis, arguments)


def evaluate_command(arguments: Namespace) -> int:
    from studies.commands.applied.evaluate import evaluation_plan
    from studies.commands.study.running import run_plan

    plan = evaluation_plan(_with_file(arguments), arguments.config_dir)
    return _print_results(run_plan(plan, progress=True))


def changepoint_command(arguments: Namespace) -> int:
    from studies.commands.applied.changepoint import find_change

    return _answer(find_change, arguments)


def _with_file(arguments: Namespace) -> Overrides:
    """Read the keys of a command on a file. Further words without = are further files, which make a panel."""
    further_files = [word for word in arguments.keys if "=" not in word and Path(word).is_file()]
    files = [arguments.file, *further_files]
    keys = parse([word for word in arguments.keys if word not in files])
    data = files if further_files else arguments.file
    return keys | {"data": [data]}


def _answer(make: Callable[[Overrides, list[str]], "Answer"], arguments: Namespace) -> int:
    """Run a command on the user's file, save its result and print it."""
    from studies.commands.applied.base import make_and_save

    keys = _with_file(arguments)
    out = single(keys, "out") if "out" in keys else Path("results") / arguments.command
    answer = make_and_save(lambda: make(keys, arguments.config_dir), out)
    print(f"{answer._screen('report.html')}\nFiles are in {out}; start with report.html.")
    return 0


def _print_results(results: "Results") -> int:
    """Print a study's results, and return the exit code."""
    print(f"{results._screen()}\nFiles are in {results.directory}; start with report.html.")
    return FAILED if results._faults or _has_failed_cell(results.summary()) else 0


def _has_failed_cell(summary: "DataFrame") -> bool:
    """Say whether there is a cell in which every replication has failed."""
    return bool(((summary["reps"] == 0) & (summary["failed"] > 0)).any())
