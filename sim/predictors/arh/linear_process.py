"""The predictor of an invertible linear process, through its Markovian representation."""

import math
from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_number
from sim.curves.series import Array, Curves
from sim.fpca.components import FPCA
from sim.predictors.arh.state import StateRegression

_CURVES_PER_COMPONENT = 3  # the rule `variance` takes no more than one component for this many curves


@dataclass(frozen=True, kw_only=True)
class Merlevede(StateRegression):
    """An ARH(1) for the whole past, in a norm that gives the curve k steps back the weight β_k.

    Parameters
    ----------
    components : int or str, default "variance"
        The number of the state's components, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    variance : float, default 0.85
        The share of the variance that the rule `variance` asks for.
    lags : int, default 8
        The number of past curves after which the state is truncated.
    decay : float, default 0.7
        The rate at which the weights fall, with β_k = decay^k.

    Notes
    -----
    The weights and the truncation are ours. So that the error goes on falling, the rule `variance` takes at least
    n^0.4 components.

    References
    ----------
    Merlevède (1997).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Merlevede().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Merlevède (1997)"

    lags: int = 8
    decay: float = 0.7

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("lags", self.lags)
        require_number("decay", self.decay, 0, 1)

    @property
    def reach(self) -> int:
        """How many past curves a state holds."""
        return self.lags

    def states(self, curves: Curves, centred: Array, targets: Array) -> Array:
        """The weighted curves before each target, side by side.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        centred : ndarray, shape (n, J)
            The curves less their mean.
        targets : ndarray of int, shape (T,)
            The positions of the curves to be explained, counted from 0.
        """
        return np.hstack([self.decay ** (lag / 2) * centred[targets - lag] for lag in range(1, self.lags + 1)])

    def _components_for_variance(self, pca: FPCA) -> int:
        """Count at least n^0.4 components, so that the error goes on falling as n grows."""
        wanted = max(pca.components_for(self.variance), math.ceil(pca.n**0.4))
        most = max(pca.n // _CURVES_PER_COMPONENT, 1)
        return min(wanted, pca.rank, most)
