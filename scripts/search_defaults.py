"""Search the wide families for the case in which each default's stated probability is furthest from the truth.

    python scripts/search_defaults.py [--scale 5] [--jobs 2] [NAME ...]

The cases that it prints belong in the parts named `searched_…` of conf/command/audit.yaml. With the default budgets it
takes about five minutes of CPU time. A larger `--scale` multiplies them, and may find worse cases.
"""

import argparse
from typing import Any, NamedTuple

import ftslab
from sim.processes.known_families import RANGES

FAMILIES = list(RANGES)
STATIONARY_FAMILIES = [family for family in FAMILIES if family != "drifting_factor"]


class Search(NamedTuple):
    """One search. `best` says which way the criterion is safe, and `space` has the ranges besides the family's."""

    experiment: str
    criterion: str
    best: str
    budget: int
    families: list[str]
    space: dict[str, Any]
    keys: dict[str, Any]


def _of_a_size(method: str, budget: int, families: list[str]) -> Search:
    return Search("rejection", "rejection_rate", "lowest", budget, families, {"n": (25, 300)}, {"method": method})


_BAND = {"predictor": "auto", "method": "adaptive", "level": 0.95}
_BAND_SPACE = {"n": (25, 100), "horizon": (1, 20)}
_ONE_CHANGE = {"method": "block", "method.boot": 20, "changes": 1, "jump": 3.0}
_LENGTH = {"n": (30, 150)}
# Long memory is a known limit of every test, and is tried in the audit's wide parts. Here it would hide all else.
_SHORT_MEMORY = [family for family in STATIONARY_FAMILIES if family != "long_memory"]

SEARCHES = {
    "band": Search("band_audit", "coverage_uniform", "highest", 1000, FAMILIES, _BAND_SPACE, _BAND),
    "pointwise": Search("band_audit", "coverage_pointwise", "highest", 600, FAMILIES, _BAND_SPACE, _BAND),
    "sieve": _of_a_size("sieve", 1500, _SHORT_MEMORY),
    "stationarity": _of_a_size("stationarity", 3000, _SHORT_MEMORY),
    "white_noise": _of_a_size("white_noise", 1000, ["volatility_clustering"]),
    "trend": Search("decision_audit", "differenced", "lowest", 1500, _SHORT_MEMORY, _LENGTH, {}),
    "season": Search("decision_audit", "seasonal", "lowest", 1500, _SHORT_MEMORY, _LENGTH, {}),
    "changes": Search(
        "segmentation", "none_too_many", "highest", 600, _SHORT_MEMORY, _LENGTH, {"method": "seeded", "changes": 0}
    ),
    "date_interval": Search("segmentation", "covered", "highest", 1500, _SHORT_MEMORY, _LENGTH, _ONE_CHANGE),
}


def run_search(name: str, scale: float, jobs: int, out: str) -> ftslab.WorstCase:
    search = SEARCHES[name]
    space = search.space | {"process.strength": (0.0, 1.0), "process.variant": [0, 1, 2, 3]}
    keys = search.keys | {"process": "known", "criterion": search.criterion, "best": search.best}
    if len(search.families) > 1:
        space["process.dynamics"] = search.families
    else:
        keys["process.dynamics"] = search.families[0]
    budget = round(scale * search.budget)
    return ftslab.search(
        search.experiment, space=space, budget=budget, jobs=jobs, out=f"{out}/{name}", progress=False, **keys
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(SEARCHES)}; by default all")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on all budgets")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", default="results/search_defaults")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(SEARCHES):
        parser.error(f"there is no search named {', '.join(sorted(unknown))}")
    for name in arguments.names or SEARCHES:
        hard = run_search(name, arguments.scale, arguments.jobs, arguments.out)
        lower, upper = hard.interval
        print(f"{name}: {hard.estimate:.3f} [{lower:.3f}, {upper:.3f}] at {hard.worst}", flush=True)


if __name__ == "__main__":
    main()
