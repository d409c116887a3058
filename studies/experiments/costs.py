"""What a cell of a rolling experiment will cost."""

from contextlib import suppress
from typing import Any, NamedTuple

from sim import AueBands, Curves, Fit, Predictor, SieveBands
from sim.calls import fit_of, refit
from sim.clock import cpu_seconds
from sim.curves.panel import members_of
from sim.traits import traits_of
from studies.data.transforms import transformed
from studies.experiments.base import Draw


class Timing(NamedTuple):
    fit: Fit
    fitting: float
    refitting: float


def estimated_seconds(experiment: Any, reps: int, stream: str, fits: dict[int, Timing], budget: float) -> float:
    """From the time of one origin, or of one fit where a single origin might take minutes.

    `fits` keeps each predictor's timing for other cells. A cell that cannot run at all costs infinity.
    """
    if hasattr(experiment, "data"):
        curves = transformed(experiment.data, experiment.transform)
        origins = reps
    else:
        curves = Draw(0, stream, 0).series(experiment.process, experiment.n)
        origins = reps * round(experiment.test_share * experiment.n)
    origins *= len(members_of(curves))
    curves = next(iter(members_of(curves).values()))
    curves = curves.looking_ahead(experiment.horizon).head(len(curves) - experiment.horizon)
    predictor = experiment.predictor
    if (
        isinstance(experiment.method, SieveBands)
        and (curves.covariates or curves.lagged)
        and traits_of(predictor).uses_covariates
    ):
        return float("inf")
    with suppress(Exception, SystemExit):  # the run will count the failure
        if id(predictor) not in fits:
            fits[id(predictor)] = _timed(predictor, curves, experiment.horizon)
        timing = fits[id(predictor)]
        least = origins * (timing.fitting + _refits(experiment.method, timing.fit, len(curves)) * timing.refitting)
        if least > 2 * budget:
            return least
        for rep in (reps - 1, max(reps - 2, 0)):  # the first call compiles, and fills what origins share
            started = cpu_seconds()
            experiment.replicate([experiment], Draw(0, stream, rep))
        return reps * (cpu_seconds() - started)
    return 0.0


def _timed(predictor: Predictor, curves: Curves, horizon: int) -> Timing:
    started = cpu_seconds()
    fit = fit_of(predictor, curves)
    fitting = cpu_seconds() - started
    fit.predict(curves, horizon)
    started = cpu_seconds()
    refit(predictor, fit, curves.with_values(curves.values)).predict(curves, horizon)
    return Timing(fit, fitting, cpu_seconds() - started)


def _refits(method: Any, fit: Fit, n: int) -> float:
    """How often a method fits anew for one band, where the fit offers it no shortcut."""
    if isinstance(method, SieveBands) and method.refit and not hasattr(fit, "refit_batch"):
        return method.boot
    return n / 2 if isinstance(method, AueBands) and not hasattr(fit, "rolling_forecasts") else 0
