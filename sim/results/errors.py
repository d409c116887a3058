"""What a bootstrap of prediction errors returns."""

from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array


@dataclass(frozen=True, eq=False)
class BootstrapErrors:
    """A forecast with bootstrap replicates of its error.

    Parameters
    ----------
    forecast : ndarray, shape (J,)
        The point forecast.
    errors : ndarray, shape (B, J)
        The replicates E*.
    tuning : dict
        The values that the data chose, by name.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SieveBootstrap(boot=100).errors(curves, ftslab.FAR(), rng=1).mse.shape
    (32,)
    """

    forecast: Array
    errors: Array
    tuning: dict[str, float]

    def __repr__(self) -> str:
        count, points = self.errors.shape
        return f"BootstrapErrors({count} replicates, {points} points, root mean square {np.sqrt(self.mse.mean()):.4g})"

    @property
    def mse(self) -> Array:
        """The conditional mean squared error at each point (J,)."""
        return np.mean(self.errors**2, axis=0)
