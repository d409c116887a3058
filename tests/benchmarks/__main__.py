"""`python -m tests.benchmarks [NAME ...]` runs the named benchmarks, or else the usual ones."""

import sys
from functools import partial

from tests.benchmarks import bands, engine, grids, kernels, methods, r_rivals, reader, release, shortcuts

USUAL = {
    "kernels": kernels.main,
    "shortcuts": shortcuts.main,
    "bands": bands.main,
    "methods": methods.main,
    "reader": reader.main,
    "release": release.main,
    "reproduce": release.reproduce,
}
BY_NAME_ONLY = {
    "engine": engine.main,
    "grids": grids.main,
    "r_rivals": r_rivals.main,
    "reproduce_whole": partial(release.reproduce, shard="1/1"),
}

if __name__ == "__main__":
    benchmarks = USUAL | BY_NAME_ONLY
    names = sys.argv[1:] or list(USUAL)
    if unknown := [name for name in names if name not in benchmarks]:
        sys.exit(f"There is no benchmark {unknown[0]}. Choose from {', '.join(benchmarks)}.")
    for name in names:
        print(f"\n== {name}", flush=True)
        benchmarks[name]()
