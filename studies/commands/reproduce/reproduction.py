"""Every paper study in turn, then one scoreboard."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
from tabulate import tabulate

from sim.checks import InputError, require_choice
from studies.commands.study.running import run_plan
from studies.common.files import make_directory, write_atomically
from studies.config.catalog import Catalog
from studies.config.effects import NoEffect
from studies.config.options import RunOptions
from studies.config.overrides import Overrides, as_arguments, single
from studies.data.downloads import DOWNLOADS, DataUnavailable, is_copy_of
from studies.data.sources import read_curves
from studies.engine.plan import Plan, make_plan
from studies.published.papers import PAPERS
from studies.report.escaping import as_csv
from studies.report.page import Page
from studies.report.scoreboard import scoreboard
from studies.report.screen import screenful
from studies.report.verdicts import LEGEND, WEAK

WEAK_LEGEND = "Agreements that say little are counted apart. " + " ".join(
    f"{name}: {why}." for name, why in WEAK.items()
)
_ROWS_PRINTED = 16
_LARGEST_COPY = 1_000_000  # bytes; the papers' data sets are far smaller


@dataclass
class Reproduction:
    directory: Path
    summaries: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        board = scoreboard(self.summaries)
        board = board[board["study"] == "total"] if len(board) > _ROWS_PRINTED else board
        short = {name: paper for paper, name in PAPERS.items()}
        board["paper"] = [short.get(name, "all") for name in board["paper"]]
        table = tabulate(board.to_numpy().tolist(), list(board.columns))
        return screenful(self._conclusion(), table, [*self.notes, LEGEND, WEAK_LEGEND], "scoreboard.html")

    def _conclusion(self) -> list[str]:
        totals = scoreboard(self.summaries).query("study == 'total' and paper != 'All papers'")
        return [
            f"{row.paper}, {row.reading}: {row.agrees + row.rare + row.fitted} of {row.cells} cells agree, "
            f"and {row.differs} differ."
            for row in totals.itertuples()
        ]

    def write(self, command: str) -> None:
        board = scoreboard(self.summaries)
        page = Page(
            title="What reproduces",
            conclusion=self._conclusion(),
            notes=[LEGEND, WEAK_LEGEND, *self.notes],
            listings={
                "Published cells by verdict": [list(board.columns), *board.to_numpy().tolist()],
                "All reports": [["study"], *([study] for study in self.summaries)],
            },
            links={study: f"{study}/report.html" for study in self.summaries},
            commands=[command],
        )
        make_directory(self.directory)
        write_atomically(self.directory / "scoreboard.csv", as_csv(board))
        write_atomically(self.directory / "scoreboard.html", page.html())


def paper_studies() -> list[str]:
    """In the order of the papers and their tables."""
    names = sorted(Catalog().names("study"), key=lambda name: ("table" not in name, len(name), name))
    return [name for paper in PAPERS for name in names if name.startswith(f"{paper}_")]


def reproduce(overrides: Overrides, config_dirs: Sequence[str], tell: Callable[[str], None]) -> Reproduction:
    """`study` chooses among the studies, `out` holds their directories, and `max_time` is for all of them."""
    options = RunOptions.taken_from(overrides, Catalog(config_dirs))
    deadline = time.monotonic() + (options.seconds or float("inf"))
    done = Reproduction(options.directory("") if options.out or options.shard else Path("results"))
    for study, plan in _plans(overrides, config_dirs, done).items():
        started = time.monotonic()
        if options.seconds:
            plan = replace(plan, options=replace(plan.options, max_time=max(deadline - started, 1e-9)))
        results = run_plan(plan, progress=True)
        done.summaries[study] = results.summary()
        done.notes += [f"{study}: {note}" for note in results.notes if note.startswith("This table is partial")]
        if done.summaries[study]["failed"].any():
            done.notes.append(f"{study}: some replications failed; its report counts them.")
        tell(f"{study}: done in {time.monotonic() - started:.0f} s")
    done.write(" ".join(["ftslab reproduce", *as_arguments(overrides)]))
    return done


def _plans(overrides: Overrides, config_dirs: Sequence[str], done: Reproduction) -> dict[str, Plan]:
    """A key goes to the studies on which it has an effect, and must have one on some."""
    for study in overrides.get("study", []):
        require_choice("study", study, paper_studies())
    copies = dict(_local_copies(Path(single(overrides, "data")))) if "data" in overrides else {}
    common = {key: values for key, values in overrides.items() if key not in ("study", "data")}
    plans: dict[str, Plan] = {}
    refusals: dict[str, list[NoEffect]] = {}
    for study in overrides.get("study", paper_studies()):
        data = Catalog().option("study", study).get("settings", {}).get("data")
        keys = common | {"out": [done.directory / study]} | ({"data": [copies[data]]} if data in copies else {})
        dropped: list[NoEffect] = []
        try:
            plans[study] = _plan_with_effective_keys(study, keys, config_dirs, dropped)
        except DataUnavailable as error:
            done.notes.append(f"Skipped {study}: {error}")
            continue
        except InputError as error:
            raise InputError(f"{study}: {error}") from None
        for each in dropped:
            refusals.setdefault(each.key, []).append(each)
    if idle := [errors[0] for errors in refusals.values() if len(errors) == len(plans)]:
        raise idle[0]
    return plans


def _plan_with_effective_keys(study: str, keys: Overrides, config_dirs: Sequence[str], dropped: list[NoEffect]) -> Plan:
    try:
        return make_plan(study, keys, config_dirs)
    except NoEffect as error:
        dropped.append(error)
        rest = {key: values for key, values in keys.items() if key != error.key}
        return _plan_with_effective_keys(study, rest, config_dirs, dropped)


def _local_copies(path: Path) -> Iterator[tuple[str, Path]]:
    """The papers' data sets, known by their numbers, in one file or among those of a directory."""
    digests = {} if path.is_dir() else {read_curves(path).digest(): path}
    for file in sorted(path.iterdir()) if path.is_dir() else ():
        if file.is_file() and file.stat().st_size < _LARGEST_COPY:
            with suppress(InputError):
                digests[read_curves(file).digest()] = file
    copies = [(name, file) for digest, file in digests.items() for name in DOWNLOADS if is_copy_of(digest, name)]
    if not copies:
        raise InputError(f"data={path} holds neither the PM10 nor the sea surface data of the bands paper.")
    return iter(copies)
