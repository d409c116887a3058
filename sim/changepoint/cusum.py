"""The CUSUM statistic for a change in the mean curve."""

import numpy as np

from sim.checks import require_curves
from sim.curves.series import CurvesLike, as_curves
from sim.results.cusum import Cusum


def cusum(data: CurvesLike) -> Cusum:
    """The CUSUM statistic, and the place and size of the likeliest change in the mean.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.

    Returns
    -------
    Cusum

    Notes
    -----
    T = max_k ‖Σ_{i≤k} (X_i − X̄)‖/√n, which is (4) of the paper.

    References
    ----------
    Paparoditis, Wegner and Wendler (2024).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.cusum([[0.0], [0.0], [0.0], [4.0]]).index
    3
    """
    curves = as_curves(data)
    n = len(curves)
    values = curves.values
    require_curves("The CUSUM statistic", 2, n)
    partial_sums = np.cumsum(values - curves.mean, axis=0)[:-1]
    norms = curves.norm(partial_sums) / np.sqrt(n)
    index = int(np.argmax(norms)) + 1
    return Cusum(float(norms[index - 1]), index, norms, values[:index].mean(axis=0), values[index:].mean(axis=0))
