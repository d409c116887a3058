"""The required and the optional methods of a process, a predictor, a band method and a test.

A user's class needs no base class. It only has to have the methods.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from sim.curves.series import Array, Curves, Seed
from sim.resampling.pseudo import PseudoSeries
from sim.results.bands import Bands
from sim.results.errors import BootstrapErrors
from sim.results.tests import ChangeTest


class Process(Protocol):
    """A generator of series. Any class with such a method will do.

    Examples
    --------
    >>> import ftslab
    >>> class Noise:
    ...     def sample(self, n, rng):
    ...         return ftslab.Curves(rng.normal(size=(n, 10)))
    >>> ftslab.UnitRoot(Noise()).sample(20, rng=0)
    Curves(20 curves, 10 points)
    """

    def sample(self, n: int, rng: np.random.Generator) -> Curves:
        """Draw a series.

        Parameters
        ----------
        n : int
            The number of curves.
        rng : Generator or int
            The source of the random numbers, or a seed.

        Returns
        -------
        Curves
            n curves. From a user's class, an array (n, J) will do.
        """


class Innovations(Protocol):
    """A distribution of independent random curves, which drive a process."""

    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        """Draw independent curves on equally spaced points of [0, 1].

        Parameters
        ----------
        count : int
            The number of curves to draw.
        points : int
            The number J of points of a curve.
        rng : Generator or int
            The source of the random numbers, or a seed.

        Returns
        -------
        ndarray, shape (count, J)
        """


class Fit(Protocol):
    """A fitted predictor.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> fit = ftslab.FAR().fit(curves)
    >>> fit.predict(curves, horizon=2).shape
    (32,)
    """

    def predict(self, history: Curves, horizon: int) -> Array:
        """Forecast one curve.

        Parameters
        ----------
        history : Curves
            The curves up to the origin.
        horizon : int
            How many steps ahead the target lies.

        Returns
        -------
        ndarray, shape (J,)
        """


class Predictor(Protocol):
    """A forecasting method with its settings, before it has seen data. Any class with such a method will do.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> class Median:  # a Predictor, and its own Fit
    ...     def fit(self, curves):
    ...         self.median = np.median(curves.values, axis=0)
    ...         return self
    ...     def predict(self, history, horizon):
    ...         return self.median
    >>> ftslab.ConformalBands().bands(curves, Median(), levels=[0.8]).upper.shape
    (1, 32)
    """

    def fit(self, curves: Curves) -> Fit:
        """Estimate from a series.

        Parameters
        ----------
        curves : Curves, shape (n, J)
            The series, oldest curve first. Built-in classes take an array or a DataFrame too.

        Returns
        -------
        Fit
            Its `predict(history, horizon)` gives one curve (J,).
        """


class BandMethod(Protocol):
    """A way to put bands around a predictor's forecast. Any class with such a method will do.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> class InSample:
    ...     def bands(self, curves, predictor, levels, horizon, rng):
    ...         forecast = predictor.fit(curves).predict(curves, horizon)
    ...         return ftslab.Bands.from_errors(forecast, curves.values - curves.mean, levels)
    >>> InSample().bands(curves, ftslab.Mean(), [0.8], 1, None).upper.shape
    (1, 32)
    """

    def bands(
        self,
        curves: Curves,
        predictor: Predictor,
        levels: Sequence[float],
        horizon: int,
        rng: np.random.Generator,
    ) -> Bands:
        """Compute the bands at all levels for one future curve.

        Parameters
        ----------
        curves : Curves, shape (n, J)
            The series, oldest curve first. Built-in classes take an array or a DataFrame too.
        predictor : Predictor
            The forecasting method.
        levels : sequence of float
            The nominal coverages, each between 0 and 1.
        horizon : int
            How many steps ahead the target lies.
        rng : Generator or int
            The source of the random numbers, or a seed.

        Returns
        -------
        Bands
        """


class ChangePointTest(Protocol):
    """A test on one series, whose size and power a study can measure. Any class with such a method will do.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> class Permutation:
    ...     def test(self, curves, rng):
    ...         null = [ftslab.cusum(rng.permutation(curves.values)).statistic for _ in range(99)]
    ...         return ftslab.ChangeTest.from_null(ftslab.cusum(curves), np.array(null), {})
    >>> Permutation().test(curves, np.random.default_rng(1)).p_value
    0.08
    """

    def test(self, curves: Curves, rng: np.random.Generator) -> ChangeTest:
        """Test one series.

        Parameters
        ----------
        curves : Curves, shape (n, J)
            The series, oldest curve first. Built-in classes take an array or a DataFrame too.
        rng : Generator or int
            The source of the random numbers, or a seed.

        Returns
        -------
        ChangeTest
            The `statistic`, its `p_value`, and the `index` of a change, if the test places one.
        """


# Optional abilities. Each member is used where it exists, so a class may have any part of a protocol.


class Component(Protocol):
    """What any process, predictor, method or test may tell a study before the work starts. Each member is optional.

    Examples
    --------
    >>> import ftslab
    >>> sorted(ftslab.SieveBands(m=2).unused())
    ['m_variance']
    """

    def check(self, n: int, points: int) -> None:
        """Raise `InputError` if no series of this size will do.

        Parameters
        ----------
        n : int
            The number of curves.
        points : int
            The number J of points of a curve.
        """

    def memory(self, n: int, points: int) -> float:
        """Return the bytes that the component needs beyond a few copies of the series.

        Parameters
        ----------
        n : int
            The number of curves.
        points : int
            The number J of points of a curve.
        """

    def unused(self) -> set[str]:
        """Return the settings that have no effect, given the others. Setting one is then refused."""

    def notes(self) -> list[str]:
        """Return what a reader of the results must know about the component."""


class DescribedFit(Protocol):
    """The attributes by which a fit may describe itself. Each is optional.

    Attributes
    ----------
    lags : int
        The number of past curves that a forecast uses. It is taken to be 1 if it is absent.
    parameters : int
        The number of coefficients in one equation. It is taken to be 1 if it is absent.
    tuning : dict
        The values chosen, which a study reports as `chosen_NAME`.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> fit = ftslab.ScoreVAR(components=2, order=1).fit(curves)
    >>> fit.lags, fit.parameters, fit.tuning
    (1, 2, {'components': 2, 'order': 1})
    """

    lags: int
    parameters: int
    tuning: dict[str, float]


class Refittable(Protocol):
    """Shortcuts that a fit may offer to the band methods, which otherwise call `fit` again and again.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Drift().fit(curves).refit_many(np.stack([curves.values, -curves.values]), curves, 1).shape
    (2, 32)
    """

    def refit(self, curves: Curves) -> Fit:
        """Fit to other curves, and keep the values that the first fit chose from the data.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        """

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array | None:
        """Fit to each of several series, and return the forecasts (b, J) from `history`.

        Return None to have each series fitted separately instead.

        Parameters
        ----------
        series : ndarray, shape (b, n, J)
            The series to fit.
        history : Curves
            The curves up to the origin.
        horizon : int
            How many steps ahead the target lies.
        """

    def refit_batch(self, pseudo: PseudoSeries, horizon: int) -> Array | None:
        """Do the work of `refit_many` for pseudo-series that are given as scores and indices, and never built.

        Parameters
        ----------
        pseudo : PseudoSeries
            The sieve's pseudo-series.
        horizon : int
            How many steps ahead the target lies.
        """

    def forward_forecasts(self, start: int, horizon: int) -> Array:
        """Return forecasts as `rolling_forecasts` does, but with no estimate or choice that has seen its target.

        Parameters
        ----------
        start : int
            The first origin, as a number of curves seen.
        horizon : int
            How many steps ahead the target lies.
        """

    def rolling_forecasts(self, start: int, horizon: int) -> Array:
        """Return the forecasts (n − horizon − start + 1, J) from the first `start`, `start` + 1, … curves.

        Parameters
        ----------
        start : int
            The first origin, as a number of curves seen.
        horizon : int
            How many steps ahead the target lies.
        """


class Selective(Protocol):
    """The checks by which a band method may refuse a request before the work starts, raising `InputError`.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.ConformalBands().check_levels(200, [0.99])
    """

    def check_predictor(self, predictor: Predictor) -> None:
        """Raise `InputError` if the method is not defined for this predictor.

        Parameters
        ----------
        predictor : Predictor
            The forecasting method.
        """

    def check_levels(self, n: int, levels: Sequence[float]) -> None:
        """Raise `InputError` if a series of this length cannot support these levels.

        Parameters
        ----------
        n : int
            The number of curves.
        levels : sequence of float
            The nominal coverages, each between 0 and 1.
        """


class ErrorBootstrap(Protocol):
    """A method that resamples prediction errors, from which regions are built.

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SieveBootstrap(boot=100).errors(curves, ftslab.FAR(), 1, 0).errors.shape
    (100, 32)
    """

    def errors(self, data: Curves, predictor: Predictor, horizon: int, rng: Seed) -> BootstrapErrors:
        """Resample the error of a forecast.

        Parameters
        ----------
        data : Curves or array_like, shape (n, J)
            The series, oldest curve first.
        predictor : Predictor
            The forecasting method.
        horizon : int
            How many steps ahead the target lies.
        rng : Generator or int
            The source of the random numbers, or a seed.

        Returns
        -------
        BootstrapErrors
        """


class HorizonTuning(Protocol):
    """A fit that chooses other values for each horizon. Its `tuning` holds those for one step ahead."""

    def tuning_at(self, horizon: int) -> dict[str, float]:
        """Return the values that were chosen for forecasts `horizon` steps ahead."""


class VolatilityFit(Protocol):
    """A fit that also forecasts the variance, which a study can then compare with the true one."""

    def variance(self, history: Curves) -> Array:
        """Return the conditional variance (J,) of the curve that follows `history`."""


class Segmentation(Protocol):
    """A test that looks for several changes. The audit also checks how many it finds."""

    def beside(self, curves: Curves, index: int, rng: np.random.Generator) -> tuple[int, ...]:
        """Return the places of all changes, given that another test has shown one after `index` curves."""


class GriddedProcess(Protocol):
    """A process that knows the number J of its `points`, so that settings can be checked before it is sampled."""

    points: int


class ConditionalProcess(Protocol):
    """What a process may reveal about its future, so that a study can compare with the truth. Each is optional."""

    def conditional_variance(self, history: Curves) -> Array:
        """Return the true variance (J,) of the curve that follows `history`."""

    def futures(self, history: Curves, count: int, rng: np.random.Generator) -> Array:
        """Draw (count, J) from the true distribution of the curve that follows `history`."""

    def with_futures(self, n: int, horizon: int, count: int, rng: Seed) -> tuple[Curves, Array]:
        """Draw a series of n curves, and (count, J) from the distribution of the curve `horizon` steps after it."""


class KnownProcess(Protocol):
    """A process whose next curve is `conditional_mean` plus independent `noise`.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> process = ftslab.bands_model(points=32)
    >>> process.conditional_mean(curves).shape, process.noise(5, np.random.default_rng(0)).shape
    ((32,), (5, 32))
    """

    def conditional_mean(self, history: Curves) -> Array:
        """Return the true model's forecast (J,) of the next curve.

        Parameters
        ----------
        history : Curves
            The curves up to the origin.
        """

    def noise(self, count: int, rng: np.random.Generator) -> Array:
        """Draw innovations (count, J).

        Parameters
        ----------
        count : int
            The number of curves to draw.
        rng : Generator or int
            The source of the random numbers, or a seed.
        """
