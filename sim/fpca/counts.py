"""Rules for the number of principal components (Paparoditis and Shang 2023, section 5.1)."""

import numpy as np

from sim.curves.series import Array
from sim.fpca.components import FPCA

RULES = ("variance", "aic", "bic", "eigenvalue_ratio", "gvr")
RULES_WITH_A_SHARE = ("variance", "gvr")
_MOST_COMPONENTS = 10  # a limit for the rules that look for a gap in the eigenvalues, since there may be none
_CURVES_PER_COMPONENT = 10  # those rules also take no more than one component for this many curves


def count_components(pca: FPCA, components: int | str, share: float) -> int:
    """Return the number of components: the given one, or the one that a rule of `RULES` chooses."""
    if not isinstance(components, str):
        return components
    if components == "variance" or pca.rank == 1:
        return pca.components_for(share)
    if components == "gvr":
        return min(int(np.searchsorted(generalised_variance_ratios(pca), share)) + 1, pca.rank)
    most = max(min(_MOST_COMPONENTS, pca.n // _CURVES_PER_COMPONENT), 1)
    if components == "eigenvalue_ratio":  # Ahn and Horenstein (2013)
        return min(pca.rank, most, _largest_eigenvalue_ratio(pca, most))
    penalty = 2 if components == "aic" else np.log(pca.n)
    criteria = [_information_criterion(pca, count, penalty) for count in range(1, min(most, pca.rank) + 1)]
    return int(np.argmin(criteria)) + 1


def generalised_variance_ratios(pca: FPCA) -> Array:
    """For each m, the share of Σ_h ‖C_h‖² that is kept if all but m scores lose their dependence (Paparoditis 2018).

    The sum is the integrated squared spectral density. It is cut off after n^⅓ lags.
    """
    squares = np.zeros((pca.rank, pca.rank))
    for lag in range(1, round(pca.n ** (1 / 3)) + 1):
        squares += 2 * (pca.scores[:-lag].T @ pca.scores[lag:] / pca.n) ** 2
    kept = pca.eigenvalues @ pca.eigenvalues + np.diagonal(squares.cumsum(axis=0).cumsum(axis=1))
    return kept / kept[-1]


def _largest_eigenvalue_ratio(pca: FPCA, most: int) -> int:
    """Return the k ≤ `most` with the largest λ_k/λ_{k+1}."""
    if pca.rank <= most and pca.rank < len(pca.mean) - 1:  # the next eigenvalue is zero
        return pca.rank
    leading = pca.eigenvalues[: most + 1]
    return int(np.argmax(leading[:-1] / leading[1:])) + 1


def _information_criterion(pca: FPCA, count: int, penalty: float) -> float:
    """Return the AIC or BIC of a Gaussian model with `count` components and white noise (Yao et al. 2005)."""
    points = len(pca.mean)
    mean_remaining_eigenvalue = pca.eigenvalues[count:].sum() / max(points - count, 1)
    noise = max(mean_remaining_eigenvalue, 1e-14 * pca.eigenvalues[0])  # positive, so that it has a logarithm
    deviance = pca.n * (np.log(pca.eigenvalues[:count]).sum() + (points - count) * np.log(noise))
    parameters = count * points - count * (count - 1) / 2
    return float(deviance + penalty * parameters)
