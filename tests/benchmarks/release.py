"""Today's code against release 0.3.0, in turns. Times are the least CPU seconds of each side, on one core.

The release is unpacked from git. Each side runs this file with its own packages first on the path, so `serve` uses only
what both have.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "f3fa276"
SMALL_ARH_TABLES = ",".join(f"arh_table{number}" for number in range(9, 15))
# Studies with their keys, and how many replications a round takes. A sequential test's time varies with its series.
REPLICATIONS = {
    "bands_table2 n=400": 1,
    "bands_table3 n=200": 2,
    "cusum_table3": 5,
    "arh_table6 scenario=9": 1,
    SMALL_ARH_TABLES: 1,
    "regions_table1": 2,
    "sensitivity_m_p part=bands,cusum,rules": 1,  # the parts that the release has too
    "sensitivity_bandwidth part=regions,asymptotic,block": 2,
}
# The release compiles nothing for bands at n = 100 without a refit, so a cold cache matters only above that size.
SMALL_BANDS_RUN = "run bands_table2 n=200 reps=10 jobs=1"


def serve(line, reps, is_sharing):
    """For each line read, print the CPU time of some replications of all cells.

    If `is_sharing`, studies with a common stream use one draw, as they do in today's `reproduce`.
    """
    from studies.config.overrides import parse
    from studies.engine.plan import make_plan
    from studies.experiments.base import Draw

    names, *keys = line.split()
    draws = {}
    for name in names.split(","):
        plan = make_plan(name, parse(keys))
        for cell in plan.design.cells:
            units = draws.setdefault((plan.design.seed, cell.stream, None if is_sharing else name), {})
            units.setdefault((name, plan.units[cell.key]), {})[cell.key] = plan.experiments[cell.key]
    bytearray(30 << 20)  # as in a worker, freeing one large block makes the allocator reuse its memory
    for _ in sys.stdin:
        started = time.process_time()
        for (seed, stream, _), units in draws.items():
            for rep in range(reps):
                draw = Draw(seed, stream, rep)
                for unit in units.values():
                    batch = list(unit.values())
                    batch[0].replicate(batch, draw)
        print(time.process_time() - started, flush=True)


@dataclass(frozen=True)
class Side:
    """The packages in `root`, with a working `folder` that also holds their compiled kernels."""

    root: Path
    folder: Path

    def start(self, *arguments):
        settings = {
            "PYTHONPATH": str(self.root),
            "NUMBA_CACHE_DIR": str(self.folder / "kernels"),
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONDONTWRITEBYTECODE": "",  # a warm start has its bytecode
        }
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen([sys.executable, "-P", *arguments], cwd=self.folder, env=os.environ | settings, **pipes)

    def run(self, line):
        """Run a command that finds no stored results."""
        shutil.rmtree(self.folder / "results", ignore_errors=True)
        process = self.start("-m", "ftslab", *line.split())
        _, errors = process.communicate()
        if process.returncode:
            sys.exit(errors.decode())

    def cpu_time(self, line, is_cold=False):
        if is_cold:
            shutil.rmtree(self.folder / "kernels", ignore_errors=True)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        self.run(line)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    def wall_time(self, line):
        started = time.perf_counter()
        self.run(line)
        return time.perf_counter() - started


@contextmanager
def both_sides():
    """The release and today's code."""
    with tempfile.TemporaryDirectory() as name:
        release, then, now = (Path(name, folder) for folder in ("release", "then", "now"))
        for folder in (release, then, now):
            folder.mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            sys.exit(f"This benchmark needs the commit {RELEASE}, so run it in a full git clone.")
        subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
        print(f"{'':72} {RELEASE:>8} {'today':>8}  ratio")
        yield Side(release, then), Side(ROOT, now)


def served_time(server):
    server.stdin.write(b"\n")
    server.stdin.flush()
    return float(server.stdout.readline() or sys.exit(server.stderr.read().decode()))


def race(title, measures, rounds):
    """Print the least time of each of two measures, which take turns, and their ratio."""
    times = [[measure() for measure in measures] for _ in range(rounds)]
    first, second = map(min, zip(*times, strict=True))
    print(f"{title:72} {first:8.3f} {second:8.3f} {first / second:6.2f}", flush=True)


def main():
    with both_sides() as (then, now):
        race("list", [partial(side.cpu_time, "list") for side in (then, now)], 5)
        cold = [partial(side.cpu_time, SMALL_BANDS_RUN, is_cold=True) for side in (then, now)]
        race(f"{SMALL_BANDS_RUN}, with nothing compiled", cold, 1)
        for line, reps in REPLICATIONS.items():
            arguments = __file__, line, str(reps)
            with then.start(*arguments, "apart") as old, now.start(*arguments, "sharing") as new:
                race(line, [partial(served_time, old), partial(served_time, new)], 5)


def reproduce(shard="1/10"):
    """`reproduce` in wall time on two cores. A tenth has all the planning and the reports, so its ratio is lower."""
    line = f"reproduce jobs=2 shard={shard} out=results"
    with both_sides() as sides:
        for side in sides:
            side.run("reproduce study=bands_table2,bands_table3,cusum_table3,arh_table9 reps=20 jobs=2")  # compiles
        race(f"{line}, wall time", [partial(side.wall_time, line) for side in sides], 1)


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]), is_sharing=sys.argv[3] == "sharing")
