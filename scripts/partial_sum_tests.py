"""Measure the size that the default calibration of the tests of partial sums gains, and the power that it costs.

    python scripts/partial_sum_tests.py

It prints the table in docs/evidence.md, in about a minute. Both calibrations see the same series.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from tabulate import tabulate

import ftslab
from sim.curves.series import Array
from sim.processes.known_families import FamilyMember

REPS = 300
BASIS = np.eye(6)
INDEPENDENT = FamilyMember(decay=1.0, shares=(1.0,) * len(BASIS))
GARCH = {"reaction": 0.1, "persistence": 0.9}


def series(n: int, rng: np.random.Generator, final_spread: float = 1.0, **parameters: Any) -> Array:
    """Six scores with innovations of size 1/k, whose second half is multiplied by `final_spread`."""
    values, _ = replace(INDEPENDENT, **parameters).with_futures(n, 1, 1, BASIS, rng)
    values[n // 2 :] *= final_spread
    return values


def row(test: Any, name: str, n: int, draw: Callable[[int, np.random.Generator], Array]) -> list[Any]:
    """The rates of rejection of the kernel's calibration, of the default, and of the default without a warning."""
    default_bandwidth = n**0.5 if isinstance(test, ftslab.StationarityTest) else n**0.2
    kernel_alone = replace(test, bandwidth=default_bandwidth)
    rng = np.random.default_rng(0)
    rejections = []
    for _ in range(REPS):
        curves = ftslab.Curves(draw(n, rng), weights=np.ones(len(BASIS)))
        try:
            kernel_rejects = kernel_alone.test(curves, rng).p_value <= 0.05
        except ftslab.InputError:  # a flat-top estimate without a positive eigenvalue gives no rejection
            kernel_rejects = False
        result = test.test(curves, rng)
        rejects = result.p_value <= 0.05
        rejections.append([kernel_rejects, rejects, rejects and not result.caveats])
    return [f"`{type(test).__name__}`", name, n, *np.mean(rejections, axis=0)]


def main() -> None:
    kpss = ftslab.KPSSTest()
    stationarity = ftslab.StationarityTest()
    rows = [
        row(kpss, "Size: independent curves", 200, series),
        row(kpss, "Size: AR(1) 0.7 under noise", 200, partial(series, ar=0.7, noise=0.7)),
        row(kpss, "Size: AR(1) 0.9 under noise", 200, partial(series, ar=0.9, noise=0.7)),
        row(kpss, "Power: one random walk", 300, partial(series, drift=0.0)),
        row(stationarity, "Size: MA(1) −0.8", 200, partial(series, ma=-0.8)),
        row(stationarity, "Size: long memory, d = 0.4", 200, partial(series, memory=0.4)),
        row(stationarity, "Power: one random walk", 300, partial(series, drift=0.0)),
    ]
    for test in (ftslab.TraceTest(boot=99), ftslab.CovarianceTest(boot=99), ftslab.EigenvalueTest(boot=99)):
        rows.append(row(test, "Size: GARCH 0.1, 0.8", 200, partial(series, **GARCH)))
        if isinstance(test, ftslab.TraceTest):
            rows.append(row(test, "Size: GARCH 0.1, 0.88", 200, partial(series, reaction=0.1, persistence=0.98)))
            rows.append(row(test, "Power: spread × 1.5, GARCH", 300, partial(series, final_spread=1.5, **GARCH)))
        rows.append(row(test, "Power: spread × 1.5, independent", 300, partial(series, final_spread=1.5)))
    headers = ["Test", "Series", "n", "Kernel alone", "Default", "Default, without a warning"]
    print(tabulate(rows, headers, "pipe", floatfmt=".2f"))


if __name__ == "__main__":
    main()
