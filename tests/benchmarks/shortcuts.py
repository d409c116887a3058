"""Each shortcut that changes the amount of work against its plain twin, and the two largest jobs against their floors.

A floor is the time of the random numbers that the method needs, plus its arithmetic at the speed of a large matrix
product. Both rates are measured in the same run.
"""

import numpy as np
from numpy.random import default_rng
from tabulate import tabulate

import sim
from sim.changepoint.bridges import bridge_maxima, resampled_bridges
from sim.changepoint.calibrations import sequential_test
from sim.processes.kernels import scaled_normals
from sim.processes.spectral import long_path_sums
from studies.engine.threads import single_threaded
from tests.benchmarks.kernels import BOOT, best_time, fresh

N, LONG_N = 200, 395_000


def row(name, ours, theirs):
    return name, f"{1000 * ours:.3g}", f"{1000 * theirs:.3g}", f"{max(ours, theirs) / min(ours, theirs):.1f}"


def against_plain_twins():
    rng = default_rng(0)
    process = sim.SpectralARH(framework="non_diagonal")
    yield row(
        f"ARH sums at n={LONG_N:,}: halving, or the whole path",
        best_time(lambda: long_path_sums(process, LONG_N, rng), 20),
        best_time(lambda: process.running_sums([LONG_N], rng), 3),
    )

    eigenvalues = np.arange(1.0, 49) ** -2
    yield row(
        "the asymptotic test's bridges: resampled, or normal",
        best_time(lambda: resampled_bridges(eigenvalues, N, BOOT, rng).maxima(np.inf, 1), 20),
        best_time(lambda: bridge_maxima(eigenvalues, N, BOOT, rng), 5),
    )

    samples = [sim.cusum_model().sample(N, seed) for seed in range(40)]

    def sieve_tests(exact_up_to):
        seconds = best_time(lambda: [sequential_test(sim.SieveTest(), fresh(x), 0, exact_up_to) for x in samples], 3)
        return seconds / len(samples)

    yield row("the sieve test under the null: exact_up_to=0.1, or 1", sieve_tests(0.1), sieve_tests(1))


def seconds_per_operation(dtype, size=500):
    matrix = np.ones((size, size), dtype)
    other = matrix.copy()
    return best_time(lambda: matrix @ other, 10) / (2 * size**3)


def against_floors():
    rng = default_rng(0)
    count = 100_000
    per_index = best_time(lambda: rng.bit_generator.random_raw(count // 2), 20) / count
    per_normal = best_time(lambda: scaled_normals(rng, count // 50, np.ones(50)), 20) / count

    curves, test = sim.cusum_model().sample(N, 0), sim.SieveTest()
    sieve = test.fit(curves)
    steps = N + sieve.burn_in
    # Each coordinate of each curve enters the mean, loses it, and enters a partial sum, which is squared and added.
    operations = BOOT * (5 * N * sieve.pca.rank + 2 * steps * sieve.p * sieve.m**2)
    floor = BOOT * (N + steps) * per_index + operations * seconds_per_operation(np.float32)
    yield row("the sieve CUSUM test", best_time(lambda: test.test(fresh(curves), 0), 20), floor)

    process = sim.SpectralARH(framework="non_diagonal")
    r = process.terms
    halvings = int(np.log2(LONG_N / (4 * r)))
    coarse_steps = LONG_N >> halvings
    normals = coarse_steps * r + halvings * ((2 * r + 1) * r + r * (r + 1) / 2)
    # A coarse step has its innovation (2r²) and its square (4r²). A halving has a Cholesky factor (8r³/3), the split of
    # the innovations (36r³) and the Gram matrix of both halves (24r³).
    operations = coarse_steps * 6 * r**2 + halvings * (8 / 3 + 36 + 24) * r**3
    floor = normals * per_normal + operations * seconds_per_operation(np.float64)
    yield row(f"ARH sums at n={LONG_N:,}", best_time(lambda: long_path_sums(process, LONG_N, rng), 20), floor)


def main():
    with single_threaded():
        print(tabulate(against_plain_twins(), ["", "shortcut (ms)", "plain (ms)", "ratio"], disable_numparse=True))
        print()
        print(tabulate(against_floors(), ["", "today (ms)", "floor (ms)", "ratio"], disable_numparse=True))
