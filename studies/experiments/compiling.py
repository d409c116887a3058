"""Whether a run is so small that NumPy finishes it before its loops would have been compiled."""

import math
from collections.abc import Iterable

from sim import FAR, AueBands, ConformalBands, KernelPredictor, LastCurve, Mean, ScoreVAR, SieveBands, UnivariateScores
from sim.compiled import is_cached
from sim.rolling.bands import has_one_pass
from studies.experiments.base import Experiment, points_of
from studies.experiments.origins import Origins
from studies.experiments.rolling import RollingOnData, RollingOrigin

# The components whose cost in NumPy is known. Others may depend on compiled loops far more.
_METHODS = (SieveBands, AueBands, ConformalBands)
_PREDICTORS = (FAR, ScoreVAR, UnivariateScores, KernelPredictor, Mean, LastCurve)

# Rough CPU seconds, measured on one machine. Only their ratios matter.
_COMPILING = 10.0
_ORIGIN = 1e-3  # for curves of 100 points
_BOOTSTRAP_VALUE = 1e-8  # for each replicate and point
_PSEUDO_CURVE = 4e-7  # for each replicate and curve, where the predictor is refitted


def avoids_compiling(cells: Iterable[tuple[Experiment, int]]) -> bool:
    """Say whether to run these experiments, each with its number of replications, in NumPy alone.

    That is so for a small study of bands whose loops are not compiled yet. The results agree to single precision.
    """
    seconds = 0.0
    modules: set[str] = set()
    for experiment, reps in cells:
        if not isinstance(experiment, RollingOrigin | RollingOnData):
            return False
        seconds += reps * _seconds_in_numpy(experiment)
        if seconds > _COMPILING:
            return False
        modules |= _loop_modules(experiment)
    return not all(is_cached(module) for module in sorted(modules))


def _seconds_in_numpy(experiment: RollingOrigin | RollingOnData) -> float:
    """Estimate the time of one replication, or return infinity where it is not known."""
    method = experiment.method
    if type(method) not in _METHODS or type(experiment.predictor) not in _PREDICTORS:
        return math.inf
    if isinstance(experiment, RollingOrigin):
        n = experiment.n
        points = points_of(experiment.process)
    else:
        n = len(experiment.data.curves)
        points = experiment.data.curves.points

    seconds = _ORIGIN * max(points / 100, 1) ** 2
    if isinstance(method, SieveBands):
        seconds += _BOOTSTRAP_VALUE * method.boot * points
        if method.refit:
            seconds += _PSEUDO_CURVE * method.boot * n
    if experiment.replications() is not None:  # a replication is then a single origin
        return seconds
    return seconds * len(Origins(n, experiment.test_share, experiment.horizon, experiment.window).all)


def _loop_modules(experiment: RollingOrigin | RollingOnData) -> set[str]:
    """Return the modules with the loops that this experiment is sure to use, and that are slowest to compile."""
    method = experiment.method
    is_one_pass = has_one_pass(method, experiment.predictor) and experiment.replications() is None
    modules = {"sim.fpca.loops"} if is_one_pass else set()
    if isinstance(method, SieveBands):
        if is_one_pass:
            modules.add("sim.rolling.error_loops")
        if method.refit:
            modules.add("sim.resampling.backward_kernel")
        if method.refit and isinstance(experiment.predictor, FAR | ScoreVAR | UnivariateScores):
            modules.add("sim.resampling.refit_kernel")
    return modules
