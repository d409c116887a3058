"""Functional principal components."""

import numpy as np

from sim.curves import Array, Curves, CurvesLike, as_curves
from sim.fpca.components import FPCA, RANK_TOLERANCE, decompose, leading_eigenpairs, require_rank, require_variation
from sim.fpca.expanding import ExpandingFPCA, is_updated

__all__ = [
    "FPCA",
    "RANK_TOLERANCE",
    "fpca",
    "leading_eigenpairs",
    "leading_scores",
    "require_rank",
    "require_variation",
]


def fpca(data: CurvesLike, center: bool = True) -> FPCA:
    """Decompose the sample covariance (divisor n), or the second moment with `center=False`."""
    if not isinstance(data, Curves):
        return decompose(as_curves(data), center)
    if center and is_updated(data):
        return ExpandingFPCA.of(data)
    return data.cached(("fpca", center), lambda: decompose(data, center))


def leading_scores(curves: Curves, components: int | str) -> Array:
    """Scaled to variance one (n, k). `variance` takes the fewest that explain 85%."""
    pca = fpca(curves)
    require_rank("components", components, pca.rank)
    count = pca.components_for(0.85) if isinstance(components, str) else components
    return pca.scores[:, :count] / np.sqrt(pca.eigenvalues[:count])
