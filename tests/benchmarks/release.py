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
LAST_RELEASE = "bd9dede"
REPLICATIONS = [
    "bands_table1 n=400 b=0.4",
    "bands_table2 n=400",
    "bands_table3 n=200",
    "cusum_table2 n=200 method=sieve model=far1_0.49",
    "arh_table6 scenario=9",
]
COMMANDS = [
    "forecast pm10 predictor=far",
    "forecast sst",
    "forecast spain_price horizon=30",
    "evaluate victoria_load predictor=auto,far method=adaptive jobs=1",
]
RESUMED = "run trivial.draw --config-dir . a=range(40) b=range(25) reps=100 jobs=1"
FINE_GRID_COMMANDS = ["read", "changepoint", "diagnose", "forecast"]


def serve(work):
    """For each line read, print the least time of the work over a tenth of a second or one run."""
    from studies.engine.worker import single_threaded
    from tests.benchmarks.kernels import replication

    run = replication(work)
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
    settings["PYTHONDONTWRITEBYTECODE"] = ""  # a warm start has its bytecode
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-P", *arguments], cwd=folder, env=os.environ | settings, **pipes)


def command_time(root, folder, line, resumes=False):
    if not resumes:
        shutil.rmtree(folder / "results", ignore_errors=True)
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
    print(f"{title:66} {then:8.4f} {now:8.4f} {then / now:6.2f}", flush=True)


def write_inputs(folder):
    import numpy as np

    (folder / "trivial.py").write_text("def draw(rng, a=0.0, b=0.0):\n    return {'x': a + b + rng.normal()}\n")
    motions = np.random.default_rng(0).normal(size=(61, 20_000)).cumsum(axis=1) / 141
    curves = motions[1:] + 0.5 * motions[:-1]
    np.save(folder / "fine.npy", curves)
    np.save(folder / "coarse.npy", curves[:, ::100])


def main():
    with tempfile.TemporaryDirectory() as name:
        old, folders = Path(name, "old"), [Path(name, "then"), Path(name, "now")]
        for each in (old, *folders):
            each.mkdir()
        archive = subprocess.run(["git", "archive", LAST_RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        sides = list(zip((old, ROOT), folders, strict=True))
        for folder in folders:
            write_inputs(folder)
        print(f"{'':66} {LAST_RELEASE:>8} {'today':>8}  ratio")
        for line in COMMANDS:
            race(line, [partial(command_time, *side, line) for side in sides], 3)
        race(f"{RESUMED}, resumed", [partial(command_time, *side, RESUMED, True) for side in sides], 3)
        for work in REPLICATIONS:
            with start(*sides[0], __file__, work) as then, start(*sides[1], __file__, work) as now:
                race(work, [partial(served_time, then), partial(served_time, now)], 8)
        print(f"\n{'Today, on 60 curves of so many points':66} {'20,000':>8} {'200':>8}  ratio")
        for command in FINE_GRID_COMMANDS:
            race(command, [partial(command_time, *sides[1], f"{command} {file}.npy") for file in ("fine", "coarse")], 2)


if __name__ == "__main__":
    serve(sys.argv[1])
