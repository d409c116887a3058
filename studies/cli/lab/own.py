"""Your code. The YAML files beside it give it names."""

from dataclasses import dataclass

import numpy as np

import ftslab


def spread(curves, scale=1.0):
    """One replication. It gets `curves` because it asks for them, and `scale` is a key."""
    end = scale * curves.values[-1, -1]
    return {"end": end, "positive": end > 0}


@dataclass
class Damped:
    """Any predictor's forecast, pulled towards the mean curve."""

    inner: ftslab.Predictor
    damping: float = 0.8

    def fit(self, curves):
        return DampedFit(self.inner.fit(curves), curves.mean, self.damping)


@dataclass
class DampedFit:
    inner: ftslab.Fit
    mean: np.ndarray
    damping: float

    def predict(self, history, horizon):
        return self.mean + self.damping * (self.inner.predict(history, horizon) - self.mean)


def worst_miss(forecast, actual):
    """The largest error at any point of the curve."""
    return np.abs(forecast - actual).max()
