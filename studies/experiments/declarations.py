"""The declaration of every built-in criterion, and the defaults for a user's own.

A built-in experiment lists the names of its criteria, and each of those names has one entry here.
"""

import re
from dataclasses import replace

from studies.common.criterion import HIGHEST, LOWEST, Criterion, Target, how_to_declare
from studies.experiments.base import Experiment
from studies.experiments.criteria import NORM_SUFFIX, TUNING_PREFIX, further_statistic, is_frequency

REJECTION_RATE = "rejection_rate"
INTERVAL_SCORES = ("interval_score", "score_to_naive", "score_to_true")


def _rate(name: str, display_name: str, target: Target, meaning: str) -> Criterion:
    return Criterion(name, display_name, "rate", target, meaning)


def _score(name: str, display_name: str, target: Target, meaning: str) -> Criterion:
    return Criterion(name, display_name, "score", target, meaning)


_OF_BANDS = [
    _rate(
        "coverage_pointwise",
        "pointwise coverage",
        "level",
        "the share of the future curves' points that lie in their pointwise intervals",
    ),
    _rate(
        "coverage_uniform", "uniform coverage", "level", "the share of the future curves that lie wholly in the band"
    ),
    _rate(
        "cpd_pointwise",
        "pointwise CPD",
        LOWEST,
        "the coverage probability difference, the mean distance of a replication's pointwise coverage from the level",
    ),
    _rate(
        "cpd_uniform",
        "uniform CPD",
        LOWEST,
        "the coverage probability difference, the mean distance of a replication's uniform coverage from the level",
    ),
    _score(
        "interval_score",
        "interval score",
        LOWEST,
        "the width of the pointwise intervals plus a penalty for each point outside them",
    ),
    _score("width", "pointwise width", LOWEST, "the mean width of the pointwise intervals"),
    _score("width_uniform", "band width", LOWEST, "the mean width of the simultaneous band"),
    _score("score_to_naive", "score / naive", LOWEST, "the interval score divided by that of the naive forecast"),
    _score("score_to_true", "score / true model", LOWEST, "the interval score divided by that of the true model"),
]
_OF_FORECASTS = [
    _score("mse", "MSE", LOWEST, "the mean squared error of the forecast"),
    _score("rmse", "RMSE", LOWEST, "the root of the forecast's mean squared error"),
    _score("mae", "MAE", LOWEST, "the mean absolute error of the forecast"),
    _score("mape", "MAPE", LOWEST, "the mean absolute error of the forecast in percent of the true value"),
    _score("skill", "skill", HIGHEST, "one minus the mean squared error divided by that of repeating the last curve"),
    _score("mse_to_naive", "MSE / naive", LOWEST, "the mean squared error divided by that of the naive forecast"),
    _score("mse_to_true", "MSE / true model", LOWEST, "the mean squared error divided by that of the true model"),
]
_OF_REGIONS = [
    _rate(
        "coverage", "coverage", "level", "the share of next curves in the region, if they scatter around the estimate"
    ),
    _rate(
        "coverage_true",
        "true coverage",
        "level",
        "the share of next curves in the region, if they scatter around their true conditional mean",
    ),
    _score("radius", "radius", LOWEST, "the radius of the region, or half the mean width of a band"),
    _score("true_bias", "true bias", 0.0, "the mean of the estimator's error over new series"),
    _score("bootstrap_bias", "bootstrap bias", 0.0, "the mean of the estimator's error over bootstrap series"),
    _score("true_sd", "true SD", LOWEST, "the standard deviation of the estimator's error over new series"),
    _score("bootstrap_sd", "bootstrap SD", LOWEST, "the standard deviation of the error over bootstrap series"),
]
_OF_TESTS = [
    # This target holds for a size. `StoredRun.criterion` makes it the highest where the rate is a power.
    _rate(
        REJECTION_RATE,
        "rejection rate",
        "alpha",
        "the share of replications in which the test rejects at the level alpha",
    ),
    _rate(
        "corrected_power",
        "size-corrected power",
        HIGHEST,
        "the rejection rate at the threshold that rejects exactly the share alpha under the null hypothesis",
    ),
    _score(
        "critical_value", "critical value", None, "the 1 - alpha quantile of the statistic under the null hypothesis"
    ),
    _score(
        "location_error", "location error", LOWEST, "the distance from the found to the true change, as a share of n"
    ),
    _score("count", "changes found", None, "the number of changes that were found"),
    _rate("count_right", "right count", HIGHEST, "the share of replications that found the true number of changes"),
    _rate(
        "none_too_many", "no false change", HIGHEST, "the share of replications that found no more changes than exist"
    ),
    _score(
        "place_error",
        "location error",
        LOWEST,
        "the mean distance from a true change to the nearest one found, as a share of n",
    ),
    _rate("covered", "coverage", "level", "the share of replications whose interval holds the true value"),
    _score("interval_length", "interval length", LOWEST, "the length of the interval for the date, as a share of n"),
]
_OF_ESTIMATORS = [
    _rate("exceedance_rate", "exceedance rate", LOWEST, "the share of replications whose error exceeds the curve ξ"),
    _score("mean_error", "mean error", LOWEST, "the mean of the error's norm, or of its upper bound"),
    _score("convergence_rate", "convergence rate", HIGHEST, "the exponent r for which the mean error falls like n^-r"),
    _score("norm", "operator norm", None, "the norm of the true operator"),
    _score("error", "error", LOWEST, "the mean distance of the estimate from the truth"),
]
_OF_THE_AUDIT = [
    _rate("differenced", "differenced", None, "the share of series that trend=auto differences"),
    _rate("seasonal", "found seasonal", None, "the share of series in which season=auto finds a season"),
    _rate("found", "region found", HIGHEST, "the share of searches that end in the planted region"),
    _score("root_error", "error of solve", LOWEST, "the distance of the solution from the true one, as a share of it"),
    _score("root_width", "width of solve", LOWEST, "the length of its interval, as a share of the true solution"),
    _rate("all_kept", "all kept", None, "the share of confidence sets that keep all of the equally good methods"),
]
BUILT_IN = {
    criterion.name: criterion
    for group in (_OF_BANDS, _OF_FORECASTS, _OF_REGIONS, _OF_TESTS, _OF_ESTIMATORS, _OF_THE_AUDIT)
    for criterion in group
}
# What a rejection rate is called where a study declares in which cells its null hypothesis holds
SIZE = replace(BUILT_IN[REJECTION_RATE], name="size", display_name="size")
POWER = replace(BUILT_IN[REJECTION_RATE], name="power", display_name="power")


def declared_criterion(name: str, experiment: type[Experiment], is_rate: bool = False) -> Criterion:
    """Return the declaration of one of an experiment's criteria. Its target may still be the name of a setting.

    `is_rate` says whether the values are shares, which matters only for a criterion that is not built in.
    """
    if name in BUILT_IN and _is_built_in(name, experiment):
        return BUILT_IN[name]
    if name.startswith(TUNING_PREFIX):
        setting = name.removeprefix(TUNING_PREFIX)
        return Criterion(name, f"chosen {setting}", meaning=f"the mean of the {setting} that the method chose")
    if is_frequency(name):
        return Criterion(name, kind="rate")
    if further := further_statistic(name):
        base, statistic = further
        return _of_statistic(name, declared_criterion(base, experiment), statistic)
    return Criterion(name, kind="rate" if is_rate else "score", target=_default_target(name, is_rate))


def is_descriptive(criterion: Criterion) -> bool:
    """Whether a declared criterion has no best value by its nature, as a chosen setting or a frequency has none."""
    if criterion.target is not None:
        return False
    return criterion in BUILT_IN.values() or criterion.name.startswith(TUNING_PREFIX) or is_frequency(criterion.name)


def how_to_give_target(criterion: Criterion) -> str:
    """Tell the user how to declare the target of a criterion that has none."""
    if criterion is BUILT_IN[REJECTION_RATE]:
        return "Declare which cells are sizes, as in null={jump:0}, or give best=highest if all of them are powers."
    return how_to_declare(criterion.name)


def _is_built_in(name: str, experiment: type[Experiment]) -> bool:
    """Say whether one of ftslab's own classes declares this criterion of the experiment.

    A user's criterion may have the name of a built-in one and mean something else.
    """
    for kind in experiment.__mro__:
        if kind.__module__.startswith("studies."):
            declared = [*vars(kind).get("criteria", ()), *vars(kind).get("_on_request", ())]
            if name in declared:
                return True
    return False


def _of_statistic(name: str, base: Criterion, statistic: str) -> Criterion:
    """Declare a statistic of the criterion `base`. The lowest spread is best, and a quantile keeps the target."""
    if statistic == "sd":
        return Criterion(name, f"SD of {base.display_name}", target=LOWEST)
    if statistic == "rmse":
        return Criterion(name, f"root mean square of {base.display_name}", target=LOWEST)
    words = "median" if statistic == "median" else f"{statistic.removeprefix('q')}% quantile"
    return replace(base, name=name, display_name=f"{words} of {base.display_name}", kind="score", meaning="")


def _default_target(name: str, is_rate: bool) -> Target:
    """Return the default target of a user's criterion, as docs/journal.md lists it. The key `best` overrides it."""
    if name.endswith(NORM_SUFFIX):
        return LOWEST
    if name.startswith("coverage") or name == "covered":
        return "level"
    if re.search(r"(?<![a-z])power", name) or name in ("skill", "count_right"):
        return HIGHEST
    if "bias" in name:
        return 0.0
    if is_rate or name in (REJECTION_RATE, "critical_value", "count"):
        return None
    return LOWEST
