"""Rolling bands: the one pass against its plain twin and its floor, and whole replications against release 0.3.0."""

from functools import partial
from unittest.mock import patch

from numpy.random import default_rng
from tabulate import tabulate

from studies.config.overrides import parse
from studies.engine.plan import make_plan
from studies.engine.threads import single_threaded
from studies.experiments import rolling
from studies.experiments.base import Draw
from tests.benchmarks import release
from tests.benchmarks.kernels import BOOT, best_time
from tests.benchmarks.shortcuts import row, seconds_per_operation

# Studies with their keys, and the replications in a round. `release` has Tables 2 and 3 at n = 400 and n = 200.
AGAINST_RELEASE = {
    "bands_table1 n=100": 2,
    "bands_table1 n=200": 1,
    "bands_table1 n=800 b=0.4": 1,
    "bands_table3 n=100": 2,
    "sensitivity_m_p part=bands": 1,
    "compare_bands": 1,
    "compare_predictors": 1,
}
N, POINTS, HOLDOUT, M, P = 400, 101, 10, 2, 2  # of `bands_table2 n=400`, with typical choices of m and p


def floor_of_an_origin():
    """The time of the random numbers, plus that of the arithmetic at the speed of a large matrix product."""
    rng = default_rng(0)
    per_index = best_time(lambda: rng.bit_generator.random_raw(50_000), 20) / 100_000
    # One rotation of the eigenfunctions and two of the lagged products, the hold-out, the scores and the remainders.
    double = 6 * POINTS**3 + (2 * (HOLDOUT + 2) + 4 * (HOLDOUT - 1)) * POINTS**2 + 4 * M * N * POINTS
    # An error has m products and a remainder, two moments, a scaling and a maximum, and is compared with four edges.
    single = BOOT * POINTS * (2 * M + 1 + 3 + 2 + 2 + 4 * 2)
    arithmetic = double * seconds_per_operation("float64") + single * seconds_per_operation("float32")
    return (P + 1) * BOOT * per_index + arithmetic


def at_one_origin():
    plan = make_plan("bands_table2", parse([f"n={N}"]))
    batch = list(plan.experiments.values())
    origins = round(batch[0].test_share * N)

    def seconds():
        return best_time(lambda: batch[0].replicate(batch, Draw(1, "0", 0)), 5) / origins

    one_pass = seconds()
    with patch.object(rolling, "has_one_pass", return_value=False):
        yield row("against a call of `bands` at each origin", one_pass, seconds())
    yield row("against the floor", one_pass, floor_of_an_origin())


def main():
    with single_threaded():
        headers = [f"An origin of bands_table2 n={N}", "one pass (ms)", "other (ms)", "ratio"]
        print(tabulate(at_one_origin(), headers, disable_numparse=True), end="\n\n")
    with release.both_sides() as (then, now):
        for line, reps in AGAINST_RELEASE.items():
            arguments = release.__file__, line, str(reps), "apart"
            with then.start(*arguments) as old, now.start(*arguments) as new:
                release.race(line, [partial(release.served_time, old), partial(release.served_time, new)], 4)
