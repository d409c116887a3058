"""What the predictors of a panel share."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from sim.checks import require_curves
from sim.component import BuiltIn
from sim.curves.panel import Panel, as_panel
from sim.curves.series import Array, Curves


class JointPredictor(BuiltIn, ABC):
    """The base of the built-in predictors that are fitted to all members of a panel at once."""

    joint: ClassVar[bool] = True

    def check(self, n: int, points: int) -> None:
        require_curves("A joint predictor", 8, n)

    def fit(self, panel: Any) -> Any:
        """Estimate from a panel. The fit's `predict(history, horizon)` takes one too, and gives a forecast (S, J).

        Parameters
        ----------
        panel : Panel or array_like, shape (n, S, J)
            The series.
        """
        whole = as_panel(panel)
        self.check(len(whole), whole.points)
        return self._fitted(whole)

    @abstractmethod
    def _fitted(self, panel: Panel) -> Any:
        """Fit the predictor to a panel whose size has been checked."""


def on_grid(panel: Panel, values: Array) -> Curves:
    """Put a series (n, J) that is computed from the members on their grid and calendar."""
    return Curves(values, panel.grid, panel.weights, panel.times)
