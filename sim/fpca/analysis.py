"""The functional principal component analysis of a series, and its leading scores."""

import numpy as np

from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.components import FPCA, decompose, require_rank
from sim.fpca.expanding import ExpandingFPCA, is_updated


def fpca(data: CurvesLike, center: bool = True) -> FPCA:
    """Functional principal components.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.
    center : bool, default True
        Whether to decompose the covariance. If not, the uncentred second moment is decomposed.

    Returns
    -------
    FPCA

    Notes
    -----
    The eigenproblem is that of C = Σ (X_t − X̄) ⊗ (X_t − X̄) / n under the grid's weights.

    References
    ----------
    Bosq (2000).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.fpca(curves).eigenvalues[:3].round(2).tolist()
    [0.45, 0.04, 0.01]
    """
    if not isinstance(data, Curves):
        return decompose(as_curves(data), center)
    if center and is_updated(data):
        return ExpandingFPCA.of(data)
    return data.cached(("fpca", center), lambda: decompose(data, center))


def leading_scores(curves: Curves, components: int | str) -> Array:
    """Return the leading scores (n, k), scaled to the variance one. The rule `variance` keeps 85% of the variance."""
    pca = fpca(curves)
    require_rank("components", components, pca.rank)
    count = pca.components_for(0.85) if isinstance(components, str) else components
    return pca.scores[:, :count] / np.sqrt(pca.eigenvalues[:count])
