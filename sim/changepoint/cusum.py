"""The CUSUM statistic for a change in the mean curve."""

from dataclasses import dataclass, field

import numpy as np

from sim.checks import InputError, require_curves, require_number, require_shape
from sim.curves import Array, CurvesLike, as_curves


@dataclass(frozen=True, eq=False)
class Cusum:
    """`norms` (n − 1,) are ‖Σ_{i≤k} (X_i − X̄)‖/√n, and `statistic`, (4) of the paper, is their maximum.

    `index` is the number of curves before the estimated change; the means (J,) are those on each side.
    """

    statistic: float
    index: int
    norms: Array
    mean_before: Array
    mean_after: Array

    def __repr__(self) -> str:
        return f"Cusum(statistic {self.statistic:.4g}, after curve {self.index} of {len(self.norms) + 1})"

    @property
    def change(self) -> Array:
        """The estimated change function."""
        return self.mean_after - self.mean_before


@dataclass(frozen=True, eq=False)
class ChangeTest:
    """A test's outcome. `null` holds the simulated statistics under no change, where there are any.

    `index` is 0 for a test that places no change. `changes` are all that a search for several has found.
    """

    statistic: float
    p_value: float
    index: int
    null: Array = field(default_factory=lambda: np.empty(0))
    tuning: dict[str, float] = field(default_factory=dict)
    changes: tuple[int, ...] | None = None

    def __repr__(self) -> str:
        place = f", after curve {self.index}" if self.index else ""
        return f"ChangeTest(statistic {self.statistic:.4g}, p-value {self.p_value:.3g}{place})"

    @classmethod
    def from_null(cls, observed: Cusum, null: Array, tuning: dict[str, float]) -> "ChangeTest":
        """The p-value (1 + #{T* ≥ T}) / (B + 1), which is never zero."""
        return cls(observed.statistic, simulated_p_value(observed.statistic, null), observed.index, null, tuning)

    def critical_value(self, alpha: float = 0.05) -> float:
        require_number("alpha", alpha, 0, 1)
        return float(np.quantile(self.null, 1 - alpha))


def simulated_p_value(statistic: float, null: Array) -> float:
    exceeding = np.count_nonzero(null >= statistic - 1e-6 * abs(statistic))  # a tie may round either way
    return float(1 + exceeding) / (len(null) + 1)


def checked_test(result: ChangeTest) -> ChangeTest:
    """What a test returned, refused unless it has a p-value."""
    if not hasattr(result, "p_value"):
        raise InputError(f"test must return sim.ChangeTest, not {type(result).__name__}")
    p_value = require_shape("for p_value, test", result.p_value, ())
    if p_value < 0 or p_value > 1:
        raise InputError(f"test must return a p-value between 0 and 1, not {p_value:g}")
    return result


def cusum(data: CurvesLike) -> Cusum:
    """The statistic, and the place and size of the likeliest change in the mean.

    >>> cusum([[0.0], [0.0], [0.0], [4.0]]).index
    3
    """
    curves = as_curves(data)
    n, values = len(curves), curves.values
    require_curves("The CUSUM statistic", 2, n)
    norms = curves.norm(np.cumsum(values - curves.mean, axis=0)[:-1]) / np.sqrt(n)
    index = int(np.argmax(norms)) + 1
    return Cusum(float(norms[index - 1]), index, norms, values[:index].mean(axis=0), values[index:].mean(axis=0))
