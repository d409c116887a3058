"""Bosq's estimator on splines. Smoothing is linear, so it acts on the basis of the moments."""

from dataclasses import dataclass, replace

import numpy as np

from sim.checks import require_count, require_number
from sim.curves.series import Array
from sim.fpca.components import leading_eigenpairs
from sim.linear.moments import Moments
from sim.linear.splines import b_splines, require_knots, smoothed
from sim.predictors.arh.base import MomentEstimator
from sim.predictors.arh.componentwise import Bosq


@dataclass(frozen=True, kw_only=True)
class PenalizedSpline(MomentEstimator):
    """Bosq's estimator on cubic smoothing splines that are confined to q dimensions.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int, default 10
        The dimension q of the space of the splines, which is capped at the rank.
    penalty : float, default 1e-06
        The weight of ∫ (x″)² against the mean squared error, with the grid scaled to [0, 1].

    Notes
    -----
    The estimator is (9) of Álvarez-Liébana (2017). The operator is estimated on smoothed curves, so it acts on the
    smoothed last curve.

    References
    ----------
    Besse, Cardot and Stephenson (2000).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.PenalizedSpline().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [1.13, 1.15, 1.17]
    """

    paper = "Besse, Cardot and Stephenson (2000)"
    first_defaults = {"center": True, "components": 10, "penalty": 1e-06}

    components: int = 10
    penalty: float = 1e-6

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("components", self.components)
        require_number("penalty", self.penalty, above=0)

    def check(self, n: int, points: int) -> None:
        super().check(n, points)
        require_knots(points)

    def prepare(self, moments: Moments) -> Moments:
        """The moments of the smoothed curves, in their own eigenvectors.

        A curve x becomes A^½ P A^½ x, where A smooths and P projects on q eigenvectors of A^½ C A^½. Those eigenvectors
        follow from an r × r problem, where r is the rank of the curves, so no root of A is needed.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        basis = moments.basis
        splines = basis.cached(("spline", self.penalty), lambda: smoothed(basis.values, basis, self.penalty))
        overlap = (basis.values * basis.weights) @ splines.T
        values, vectors = moments.eigenpairs
        root = vectors * np.sqrt(values)
        values, vectors = leading_eigenpairs(root.T @ overlap @ root)
        directions = (root @ vectors / np.sqrt(values))[:, : self.components]
        functions = directions.T @ splines  # A^½ times each eigenvector
        smoothed_moments = moments.combined(overlap @ directions, functions)
        # The duals give the scores of the smoothed last curve from the raw one.
        duals = (smoothed_moments.basis.values * basis.weights) @ functions.T @ functions
        return replace(smoothed_moments, duals=duals)

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator (k, k) on the smoothed curves' eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        return Bosq().matrix(moments, k)


@dataclass(frozen=True, kw_only=True)
class BSplineARH(Bosq):
    """Bosq's estimator on the curves' projections on cubic B-splines.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, or a rule as in `Bosq`.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.
    splines : int, default 8
        The number of B-splines. The knots are ours: equally many points lie between them.

    References
    ----------
    Laukaitis and Račkauskas (2002).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.BSplineARH().fit(curves).predict(curves, horizon=1).shape
    (32,)
    """

    paper = "Laukaitis and Račkauskas (2002)"

    splines: int = 8

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("splines", self.splines, 2)

    def prepare(self, moments: Moments) -> Moments:
        """The moments of the projected curves, in their own eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        root_weights = np.sqrt(moments.basis.weights)
        orthonormal, _ = np.linalg.qr(b_splines(self.splines, len(root_weights)) * root_weights[:, None])
        return moments.projected(orthonormal.T / root_weights).principal
