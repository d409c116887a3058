"""The sieve bootstrap as the papers write it: one replicate at a time, a full eigendecomposition each."""

import numpy as np


def principal_components(values, weights):
    """Mean, eigenvalues and eigenfunctions (as rows) of the sample covariance operator."""
    mean = values.mean(axis=0)
    scaled = (values - mean) * np.sqrt(weights)
    eigenvalues, vectors = np.linalg.eigh(scaled.T @ scaled / len(values))
    return mean, eigenvalues[::-1], vectors[:, ::-1].T / np.sqrt(weights)


def yule_walker(scores, p):
    """[A_1 … A_p] side by side."""
    n = len(scores)
    gamma = [scores[lag:].T @ scores[: n - lag] / n for lag in range(p + 1)]
    toeplitz = np.block([[gamma[j - i] if j >= i else gamma[i - j].T for j in range(p)] for i in range(p)])
    return np.hstack(gamma[1:]) @ np.linalg.inv(toeplitz)


def least_squares(scores, p):
    past = np.hstack([scores[p - lag : len(scores) - lag] for lag in range(1, p + 1)])
    return np.linalg.lstsq(past, scores[p:], rcond=None)[0].T


def recurse(coefficients, start, noise):
    """x_t = Σ A_j x_{t−j} + noise_t after the p vectors `start`."""
    p = len(start)
    path = np.concatenate([start, noise])
    for t in range(p, len(path)):
        path[t] += coefficients @ path[t - p : t][::-1].ravel()
    return path[p:]


class PlainSieve:
    def __init__(self, curves, m, p, burn_in, estimator=yule_walker):
        self.values, self.weights, self.n = curves.values, curves.weights, len(curves)
        self.m, self.p, self.burn_in = m, p, burn_in
        self.mean, _, functions = principal_components(self.values, self.weights)
        self.functions = functions[:m]
        self.scores = (self.values - self.mean) * self.weights @ self.functions.T
        remainders = self.values - self.mean - self.scores @ self.functions
        self.remainders = remainders - remainders.mean(axis=0)
        self.forward, self.backward = estimator(self.scores, p), estimator(self.scores[::-1], p)
        past = np.hstack([self.scores[p - lag : self.n - lag] for lag in range(1, p + 1)])
        residuals = self.scores[p:] - past @ self.forward.T
        self.residuals = residuals - residuals.mean(axis=0)

    def stationary(self, innovations):
        return recurse(self.forward, np.zeros((self.p, self.m)), self.residuals[innovations])[self.burn_in :]

    def forward_series(self, innovations, remainders):
        return self.stationary(innovations) @ self.functions + self.remainders[remainders]

    def future(self, innovations, remainders):
        """Step 3: the future scores and the curve at the horizon."""
        scores = recurse(self.forward, self.scores[-self.p :], self.residuals[innovations])
        return scores, self.mean + scores[len(remainders) - 1] @ self.functions + self.remainders[remainders[-1]]

    def backward_series(self, innovations, remainders, future_scores):
        """Steps 5 and 6."""
        free, p = len(remainders), self.p
        eta = self.stationary(innovations)
        noise = eta[:free] - np.hstack([eta[lag : free + lag] for lag in range(1, p + 1)]) @ self.backward.T
        known = np.concatenate([self.scores[free:], future_scores])[:p]
        scores = recurse(self.backward, known[::-1], noise[::-1])[::-1]
        return np.concatenate([self.mean + scores @ self.functions + self.remainders[remainders], self.values[free:]])


def far_forecast(n_components):
    """Equation (17), fitted to `series` and applied to the centred observed curves."""

    def forecast(series, observed, weights, horizon):
        mean, eigenvalues, functions = principal_components(series, weights)
        functions = functions[:n_components]
        scores = (series - mean) * weights @ functions.T
        operator = scores[1:].T @ scores[:-1] / (len(series) - 1) / eigenvalues[:n_components]
        return np.linalg.matrix_power(operator, horizon) @ (functions @ (observed[-1] * weights)) @ functions

    return forecast


def score_var_forecast(n_components, order):
    def forecast(series, observed, weights, horizon):
        mean, _, functions = principal_components(series, weights)
        functions = functions[:n_components]
        coefficients = least_squares((series - mean) * weights @ functions.T, order)
        start = observed[-order:] * weights @ functions.T
        return recurse(coefficients, start, np.zeros((horizon, n_components)))[-1] @ functions

    return forecast


def replicate_draws(fit, boot, horizon, k, rng):
    """Each replicate's draws, made in the order in which `SieveBootstrap.errors` makes them."""
    future = fit.draw_future(rng, boot, horizon)
    for batch in fit.batches(boot):
        draws = fit.draw_series(rng, batch.stop - batch.start, k)
        for column, b in enumerate(range(batch.start, batch.stop)):
            yield (
                (future.innovations[:, b], future.remainders[:, b]),
                (draws.innovations[:, column], draws.remainders[:, column]),
            )


def prediction_errors(curves, fit, forecast, boot, horizon, k, rng, estimator=yule_walker):
    """Steps 1 to 8. Of the library's `fit` only m, p, the burn-in and the random draws are used."""
    sieve = PlainSieve(curves, fit.m, fit.p, fit.burn_in, estimator)
    errors = []
    for future_draws, series_draws in replicate_draws(fit, boot, horizon, k, rng):
        future_scores, future = sieve.future(*future_draws)
        series = sieve.backward_series(*series_draws, future_scores)
        errors.append(future - sieve.mean - forecast(series, curves.values[-10:] - sieve.mean, curves.weights, horizon))
    return np.array(errors)


def band_half_widths(errors, levels):
    """Equation (22): pointwise, then simultaneous."""
    spread = errors.std(axis=0, ddof=1)
    varies = spread > 1e-10 * spread.max()
    suprema = np.abs(errors[:, varies] / spread[varies]).max(axis=1)
    return np.quantile(np.abs(errors), levels, axis=0), np.quantile(suprema, levels)[:, None] * spread
