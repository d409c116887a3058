"""The cost of one call to R, and of a lab with R rivals against the same loop in plain R. All times are CPU time."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from tabulate import tabulate

import ftslab
from sim.clock import cpu_seconds

REPS = 100
CALLS = 500
METHODS = """
far <- function(n, rho = 0.5, points = 21) {
  motions <- t(apply(matrix(rnorm((n + 50) * points), n + 50), 1, cumsum)) / sqrt(points)
  unclass(stats::filter(motions, rho, "recursive"))[-(1:50), ]
}

# The CUSUM statistic of the first scores, against `draws` draws from its limit distribution.
simulated <- function(x, draws = 200) {
  pca <- prcomp(x, rank. = 3)
  statistic <- max(rowSums(apply(pca$x, 2, cumsum)^2)) / nrow(x)
  limit <- replicate(draws, {
    walks <- apply(matrix(rnorm(300), 100), 2, cumsum) / 10
    max((walks - outer(1:100 / 100, walks[100, ]))^2 %*% pca$sdev[1:3]^2)
  })
  list(statistic = statistic, p.value = mean(limit >= statistic))
}

tabulated <- function(x) {
  y <- rowMeans(x)
  fit <- ar(y, order.max = 4)
  variance <- fit$var.pred / (1 - sum(fit$ar))^2
  list(statistic = max(abs(cumsum(y - mean(y)))) / sqrt(length(y) * variance), critical_values = c("5%" = 1.358))
}
"""
STUDY = """
experiment: rejection
settings: {process: {_target_: ftslab.RProcess, source: methods.R, function: far, arguments: {rho: 0.5}}}
axes:
  method:
    - {_target_: ftslab.RTest, source: methods.R, function: simulated, arguments: {draws: DRAWS}}
    - {_target_: ftslab.RTest, source: methods.R, function: tabulated}
  rho: [0, 0.5]
  n: [100, 200]
"""
LOOP = """
source("methods.R")
for (rho in c(0, 0.5)) for (n in c(100, 200)) {
  rejects <- replicate(REPS, {
    x <- far(n, rho)
    second <- tabulated(x)
    c(simulated(x, DRAWS)$p.value <= 0.05, second$statistic > second$critical_values)
  })
  print(rowMeans(rejects))
}
"""


def command_seconds(command, folder):
    """The CPU time of a command, with that of the processes that it has waited for, such as R."""
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime


def lab_against_loop(draws):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study").mkdir()
        for name, text in {"methods.R": METHODS, "study/lab.yaml": STUDY, "loop.R": LOOP}.items():
            Path(folder, name).write_text(text.replace("DRAWS", str(draws)).replace("REPS", str(REPS)))
        plain = command_seconds(["Rscript", "loop.R"], folder)
        run = [sys.executable, "-m", "ftslab", "run", "lab", f"reps={REPS}", "jobs=1", "--config-dir", "."]
        lab = command_seconds(run, folder)
    return {
        "draws in a test": draws,
        "plain R (s)": plain,
        "ftslab (s)": lab,
        "added (s)": lab - plain,
        "ratio": lab / plain,
    }


def call_milliseconds():
    """The time, in Python and R together, of a test that does nothing with 100 curves of 21 points."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "empty.R")
        source.write_text("empty <- function(x) list(statistic = 1, p.value = 0.5)\n")
        test = ftslab.RTest(source=source, function="empty")
        rng = np.random.default_rng(0)
        curves = ftslab.Curves(rng.standard_normal((100, 21)))
        test.test(curves, rng)
        started = cpu_seconds()
        for _ in range(CALLS):
            test.test(curves, rng)
        return 1000 * (cpu_seconds() - started) / CALLS


def main():
    if not shutil.which("Rscript"):
        print("skipped: R is not installed")
        return
    print(f"one call to R: {call_milliseconds():.2f} ms")
    print(tabulate([lab_against_loop(draws) for draws in (20, 200, 500)], "keys", floatfmt=".2f"))
