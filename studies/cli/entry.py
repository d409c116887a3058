"""The `ftslab` command: its arguments, its exit codes, and errors without tracebacks."""

import argparse
import gc
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence

_KEYS = "KEY=VALUE"
_MORE = "MORE"  # further directories, among which keys may stand
# For each command, its positional arguments and its line in the help. `commands.py` has its function NAME_command.
_COMMANDS = {
    "list": ((), "the studies, a line each"),
    "new": (("DIR",), "a small working lab to start your own study from"),
    "show": (("STUDY", _KEYS), "a study's estimated time, its number of cells and its settings"),
    "run": (("STUDY", _KEYS), "run or resume a study, print its table and write its files"),
    "solve": (("STUDY", _KEYS), "the value of a key at which a criterion meets its target"),
    "search": (("STUDY", _KEYS), "the setting at which a criterion is worst"),
    "reproduce": ((_KEYS,), "every paper study, then one scoreboard"),
    "report": (("DIR", _MORE), "rebuild the files from stored replications; several directories are merged"),
    "archive": (("DIR", _MORE), "pack results with their code and commands, for a journal"),
    "verify": (("FILE", _KEYS), "run an archive's code on a sample of every cell, and compare"),
    "replay": (("DIR", _KEYS), "one replication in the foreground, with its traceback, or the worst ones as figures"),
    "benchmark": ((_KEYS,), "rank methods on a fixed suite of simulated and real series"),
    "audit": ((_KEYS,), "try every stated probability, or your method's, where the truth is known"),
    "read": (("FILE", _KEYS), "how your file is read: its rows, header, dates, grid and gaps"),
    "diagnose": (("FILE", _KEYS), "first questions about your own series, on one page"),
    "forecast": (("FILE", _KEYS), "bands for the next curves of your own series"),
    "evaluate": (("FILE", _KEYS), "compare predictors and bands on your own series"),
    "changepoint": (("FILE", _KEYS), "test your own series for a change in the mean"),
}
_STUDY_KEYS = (
    "Common keys: reps, boot, seed, jobs, out, reading, n, m, p, predictor, method. m=1,2,3 makes an axis. "
    "For the design: exclude, derived, null. For the findings: baseline, claims, choose, plot."
)
_FILE_KEYS = (
    "Keys for reading FILE: period=day, column=NAME, series=NAME, since, until, domain=[a,b], missing=interpolate."
)
_EPILOGUES = {
    "show": _STUDY_KEYS,
    "run": _STUDY_KEYS,
    "solve": (
        "Give one key a range, as in n='int(interval(20,2000))' or jump='interval(0,1)'. "
        "Keys: criterion, target, budget, and those of run."
    ),
    "search": (
        "Give keys a range, as in c='interval(0,0.9)', or choices, as in m=1,2,3. "
        "Keys: criterion, best, within, at_least, at_most, budget, and those of run."
    ),
    "reproduce": "reps=20 is a quick pass. study=A,B chooses studies. data=DIR holds local copies of the papers' data.",
    "benchmark": "Keys: task (or your process or file), predictor, method, guests, data=DIR, budget, and run's.",
    "audit": "Keys: claim, predictor, method, dynamics, grid, n, horizon, level, and those of run.",
    "report": (
        "Keys: out, baseline, claims, choose, estimand, plot, and for the table rows, columns, criteria, digits, "
        "percent, errors, bold, best, over, labels, caption, label."
    ),
    "replay": "Keys with worst: count=5, best, and axes that choose cells.",
    "archive": "Keys: out=paper.zip, data=true to include the data, files=[A,B] for further files.",
    "verify": "It runs the code in the archive. Keys: reps=5 for each cell, data=DIR, tolerance, max_size in MB.",
    "read": f"out=clean.csv writes the clean table. {_FILE_KEYS}",
    "diagnose": f"Common keys: method=kpss|memory|common_trends, transform, season, trend, lags. {_FILE_KEYS}",
    "forecast": f"Keys: horizon, levels, transform, bounds, covariates, predictor, method, season, trend. {_FILE_KEYS}",
    "evaluate": f"Common keys: predictor, method, window=sliding, test_share, horizon, levels, out. {_FILE_KEYS}",
    "changepoint": f"Common keys: method=sieve|block|sign|trace, alpha, season, trend, transform. {_FILE_KEYS}",
}
# The commands that go on where an interruption has stopped them.
_RESUMING = ("run", "solve", "search", "reproduce", "benchmark", "audit", "evaluate")
_ON_MULTIRUN = (
    "--multirun is not needed. Several values of a key always make an axis of one study, whose cells share their "
    "random series, their workers and one table. Use jobs, backend or shard in place of a Hydra launcher."
)
# Exit codes
BAD_INPUT = 2
INTERRUPTED = 130


def start() -> int:
    """Run `main` as a process. The imports make a million lasting objects, which the collector need not search."""
    gc.set_threshold(400_000, 10, 100)
    try:
        return main()
    finally:
        gc.freeze()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    parser = _parser()
    parsed, rest = parser.parse_known_args(arguments)
    # Keys that follow an option such as --config-dir are left over, since argparse takes a list only in one piece.
    if rest and (not parsed.takes_keys or any(word.startswith("-") for word in rest)):
        parser.error(f"unknown arguments: {' '.join(rest)}. Settings are written KEY=VALUE, without dashes.")
    parsed.keys = parsed.keys + rest
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # a job scheduler's way to say Ctrl-C
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    if parsed.multirun:
        print(f"ftslab: {_ON_MULTIRUN}", file=sys.stderr)
    try:
        return _dispatch(parsed)
    except KeyboardInterrupt:
        message = "ftslab: interrupted."
        if parsed.command in _RESUMING:
            message += " Finished replications are stored; the same command resumes."
        print(message, file=sys.stderr)
        return INTERRUPTED


def _dispatch(parsed: argparse.Namespace) -> int:
    """Call the command's function, and turn bad input into a message on one line."""
    from sim.checks import InputError
    from studies.cli import commands
    from studies.common.imports import refusing_exits

    try:
        with warnings.catch_warnings(), refusing_exits():
            warnings.showwarning = lambda message, *_, **__: print(f"ftslab: warning: {message}", file=sys.stderr)
            status: int = getattr(commands, f"{parsed.command}_command")(parsed)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has stopped, so the rest of the output is discarded
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except MemoryError:
        message = "There is not enough memory. Try a smaller problem."
    except (InputError, OSError) as error:
        message = str(error)
    print(f"ftslab: error: {message}", file=sys.stderr)
    return BAD_INPUT


class _Version(argparse.Action):
    """The option --version, which looks the version up only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"ftslab {version('ftslab')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    """Build the parser of the command line, with a subcommand for each entry of `_COMMANDS`."""
    parser = argparse.ArgumentParser(
        prog="ftslab", description="Simulation and replication studies of functional time series."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (positionals, purpose) in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, epilog=_EPILOGUES.get(name))
        command.set_defaults(keys=[], takes_keys=_KEYS in positionals or _MORE in positionals, multirun=False)
        for positional in positionals:
            if positional == _KEYS:
                command.add_argument("keys", nargs="*", default=[], metavar=_KEYS)
            elif positional == _MORE:
                command.add_argument("keys", nargs="*", default=[], metavar="DIR")
            else:
                command.add_argument(positional.lower(), metavar=positional)
        if name == "replay":
            command.usage = (
                "ftslab replay DIR CELL REP [KEY=VALUE ...]\n       ftslab replay DIR worst=CRITERION [count=5]"
            )
        if name not in ("new", "verify"):
            command.add_argument(
                "--config-dir",
                "-cd",
                action="append",
                default=[],
                metavar="DIR",
                help="your own studies and components",
            )
        if name not in ("new", "report", "archive", "verify", "replay"):
            command.add_argument("-m", "--multirun", action="store_true", help="not needed: a list makes an axis")
        if name in ("run", "show"):
            command.add_argument("-c", "--cfg", choices=["job"], help="print the composed config, and run nothing")
            command.add_argument("--resolve", action="store_true", help="not needed: --cfg resolves every ${key}")
    return parser
