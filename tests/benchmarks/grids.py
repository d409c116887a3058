"""Commands on a very fine grid against the same curves on a coarse one, in CPU seconds."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.release import ROOT, Side, race


def main():
    motions = np.random.default_rng(0).normal(size=(61, 20_000)).cumsum(axis=1) / 141
    curves = motions[1:] + 0.5 * motions[:-1]
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "fine.npy"), curves)
        np.save(Path(folder, "coarse.npy"), curves[:, ::100])
        today = Side(ROOT, Path(folder))
        print(f"{'On 60 curves of so many points':72} {'20,000':>8} {'200':>8}  ratio")
        for command in ("read", "changepoint", "diagnose", "forecast"):
            race(command, [partial(today.cpu_time, f"{command} {file}.npy") for file in ("fine", "coarse")], 2)
