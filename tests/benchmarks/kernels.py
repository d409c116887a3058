"""Each compiled path against batched NumPy with the same shortcuts: the same run, the same draws, one core.

The gap is to the plain twin, which takes one replicate at a time on the whole grid.
"""

import resource
import sys
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from numpy.random import default_rng
from tabulate import tabulate

import sim
from sim.compiled import uncompiled
from sim.fpca.expanding import updated_eigenpairs
from sim.processes.kernels import scaled_normals as normals
from studies.config.overrides import parse
from studies.engine.plan import make_plan
from studies.engine.tasks import TaskQueue
from studies.engine.threads import single_threaded
from studies.engine.worker import run_task
from tests.reference import changepoint, sieve

BOOT, LEVELS = 1000, [0.8, 0.95]


def best_time(work, repeats):
    work()
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))


def race(name, fast, plain, compared=None):
    """The gap is the RMS difference of the results, over their standard deviation."""
    ours, theirs = (compared or fast)(), plain()
    gap = np.sqrt(np.mean((ours - theirs) ** 2) / np.var(theirs, axis=0).mean())
    fast_time = best_time(fast, 15)
    with uncompiled():
        batched = best_time(fast, 5)
    return name, f"{1000 * fast_time:.3g}", f"{1000 * batched:.3g}", f"{batched / fast_time:.1f}", f"{gap:.1e}"


def fresh(curves):
    """Without the decompositions that earlier calls have cached."""
    return sim.Curves(curves.values)


def band_race(name, curves, predictor, forecast, k):
    method = sim.SieveBands()

    def plain():
        return sieve.prediction_errors(curves, method.fit(fresh(curves)), forecast, BOOT, 1, k, default_rng(0))

    def fast():
        return method.bands(fresh(curves), predictor, LEVELS, rng=0)

    return race(name, fast, plain, lambda: method.errors(curves, predictor, rng=0).errors)


def races():
    curves = sim.bands_model().sample(200, 0)
    far, var = (
        (sim.FAR(components=2), sieve.far_forecast(2)),
        (sim.ScoreVAR(components=3, order=2), sieve.score_var_forecast(3, 2)),
    )
    yield band_race("FAR band, n=200, M=2", curves, *far, k=1)
    yield band_race("score VAR band, n=200, d=3, p=2", curves, *var, k=2)
    many = sim.ScoreVAR(components=7, order=3), sieve.score_var_forecast(7, 3)
    yield band_race("score VAR band, n=200, d=7, p=3", curves, *many, k=3)

    series, test = sim.cusum_model().sample(200, 0), sim.SieveTest()
    yield race(
        "sieve CUSUM test, n=200",
        lambda: test.test(fresh(series), 0).null,
        lambda: changepoint.sieve_null(series, test.fit(fresh(series)), BOOT, default_rng(0)),
    )
    block = sim.BlockTest(block_length=4)
    yield race(
        "block CUSUM test, n=200",
        lambda: block.test(fresh(series), 0).null,
        lambda: changepoint.block_null(series, 4, BOOT, default_rng(0)),
    )

    errors = sim.SieveBootstrap(refit=False).errors(curves, sim.FAR(), rng=0).errors

    def quantiles():
        return sim.Bands.from_errors(errors[0], errors, LEVELS, equal_tailed=True).pointwise_upper.ravel()

    yield race("bands from 1,000 errors", quantiles, lambda: (errors[0] + np.quantile(errors, [0.9, 0.975], 0)).ravel())
    pca = sim.fpca(curves)
    diagonal, change = pca.eigenvalues, pca.scores[0] / np.sqrt(200)
    yield race(
        "a rank-one update of 100 eigenpairs",
        lambda: updated_eigenpairs(diagonal, change)[0],
        lambda: np.linalg.eigvalsh(np.diag(diagonal) + np.outer(change, change))[::-1],
    )


def replication(line):
    """A function that runs one replication of all cells of a study."""
    study, *keys = line.split()
    queue = TaskQueue(make_plan(study, parse(keys)), in_process=True)
    ((stream, cells),) = queue.keys.items()
    return lambda: run_task(queue.task(stream, cells, [0]))


def peak_megabytes(line):
    replication(line)()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main():
    large = ["arh_table4 scenario=1", "arh_table6 scenario=9"]
    for line in ["bands_table2 n=800 reading=printed test_share=0.02", *large]:  # first, while this process is small
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(f"peak memory of a worker, {line}: {pool.submit(peak_megabytes, line).result():.0f} MB")
    with single_threaded():
        rng, ones = default_rng(0), np.ones(50)
        ours, theirs = (
            best_time(each, 50) for each in (lambda: normals(rng, 1000, ones), lambda: rng.standard_normal((1000, 50)))
        )
        print(f"50,000 normals: {1000 * ours:.2f} ms against {1000 * theirs:.2f}, ratio {theirs / ours:.1f}")
        print(f"\nB = {BOOT}")
        print(tabulate(races(), ["", "compiled (ms)", "NumPy (ms)", "ratio", "gap / sd"], disable_numparse=True))
