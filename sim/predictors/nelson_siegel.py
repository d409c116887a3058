"""The dynamic Nelson–Siegel model of yield curves."""

from dataclasses import dataclass

import numpy as np

from sim.checks import InputError, require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves

_HUMP = 1.7933  # the curvature's loading peaks at this value of λ·τ
_DECAYS_TRIED = 60  # the size of the grid on which λ is estimated


@dataclass(frozen=True, kw_only=True)
class NelsonSiegel(BuiltIn):
    """Level, slope and curvature of each curve by least squares, each forecast by a regression on its past.

    The loadings at the maturity τ are 1, (1 − e^−λτ)/(λτ), and that less e^−λτ. The grid holds the maturities, and the
    fit has the `factors` (n, 3).

    Parameters
    ----------
    decay : float, optional
        The decay rate λ, per unit of the grid. The paper's is 0.0609 for months, or 0.7308 for years. By default it is
        estimated.
    dynamics : str, default "ar"
        How the factors are forecast. `ar` regresses each on its own value `horizon` curves before, `var` on all three,
        and `walk` keeps their last values.

    References
    ----------
    Diebold and Li (2006).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=12).sample(60, rng=0)
    >>> ftslab.NelsonSiegel().fit(curves).factors.shape
    (60, 3)
    """

    paper = "Diebold and Li (2006)"

    decay: float | None = None
    dynamics: str = "ar"

    def __post_init__(self) -> None:
        require_number("decay", self.decay, above=0, rules=[None])
        require_choice("dynamics", self.dynamics, ["ar", "var", "walk"])

    def check(self, n: int, points: int) -> None:
        require_curves("The Nelson–Siegel model", 6, n)
        if points < 3:
            raise InputError(f"The Nelson–Siegel model needs at least 3 maturities, not {points}.")

    def fit(self, data: CurvesLike) -> "NelsonSiegelFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        if curves.grid[0] < 0:
            raise InputError(
                f"The Nelson–Siegel model needs maturities for its grid, which starts at {curves.grid[0]:g}."
            )
        decay = self.decay
        if decay is None:
            decay = _best_decay(curves.values, curves.grid)
        loadings = _loadings(curves.grid, decay)
        return NelsonSiegelFit(self.dynamics, decay, loadings, curves.values @ np.linalg.pinv(loadings))


@dataclass(frozen=True, eq=False, repr=False)
class NelsonSiegelFit:
    """The `loadings` (3, J) and each curve's `factors` (n, 3): its level, slope and curvature."""

    dynamics: str
    decay: float
    loadings: Array
    factors: Array

    @property
    def tuning(self) -> dict[str, float]:
        return {"decay": self.decay}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        latest = as_curves(history).values[-1] @ np.linalg.pinv(self.loadings)
        if self.dynamics == "walk":
            return latest @ self.loadings
        require_curves(f"horizon={horizon}", horizon + 5, len(self.factors), "Lower the horizon.")
        earlier = self.factors[:-horizon]
        later = self.factors[horizon:]
        ahead = later.mean(axis=0)
        # Each factor is regressed on the earlier values of those in its group.
        groups = [[0, 1, 2]] if self.dynamics == "var" else [[0], [1], [2]]
        for group in groups:
            means = earlier[:, group].mean(axis=0)
            slopes = np.linalg.lstsq(earlier[:, group] - means, later[:, group])[0]
            ahead[group] += (latest[group] - means) @ slopes
        return ahead @ self.loadings


def _loadings(maturities: Array, decay: float) -> Array:
    """Return the loadings 1, (1 − e^−λτ)/(λτ) and (1 − e^−λτ)/(λτ) − e^−λτ at the maturities τ."""
    scaled = np.maximum(decay * maturities, 1e-12)
    slope = -np.expm1(-scaled) / scaled
    return np.array([np.ones(len(scaled)), slope, slope - np.exp(-scaled)])


def _best_decay(values: Array, maturities: Array) -> float:
    """Return the λ that explains most of the curves, among those whose curvature peaks within the maturities."""

    def explained(decay: float) -> float:
        orthonormal, _ = np.linalg.qr(_loadings(maturities, decay).T)
        return np.sum((values @ orthonormal) ** 2)

    candidates = _HUMP / np.geomspace(maturities[1], maturities[-1], _DECAYS_TRIED)
    return float(max(candidates, key=explained))
