"""R functions as tests, predictors, band methods and processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim import Bands, ChangeTest, Curves, Predictor, TestResult, as_curves
from sim.bands.result import check_request
from sim.checks import InputError, require_count, require_shape
from sim.curves.series import Array, CurvesLike, Seed
from studies.rivals.function import RFunction

_P_VALUE = ("p.value", "p_value", "pvalue")


@dataclass(frozen=True, kw_only=True, eq=False)
class RTest(RFunction):
    """A test in R: `f(x, ...)` returns an `htest`, or a list with `statistic` and `p.value`.

    Either may be absent, and a lone number is a statistic. An entry `index` is the number of curves before a change.

    Parameters
    ----------
    function : str
        Its name.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether R has a column for each curve, and not a row.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RTest(package="stats", function="t.test", arguments={"mu": 1}).name
    't.test'
    """

    def test(self, curves: CurvesLike, rng: Seed = None) -> TestResult | ChangeTest:
        result = self._call(self._matrix(as_curves(curves).values), rng)
        entries = result if isinstance(result, Mapping) else {"statistic": result}
        statistic = _number(self.function, entries, "statistic")
        p_value = _number(self.function, entries, *_P_VALUE)
        if statistic is None and p_value is None:
            raise InputError(f"{self.function} must return statistic or p.value, not {_described(result)}")
        statistic = np.nan if statistic is None else statistic
        index = _number(self.function, entries, "index")
        if index is None or p_value is None:
            return TestResult(statistic, p_value)
        return ChangeTest(statistic, p_value, int(index))


@dataclass(frozen=True, kw_only=True, eq=False)
class RPredictor(RFunction):
    """A predictor in R: `f(x, h, ...)` returns the curve h steps after the last, or all h curves up to it.

    Parameters
    ----------
    function : str
        Its name.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether R has a column for each curve, and not a row.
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
    predictor: RPredictor
    training: Array

    @property
    def lags(self) -> int:
        return self.predictor.lags

    def predict(self, history: CurvesLike, horizon: int = 1, rng: Seed = None) -> Array:
        require_count("horizon", horizon)
        values = as_curves(history).values
        if not np.array_equal(values[: len(self.training)], self.training):
            values = np.vstack([self.training[: -self.lags], values[-self.lags :]])
        result = self.predictor._call(self.predictor._matrix(values), rng, horizon)
        entries = result if isinstance(result, Mapping) else {"forecast": result}
        return _curve(self.predictor, entries, ("forecast", "mean"), horizon, values.shape[1])


@dataclass(frozen=True, kw_only=True, eq=False)
class RBands(RFunction):
    """Bands in R: `f(x, h, level, ...)` returns a list of `forecast`, `lower` and `upper`, for a level such as 0.8.

    The function makes its own forecast, so the predictor is not used. Its band also counts as the pointwise intervals,
    unless the list has `pointwise_lower` and `pointwise_upper`.

    Parameters
    ----------
    function : str
        Its name.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether R has a column for each curve, and not a row.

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
        seed = int(np.random.default_rng(rng).integers(2**63))  # the same for all levels, which so stay apart
        results = [self._call(self._matrix(values), seed, horizon, level) for level in levels]
        if not all(isinstance(result, Mapping) for result in results):
            raise InputError(f"{self.function} must return a list of forecast, lower and upper")

        def rows(*names: str) -> Array:
            return np.array([_curve(self, result, names, horizon, values.shape[1]) for result in results])

        pointwise = rows("pointwise_lower", "lower"), rows("pointwise_upper", "upper")
        return Bands(tuple(levels), rows("forecast", "mean")[0], *pointwise, rows("lower"), rows("upper"))


@dataclass(frozen=True, kw_only=True, eq=False)
class RProcess(RFunction):
    """A process in R: `f(n, ...)` returns a matrix of n curves on an even grid.

    Parameters
    ----------
    function : str
        Its name.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Its further arguments by name. Each is a key of a study, and can be swept.
    transpose : bool, default False
        Whether R has a column for each curve, and not a row.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RProcess(package="base", function="diag").name
    'diag'
    """

    def sample(self, n: int, rng: Seed = None) -> Curves:
        require_count("n", n)
        result = self._call(n, rng)
        if isinstance(result, Mapping) and len({np.shape(column) for column in result.values()}) == 1:
            result = np.column_stack(list(result.values()))  # a data frame
        if not isinstance(result, np.ndarray) or result.ndim != 2:
            raise InputError(f"{self.function} must return a matrix, not {_described(result)}")
        values = self._matrix(result)
        if len(values) != n:
            advice = f" Set transpose to {str(not self.transpose).lower()}." if values.shape[1] == n else ""
            raise InputError(f"{self.function} must return {n} curves, not {len(values)}.{advice}")
        return Curves(values)


def _number(function: str, entries: Mapping[str, Any], *names: str) -> float | None:
    """The entry under the first of these names that there is."""
    name = next((name for name in names if entries.get(name) is not None), None)
    return float(require_shape(f"for {name}, {function}", entries[name], ())) if name else None


def _curve(owner: RFunction, entries: Mapping[str, Any], names: Sequence[str], horizon: int, points: int) -> Array:
    name = next((name for name in names if isinstance(entries.get(name), np.ndarray)), None)
    if name is None:
        raise InputError(
            f"{owner.function} must return numbers for {' or '.join(names)}, but gave {_described(entries)}"
        )
    values = entries[name]
    if values.size == points:
        return values.ravel()
    if owner._matrix(values).shape == (horizon, points):
        return owner._matrix(values)[-1]
    raise InputError(f"for {name}, {owner.function} must return {points} values, not {_described(values)}")


def _described(result: Any) -> str:
    if isinstance(result, Mapping):
        return f"a list of {', '.join(result)}"
    if isinstance(result, np.ndarray):
        return " × ".join(map(str, result.shape))
    return "NULL or an S4 object" if result is None else "text or a list without names"
