"""Estimating the CPU time of a cell of a rolling experiment, before it is run."""

from contextlib import suppress
from typing import Any, NamedTuple

from sim import AueBands, BandMethod, Curves, Fit, Predictor, SieveBands
from sim.calls import fit_of, refit
from sim.clock import cpu_seconds
from sim.curves.panel import members_of
from sim.traits import traits_of
from studies.data.transforms import transformed
from studies.experiments.base import Draw, Experiment
from studies.experiments.rolling import RollingOnData, RollingOrigin


class Timing(NamedTuple):
    """A predictor's fit, with the seconds that it took, and those of a refit with its forecast."""

    fit: Fit
    fitting: float
    refitting: float


def estimated_seconds(experiment: Experiment, reps: int, stream: str, fits: dict[int, Timing], budget: float) -> float:
    """Estimate the time of `reps` replications by timing one of them.

    If the predictor's fits alone would take over twice the `budget`, their time is returned, since one replication
    might take minutes. `fits` keeps each predictor's timing for other cells. A cell that cannot run at all costs
    infinity.
    """
    assert isinstance(experiment, RollingOnData | RollingOrigin)
    if isinstance(experiment, RollingOnData):
        series = transformed(experiment.data, experiment.transform)
        origins = reps
    else:
        series = Draw(0, stream, 0).series(experiment.process, experiment.n)
        origins = reps * round(experiment.test_share * experiment.n)
    members = members_of(series)
    origins *= len(members)
    curves = next(iter(members.values()))
    curves = curves.looking_ahead(experiment.horizon).head(len(curves) - experiment.horizon)
    predictor = experiment.predictor
    needs_covariates = (curves.covariates or curves.lagged) and traits_of(predictor).uses_covariates
    if needs_covariates and isinstance(experiment.method, SieveBands):
        return float("inf")

    with suppress(Exception, SystemExit):  # the run will count the failure
        if id(predictor) not in fits:
            fits[id(predictor)] = _timed(predictor, curves, experiment.horizon)
        timing = fits[id(predictor)]
        refits = _refit_count(experiment.method, timing.fit, len(curves))
        seconds_of_fits = origins * (timing.fitting + refits * timing.refitting)
        if seconds_of_fits > 2 * budget:
            return seconds_of_fits
        batch: list[Any] = [experiment]
        # Only the second call is timed. The first compiles, and computes what the origins share.
        for rep in (reps - 1, max(reps - 2, 0)):
            started = cpu_seconds()
            experiment.replicate(batch, Draw(0, stream, rep))
        return reps * (cpu_seconds() - started)
    return 0.0


def has_shortcut(method: BandMethod, fit: Fit) -> bool:
    """Say whether a fit has the optional method of `Refittable` that saves this band method its many refits."""
    shortcut = "refit_batch" if isinstance(method, SieveBands) else "rolling_forecasts"
    return hasattr(fit, shortcut)


def _timed(predictor: Predictor, curves: Curves, horizon: int) -> Timing:
    """Time one fit of a predictor, and one refit with its forecast."""
    started = cpu_seconds()
    fit = fit_of(predictor, curves)
    fitting = cpu_seconds() - started
    fit.predict(curves, horizon)
    started = cpu_seconds()
    refit(predictor, fit, curves.with_values(curves.values)).predict(curves, horizon)
    return Timing(fit, fitting, cpu_seconds() - started)


def _refit_count(method: BandMethod, fit: Fit, n: int) -> float:
    """Return how often a method fits the predictor anew for one band from n curves."""
    if has_shortcut(method, fit):
        return 0
    if isinstance(method, SieveBands) and method.refit:
        return method.boot
    if isinstance(method, AueBands):
        return n / 2
    return 0
