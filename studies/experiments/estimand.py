"""The usual performance measures of an estimator, from its estimates and their standard errors.

The definitions are those of Table 6 in Morris, White and Crowther (2019).
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from sim.checks import InputError, require_choice, require_number, suggest
from sim.curves.series import Array
from sim.inference.intervals import LEVEL
from studies.common.criterion import HIGHEST, LOWEST, Criterion
from studies.experiments.base import Outcome
from studies.experiments.criteria import CellOutcome, further

_NORMAL_QUANTILE = 1.959963984540054  # leaves 2.5% above it
_OF_ESTIMATES = [
    Criterion("bias", "bias", "score", 0.0, "the mean of the estimate less the true value"),
    Criterion("empirical_se", "empirical SE", "score", LOWEST, "the standard deviation of the estimate's error"),
    Criterion("mse", "MSE", "score", LOWEST, "the mean of the estimate's squared error"),
]
_OF_STANDARD_ERRORS = [
    Criterion("model_se", "model SE", "score", None, "the root of the mean of the squared standard errors"),
    Criterion("coverage", "coverage", "rate", LEVEL, "the share of the 95% normal intervals that hold the true value"),
    Criterion("power", "power", "rate", HIGHEST, "the share of the 95% normal intervals that exclude zero"),
]


@dataclass(frozen=True)
class Estimand:
    """The names of the records that hold an `estimate` and its `se`, and the true value.

    `truth` is a number, or the name of a record or an axis that holds it.
    """

    estimate: str
    truth: float | str
    se: str | None = None

    @classmethod
    def from_words(cls, words: Any) -> "Estimand":
        """Read and check the key `estimand`."""
        example = "{estimate: b, se: se, truth: 0.5}"
        if not isinstance(words, Mapping):
            raise InputError(f"estimand must be like {example}.")
        for word in words:
            require_choice("word", word, ["estimate", "se", "truth"])
        if not isinstance(words.get("estimate"), str) or words.get("truth") is None:
            raise InputError(f"estimand needs the name of the estimate and the true value, as in {example}.")
        if not isinstance(words.get("se"), str | None):
            raise InputError(f"se must name the result that holds the standard error, as in {example}.")
        if not isinstance(words["truth"], str):
            require_number("truth", words["truth"])
        return cls(words["estimate"], words["truth"], words.get("se"))

    @property
    def criteria(self) -> dict[str, Criterion]:
        """The criteria that it adds, by name."""
        criteria = _OF_ESTIMATES if self.se is None else [*_OF_ESTIMATES, *_OF_STANDARD_ERRORS]
        return {criterion.name: criterion for criterion in criteria}

    def require_names(self, records: Collection[str], axes: Mapping[str, Any]) -> None:
        """Refuse names that a cell with these records and these values of the axes does not have."""
        for word, name in (("estimate", self.estimate), ("se", self.se)):
            if name is not None and name not in records:
                raise InputError(f"estimand has {word}={name}, but there is no such result. {suggest(name, records)}")
        if isinstance(self.truth, str) and self.truth not in records:
            if self.truth not in axes:
                remedy = suggest(self.truth, [*records, *axes])
                raise InputError(f"estimand has truth={self.truth}, which is neither a result nor an axis. {remedy}")
            require_number(self.truth, axes[self.truth])
        if taken := [name for name in self.criteria if name in records]:
            raise InputError(f"estimand adds the criterion {taken[0]}, but a result has that name. Rename the result.")

    def outcomes(self, records: Mapping[str, Array], reps: Array, axes: Mapping[str, Any]) -> dict[str, CellOutcome]:
        """Compute the criteria of one cell. Each uses the replications that have the values which it needs."""
        absent = np.full(len(reps), math.nan)
        estimates = records.get(self.estimate, absent).astype(float)
        truth: Any = self.truth
        if isinstance(truth, str):
            on_axis = axes.get(truth)
            truth = records.get(truth, on_axis if isinstance(on_axis, Real) else absent)
        errors = estimates - truth
        has_error = np.isfinite(errors)
        if not has_error.any():
            return {}
        outcomes = {
            "bias": CellOutcome(Outcome(errors[has_error]), reps[has_error]),
            "empirical_se": CellOutcome(further(errors[has_error], "sd"), reps[has_error]),
            "mse": CellOutcome(Outcome(errors[has_error] ** 2), reps[has_error]),
        }
        standard_errors = records.get(self.se or "", absent).astype(float)
        has_both = has_error & (standard_errors >= 0) & np.isfinite(standard_errors)
        if has_both.any():
            reach = _NORMAL_QUANTILE * standard_errors[has_both]
            covers = np.abs(errors[has_both]) <= reach
            rejects = np.abs(estimates[has_both]) >= reach
            outcomes["model_se"] = CellOutcome(further(standard_errors[has_both], "rmse"), reps[has_both])
            outcomes["coverage"] = CellOutcome(Outcome(covers.astype(float), "rate"), reps[has_both])
            outcomes["power"] = CellOutcome(Outcome(rejects.astype(float), "rate"), reps[has_both])
        return outcomes
