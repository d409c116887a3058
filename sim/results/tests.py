"""What a test returns, and the Monte Carlo p-value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sim.checks import InputError, require_number
from sim.curves.series import Array
from sim.results.cusum import Cusum
from sim.results.decisions import GREATER, Rejects


@dataclass(frozen=True, eq=False)
class ChangeTest:
    """The outcome of a test.

    Parameters
    ----------
    statistic : float
        The test statistic, whose large values speak against the null hypothesis.
    p_value : float
        The p-value, between 0 and 1.
    index : int
        The number of curves before the change, or 0 for a test that places none.
    null : ndarray, shape (B,), optional
        The simulated statistics under the null, where there are any.
    tuning : dict, optional
        The values that the data chose, by name.
    changes : tuple of int, optional
        The places of all changes that a search for several has found.
    caveats : tuple of str, optional
        Warnings that say why the p-value may be too small.
    rejects : bool or dict, optional
        The decision of a test without a p-value, or its decision at each level, such as `{0.05: True, 0.01: False}`.
    critical_values : dict, optional
        Tabulated critical values by level, such as `{0.05: 1.36, 0.01: 1.63}`, in place of a p-value.
    direction : str, default "greater"
        Which statistics speak against the null hypothesis: the `greater`, the `less`, or with `two-sided` those of
        greater absolute value.
    further : dict, optional
        Further numbers by name, such as an estimated order. In a study, each becomes a criterion.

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
    rejects: Rejects = None
    critical_values: Mapping[Any, float] | None = None
    direction: str = GREATER
    further: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        place = f", after curve {self.index}" if self.index else ""
        return f"ChangeTest(statistic {self.statistic:.4g}, p-value {self.p_value:.3g}{place})"

    @classmethod
    def from_null(cls, observed: Cusum, null: Array, tuning: dict[str, float]) -> "ChangeTest":
        """Make a result with the Monte Carlo p-value (1 + #{T* ≥ T}) / (B + 1), which is never zero.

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
        """The value beyond which the test rejects: the tabulated one, or else the quantile of `null`.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the test.
        """
        require_number("alpha", alpha, 0, 1)
        if self.critical_values and alpha in self.critical_values:
            return self.critical_values[alpha]
        if not len(self.null):
            raise InputError(f"This test has neither simulated statistics nor a critical value for alpha={alpha:g}.")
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
    statistic : float, optional
        The test statistic. It may be left out if the test gives a p-value or a decision.
    p_value : float, optional
        Without one, give `rejects` or `critical_values`, or let the experiment `power` simulate the critical value.
    rejects : bool or dict, optional
        The decision of a test without a p-value, or its decision at each level, such as `{0.05: True, 0.01: False}`.
    critical_values : dict, optional
        Tabulated critical values by level, such as `{0.05: 1.36, 0.01: 1.63}`, in place of a p-value.
    direction : str, default "greater"
        Which statistics speak against the null hypothesis: the `greater`, the `less`, or with `two-sided` those of
        greater absolute value.
    further : dict, optional
        Further numbers by name, such as an estimated order. In a study, each becomes a criterion.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.TestResult(2.5, 0.04).p_value
    0.04
    >>> ftslab.TestResult(-3.1, critical_values={0.05: -2.86}, direction="less", further={"lags": 2}).direction
    'less'
    """

    __test__ = False  # pytest would take it for a class of tests

    statistic: float | None = None
    p_value: float | None = None
    rejects: Rejects = None
    critical_values: Mapping[Any, float] | None = None
    direction: str = GREATER
    further: Mapping[str, Any] = field(default_factory=dict)
