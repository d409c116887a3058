"""The long-run covariance with the Bartlett kernel, and the plug-in bandwidth of Rice and Shang."""

import math

import numpy as np

from sim.checks import require_number
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.analysis import fpca

KPSS_5_PERCENT = 0.463  # the 5% critical value of the KPSS test around a mean
_LARGEST_COEFFICIENT = 0.9  # a larger AR(1) coefficient would let a unit root or a change pass for dependence


def long_run_covariance(data: CurvesLike, bandwidth: float | None = None) -> Array:
    """The kernel of the long-run covariance.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    bandwidth : float, optional
        The bandwidth h. By default `plug_in_bandwidth`.

    Returns
    -------
    ndarray, shape (J, J)

    Notes
    -----
    It is Σ_l (1 − |l|/h)₊ Γ_l, with Bartlett's weights on the autocovariances Γ_l.

    References
    ----------
    Rice and Shang (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.long_run_covariance(curves, bandwidth=4).shape
    (32, 32)
    """
    require_number("bandwidth", bandwidth, above=0, rules=[None])
    curves = as_curves(data)
    if bandwidth is None:
        bandwidth = plug_in_bandwidth(curves)
    return bartlett_sum(curves.values - curves.mean, bandwidth)


def plug_in_bandwidth(data: CurvesLike) -> float:
    """The bandwidth for the long-run covariance with Bartlett's weights.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.

    Returns
    -------
    float

    Notes
    -----
    h = (2n‖C¹‖² / ((‖C‖² + tr(C)²)·2/3))^⅓. C¹ is the sum weighted by |lag|, and both pilots have the bandwidth n^⅓.

    References
    ----------
    Rice and Shang (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> round(ftslab.plug_in_bandwidth(curves), 1)
    1.5
    """
    scores = fpca(data).scores
    scores = scores / np.abs(scores).max()
    n = len(scores)
    pilot = n ** (1 / 3)
    covariance = bartlett_sum(scores, pilot)
    weighted = bartlett_sum(scores, pilot, lag_power=1)
    variance = (np.sum(covariance**2) + np.trace(covariance) ** 2) * 2 / 3
    return float((2 * n * np.sum(weighted**2) / variance) ** (1 / 3))


def bartlett_sum(series: Array, bandwidth: float, lag_power: int = 0) -> Array:
    """Return Σ_l |l|^lag_power (1 − |l|/h)₊ Γ_l for a centred series (n, r), where h is the `bandwidth`."""
    n = len(series)
    weight_at_lag_zero = 0.5 if lag_power == 0 else 0.0  # half of it, since the transpose is added at the end
    smoothed = series * weight_at_lag_zero
    for lag in range(1, min(math.ceil(bandwidth), n)):
        smoothed[lag:] += lag**lag_power * (1 - lag / bandwidth) * series[:-lag]
    half = series.T @ smoothed / n
    return half + half.T


def kpss_statistic(series: Array, lags: int) -> float:
    """Return the KPSS statistic n⁻² Σ_k S_k² / σ² for a constant level in one series (n,).

    S_k are the centred partial sums and σ² is the long-run variance. statsmodels has the same statistic, but takes
    longer to import than a forecast does.
    """
    centred = series - series.mean()
    long_run_variance = bartlett_sum(centred[:, None], lags + 1).item()
    return float(np.mean(np.cumsum(centred) ** 2) / len(series) / long_run_variance)


def recoloured_sum(scores: Array, bandwidth: float | None = None) -> Array:
    """Estimate the long-run covariance (r, r) of centred scores, with less bias than `bartlett_sum` alone.

    Each score's own AR(1) is taken out before Bartlett's weights are applied, and put back after (Andrews and Monahan
    1992). The `bandwidth` defaults to n^⅕, as little dependence is left.
    """
    n = len(scores)
    slopes = np.sum(scores[1:] * scores[:-1], axis=0) / np.sum(scores**2, axis=0)
    unbiased = slopes + (1 + 3 * slopes) / n  # Kendall's correction
    highest = min(_LARGEST_COEFFICIENT, 1 - 1.5 / math.sqrt(n))
    slopes = np.clip(unbiased, -_LARGEST_COEFFICIENT, highest)
    innovations = scores[1:] - slopes * scores[:-1]
    if not bandwidth:
        bandwidth = n**0.2
    return bartlett_sum(innovations, bandwidth) / np.outer(1 - slopes, 1 - slopes)
