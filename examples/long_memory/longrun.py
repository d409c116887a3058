"""The error of a long-run covariance estimate, and the dimension that its eigenvalues suggest."""

import numpy as np

import ftslab


def estimate(curves, process, bandwidth=None):
    """One replication: estimate the long-run covariance, and compare it with that of the process."""
    truth = process.long_run_covariance(len(curves))
    estimated = ftslab.long_run_covariance(curves, bandwidth)
    eigenvalues = np.linalg.eigvalsh(estimated)[::-1]
    return {
        "error": (estimated - truth) / np.sqrt(np.mean(truth**2)),
        "variance_ratio": np.diag(estimated) / np.diag(truth),
        "dimension": np.searchsorted(np.cumsum(eigenvalues), 0.9 * eigenvalues.sum()) + 1,
    }
