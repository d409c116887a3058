"""The null distribution of a statistic of partial sums, from the spectrum of the series near frequency zero.

A statistic of partial sums is decided by the few slowest cosine waves in the series. Under stationarity the coefficient
w_k of the k-th wave is nearly Gaussian and independent of the others, and E‖w_k‖² is the spectrum at its frequency. So
the spectrum is fitted to the next slowest waves, and extrapolated to the tested ones. The p-value is the probability
that these, drawn from the fitted spectrum, give a larger statistic while the rest of the series stays as it is.

The spectrum is s·g(x) with x = 2 sin(ω/2). Its shape g is one of

    1                              flat, as for short memory,
    ν + (1 − ν) / (1 + (x/b)²)     falling, as for an autoregression under noise, or for the squares of a GARCH series,
    1 + (x/b)²                     rising, as for a moving average with a negative coefficient.

Shapes are averaged by their Whittle likelihood, and the scale s is integrated out. The p-value therefore includes the
error of the estimated long-run variance, which a kernel estimate treats as known.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from sim.curves.series import Array, read_only

# The tested waves carry about 80% of the expected statistic. They are kept from the fit, which must not see a change.
_TESTED_AROUND_A_MEAN = 3
_TESTED_AROUND_A_LINE = 4
_WAVES_PER_ROOT = 2.5  # times √n waves are used: a band that narrows with n, so that any smooth spectrum fits in it
_FEWEST_WAVES = 12

# The corner b is at least this over √n, which is an autoregressive coefficient of about 1 − 1.3/√n. Without such a
# bound a random walk or a change would pass for stationary dependence, and the tests would have no power.
_LOWEST_CORNER = 1.3
_FALLING_CORNERS = (1.0, 1.5, 2.3, 3.5, 5.5, 9.0)  # multiples of the lowest corner
_CORNERS_BEYOND_THE_BOUND = (0.12, 0.25, 0.5)  # these are used only to decide on a warning
_RISING_CORNERS = (1.0, 2.0, 4.0)
_NOISE_SHARES = (0.0, 0.04, 0.12, 0.25)  # the values of ν in the falling shapes
_FLAT_PRIOR = 0.3  # the prior probability of the flat shape
_RISING_PRIOR = 0.15  # the prior probability of all rising shapes together; the falling ones share the rest

_ROUNDING = 1e-24  # a share of the sum of squares that is only rounding error
_NOTABLE_P_VALUE = 0.1  # a larger one is no finding, and needs no warning
_SAFE_P_VALUE = 0.01  # without the bound on the persistence; with this value about four in five false findings warn

TOO_PERSISTENT = (
    "A stationary series with long memory, or with very slow swings in its level or volatility, can give a p-value as "
    "small as this one. This series is too short or too persistent to rule that out."
)


@dataclass(frozen=True, eq=False)
class LowFrequencyFit:
    """The posterior distribution of the spectrum of a series at its slowest waves.

    Attributes
    ----------
    probabilities : ndarray, shape (S,)
        The posterior probability of each shape.
    variances : ndarray, shape (S, m)
        The estimate of E‖w_k‖² under each shape, for the m waves that are tested.
    directions : ndarray, shape (Q, r)
        The coefficients of the Q fitted waves, divided by the root of the likeliest shape.
    rank : float
        The effective number (Σλ)²/Σλ² of components, where λ are the eigenvalues of the long-run covariance. ‖w_k‖² is
        taken to be a multiple of χ² with so many degrees of freedom.
    around_a_line : bool
        Whether a straight line was removed from the series, and not only its mean.
    """

    probabilities: Array
    variances: Array
    directions: Array
    rank: float
    around_a_line: bool

    @classmethod
    def of(cls, series: Array, around_a_line: bool = False, bounded: bool = True) -> Self:
        """Fit the spectrum of a series (n, r). Unless it is `bounded`, the shapes reach almost to a unit root."""
        tested = _TESTED_AROUND_A_LINE if around_a_line else _TESTED_AROUND_A_MEAN
        coefficients = _wave_coefficients(series, around_a_line)[tested:]
        count = len(coefficients)
        shapes, priors = _shapes(len(series), around_a_line, bounded)
        fitted_shapes = shapes[:, tested:]

        periodogram = np.sum(coefficients**2, axis=1) + _ROUNDING * np.sum(series**2) + np.finfo(float).tiny
        scales = np.mean(periodogram / fitted_shapes, axis=1)
        deviances = count * np.log(scales) + np.log(fitted_shapes).sum(axis=1)
        directions = coefficients / np.sqrt(fitted_shapes[deviances.argmin()])[:, None]
        rank = _effective_rank(directions)
        weights = priors * np.exp(-rank / 2 * (deviances - deviances.min()))
        variances = scales[:, None] * shapes[:, :tested]
        return cls(weights / weights.sum(), variances, directions, rank, around_a_line)

    @property
    def tested_waves(self) -> int:
        """The number m of waves that are tested."""
        return self.variances.shape[1]

    @property
    def degrees_of_freedom(self) -> float:
        """The degrees of freedom of the estimated scale."""
        return self.rank * len(self.directions)

    def squared_sums_p_value(self, series: Array) -> float:
        """The p-value of n⁻² Σ_k ‖Σ_{t≤k} X_t‖² for a centred series (n, r).

        That statistic is Σ_k μ_k ‖w_k‖². Under each shape its first m terms, divided by their estimated mean, have
        nearly an F distribution, whose first degrees of freedom are Satterthwaite's.
        """
        from scipy.special import fdtrc

        weights = _waves(len(series), self.around_a_line)[1][: self.tested_waves]
        tested = _wave_coefficients(series, self.around_a_line)[: self.tested_waves]
        observed = weights @ np.sum(tested**2, axis=1)
        expected_terms = weights * self.variances
        expected = expected_terms.sum(axis=1)
        degrees = self.rank / np.sum((expected_terms / expected[:, None]) ** 2, axis=1)
        p_value = self.probabilities @ fdtrc(degrees, self.degrees_of_freedom, observed / expected)
        return min(float(p_value), 1.0)

    def cusum_squares(self, series: Array, count: int, rng: np.random.Generator) -> Array:
        """Draw paths (count, n) of ‖Σ_{t≤k} X_t‖²/n for a centred series (n, r), with its slowest waves drawn anew."""
        n = len(series)
        times = (np.arange(n) + 0.5) / n
        waves = math.sqrt(2 / n) * np.cos(np.pi * np.outer(times, np.arange(1, self.tested_waves + 1)))
        wave_sums = np.cumsum(waves, axis=0)
        other_sums = np.cumsum(series - waves @ (waves.T @ series), axis=0)

        # The draws lie in the span of the directions, so the work does not grow with the number r of components.
        span, coordinates = np.linalg.qr(self.directions.T)
        drawn = self._draw_tested_waves(coordinates.T, count, rng)
        wave_products = np.einsum("tk,tl->tkl", wave_sums, wave_sums).reshape(n, -1)
        cross_products = np.einsum("tk,td->tkd", wave_sums, other_sums @ span).reshape(n, -1)
        squares = (drawn @ drawn.mT).reshape(count, -1) @ wave_products.T
        squares += 2 * drawn.reshape(count, -1) @ cross_products.T
        squares += np.sum(other_sums**2, axis=1)
        return squares / n

    def _draw_tested_waves(self, directions: Array, count: int, rng: np.random.Generator) -> Array:
        """Draw coefficients (count, m, d): a Gaussian combination of the `directions` (Q, d) with a χ² length."""
        shapes = rng.choice(len(self.probabilities), count, p=self.probabilities)
        scale_errors = self.degrees_of_freedom / rng.chisquare(self.degrees_of_freedom, (count, 1))
        chi_squares = rng.chisquare(self.rank, (count, self.tested_waves)) / self.rank
        lengths = np.sqrt(self.variances[shapes] * scale_errors * chi_squares)
        combinations = rng.standard_normal((count * self.tested_waves, len(directions))) @ directions
        combinations /= np.maximum(np.linalg.norm(combinations, axis=1, keepdims=True), np.finfo(float).tiny)
        return combinations.reshape(count, self.tested_waves, -1) * lengths[:, :, None]


def persistence_caveats(p_value: float, series: Array, around_a_line: bool = False) -> tuple[str, ...]:
    """Warn if a test's small p-value for a centred series (n, r) rests on the bound on the persistence.

    The spectrum is fitted again without that bound, and the warning is given unless the slowest waves are still far
    too large for it. Around a mean the likeliest step is taken out before the fit, since it looks like persistence.
    """
    if p_value > _NOTABLE_P_VALUE:
        return ()
    residuals = series if around_a_line else _without_best_step(series)
    without_bound = LowFrequencyFit.of(residuals, around_a_line, bounded=False)
    if without_bound.squared_sums_p_value(series) > _SAFE_P_VALUE:
        return (TOO_PERSISTENT,)
    return ()


def _without_best_step(series: Array) -> Array:
    """Subtract from a centred series (n, r) its means before and after the peak of its CUSUM process."""
    partial_sums = np.cumsum(series, axis=0)[:-1]
    index = 1 + int(np.argmax(np.sum(partial_sums**2, axis=1)))
    return np.vstack([part - part.mean(axis=0) for part in np.split(series, [index])])


def _wave_coefficients(series: Array, around_a_line: bool) -> Array:
    """The coefficients w_k (waves, r) of the slowest waves in a series (n, r)."""
    from scipy.fft import dct

    in_cosines, _ = _waves(len(series), around_a_line)
    return in_cosines @ dct(series, norm="ortho", axis=0)[1 : in_cosines.shape[1] + 1]


@lru_cache(32)
def _waves(n: int, around_a_line: bool) -> tuple[Array, Array]:
    """The slowest eigenvectors of the form n⁻² Σ_k (Σ_{t≤k} x_t)², as rows of cosine coefficients, and their weights μ.

    Around a mean they are the cosines themselves, with μ_k = (2n sin(πk/2n))⁻². Around a line they are the eigenvectors
    of that form once the line is projected out.
    """
    from scipy.fft import dct

    count = min(max(int(_WAVES_PER_ROOT * math.sqrt(n)), _FEWEST_WAVES), n - 2)
    cosines = min(3 * count, n - 1)  # faster ones hardly enter the slow eigenvectors
    weights = (2 * n * np.sin(np.pi * np.arange(1, cosines + 1) / (2 * n))) ** -2.0
    if not around_a_line:
        return read_only(np.eye(count)), read_only(weights[:count])
    line = dct(np.arange(n, dtype=float), norm="ortho")[1 : cosines + 1]
    projection = np.eye(cosines) - np.outer(line, line) / (line @ line)
    values, vectors = np.linalg.eigh(projection * weights @ projection)
    return read_only(vectors.T[::-1][:count].copy()), read_only(values[::-1][:count].copy())


@lru_cache(32)
def _shapes(n: int, around_a_line: bool, bounded: bool) -> tuple[Array, Array]:
    """The shapes g (S, waves) at the frequencies of the waves, and their prior probabilities (S,)."""
    count = len(_waves(n, around_a_line)[1])
    first = 2 if around_a_line else 1  # the line takes the place of the slowest cosine
    x = 2 * np.sin(np.pi * np.arange(first, first + count) / (2 * n))
    squares = (x * math.sqrt(n) / _LOWEST_CORNER) ** 2

    shapes = [np.ones(count)]
    priors = [_FLAT_PRIOR]
    for corner in _RISING_CORNERS:
        shapes.append(1 + squares / corner**2)
        priors.append(_RISING_PRIOR / len(_RISING_CORNERS))

    # A low corner gets more weight, since it is the hardest to see and does most harm when it is missed. Around a line
    # the slowest wave is gone, so it does less harm, and all corners get the same weight.
    corners = np.array(_FALLING_CORNERS if bounded else _CORNERS_BEYOND_THE_BOUND + _FALLING_CORNERS)
    corner_priors = np.ones(len(corners)) if around_a_line else 1 / np.maximum(corners, 1)
    corner_priors *= (1 - _FLAT_PRIOR - _RISING_PRIOR) / corner_priors.sum()
    for corner, corner_prior in zip(corners, corner_priors, strict=True):
        for noise in _NOISE_SHARES:
            shapes.append(noise + (1 - noise) / (1 + squares / corner**2))
            priors.append(corner_prior / len(_NOISE_SHARES))
    return read_only(np.array(shapes)), read_only(np.array(priors))


def _effective_rank(vectors: Array) -> float:
    """Estimate (Σλ)²/Σλ² from independent vectors (Q, r), as Σ_{k≠l} ‖v_k‖²‖v_l‖² / Σ_{k≠l} ⟨v_k, v_l⟩².

    Leaving out k = l makes both sums unbiased, however many components there are.
    """
    if not vectors.any():
        return 1.0
    vectors = vectors / np.abs(vectors).max()
    products = vectors @ vectors.T
    squared_lengths = np.diagonal(products)
    is_pair = ~np.eye(len(vectors), dtype=bool)
    numerator = np.outer(squared_lengths, squared_lengths)[is_pair].sum()
    denominator = np.sum(products[is_pair] ** 2)
    return float(np.clip(numerator / max(denominator, _ROUNDING), 1, vectors.shape[1]))
