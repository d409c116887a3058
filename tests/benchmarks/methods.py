"""Whole methods on one core: the default forecast as the series grows, the manual's fast path, and fdars."""

import re
import shutil
import tempfile
import time
import tracemalloc
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import sim
import studies
from sim.linear.longrun import long_run_covariance
from studies.engine.threads import single_threaded
from tests.benchmarks.kernels import best_time, fresh


def compare(name, ours, theirs):
    own, other = best_time(ours, 5), best_time(theirs, 3)
    print(f"{name:48} {1000 * own:8.1f} ms against {1000 * other:8.1f}  ratio {other / own:.1f}")


def default_forecast():
    process = sim.Seasonal(sim.bands_model(points=48))
    short, long = (process.sample(n, 0).values for n in (730, 7300))
    compare(
        "forecast: 730 against 7,300 curves", lambda: str(studies.forecast(short)), lambda: str(studies.forecast(long))
    )


def own_fast_path(curves):
    page, names = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8"), {}
    exec(next(code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "refit_many" in code), names)
    fast = names["Pointwise"]
    slow = type("Slow", (), {"fit": fast.fit, "predict": fast.predict})
    compare(
        "the manual's predictor, with refit_many or not",
        *(lambda kind=kind: sim.SieveBands().bands(curves, kind(), rng=0) for kind in (fast, slow)),
    )


def long_memory():
    process = sim.BasisProcess(scores=[sim.ARFIMA(d=0.3, scale=1 / k) for k in range(1, 21)])
    rng = np.random.default_rng(0)
    compare(
        "1,000 curves with long memory, normals @ basis",
        lambda: process.sample(1000, rng),
        lambda: rng.standard_normal((1000, 20)) @ process.functions,
    )


def growing_panel():
    for predictor in ("auto", "factor_model"):
        costs = []
        small = sim.FactorPanel(members=3).sample(120, 0).values
        studies.forecast(small, predictor=predictor, method="adaptive")  # so that no timing includes imports
        for members in (10, 100):
            values = sim.FactorPanel(members=members).sample(120, 0).values
            started = time.process_time()
            studies.forecast(values, predictor=predictor, method="adaptive")
            seconds = time.process_time() - started
            tracemalloc.start()
            studies.forecast(values, predictor=predictor, method="adaptive")
            costs.append([seconds, tracemalloc.get_traced_memory()[1]])
            tracemalloc.stop()
        in_time, in_memory = np.divide(costs[1], costs[0])
        print(f"{f'{predictor}: 100 members against 10':48} time {in_time:.1f} times, memory {in_memory:.1f} times")


def call_to_r(curves):
    """The whole of a study's replication, less that with a test in Python that does nothing."""

    class Idle:
        def test(self, curves, rng):
            return sim.TestResult(0, 0.5)

    def seconds(method, out):
        keys = {"process": sim.bands_model(), "n": len(curves), "reps": 1000, "jobs": 1, "progress": False}
        return studies.run("rejection", method=method, out=out, **keys).to_frame()["seconds"].median()

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "idle.R")
        source.write_text("idle <- function(x) list(statistic = 0, p.value = 0.5)")
        in_r = seconds(studies.RTest(source=source, function="idle"), f"{folder}/r")
        print(f"{'a call to a trivial R function':48} {1000 * (in_r - seconds(Idle(), f'{folder}/python')):8.1f} ms")


def against_fdars(curves):
    from fdars import fts

    x, grid, scores = np.array(curves.values), np.array(curves.grid), sim.UnivariateScores(components=3)
    compare("score forecast, fdars", lambda: scores.fit(x).predict(x), lambda: fts.ftsm_forecast(x, grid, 1, 3))
    compare(
        "long-run covariance, fdars",
        lambda: long_run_covariance(fresh(curves), 5),
        lambda: fts.long_run_covariance(x, grid, 5),
    )
    compare("autocorrelation, fdars", lambda: sim.autocorrelation(x, 10), lambda: fts.functional_acf(x, grid, 10))
    compare(
        "dynamic FPCA, fdars",
        lambda: sim.dynamic_fpca(x, 3, bandwidth=5, lags=5),
        lambda: fts.dpca(x, grid, 3, 5, 5),
    )


def main():
    curves = sim.bands_model().sample(200, 0)
    with single_threaded():
        default_forecast()
        own_fast_path(curves)
        long_memory()
        growing_panel()
        if shutil.which("Rscript"):
            call_to_r(curves)
        if find_spec("fdars"):
            against_fdars(curves)
        else:
            print("Install fdars to compare with it too.")
