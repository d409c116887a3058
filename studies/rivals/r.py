"""R functions as tests, predictors, band methods and processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim import Bands, ChangeTest, Curves, Predictor, TestResult, as_curves
from sim.bands.result import check_request
from sim.changepoint.results import SPELLINGS, result_from
from sim.checks import InputError, require_count
from sim.curves.series import Array, CurvesLike, Seed
from studies.common.labels import label
from studies.rivals.component import RComponent
from studies.rivals.values import as_number, as_python, by_name, described, entries_of, is_decision
from studies.rivals.wire import RDataFrame, RVector

# The names, in all their spellings, of the entries of a test's result. It must have one of the first group, and those
# of the second must be single numbers.
_EVIDENCE = (*SPELLINGS["statistic"], *SPELLINGS["p_value"], *SPELLINGS["rejects"])
_SINGLE_NUMBERS = (*SPELLINGS["statistic"], *SPELLINGS["p_value"], *SPELLINGS["index"])
_DECISION_AND_DIRECTION = (*SPELLINGS["rejects"], *SPELLINGS["direction"])


@dataclass(frozen=True, kw_only=True, eq=False)
class RTest(RComponent):
    """A test in R: `f(x, ...)` returns an `htest`, or a list with `statistic` and `p.value`.

    In place of a p-value the list may have `rejects`, or `critical_values` named by their levels and a `direction`, as
    in `TestResult`. An entry `index` is the number of curves before a change, and any other single number becomes a
    criterion. A lone number is a statistic.

    Parameters
    ----------
    function : str
        The name of the R function.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether the R function has a column for each curve, rather than a row.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RTest(package="stats", function="t.test", arguments={"mu": 1}).name
    't.test'
    """

    def test(self, curves: CurvesLike, rng: Seed = None) -> TestResult | ChangeTest:
        result = self._call([self._transposed_if_asked(as_curves(curves).values)], rng)
        entries = _test_entries(result)
        if any(is_decision(entries.get(name)) for name in SPELLINGS["p_value"]):
            raise InputError(f"{self.function} returns a logical value as its p-value. Return a decision as rejects.")
        if not any(entries.get(name) is not None for name in _EVIDENCE):
            raise InputError(f"{self.function} must return statistic, p.value or rejects, not {described(result)}")
        converted: dict[str, Any] = {}
        for name, value in entries.items():
            is_number = as_number(value) is not None
            is_by_level = name in SPELLINGS["critical_values"] or (name in SPELLINGS["rejects"] and not is_number)
            if name in _SINGLE_NUMBERS:
                converted[name] = _number(self.function, entries, name)
            elif is_by_level:
                converted[name] = by_name(value)
            elif name in _DECISION_AND_DIRECTION or is_number:
                converted[name] = as_python(value)
        return result_from({"statistic": np.nan} | converted)


@dataclass(frozen=True, kw_only=True, eq=False)
class RPredictor(RComponent):
    """A predictor in R: `f(x, h, ...)` returns the curve h steps after the last, or all h curves up to it.

    Parameters
    ----------
    function : str
        The name of the R function.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether the R function has a column for each curve, rather than a row.
    lags : int, default 1
        How many of the latest curves its forecast starts from.

    Notes
    -----
    The function estimates and forecasts in one call. A bootstrap estimates on one series and forecasts from another,
    so there `x` is the first, with the last `lags` curves of the second at its end.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RPredictor(package="base", function="tail").name
    'tail'
    """

    lags: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("lags", self.lags)

    def fit(self, curves: CurvesLike) -> "_RFit":
        return _RFit(self, as_curves(curves).values)


@dataclass(frozen=True, eq=False)
class _RFit:
    """The fit of an `RPredictor`. It only keeps the training curves, since R estimates and forecasts in one call."""

    predictor: RPredictor
    training: Array

    @property
    def lags(self) -> int:
        return self.predictor.lags

    def predict(self, history: CurvesLike, horizon: int = 1, rng: Seed = None) -> Array:
        require_count("horizon", horizon)
        values = as_curves(history).values
        continues_training = np.array_equal(values[: len(self.training)], self.training)
        if not continues_training:  # as in a bootstrap; see the notes of RPredictor
            values = np.vstack([self.training[: -self.lags], values[-self.lags :]])
        result = self.predictor._call([self.predictor._transposed_if_asked(values), horizon], rng)
        if isinstance(result, RDataFrame):
            has_forecast_column = "forecast" in result.columns or "mean" in result.columns
            result = result.columns if has_forecast_column else _as_matrix(result)
        entries = result if isinstance(result, Mapping) else {"forecast": result}
        return _curve(self.predictor, entries, ("forecast", "mean"), horizon, values.shape[1])


@dataclass(frozen=True, kw_only=True, eq=False)
class RBands(RComponent):
    """Bands in R: `f(x, h, level, ...)` returns a list of `forecast`, `lower` and `upper`, for a level such as 0.8.

    The function makes its own forecast, so the predictor is not used. Its band also counts as the pointwise intervals,
    unless the list has `pointwise_lower` and `pointwise_upper`.

    Parameters
    ----------
    function : str
        The name of the R function.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether the R function has a column for each curve, rather than a row.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RBands(package="mine", function="band", transpose=True).name
    'band'
    """

    def notes(self) -> list[str]:
        return [f"The R function {self.function} makes its own forecast, whatever the predictor."]

    def bands(
        self,
        curves: CurvesLike,
        predictor: Predictor | None = None,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        check_request(levels, horizon)
        values = as_curves(curves).values
        # All levels get the same seed, so that a band does not depend on which other levels are asked for.
        seed = int(np.random.default_rng(rng).integers(2**63))
        matrix = self._transposed_if_asked(values)
        results = []
        for level in levels:
            result = self._call([matrix, horizon, level], seed)
            if isinstance(result, RDataFrame):
                result = result.columns
            results.append(result)
        if not all(isinstance(result, Mapping) for result in results):
            raise InputError(f"{self.function} must return a list of forecast, lower and upper")

        def rows(*names: str) -> Array:
            """Return, for each level, the curve under the first of these names that its result has."""
            return np.array([_curve(self, result, names, horizon, values.shape[1]) for result in results])

        pointwise = rows("pointwise_lower", "lower"), rows("pointwise_upper", "upper")
        return Bands(tuple(levels), rows("forecast", "mean")[0], *pointwise, rows("lower"), rows("upper"))


@dataclass(frozen=True, kw_only=True, eq=False)
class RProcess(RComponent):
    """A process in R: `f(n, ...)` returns a matrix of n curves on an even grid.

    Parameters
    ----------
    function : str
        The name of the R function.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether the R function has a column for each curve, rather than a row.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RProcess(package="base", function="diag").name
    'diag'
    """

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        result = self._call([n], rng)
        matrix = _as_matrix(result)
        if not _is_numeric(matrix) or matrix.values.ndim != 2:
            raise InputError(f"{self.function} must return a matrix, not {described(result)}")
        values = self._transposed_if_asked(matrix.values)
        if len(values) != n:
            message = f"{self.function} must return {n} curves, not {len(values)}."
            if values.shape[1] == n:
                message += f" Set transpose to {label(not self.transpose)}."
            raise InputError(message)
        return Curves(values)


def _test_entries(result: Any) -> dict[str, Any]:
    """Name the parts of a test's result. A lone number is the statistic, and a lone logical value the decision."""
    entries = entries_of(result) or {}
    if is_decision(result):
        return {"rejects": result}
    if isinstance(result, RVector) and not entries.keys() & set(_EVIDENCE):
        return {"statistic": result}
    return entries


def _number(function: str, entries: Mapping[str, Any], name: str) -> float | None:
    """Return the entry of this name as a number, or None if it is NULL."""
    number = as_number(entries[name])
    if number is None and entries[name] is not None:
        raise InputError(f"for {name}, {function} must return one number, not {described(entries[name])}")
    return number


def _curve(owner: RComponent, entries: Mapping[str, Any], names: Sequence[str], horizon: int, points: int) -> Array:
    """Return the curve under the first of these names. Of the curves for all steps up to the horizon it is the last."""
    present = [name for name in names if _is_numeric(entries.get(name))]
    if not present:
        wanted = " or ".join(names)
        raise InputError(f"{owner.function} must return numbers for {wanted}, but gave {described(entries)}")
    name = present[0]
    values = entries[name].values
    if values.size == points:
        return values.ravel()
    by_step = owner._transposed_if_asked(values)
    if by_step.shape == (horizon, points):
        return by_step[-1]
    raise InputError(f"for {name}, {owner.function} must return {points} values, not {described(entries[name])}")


def _as_matrix(result: Any) -> Any:
    """Join the columns of a data frame, or of a named list of equally long vectors. Anything else stays as it is."""
    if isinstance(result, RVector):
        return result
    entries = entries_of(result) or {}
    columns = list(entries.values())
    if not all(map(_is_numeric, columns)) or len({column.values.shape for column in columns}) != 1:
        return result
    return RVector(np.column_stack([column.values for column in columns]), (None, None))


def _is_numeric(value: Any) -> bool:
    return isinstance(value, RVector) and not value.is_text
