import numpy as np
from scipy.signal import lfilter


class Autoregression:
    """X_t = rho X_{t-1} + W_t, where W_t is a Brownian motion at 21 points."""

    def __init__(self, rho=0.0):
        self.rho = rho

    def sample(self, n, rng):
        motions = np.cumsum(rng.standard_normal((n + 50, 21)), axis=1) / np.sqrt(21)
        return lfilter([1], [1, -self.rho], motions, axis=0)[50:]  # without the burn-in
