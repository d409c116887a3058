"""A scalar autoregression of curves, and the bias of its pooled estimator."""

from dataclasses import dataclass

import numpy as np

import ftslab


@dataclass(frozen=True)
class ScalarARH:
    """X_t = rho·X_{t−1} + ε_t in `terms` sine functions, started in its stationary distribution."""

    rho: float = 0.5
    terms: int = 4
    points: int = 32

    def __post_init__(self):
        if not -1 < self.rho < 1:
            raise ftslab.InputError(f"rho={self.rho} must lie between -1 and 1.")

    def sample(self, n, rng):
        scores = rng.standard_normal((n, self.terms))
        scores[0] /= np.sqrt(1 - self.rho**2)
        for t in range(1, n):
            scores[t] += self.rho * scores[t - 1]
        grid = (np.arange(self.points) + 0.5) / self.points
        return ftslab.Curves(scores @ np.sin(np.pi * np.outer(np.arange(1, self.terms + 1), grid)), grid)


@dataclass(frozen=True)
class Pooled:
    """One least-squares slope for all points. `corrected` removes its first-order bias."""

    corrected: bool = False

    def fit(self, curves):
        centred = curves.values - curves.mean
        slope = np.sum(centred[:-1] * centred[1:]) / np.sum(centred[:-1] ** 2)
        if self.corrected:
            variances = ftslab.fpca(curves).eigenvalues
            terms = variances.sum() ** 2 / np.sum(variances**2)  # the effective number of components
            slope += (1 + slope + 2 * slope / terms) / len(curves)
        return PooledFit(curves.mean, slope)


@dataclass(frozen=True)
class PooledFit:
    mean: np.ndarray
    slope: float

    def predict(self, history, horizon):
        return self.mean + self.slope**horizon * (history.values[-1] - self.mean)


def estimation_error(curves, process, predictor):
    """One replication: the error of the slope, and whether its 95% normal interval holds the true rho."""
    slope = predictor.fit(curves).slope
    half_width = 1.96 * np.sqrt((1 - slope**2) / (len(curves) * process.terms))
    return {"error": slope - process.rho, "covered": abs(slope - process.rho) <= half_width}


def error_densities(replications, axes):
    """Draw the estimation errors with and without the correction, for the most components."""
    most = replications[replications["terms"] == replications["terms"].max()]
    for corrected, rows in most.groupby("corrected"):
        axes.hist(rows["error"], bins=30, density=True, alpha=0.5, label=f"corrected={corrected}")
    axes.axvline(0, color="k", lw=0.8)
    axes.set(xlabel="estimate − ρ", yticks=[])
    axes.legend()
