"""Today's code against an earlier commit's, in turns and on one core. Times are the least CPU seconds of each side.

Each side runs this file with its own packages first on the path, so it uses only what both have.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIRST_RELEASE = "40ee7ad"
REPLICATIONS = [
    "bands_table2 n=400",
    "bands_table2 n=400 reading=printed",
    "bands_table3 n=200 reading=printed",
    "arh_table6 scenario=9",
    "cusum_table2 n=200 method=sieve model=far1_0.49",
]
IDLE = "a sieve band of an idle predictor"
COMMANDS = ["forecast pm10 predictor=far", "run bands_table1 n=100 reps=1 jobs=1"]


class Idle:
    def fit(self, curves):
        return self

    def predict(self, history, horizon):
        return history.values[-1]


def least_time(work):
    import sim
    from studies.engine.worker import single_threaded
    from tests.benchmarks.kernels import replication

    curves = sim.bands_model().sample(200, 0)
    run = partial(sim.SieveBands().bands, curves, Idle(), rng=0) if work == IDLE else replication(work)
    times, deadline = [], time.process_time() + 1
    with single_threaded():
        while len(times) < 3 or time.process_time() < deadline:
            started = time.process_time()
            run()
            times.append(time.process_time() - started)
    return min(times)


def child(root, folder, *arguments):
    """The output and the CPU seconds of Python on these arguments. Compiled kernels are cached in `folder`."""
    settings = {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(folder / "kernels"), "OPENBLAS_NUM_THREADS": "1"}
    shutil.rmtree(folder / "results", ignore_errors=True)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(
        [sys.executable, "-P", *arguments], cwd=folder, env=os.environ | settings, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main():
    with tempfile.TemporaryDirectory() as name:
        old, folders = Path(name, "old"), [Path(name, "then"), Path(name, "now")]
        for each in (old, *folders):
            each.mkdir()
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        sides = list(zip((old, ROOT), folders, strict=True))

        def race(title, measure, rounds):
            then, now = map(min, zip(*([measure(*side) for side in sides] for _ in range(rounds)), strict=True))
            print(f"{title:50} {then:8.4f} {now:8.4f} {then / now:6.2f}", flush=True)

        print(f"{'':50} {FIRST_RELEASE:>8} {'today':>8}  ratio")
        for line in COMMANDS:
            for folder in folders:
                shutil.rmtree(folder / "kernels", ignore_errors=True)
            for state, rounds in (("first", 1), ("warm", 2)):
                race(
                    f"{line}, {state}", lambda *side, line=line: child(*side, "-m", "studies", *line.split())[1], rounds
                )
        for work in [*REPLICATIONS, IDLE]:
            race(work, lambda *side, work=work: float(child(*side, __file__, work)[0]), 2)


if __name__ == "__main__":
    print(least_time(sys.argv[1]))
