"""Our method: each point is an autoregression, with one slope for all points."""

import numpy as np


class Pooled:
    def fit(self, curves):
        self.mean = curves.mean
        centred = curves.values - self.mean
        self.slope = np.sum(centred[1:] * centred[:-1]) / np.sum(centred**2)
        return self

    def predict(self, history, horizon):
        return self.mean + self.slope**horizon * (history.values[-1] - self.mean)
