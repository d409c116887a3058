"""What a process, a predictor, a band method and a test must offer, and what they may. Any class that fits will do."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np

from sim.curves.series import Array, Curves, Seed

if TYPE_CHECKING:
    from sim.changepoint.cusum import ChangeTest
    from sim.resampling.pseudo import PseudoSeries
    from sim.results.bands import Bands
    from sim.results.errors import BootstrapErrors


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
    def draw(self, count: int, points: int, rng: np.random.Generator) -> Array:
        """Draw independent curves on equally spaced points of [0, 1].

        Parameters
        ----------
        count : int
            How many to draw.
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
    ) -> "Bands":
        """Bands at all levels for one future curve.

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

    def test(self, curves: Curves, rng: np.random.Generator) -> "ChangeTest":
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
        """The bytes that it needs beyond a few copies of the series.

        Parameters
        ----------
        n : int
            The number of curves.
        points : int
            The number J of points of a curve.
        """

    def unused(self) -> set[str]:
        """The settings that have no effect, given the others. Setting one is then refused."""

    def notes(self) -> list[str]:
        """What a reader of the results must know."""


class DescribedFit(Protocol):
    """What a fit may say of itself. Each member is optional.

    Attributes
    ----------
    lags : int
        How many past curves a forecast uses; else 1.
    parameters : int
        The coefficients in one equation; else 1.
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

    lags: int  # how many past curves a forecast uses; else 1
    parameters: int  # the coefficients in one equation; else 1
    tuning: dict[str, float]  # the values chosen, reported as chosen_NAME


class Refittable(Protocol):
    """Shortcuts that a fit may offer to the band methods, which else call `fit` again and again.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.Drift().fit(curves).refit_many(np.stack([curves.values, -curves.values]), curves, 1).shape
    (2, 32)
    """

    def refit(self, curves: Curves) -> Fit:
        """A new fit with the same tuning.

        Parameters
        ----------
        curves : Curves
            The series, oldest curve first.
        """

    def refit_many(self, series: Array, history: Curves, horizon: int) -> Array | None:
        """The forecasts (b, J) from `history` of a fit to each of several series, or None for the slow path.

        Parameters
        ----------
        series : ndarray, shape (b, n, J)
            The series to fit.
        history : Curves
            The curves up to the origin.
        horizon : int
            How many steps ahead the target lies.
        """

    def refit_batch(self, pseudo: "PseudoSeries", horizon: int) -> Array | None:
        """As `refit_many`, for pseudo-series that are kept as scores and indices, and never built.

        Parameters
        ----------
        pseudo : PseudoSeries
            The sieve's pseudo-series.
        horizon : int
            How many steps ahead the target lies.
        """

    def forward_forecasts(self, start: int, horizon: int) -> Array:
        """As `rolling_forecasts`, but with no estimate or choice that has seen its target.

        Parameters
        ----------
        start : int
            The first origin, as a number of curves seen.
        horizon : int
            How many steps ahead the target lies.
        """

    def rolling_forecasts(self, start: int, horizon: int) -> Array:
        """The forecasts (n − horizon − start + 1, J) from the first `start`, `start` + 1, … curves.

        Parameters
        ----------
        start : int
            The first origin, as a number of curves seen.
        horizon : int
            How many steps ahead the target lies.
        """


class Selective(Protocol):
    """What a band method may refuse before the work starts, by raising `InputError`.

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

    def errors(self, data: Curves, predictor: Predictor, horizon: int, rng: Seed) -> "BootstrapErrors":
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
        """The true model's forecast (J,) of the next curve.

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
            How many to draw.
        rng : Generator or int
            The source of the random numbers, or a seed.
        """
