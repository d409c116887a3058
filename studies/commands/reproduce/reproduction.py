"""The command `reproduce`: every paper study, then one scoreboard."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from sim.checks import InputError, require_choice
from studies.commands.reproduce.reports import Reports
from studies.commands.reproduce.result import Reproduction
from studies.commands.reproduce.sharing import execute_together, groups_sharing_data
from studies.common.notes import Note
from studies.config.catalog import Catalog
from studies.config.effects import NoEffect
from studies.config.options import RunOptions
from studies.config.overrides import Overrides, as_arguments, single
from studies.data.downloads import DOWNLOADS, DataUnavailable, is_copy_of
from studies.data.sources import read_curves
from studies.engine.plan import Plan, make_plan
from studies.published.papers import PAPERS
from studies.store.directory import Store

_LARGEST_COPY = 1_000_000  # bytes; the papers' data sets are far smaller


def paper_studies() -> list[str]:
    """List the names of the papers' studies, in the order of the papers and their tables."""
    # Tables come before a paper's other studies, and the length of the name puts table 2 before table 10.
    names = sorted(Catalog().names("study"), key=lambda name: ("table" not in name, len(name), name))
    return [name for paper in PAPERS for name in names if name.startswith(f"{paper}_")]


def reproduce(overrides: Overrides, config_dirs: Sequence[str], tell: Callable[[str], None]) -> Reproduction:
    """Run the papers' studies, and `tell` a line as each is done.

    The key `study` chooses among them, `out` holds their directories, and `max_time` is for all of them together.
    """
    options = RunOptions.taken_from(overrides, Catalog(config_dirs))
    deadline = time.monotonic() + (options.seconds or math.inf)
    directory = options.directory("") if options.out or options.shard else Path("results")
    reproduction = Reproduction(directory)
    plans = _plans(overrides, config_dirs, reproduction)
    with Reports(reproduction.add, in_background=not options.in_process) as reports:
        for group in groups_sharing_data(list(plans.values())):
            started = time.monotonic()
            stores = [Store(plan.options.directory(plan.design.study)) for plan in group]
            with ExitStack() as locks:
                for store in stores:
                    locks.enter_context(store.locked())
                limited_plans = [_with_time_left(plan, deadline) for plan in group]
                notes = execute_together(limited_plans, stores, progress=True)
            for plan, store in zip(group, stores, strict=True):
                reports.write(plan, store, notes)
            names = ", ".join(plan.design.study for plan in group)
            tell(f"{names}: done in {time.monotonic() - started:.0f} s")
    reproduction.put_in_order(list(plans))  # the groups have changed their order
    reproduction.write(" ".join(["ftslab reproduce", *as_arguments(overrides)]))
    return reproduction


def _with_time_left(plan: Plan, deadline: float) -> Plan:
    """Give a plan the time that is left. With none, it still writes its design and reports what is stored."""
    if math.isinf(deadline):
        return plan
    seconds_left = max(deadline - time.monotonic(), 1e-9)  # max_time must be positive
    return replace(plan, options=replace(plan.options, max_time=seconds_left))


def _plans(overrides: Overrides, config_dirs: Sequence[str], reproduction: Reproduction) -> dict[str, Plan]:
    """Plan each study with those of the keys that affect it. A key that affects no study is refused."""
    for study in overrides.get("study", []):
        require_choice("study", study, paper_studies())
    copies: dict[str, Path] = {}
    if "data" in overrides:
        copies = dict(local_copies(Path(single(overrides, "data"))))
    common = {key: values for key, values in overrides.items() if key not in ("study", "data")}
    plans: dict[str, Plan] = {}
    refusals: dict[str, list[NoEffect]] = {}
    for study in overrides.get("study", paper_studies()):
        data = Catalog().option("study", study).get("settings", {}).get("data")
        keys = common | {"out": [reproduction.directory / study]}
        if data in copies:
            keys["data"] = [copies[data]]
        try:
            plans[study], dropped = _plan_with_effective_keys(study, keys, config_dirs)
        except DataUnavailable as error:
            reproduction.notes.append(Note(f"Skipped {study}: {error}", "warning"))
            continue
        except InputError as error:
            raise InputError(f"{study}: {error}") from None
        for refusal in dropped:
            refusals.setdefault(refusal.key, []).append(refusal)
    for refusals_of_key in refusals.values():
        if len(refusals_of_key) == len(plans):
            raise refusals_of_key[0]
    return plans


def _plan_with_effective_keys(study: str, keys: Overrides, config_dirs: Sequence[str]) -> tuple[Plan, list[NoEffect]]:
    """Plan a study without the keys that have no effect on it. Also return the error for each of those keys."""
    try:
        return make_plan(study, keys, config_dirs), []
    except NoEffect as error:
        rest = {key: values for key, values in keys.items() if key != error.key}
        plan, dropped = _plan_with_effective_keys(study, rest, config_dirs)
        return plan, [error, *dropped]


def local_copies(path: Path) -> Iterator[tuple[str, Path]]:
    """Find the papers' data sets in one file or among those of a directory. They are recognised by their numbers."""
    digests = {}
    if path.is_dir():
        for file in sorted(path.iterdir()):
            if file.is_file() and file.stat().st_size < _LARGEST_COPY:
                with suppress(InputError):
                    digests[read_curves(file).digest()] = file
    else:
        digests[read_curves(path).digest()] = path
    copies = []
    for digest, file in digests.items():
        copies += [(name, file) for name in DOWNLOADS if is_copy_of(digest, name)]
    if not copies:
        raise InputError(f"data={path} holds neither the PM10 nor the sea surface data of the bands paper.")
    return iter(copies)
