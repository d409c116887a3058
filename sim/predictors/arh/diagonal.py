"""The diagonal ARH(1) estimators. Equation numbers are those of Álvarez-Liébana (2017)."""

from dataclasses import dataclass, replace

import numpy as np

from sim.checks import InputError, require_choice
from sim.curves.series import Array
from sim.fpca.components import RANK_TOLERANCE
from sim.linear.moments import Moments
from sim.predictors.arh.base import TruncatedEstimator


@dataclass(frozen=True, kw_only=True)
class Diagonal(TruncatedEstimator):
    """One AR(1) coefficient for each empirical eigenvector.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.

    Notes
    -----
    The coefficient of eigenvector j is ⟨D_n φ_j, φ_j⟩/C_j, which is equation (47).

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Diagonal().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.61, 0.63, 0.65]
    """

    paper = "Álvarez-Liébana (2017)"
    first_defaults = TruncatedEstimator.first_defaults

    def matrix(self, moments: Moments, k: int) -> Array:
        """The operator (k, k) on the leading eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        return np.diag(np.diagonal(moments.lag1)[:k] / moments.variances[:k])


@dataclass(frozen=True, kw_only=True, eq=False)
class KnownDiagonal(Diagonal):
    """One AR(1) coefficient for each of some known eigenvectors.

    Parameters
    ----------
    center : bool, default True
        Whether to subtract the mean curve. The review takes it to be zero.
    components : int or str, default "log"
        The truncation k_n: a number, `log` (ln n), `guillas` (1.7·n^(1/(8·delta1 + 2))) or `power` (n^(1/power_root)).
        A rule is capped at the rank.
    rounding : str, default "ceil"
        How a rule is rounded: `ceil` or `floor`.
    delta1 : float, default 1.5
        The decay of the eigenvalues, for the rule `guillas`.
    power_root : float, default 6.5
        The root for the rule `power`.
    eigenvectors : str or array_like, shape (k, J), default "sine"
        The known eigenvectors as rows, or `sine` for the functions sin(jπt).

    Notes
    -----
    The coefficient of a known eigenvector φ_j is ⟨D_n φ_j, φ_j⟩/⟨C_n φ_j, φ_j⟩, which is equation (42).

    References
    ----------
    Álvarez-Liébana (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.KnownDiagonal().fit(curves).predict(curves, horizon=1)[-3:].round(2).tolist()
    [0.43, 0.42, 0.41]
    """

    first_defaults = Diagonal.first_defaults | {"eigenvectors": "sine"}

    eigenvectors: str | Array = "sine"

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.eigenvectors, str):
            require_choice("eigenvectors", self.eigenvectors, ["sine"])

    def prepare(self, moments: Moments) -> Moments:
        """The moments in the known eigenvectors.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        """
        weights = moments.basis.weights
        if isinstance(self.eigenvectors, str):
            midpoints = (np.cumsum(weights) - weights / 2) / weights.sum()
            functions = np.sin(np.pi * np.outer(np.arange(1, len(moments.variances) + 1), midpoints))
        else:
            functions = _as_rows(self.eigenvectors)
        if functions.shape[1] != len(weights):
            raise InputError(f"The eigenvectors have {functions.shape[1]} points; the curves have {len(weights)}.")
        root_weights = np.sqrt(weights)
        orthonormal, _ = np.linalg.qr((functions * root_weights).T)
        return moments.projected(orthonormal.T / root_weights)

    def matrix(self, moments: Moments, k: int) -> Array:
        """The diagonal operator (k, k). A known direction in which the curves do not vary gets the coefficient 0.

        Parameters
        ----------
        moments : Moments
            The lag-0 and lag-1 moments of the series.
        k : int
            The number of components.
        """
        if not isinstance(self.eigenvectors, str):
            _require_independent(_as_rows(self.eigenvectors)[:k])
        varies = moments.variances > RANK_TOLERANCE * moments.variances.max()
        variances = np.where(varies, moments.variances, np.inf)
        return super().matrix(replace(moments, lag0=np.diag(variances)), k)


def _as_rows(eigenvectors: Array) -> Array:
    """Convert the known eigenvectors to an array (k, J), and refuse anything but a table of finite numbers."""
    message = "eigenvectors must be sine, or a table of finite numbers with one row for each eigenvector."
    try:
        rows = np.array(eigenvectors, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(message) from None
    if rows.ndim != 2 or not np.isfinite(rows).all():
        raise InputError(message)
    return rows


def _require_independent(rows: Array) -> None:
    """Refuse linearly dependent eigenvectors, which orthonormalising would replace by arbitrary directions."""
    peaks = np.abs(rows).max(axis=1, keepdims=True)
    if not peaks.all() or np.linalg.matrix_rank(rows / peaks) < len(rows):
        raise InputError(
            f"The first {len(rows)} eigenvectors are linearly dependent. Leave out any that is zero or is a "
            "combination of earlier ones."
        )
