"""What the engine adds to the replications: with a second worker, and with ten times as many."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tabulate import tabulate


def measure(line):
    """The whole command's seconds and its driver's peak megabytes, and the timings of run.json."""
    with tempfile.TemporaryDirectory() as out:
        started = time.perf_counter()
        command = [sys.executable, "-m", "studies", "run", *line.split(), f"out={out}"]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        seconds = time.perf_counter() - started
        assert status == 0
        (timing,) = json.loads(Path(out, "run.json").read_text())["timings"]
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    share = 1 - timing["worker_seconds"] / timing["jobs"] / timing["wall_seconds"]
    return {
        "run": line,
        "command (s)": seconds,
        "computing (s)": timing["wall_seconds"],
        "engine %": 100 * share,
        "MB": megabytes,
    }


def main():
    measure("bands_table1 n=100 reps=1 jobs=1")  # compiles the kernels
    measure("cusum_table1 reps=1 jobs=1")
    lines = [f"bands_table1 n=100 reps=400 jobs={jobs}" for jobs in (1, 2)]
    rows = [measure(line) for line in [*lines, "cusum_table2 reps=200 jobs=2", "cusum_table2 reps=2000 jobs=2"]]
    print(tabulate(rows, "keys", floatfmt=".1f"))
    print(f"two workers against one: {rows[0]['computing (s)'] / rows[1]['computing (s)']:.2f} times the throughput")
    print(f"ten times the replications: {rows[3]['computing (s)'] / rows[2]['computing (s)']:.1f} times the time")
