"""Prediction bands, and how a sample of prediction errors becomes one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sim.checks import InputError, require_shape
from sim.curves.series import Array
from sim.resampling.quantiles import column_quantiles, studentise

EDGES = ("pointwise_lower", "pointwise_upper", "lower", "upper")
NO_VARIANCE = 1e-10  # a spread below this share of the largest is rounding error


@dataclass(frozen=True, eq=False)
class Bands:
    """A forecast with pointwise intervals and simultaneous bands.

    Parameters
    ----------
    levels : tuple of float
        The L nominal coverages.
    forecast : ndarray, shape (J,)
        The point forecast.
    pointwise_lower : ndarray, shape (L, J)
        The lower ends of the pointwise intervals.
    pointwise_upper : ndarray, shape (L, J)
        The upper ends of the pointwise intervals.
    lower : ndarray, shape (L, J)
        The lower edge of the simultaneous band, which is to cover the whole curve.
    upper : ndarray, shape (L, J)
        The upper edge of the simultaneous band.
    tuning : dict, optional
        The values that the data chose, by name.
    support : slice, optional
        The grid points that the arrays refer to. By default all.
    caveats : tuple of str, optional
        Warnings that say why the stated coverage may not be reached.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Bands.from_errors(curves.mean, curves.values - curves.mean, levels=[0.8, 0.95]).upper.shape
    (2, 32)
    """

    levels: tuple[float, ...]
    forecast: Array
    pointwise_lower: Array
    pointwise_upper: Array
    lower: Array
    upper: Array
    tuning: dict[str, float] = field(default_factory=dict)
    support: slice = field(default_factory=lambda: slice(None))
    caveats: tuple[str, ...] = ()

    def __repr__(self) -> str:
        widths = np.atleast_2d(np.subtract(self.upper, self.lower)).mean(axis=1)
        levels = ", ".join(f"{level:g}: {width:.4g}" for level, width in zip(self.levels, widths, strict=False))
        summary = f"Bands({np.size(self.forecast)} points; mean width of the band at level {levels})"
        return "\n".join([summary, *(f"Warning: {caveat}" for caveat in self.caveats)])

    def to_frame(self, grid: Any = None) -> Any:
        """Return a DataFrame with a row for each level and point.

        Parameters
        ----------
        grid : array_like, optional
            The grid of the whole curves. By default the points are counted from 1.
        """
        import pandas as pd

        points = self._points(grid)
        columns = {"point": np.tile(points, len(self.levels)), "level": np.repeat(self.levels, len(points))}
        columns["forecast"] = np.tile(self.forecast, len(self.levels))
        return pd.DataFrame(columns | {name: np.ravel(getattr(self, name)) for name in EDGES})

    def plot(self, ax: Any = None, grid: Any = None) -> Any:
        """Draw the forecast with its bands and intervals, and return the figure.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default in a new figure.
        grid : array_like, optional
            The grid of the whole curves. By default the points are counted from 1.
        """
        from sim.pictures import axes_or_new, draw_bands

        axes = axes_or_new(ax)
        draw_bands(axes, self._points(grid), self)
        axes.legend()
        return axes.figure

    def _points(self, grid: Any) -> Array:
        """Return the points of the `grid` that the bands cover, or without a grid their numbers from 1."""
        if grid is None:
            skipped = 0 if self.support.start is None else self.support.start
            return 1 + skipped + np.arange(len(self.forecast))
        return require_shape("grid", np.asarray(grid)[self.support], self.forecast.shape)

    def at(self, row: int) -> "Bands":
        """Return the bands at one of the levels, whose edges are (1, J).

        Parameters
        ----------
        row : int
            The level's position in `levels`.
        """
        return replace(self, levels=(self.levels[row],), **{name: getattr(self, name)[[row]] for name in EDGES})

    @classmethod
    def from_errors(
        cls, forecast: Array, errors: Array, levels: Sequence[float], equal_tailed: bool = False
    ) -> "Bands":
        """Build studentised bands from a sample of errors, by (22) of Paparoditis and Shang (2023).

        The band is forecast ± q·σ(t), where σ is the errors' standard deviation and q the quantile of sup |error|/σ.

        Parameters
        ----------
        forecast : ndarray, shape (J,)
            The point forecast, which is the centre of the bands.
        errors : ndarray, shape (B, J)
            Replicates of the actual curve less the forecast.
        levels : sequence of float
            The nominal coverages, each between 0 and 1.
        equal_tailed : bool, default False
            Whether the pointwise intervals are the errors' quantiles, or else (22) at each point.
        """
        shares = np.array(levels, dtype=float)
        if not all(0 <= share <= 1 for share in shares.tolist()):
            raise InputError(f"levels={shares.tolist()} must each be between 0 and 1. Write 95% as 0.95.")
        errors = np.ascontiguousarray(errors, dtype=float)
        spread, inverse = modulation(errors)
        studentised, largest = studentise(errors, inverse, bool(equal_tailed))
        half_width = column_quantiles(largest[:, None], shares) * spread
        if equal_tailed:
            tails = column_quantiles(studentised, np.concatenate([1 - shares, 1 + shares]) / 2)
            below, above = tails.reshape(2, len(shares), -1) * spread
        else:
            above = column_quantiles(studentised, shares) * spread
            below = -above
        return cls(
            tuple(levels), forecast, forecast + below, forecast + above, forecast - half_width, forecast + half_width
        )

    def within(self, lowest: float, highest: float) -> "Bands":
        """Clip the forecast and all edges to known limits of the data. That loses no coverage.

        Parameters
        ----------
        lowest : float
            The lower limit, which may be infinite.
        highest : float
            The upper limit, which may be infinite.
        """
        if (lowest, highest) == (-np.inf, np.inf):
            return self
        return replace(self, **{name: np.clip(getattr(self, name), lowest, highest) for name in ("forecast", *EDGES)})

    def describing(self, tuning: dict[str, float], support: slice, caveats: tuple[str, ...] = ()) -> "Bands":
        """Return the same bands with this tuning, support and these warnings attached.

        Parameters
        ----------
        tuning : dict
            The values that the data chose, by name.
        support : slice
            The grid points that the arrays refer to.
        caveats : tuple of str, optional
            Warnings that say why the stated coverage may not be reached.
        """
        return replace(self, tuning=tuning, support=support, caveats=caveats)


def modulation(errors: Array) -> tuple[Array, Array]:
    """Return the errors' pointwise standard deviation (J,) and its inverse.

    Both are zero at a point without variance, so a band has no width there and a supremum skips it.
    """
    count = len(errors)
    mean = np.ones(count) @ errors / count
    squares = np.einsum("bj,bj->j", errors, errors) - count * mean**2
    if (squares < count * mean**2).any():  # a large mean has cost digits
        squares = np.einsum("bj,bj->j", errors - mean, errors - mean)
    spread = np.sqrt(squares / (count - 1))
    spread[spread <= NO_VARIANCE * spread.max()] = 0
    return spread, np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)
