"""What a bootstrap of prediction errors returns."""

from dataclasses import dataclass

import numpy as np

from sim.curves import Array


@dataclass(frozen=True, eq=False)
class BootstrapErrors:
    """The `forecast` (J,), the bootstrap prediction `errors` E* (B, J) and the `tuning` values chosen."""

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
