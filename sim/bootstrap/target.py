"""The quantity whose prediction error is resampled."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from sim.calls import forecast_of
from sim.curves.series import Array, Curves
from sim.protocols import Fit


@dataclass(frozen=True)
class Target:
    """The curve h steps ahead or, where the curves are differences, the sum of those 1 to h steps ahead."""

    steps: range

    @classmethod
    def at(cls, horizon: int) -> Self:
        """Return the target that is the one curve X_{n+h}."""
        return cls(range(horizon, horizon + 1))

    @property
    def horizon(self) -> int:
        return self.steps[-1]

    def value(self, curve_at: Callable[[int], Array]) -> Array:
        """Compute the target from a function that gives the curve, or its replicates, so many steps ahead."""
        total = curve_at(self.steps[0])
        for step in self.steps[1:]:
            total = total + curve_at(step)
        return total

    def forecast(self, fit: Fit, history: Curves) -> Array:
        """Forecast the target (J,). Each forecast is copied, since a user's `predict` may reuse its array."""
        return self.value(lambda step: forecast_of(fit, history, step).copy())
