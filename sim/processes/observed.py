"""Curves that are seen at a few points each, with noise."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sim.calls import memory_of
from sim.checks import InputError, require_choice, require_count, require_curves, require_number
from sim.component import BuiltIn
from sim.curves.series import Array, Curves, Seed, as_curves, read_only, unmasked
from sim.fpca.pace import by_pace
from sim.linear.splines import FEWEST_KNOTS
from sim.model_formula import ModelFormula
from sim.protocols import Process

_RECONSTRUCTIONS = {
    "pace": "their conditional expectation under a common mean and covariance (PACE)",
    "interpolate": "linear interpolation",
    "spline": "smoothing splines",
}


def reconstruct(observed: ArrayLike, grid: ArrayLike | None = None, method: str = "pace") -> Curves:
    """Whole curves from noisy values at some points of each.

    Parameters
    ----------
    observed : array_like, shape (n, J)
        The observed values, with NaN or a mask where a curve was not seen.
    grid : array_like, shape (J,), optional
        The points of the curves, as in `Curves`.
    method : str, default "pace"
        `pace` takes the conditional expectation under a mean and a covariance that all curves share. `interpolate`
        joins each curve's points by lines, and `spline` smooths them, with a penalty by generalised cross-validation.
        These two hold a curve level beyond its outer points.

    Returns
    -------
    Curves

    References
    ----------
    Yao, Müller and Wang (2005).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.reconstruct([[0, float("nan"), 4]], method="interpolate").values
    array([[0., 2., 4.]])
    """
    require_choice("method", method, _RECONSTRUCTIONS)
    values = np.array(unmasked(observed), dtype=float)
    template = Curves(np.where(np.isnan(values), 0, values), grid)
    counts = np.sum(~np.isnan(values), axis=1)
    if method == "pace":
        require_curves("PACE", 4, int(np.count_nonzero(counts > 1)), "It counts those with two points or more.")
        return template.with_values(by_pace(values, template.grid))
    if not counts.all():
        raise InputError(f"Curve {counts.argmin() + 1} has no point, so it can be reconstructed only by pace.")
    return template.with_values([_reconstruct_one(row, template.grid, method == "spline") for row in values])


@dataclass(frozen=True, eq=False)
class Observation:
    """The `latent` curves, and what was `observed` of them (n, J), with NaN elsewhere."""

    latent: Curves
    observed: Array
    method: str

    def reconstructed(self, start: int, stop: int) -> Curves:
        """Reconstruct the curves `start` to `stop` − 1 from their observations alone, without any later curve."""
        window = self.latent.window(start, stop)
        if self.method == "pace":
            return window.with_values(reconstruct(self.observed[start:stop], window.grid, self.method).values)
        return self.latent.cached(self.method, self._one_by_one).window(start, stop)

    def _one_by_one(self) -> Curves:
        """Reconstruct the whole series by a method that treats each curve alone, so that all windows can share it."""
        return self.latent.with_values(reconstruct(self.observed, self.latent.grid, self.method).values)


@dataclass(frozen=True)
class Observed(BuiltIn):
    """Any process, seen at a few random points of each curve and with noise. Its sample is the reconstructed curves.

    A rolling experiment reconstructs the curves anew at each origin. An experiment of your own may ask for `observed`
    and `latent`. Cells that differ only in the `reconstruction` or the `target` share their data.

    Parameters
    ----------
    inner : Process
        The process of the latent curves.
    noise : float, default 0.3
        The standard deviation of the independent Gaussian errors.
    points : int, default 8
        How many points of the grid are seen of each curve.
    reconstruction : str, default "pace"
        How whole curves are reconstructed: `pace`, `interpolate` or `spline`, as in `reconstruct`.
    target : str, default "latent"
        What a rolling experiment measures its errors against: the `latent` curves or the `reconstructed` ones.

    References
    ----------
    Yao, Müller and Wang (2005).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.Observed(ftslab.bands_model(points=32), noise=0.3, points=8).sample(60, rng=0)
    Curves(60 curves, 32 points)
    """

    paper = "Yao, Müller and Wang (2005)"
    after_sampling: ClassVar[tuple[str, ...]] = ("reconstruction", "target")

    inner: Process
    noise: float = 0.3
    points: int = 8
    reconstruction: str = "pace"
    target: str = "latent"

    def __post_init__(self) -> None:
        require_number("noise", self.noise, above=-1e-300)
        require_choice("reconstruction", self.reconstruction, _RECONSTRUCTIONS)
        require_choice("target", self.target, ["latent", "reconstructed"])
        fewest_points = 2 if self.reconstruction == "pace" else 1
        require_count("points", self.points, fewest_points)
        if self.grid_points:
            self._require_enough_points(self.grid_points)

    @property
    def grid_points(self) -> int | None:
        """The number J of points of a whole curve, or None if the inner process does not declare it."""
        return grid_points_of(self.inner)

    @property
    def formula(self) -> ModelFormula:
        """Its definition in LaTeX."""
        return ModelFormula(
            "Each latent curve is seen at $N$ points $U_{t,j}$ of its grid, drawn without replacement, as "
            r"$$Y_{t,j} = X_t(U_{t,j}) + \sigma e_{t,j},$$ with independent standard normal $e_{t,j}$."
            f" The methods get the curves that are reconstructed by {_RECONSTRUCTIONS[self.reconstruction]}, and "
            f"forecasts are scored against the {self.target} curves.",
            {"points": "N", "noise": r"\sigma"},
            {"The latent process $X_t$": self.inner},
        )

    def memory(self, n: int, points: int) -> float:
        return memory_of(n, points, self.inner)

    def notes(self) -> list[str]:
        if self.target == "reconstructed":
            return []
        return [
            "Forecasts of an observed process are scored against its latent curves, which no method sees. Bands are "
            "made for the reconstructed curves, so they need not hold their level for these."
        ]

    def observe(self, n: int, rng: Seed = None) -> Observation:
        """Draw the `latent` curves, and the array of what was `observed`, with NaN elsewhere.

        Parameters
        ----------
        n : int
            The number of curves.
        rng : Generator or int, optional
            The source of the random numbers, or a seed.
        """
        generator = np.random.default_rng(rng)
        latent = as_curves(self.inner.sample(n, generator))
        self._require_enough_points(latent.points)
        is_seen = generator.permuted(np.tile(np.arange(latent.points) < self.points, (len(latent), 1)), axis=1)
        noisy = latent.values + self.noise * generator.standard_normal(latent.values.shape)
        return Observation(latent, read_only(np.where(is_seen, noisy, np.nan)), self.reconstruction)

    def sample(self, n: int, rng: Seed = None) -> Curves:
        return self.observe(n, rng).reconstructed(0, n)

    def _require_enough_points(self, available: int) -> None:
        if self.points > available:
            raise InputError(f"points={self.points} is more than the {available} that the inner process has.")


def grid_points_of(process: Process) -> int | None:
    """Return the number J of points of a process's curves, or None if it does not declare it."""
    if isinstance(process, Observed):  # its `points` are only those that are seen
        return process.grid_points
    return getattr(process, "points", None)


def _reconstruct_one(row: Array, grid: Array, is_smoothed: bool) -> Array:
    """Reconstruct one curve from its observed points, by a smoothing spline or by linear interpolation.

    A curve with too few points for a spline is interpolated.
    """
    seen = ~np.isnan(row)
    if not is_smoothed or seen.sum() < FEWEST_KNOTS:
        return np.interp(grid, grid[seen], row[seen])
    from scipy.interpolate import make_smoothing_spline

    places = (grid - grid[0]) / np.ptp(grid)
    spline = make_smoothing_spline(places[seen], row[seen])
    first_seen, last_seen = places[seen][[0, -1]]
    return spline(np.clip(places, first_seen, last_seen))
