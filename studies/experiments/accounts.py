"""What each built-in experiment does and estimates, in the sentences that `Results.describe` prints.

Mathematics stands between dollar signs, as in a `ModelFormula`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sim.processes.shift import SHAPES_IN_LATEX, SHIFT_SYMBOLS, SHIFTED_CURVES


@dataclass(frozen=True)
class Account:
    """An experiment as a paper would describe it.

    Attributes
    ----------
    estimand
        What the methods aim at.
    replication
        What is computed in one replication.
    symbols
        The symbols of the settings that the sentences use.
    change
        How the setting `jump` alters the curves of the process.
    pairing
        An exception to the rule that cells with one stream see the same data.
    """

    estimand: str
    replication: str
    symbols: Mapping[str, str] = field(default_factory=dict)
    change: str = ""
    pairing: str = ""


# The settings of built-in experiments that shape the data, and not what is done with them.
OF_THE_DATA = ("n", "transform", "changes", "jump", "position", "rate", "shape")

# A setting at this value does nothing, and is not mentioned. At any other, the sentence explains it.
OPTIONAL: dict[str, tuple[Any, str]] = {
    "transform": ("none", "The curves are transformed first, and all criteria are on that scale."),
    "jump": (0, ""),
    "season": ("none", "A season is removed before a method is applied."),
    "trend": ("none", "A trend is removed before a method is applied."),
    "bounds": (None, "Forecasts and bands are cut to the known bounds."),
    "null": (None, "The series under the null hypothesis differs in the settings that `null` names."),
    "exact_up_to": (
        1,
        "A CUSUM test stops simulating once its p-value must exceed `exact_up_to`, and gives the sequential p-value "
        "of Besag and Clifford (1991).",
    ),
}

_ORIGINS = (
    "The last share $s$ of the series is forecast, each curve from those that lie at least $h$ steps before it, with "
    "the predictor fitted anew at each origin."
)
_ROLLING_SYMBOLS = {"test_share": "s", "horizon": "h", "level": r"1 - \alpha"}
_BANDS = Account(
    r"The target is the future curve $X_{t+h}$, which a prediction band from the curves up to time $t$ should contain "
    r"with the probability $1 - \alpha$, both at each point and as a whole.",
    f"{_ORIGINS} A replication averages over the origins of one series.",
    _ROLLING_SYMBOLS,
)
_FORECASTS = replace(_BANDS, estimand="The target is the future curve $X_{t+h}$, given the curves up to time $t$.")
_ONE_ORIGIN = f"{_ORIGINS} Each origin counts as one replication."
_NEW_SEED = "A replication repeats this on the same data with new random numbers."

_SHAPES = ", ".join(f"${formula}$ for `{name}`" for name, formula in SHAPES_IN_LATEX.items())
_TEST = Account(
    "The target is the decision between a test's null hypothesis and its alternative.",
    r"A replication applies the test to one series, at the level $\alpha$.",
    {"alpha": r"\alpha"} | SHIFT_SYMBOLS,
    f"{SHIFTED_CURVES} where $X_t$ is the process above, and the shape $g(u)$ is {_SHAPES}.",
)
_OF_THE_OPERATOR = Account(
    r"The estimand is the autocorrelation operator $\rho$.",
    r"A replication fits the estimator $\hat{\rho}$ to $n$ curves. The error is the norm "
    r"of $(\rho - \hat{\rho})(X_n)$, "
    r"where with `error` = `truncated` the operator $\rho$ is cut to as many sines as the estimator has components. "
    r"The error is compared with the curve $\xi_n = (\log n)^\beta / n^{1/q}$.",
    {"beta": r"\beta", "root": "q"},
    pairing=(
        "The exception is a size above 10,000 for an estimator that needs only the moments of the curves. Each such "
        "size has a path of its own, of which only the sums are drawn."
    ),
)

ACCOUNTS = {
    "rolling_origin": _BANDS,
    "rolling_on_data": replace(_BANDS, replication=f"{_ORIGINS} {_NEW_SEED}"),
    "each_origin": replace(_BANDS, replication=_ONE_ORIGIN),
    "benchmark_on_process": _BANDS,
    "benchmark_on_data": replace(_BANDS, replication=_ONE_ORIGIN),
    "forecast_error": _FORECASTS,
    "forecast_error_on_data": replace(_FORECASTS, replication=_ONE_ORIGIN),
    "conditional_error": Account(
        "The estimand is the conditional mean squared error of the forecast $h$ steps after the last curve.",
        f"The error is estimated from the bootstrap's prediction errors. {_NEW_SEED}",
        {"horizon": "h"},
    ),
    "region_coverage": Account(
        r"The target is the next curve $X_{n+1}$, which a prediction region should contain with the probability "
        r"$1 - \alpha$, given the sample.",
        "A replication makes one region from $n$ curves, and counts how many of $F$ independent next curves lie in it. "
        "The region is a ball in the given `norm`, or with `band` the method's band.",
        {"level": r"1 - \alpha", "futures": "F"},
    ),
    "error_density": Account(
        "The estimand is the distribution of the kernel estimator's error, at one curve of a reference series and on "
        "one principal component.",
        "A replication gives one true error, from a new series, and one bootstrap error, from the reference series.",
    ),
    "rejection": _TEST,
    "power": replace(
        _TEST,
        replication=r"A replication applies the test to one series, and to one under the null hypothesis. The "
        r"latter give the threshold at which the test has exactly the size $\alpha$.",
    ),
    "segmentation": Account(
        "The estimands are the number and the dates of the changes in the mean.",
        "A replication applies the method to one series. With one change, it also makes an interval for the date.",
        {"jump": r"\delta", "changes": "k"},
        r"The mean steps up and down in turn by $\delta$, at $k$ equally spaced dates.",
    ),
    "estimation_error": Account(
        "The estimand is the next curve's conditional mean or variance, as `moment` says, given the past.",
        "A replication fits the predictor to $n$ curves, and averages its error's `norm` over the next $F$ curves.",
        {"futures": "F"},
    ),
    "parameter_error": Account(
        "The estimand is the `parameter` of the process.",
        "A replication estimates it from $n$ curves, and takes the absolute error.",
    ),
    "arh_error": _OF_THE_OPERATOR,
    "arh_bound": replace(
        _OF_THE_OPERATOR,
        replication="A replication computes the upper bound (77) of Álvarez-Liébana (2017) on the estimator's error "
        r"in the operator norm, from $n$ curves. It is compared with the curve $\xi_n = (\log n)^\beta / n^{1/q}$.",
    ),
    "arh_kernel": Account(
        "Nothing is estimated: the study shows the true operator.",
        "The operator's kernel and norm are computed, and nothing is random.",
    ),
}
