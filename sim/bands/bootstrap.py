"""Bands from bootstrap prediction errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from sim.bands.caveats import too_few_errors
from sim.bands.result import check_interval, check_request, support_of
from sim.bootstrap.prediction import SieveBootstrap
from sim.bootstrap.residual import ResidualBootstrap
from sim.checks import require_choice
from sim.component import BuiltIn
from sim.curves.series import CurvesLike, Seed, as_curves
from sim.protocols import ErrorBootstrap, Predictor
from sim.results.bands import Bands


@dataclass(frozen=True, kw_only=True)
class _BootstrapBands(BuiltIn):
    """The part of a band method that turns the errors of an `ErrorBootstrap`, its other base, into bands.

    The `pointwise` intervals are `symmetric`, which is (22) at each point, or `equal_tailed`. `interval` restricts the
    bands to a part [a, b] of the grid.
    """

    pointwise: str = "symmetric"
    interval: Sequence[float] | None = None

    def _check_bands(self) -> None:
        require_choice("pointwise", self.pointwise, ["symmetric", "equal_tailed"])
        check_interval(self.interval)

    def bands(
        self,
        data: CurvesLike,
        predictor: Predictor,
        levels: Sequence[float] = (0.8, 0.95),
        horizon: int = 1,
        rng: Seed = None,
    ) -> Bands:
        """Bands for the curve `horizon` steps ahead, with all levels from one bootstrap."""
        check_request(levels, horizon)
        curves = as_curves(data)
        support = support_of(curves, self.interval)
        sample = cast(ErrorBootstrap, self).errors(curves, predictor, horizon, rng)
        equal_tailed = self.pointwise == "equal_tailed"
        bands = Bands.from_errors(sample.forecast[support], sample.errors[:, support], levels, equal_tailed)
        if len(curves) < len(sample.errors):
            caveats = too_few_errors(levels, len(curves), "curves")
        else:
            caveats = too_few_errors(levels, len(sample.errors), "bootstrap replicates")
        return bands.describing(sample.tuning, support, caveats)


@dataclass(frozen=True, kw_only=True)
class SieveBands(SieveBootstrap, _BootstrapBands):
    """The sieve bootstrap's prediction bands, for any predictor.

    Parameters
    ----------
    pointwise : str, default "symmetric"
        The form of the pointwise intervals: `symmetric`, which is (22) at each point, or `equal_tailed`.
    interval : pair of float, optional
        The part [a, b] of the grid that the bands cover. By default all of it.
    m : int or str, default "variance"
        The number of components in the VAR, or a rule: `variance`, `aic`, `bic`, `eigenvalue_ratio` or `gvr`.
    p : int or str, default "aicc"
        The order of the VAR: a number, or `aicc` for the best up to `max_p` that the series can support.
    m_variance : float, default 0.85
        The share that the rules `variance` and `gvr` ask for.
    max_p : int, default 9
        The highest order for `p="aicc"`.
    var_fit : str, default "yule_walker"
        The estimator of the VAR: `yule_walker` or `least_squares`.
    boot : int, default 1000
        The number B of replicates.
    k : int, optional
        How many observed curves end each pseudo-series. By default as many as the predictor uses.
    refit : bool, default True
        Whether to fit the predictor anew on each pseudo-series. If not, its estimation error is left out.
    reselect : bool, default False
        Whether to choose the predictor's tuning anew too, which is slow.
    center_errors : bool, default False
        Whether to subtract the errors' mean, which removes the shift due to a misspecified predictor.

    Notes
    -----
    Equation (22): the forecast ± q·σ*(t), where σ* is the standard deviation of the errors of `SieveBootstrap` and q
    the quantile of sup |E*(t)|/σ*(t).

    References
    ----------
    Paparoditis and Shang (2023).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.SieveBands().bands(curves, ftslab.FAR(), levels=[0.8, 0.95], rng=1).upper.shape
    (2, 32)
    """

    first_defaults = SieveBootstrap.first_defaults | {"pointwise": "symmetric", "interval": None}

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_bands()


@dataclass(frozen=True, kw_only=True)
class ResidualBands(ResidualBootstrap, _BootstrapBands):
    """Bands for the kernel predictor from its regression bootstrap.

    Parameters
    ----------
    pointwise : str, default "symmetric"
        The form of the pointwise intervals: `symmetric`, which is (22) at each point, or `equal_tailed`.
    interval : pair of float, optional
        The part [a, b] of the grid that the bands cover. By default all of it.
    residuals : str, default "fitted"
        The kind of residuals: `fitted`, as in Algorithm 7.1, or `predictive` (leave one out), as in 7.2.
    oversmoothing : float, default 1.0
        The ratio of the pilot bandwidth b to the predictor's bandwidth.
    boot : int, default 1000
        The number B of replicates.
    fitted_values : str, default "in_sample"
        What `fitted` residuals are taken from: the `in_sample` fit, or `leave_one_out` values.

    Notes
    -----
    The predictive roots of `ResidualBootstrap` are studentised as in (22) of Paparoditis and Shang (2023).

    References
    ----------
    Zhu and Politis (2017).

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.ResidualBands().bands(curves, ftslab.KernelPredictor(), levels=[0.9], rng=1).upper.shape
    (1, 32)
    """

    first_defaults = ResidualBootstrap.first_defaults | {"pointwise": "symmetric", "interval": None}

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_bands()
