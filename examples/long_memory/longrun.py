"""The error of a long-run covariance estimate, and the dimension that its eigenvalues suggest."""

import numpy as np

import ftslab


def estimate(curves, process, bandwidth=None):
    truth = process.long_run_covariance(len(curves))
    found = ftslab.long_run_covariance(curves, bandwidth)
    eigenvalues = np.linalg.eigvalsh(found)[::-1]
    return {
        "error": (found - truth) / np.sqrt(np.mean(truth**2)),
        "variance_ratio": np.diag(found) / np.diag(truth),
        "dimension": np.searchsorted(np.cumsum(eigenvalues), 0.9 * eigenvalues.sum()) + 1,
    }
