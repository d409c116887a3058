"""The CUSUM statistic for a change in the mean curve."""

import math
from dataclasses import dataclass, field

import numpy as np

from sim.checks import InputError, require_curves, require_number, require_shape
from sim.curves.series import Array, CurvesLike, as_curves

_NO_P_VALUE = float("nan")  # this very object, as opposed to a computation that went wrong


@dataclass(frozen=True, eq=False)
class Cusum:
    """What `cusum` returns.

    Parameters
    ----------
    statistic : float
        The largest of the `norms`.
    index : int
        The number of curves before the estimated change.
    norms : ndarray, shape (n − 1,)
        ‖Σ_{i≤k} (X_i − X̄)‖/√n for each k.
    mean_before : ndarray, shape (J,)
        The mean curve before the change.
    mean_after : ndarray, shape (J,)
        The mean curve after the change.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.cusum([[0.0], [0.0], [0.0], [4.0]]).change.tolist()
    [4.0]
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
    """The outcome of a test.

    Parameters
    ----------
    statistic : float
        Large values speak against the null.
    p_value : float
        Between 0 and 1.
    index : int
        The number of curves before the change, or 0 for a test that places none.
    null : ndarray, shape (B,), optional
        The simulated statistics under the null, where there are any.
    tuning : dict, optional
        The values that the data chose, by name.
    changes : tuple of int, optional
        The places of all changes that a search for several has found.
    caveats : tuple of str, optional
        Why the p-value may be too small.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.ChangeTest(statistic=2.5, p_value=0.01, index=40)
    ChangeTest(statistic 2.5, p-value 0.01, after curve 40)
    """

    statistic: float
    p_value: float
    index: int
    null: Array = field(default_factory=lambda: np.empty(0))
    tuning: dict[str, float] = field(default_factory=dict)
    changes: tuple[int, ...] | None = None
    caveats: tuple[str, ...] = ()

    def __repr__(self) -> str:
        place = f", after curve {self.index}" if self.index else ""
        return f"ChangeTest(statistic {self.statistic:.4g}, p-value {self.p_value:.3g}{place})"

    @classmethod
    def from_null(cls, observed: Cusum, null: Array, tuning: dict[str, float]) -> "ChangeTest":
        """The p-value (1 + #{T* ≥ T}) / (B + 1), which is never zero.

        Parameters
        ----------
        observed : Cusum
            The sample's statistic and place.
        null : ndarray, shape (B,)
            The simulated statistics T*.
        tuning : dict
            The values that the data chose, by name.
        """
        return cls(observed.statistic, simulated_p_value(observed.statistic, null), observed.index, null, tuning)

    def critical_value(self, alpha: float = 0.05) -> float:
        """The quantile of `null` beyond which the test rejects.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the test.
        """
        require_number("alpha", alpha, 0, 1)
        return float(np.quantile(self.null, 1 - alpha))


def tie_threshold(statistic: float) -> float:
    """The least replicate that counts as reaching the statistic. A tie may round either way in single precision."""
    return statistic - 1e-6 * abs(statistic)


def simulated_p_value(statistic: float, null: Array) -> float:
    """The Monte Carlo p-value (1 + #{T* ≥ T})/(B + 1)."""
    exceeding = np.count_nonzero(null >= tie_threshold(statistic))
    return float(1 + exceeding) / (len(null) + 1)


@dataclass(frozen=True)
class TestResult:
    """What a test of your own returns, if it locates no change.

    Parameters
    ----------
    statistic : float
        Large values speak against the null hypothesis.
    p_value : float, optional
        Without one, the experiment `power` simulates the critical value.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.TestResult(2.5, 0.04).p_value
    0.04
    """

    __test__ = False  # pytest would take it for a class of tests

    statistic: float
    p_value: float | None = None


def checked_test(result: ChangeTest | TestResult, needs_p_value: bool = True) -> ChangeTest:
    """What a test returned, as a `ChangeTest`. Where it has no p-value and needs none, that is NaN."""
    if not hasattr(result, "p_value"):
        raise InputError(f"test must return ftslab.TestResult or sim.ChangeTest, not {type(result).__name__}")
    is_absent = result.p_value is None or result.p_value is _NO_P_VALUE
    if is_absent and needs_p_value:
        raise InputError("This test gives no p-value. The experiment power simulates its critical value.")
    p_value = _NO_P_VALUE if is_absent else float(require_shape("for p_value, test", result.p_value, ()))
    if p_value < 0 or p_value > 1:
        raise InputError(f"test must return a p-value between 0 and 1, not {p_value:g}")
    if math.isnan(p_value) and not is_absent:
        raise FloatingPointError("p_value is NaN or infinite")
    if isinstance(result, TestResult) or result.p_value is None:
        return ChangeTest(float(require_shape("for statistic, test", result.statistic, ())), p_value, 0)
    return result


def cusum(data: CurvesLike) -> Cusum:
    """The CUSUM statistic, and the place and size of the likeliest change in the mean.

    Parameters
    ----------
    data : Curves or array_like, shape (n, J)
        The series, oldest curve first.

    Returns
    -------
    Cusum

    Notes
    -----
    T = max_k ‖Σ_{i≤k} (X_i − X̄)‖/√n, which is (4) of the paper.

    References
    ----------
    Paparoditis, Wegner and Wendler (2024).

    Examples
    --------
    >>> import ftslab
    >>> ftslab.cusum([[0.0], [0.0], [0.0], [4.0]]).index
    3
    """
    curves = as_curves(data)
    n = len(curves)
    values = curves.values
    require_curves("The CUSUM statistic", 2, n)
    norms = curves.norm(np.cumsum(values - curves.mean, axis=0)[:-1]) / np.sqrt(n)
    index = int(np.argmax(norms)) + 1
    return Cusum(float(norms[index - 1]), index, norms, values[:index].mean(axis=0), values[index:].mean(axis=0))
