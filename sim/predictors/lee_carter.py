"""Lee and Carter's model of log death rates."""

from dataclasses import dataclass

import numpy as np

from sim.checks import require_choice, require_count, require_curves
from sim.component import BuiltIn
from sim.curves.series import Array, CurvesLike, as_curves
from sim.fpca.components import require_variation

_SHORTEST_PERIOD = 20  # in curves; the drift of a shorter period is poorly estimated
_PERIODS_TRIED = 40  # the most fitting periods that `auto` compares


@dataclass(frozen=True, kw_only=True)
class LeeCarter(BuiltIn):
    """The model a(x) + b(x)·k_t, with Σb = 1 and Σk = 0, where k is a random walk with drift.

    The curves are log death rates. k is not adjusted to deaths or to life expectancy. The fit has `a`, `b` and `k`.

    Parameters
    ----------
    jump_off : str, default "fit"
        The forecast starts from the `fit` of the last curve, or from the `actual` one (Lee and Miller 2001).
    fitting_period : int or str, optional
        The number of latest curves to use. By default all are used. `auto` takes the period, of at least 20 curves, in
        which a linear k fits best relative to a free one. That follows Booth, Maindonald and Smith (2002), but with
        squared errors in place of their deviance.

    References
    ----------
    Lee and Carter (1992).

    Examples
    --------
    >>> import ftslab
    >>> rates = [[-1.0, -3.0], [-1.3, -3.1], [-1.6, -3.2]]
    >>> ftslab.LeeCarter().fit(rates).predict(rates, horizon=2)
    array([-2.2, -3.4])
    """

    paper = "Lee and Carter (1992)"

    jump_off: str = "fit"
    fitting_period: int | str | None = None

    def __post_init__(self) -> None:
        require_choice("jump_off", self.jump_off, ["fit", "actual"])
        require_count("fitting_period", self.fitting_period, 3, rules=[None, "auto"])

    def check(self, n: int, points: int) -> None:
        require_curves("Lee and Carter's model", 3, n)

    def fit(self, data: CurvesLike) -> "LeeCarterFit":
        curves = as_curves(data)
        self.check(len(curves), curves.points)
        if self.fitting_period is None:
            count = len(curves)
        elif isinstance(self.fitting_period, str):
            count = _straightest_period(curves.values, curves.weights)
        else:
            count = self.fitting_period
        recent = curves.window(max(len(curves) - count, 0), len(curves))
        require_variation(recent)
        a, b, k = one_factor(recent.values, curves.weights)
        return LeeCarterFit(a, b, k, curves.weights, self.jump_off)


@dataclass(frozen=True, eq=False, repr=False)
class LeeCarterFit:
    """The estimates a (J,), b (J,) and k (n,) of Lee and Carter's model."""

    a: Array
    b: Array
    k: Array
    weights: Array
    jump_off: str

    @property
    def tuning(self) -> dict[str, float]:
        return {"fitting_period": len(self.k)}

    @property
    def drift(self) -> float:
        return float(self.k[-1] - self.k[0]) / (len(self.k) - 1)

    def index_of(self, curve: Array) -> float:
        """Return the value of k that fits a curve best, by least squares."""
        return float((curve - self.a) @ (self.weights * self.b) / (self.weights @ self.b**2))

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        last = as_curves(history).values[-1]
        start = last if self.jump_off == "actual" else self.a + self.b * self.index_of(last)
        return start + horizon * self.drift * self.b


def one_factor(values: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Estimate a, b and k from the values (n, J) by a singular value decomposition.

    b is scaled to the sum one or, where its sum is nearly zero, to the length one.
    """
    a = values.mean(axis=0)
    left, singular_values, right = np.linalg.svd((values - a) * np.sqrt(weights), full_matrices=False)
    b = right[0] / np.sqrt(weights)
    k = left[:, 0] * singular_values[0]
    has_nonzero_sum = abs(b.sum()) > 1e-6 * np.abs(b).sum()
    scale = b.sum() if has_nonzero_sum else np.linalg.norm(b)
    return a, b / scale, k * scale


def _straightest_period(values: Array, weights: Array) -> int:
    """Return the period in which the squared error with a linear k is least, relative to that with a free k."""

    def cost(count: int) -> float:
        recent = values[-count:]
        a, b, k = one_factor(recent, weights)
        line = np.linspace(k[0], k[-1], count)
        with_free = np.sum((recent - a - np.outer(k, b)) ** 2 @ weights)
        with_line = np.sum((recent - a - np.outer(line - line.mean(), b)) ** 2 @ weights)
        return with_line / max(with_free, 1e-300)

    shortest = min(_SHORTEST_PERIOD, len(values))
    counts = np.linspace(shortest, len(values), _PERIODS_TRIED).astype(int)
    longest_first = sorted(set(counts.tolist()), reverse=True)  # so that a tie goes to the longer period
    return min(longest_first, key=cost)
