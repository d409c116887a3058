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


def serve(work):
    """For each line read, print the least time of the work over a tenth of a second or one run."""
    import sim
    from studies.engine.worker import single_threaded
    from tests.benchmarks.kernels import replication

    curves = sim.bands_model().sample(200, 0)
    run = partial(sim.SieveBands().bands, curves, Idle(), rng=0) if work == IDLE else replication(work)
    with single_threaded():
        for _ in sys.stdin:
            times = []
            while sum(times) < 0.1:
                started = time.process_time()
                run()
                times.append(time.process_time() - started)
            print(min(times), flush=True)


def start(root, folder, *arguments):
    """Python on these arguments, with the packages in `root`. Compiled kernels are cached in `folder`."""
    settings = {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(folder / "kernels"), "OPENBLAS_NUM_THREADS": "1"}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-P", *arguments], cwd=folder, env=os.environ | settings, **pipes)


def command_time(root, folder, line, is_first):
    for stale in ["results", "kernels"] if is_first else ["results"]:
        shutil.rmtree(folder / stale, ignore_errors=True)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    process = start(root, folder, "-m", "studies", *line.split())
    _, errors = process.communicate()
    if process.returncode:
        sys.exit(errors.decode())
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def served_time(server):
    server.stdin.write(b"\n")
    server.stdin.flush()
    return float(server.stdout.readline() or sys.exit(server.stderr.read().decode()))


def race(title, measures, rounds):
    then, now = map(min, zip(*([measure() for measure in measures] for _ in range(rounds)), strict=True))
    print(f"{title:50} {then:8.4f} {now:8.4f} {then / now:6.2f}", flush=True)


def main():
    with tempfile.TemporaryDirectory() as name:
        old, folders = Path(name, "old"), [Path(name, "then"), Path(name, "now")]
        for each in (old, *folders):
            each.mkdir()
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        sides = list(zip((old, ROOT), folders, strict=True))
        print(f"{'':50} {FIRST_RELEASE:>8} {'today':>8}  ratio")
        for line in COMMANDS:
            race(f"{line}, first", [partial(command_time, *side, line, True) for side in sides], 1)
            race(f"{line}, warm", [partial(command_time, *side, line, False) for side in sides], 5)
        for work in [*REPLICATIONS, IDLE]:
            with start(*sides[0], __file__, work) as then, start(*sides[1], __file__, work) as now:
                race(work, [partial(served_time, then), partial(served_time, now)], 8)


if __name__ == "__main__":
    serve(sys.argv[1])
