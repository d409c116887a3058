"""Rules for the number of principal components (Paparoditis and Shang 2023, section 5.1)."""

import numpy as np

from sim.curves.series import Array
from sim.fpca.components import FPCA

RULES = ("variance", "aic", "bic", "eigenvalue_ratio", "gvr")
RULES_WITH_A_SHARE = ("variance", "gvr")
_MOST = 10  # for the rules that look for a gap, which smooth curves may never show
_CURVES_PER_COMPONENT = 10


def count_components(pca: FPCA, components: int | str, share: float) -> int:
    """A number stays as it is, and one of the `RULES` is applied."""
    if not isinstance(components, str):
        return components
    if components == "variance" or pca.rank == 1:
        return pca.components_for(share)
    if components == "gvr":
        return min(int(np.searchsorted(generalised_variance_ratios(pca), share)) + 1, pca.rank)
    most = max(min(_MOST, pca.n // _CURVES_PER_COMPONENT), 1)
    if components == "eigenvalue_ratio":  # Ahn and Horenstein (2013)
        return min(pca.rank, most, _widest_gap(pca, most))
    penalty = 2 if components == "aic" else np.log(pca.n)
    return int(np.argmin([_criterion(pca, count, penalty) for count in range(1, min(most, pca.rank) + 1)])) + 1


def generalised_variance_ratios(pca: FPCA) -> Array:
    """For each m, the share of Σ_h ‖C_h‖² that is kept if all but m scores lose their dependence (Paparoditis 2018).

    The sum is the integrated squared spectral density. It is cut off after n^⅓ lags.
    """
    squares = np.zeros((pca.rank, pca.rank))
    for lag in range(1, round(pca.n ** (1 / 3)) + 1):
        squares += 2 * (pca.scores[:-lag].T @ pca.scores[lag:] / pca.n) ** 2
    kept = pca.eigenvalues @ pca.eigenvalues + np.diagonal(squares.cumsum(axis=0).cumsum(axis=1))
    return kept / kept[-1]


def _widest_gap(pca: FPCA, most: int) -> int:
    if pca.rank <= most and pca.rank < len(pca.mean) - 1:  # the curves lie in so many dimensions
        return pca.rank
    leading = pca.eigenvalues[: most + 1]
    return int(np.argmax(leading[:-1] / leading[1:])) + 1


def _criterion(pca: FPCA, count: int, penalty: float) -> float:
    """Of the Gaussian pseudo-likelihood in which all else is white noise (Yao, Müller and Wang 2005)."""
    points = len(pca.mean)
    noise = max(pca.eigenvalues[count:].sum() / max(points - count, 1), 1e-14 * pca.eigenvalues[0])
    deviance = pca.n * (np.log(pca.eigenvalues[:count]).sum() + (points - count) * np.log(noise))
    parameters = count * points - count * (count - 1) / 2
    return float(deviance + penalty * parameters)
