"""Which stated probability each part of the audit checks, and the verdict on it."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol, runtime_checkable

import pandas as pd

from sim import KnownSeries
from sim.inference.intervals import LEVEL
from studies.engine.plan import Plan
from studies.store.design import Cell

HOLDS = "holds"
TOO_BOLD = "too bold"
TOO_CAUTIOUS = "too cautious"
SIZE = "size"  # the one claim that states a rate of errors; all others state one minus that rate
COLUMNS = ["claim", "case", "predictor", "method", "nominal", "actual", "se", "score_to_true", "verdict"]
RULE = (
    "A claim holds unless its rate of errors is off by more than a tolerance plus two standard errors. "
    "The tolerance is 0.03, or a quarter of the stated rate of errors if that is more."
)
# The two tolerances that `RULE` states.
_TOLERANCE = 0.03
_RELATIVE_TOLERANCE = 0.25
# The description of a case leaves out the first group of axes, and gives the second by their values alone.
_AXES_LEFT_OUT = ("predictor", "method", "level", "alpha", "case", "variant")
_AXES_WITHOUT_NAME = ("dynamics", "summary", "losses", "values")


@runtime_checkable
class _HasSignificance(Protocol):
    """A search for several changes, which states its own chance of finding a false one."""

    significance: float


class AuditedClaim(NamedTuple):
    """A kind of stated probability, and the `criterion` that measures it.

    `method` names what makes the claim, if no key of the cell does. `nominal` is the stated probability, if it is
    fixed and not a setting of the cell.
    """

    name: str
    criterion: str
    method: str = ""
    nominal: float | None = None


def _of_verdicts(suffix: str) -> tuple[AuditedClaim, ...]:
    """List the claims on verdicts: a false claim is seldom said to hold, and a true one seldom to fail."""
    return (
        AuditedClaim("no_false_holds", "at_most_not_held", f"at_most{suffix}", 0.95),
        AuditedClaim("no_false_holds", "at_least_not_held", f"at_least{suffix}", 0.95),
        AuditedClaim("no_false_fails", "at_most_not_failed", f"at_most{suffix}", 0.95),
        AuditedClaim("no_false_fails", "at_least_not_failed", f"at_least{suffix}", 0.95),
    )


_OF_BANDS = (AuditedClaim("band", "coverage_uniform"), AuditedClaim("pointwise", "coverage_pointwise"))
_OF_PATHS = (AuditedClaim("path_interval", "covered"),)
_OF_TESTS = (AuditedClaim(SIZE, "rejection_rate"),)
_OF_DECISIONS = (AuditedClaim(SIZE, "differenced", "trend=auto"), AuditedClaim(SIZE, "seasonal", "season=auto"))
_OF_CHANGES = (AuditedClaim("changes", "none_too_many"),)
_OF_DATES = (AuditedClaim("date_interval", "covered", "change_interval"),)
CLAIMS: dict[str, tuple[AuditedClaim, ...]] = {
    "bands": _OF_BANDS,
    "grids": _OF_BANDS,
    "wide_bands": _OF_BANDS,
    "wide_far_bands": _OF_BANDS,
    "searched_bands": _OF_BANDS,
    "paths": _OF_PATHS,
    "panel_paths": _OF_PATHS,
    "adjusted": _OF_BANDS,
    "other_bands": _OF_BANDS,
    "own_bands": _OF_BANDS,
    "sizes": _OF_TESTS,
    "wide_sizes": _OF_TESTS,
    "searched_sizes": _OF_TESTS,
    "white_noise": _OF_TESTS,
    "wide_white_noise": _OF_TESTS,
    "other_sizes": _OF_TESTS,
    "trend_stationary": _OF_TESTS,
    "other_independent": _OF_TESTS,
    "constant_covariance": _OF_TESTS,
    "wide_other_sizes": _OF_TESTS,
    "unit_root": _OF_TESTS,
    "decisions": _OF_DECISIONS,
    "wide_decisions": _OF_DECISIONS,
    "searched_decisions": _OF_DECISIONS,
    "changes": _OF_CHANGES,
    "wide_changes": _OF_CHANGES,
    "searched_changes": _OF_CHANGES,
    "dates": _OF_DATES,
    "wide_dates": _OF_DATES,
    "searched_dates": _OF_DATES,
    "summaries": (AuditedClaim("mc_interval", "covered"),),
    "comparisons": (
        AuditedClaim("paired_interval", "covered"),
        AuditedClaim("confidence_set", "all_kept", nominal=0.9),
    ),
    "score_comparisons": (AuditedClaim("paired_interval", "covered"),),
    "solutions": (AuditedClaim("solve_interval", "covered", "solve"),),
    "worst_cases": (AuditedClaim("search_interval", "covered", "search"),),
    "shares": (AuditedClaim("share_interval", "covered", nominal=0.95),),
    "choices": (AuditedClaim("best_in_set", "best_kept", nominal=0.9),),
    "verdicts": _of_verdicts(""),
    "sequential_verdicts": _of_verdicts(" with stop=decided"),
}
WIDE_PARTS = {  # the parts that try the same claim on the wide families
    "bands": ("wide_bands", "wide_far_bands"),
    "sizes": ("wide_sizes",),
    "constant_covariance": ("wide_other_sizes",),
    "changes": ("wide_changes",),
}
PART_OF_A_TEST = {  # by its `valid_under`
    "stationarity": "sizes",
    "independence": "other_independent",
    "a constant covariance": "constant_covariance",
    "a unit root": "unit_root",
}
NO_DEFAULTS = (  # parts with the papers' methods, which a command uses only when asked to
    "adjusted",
    "other_bands",
    "own_bands",
    "other_sizes",
    "trend_stationary",
    "other_independent",
    "constant_covariance",
    "wide_other_sizes",
    "unit_root",
)


def judged(plan: Plan, summary: pd.DataFrame, claims: list[str], has_defaults: bool) -> pd.DataFrame:
    """Return the rows of audit.csv. `default` marks what the commands use when they are given no key."""
    if "part" not in summary:  # a run of one part has no such column
        summary = summary.assign(part=plan.design.parts[0].name)
    by_part_and_cell = summary.set_index(["part", "cell"])
    rows = []
    for cell in plan.design.cells:
        is_default = has_defaults and cell.part not in NO_DEFAULTS
        for row in _rows(cell, plan.experiments[cell.key], by_part_and_cell):
            if row["claim"] in claims:
                rows.append(row | {"default": is_default})
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "default", "reps", "failed"])
    return frame.sort_values("claim", key=lambda names: names.map(claims.index), kind="stable", ignore_index=True)


def by_claimant(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the range of the actual probabilities and the counts of the verdicts, by claim, method and level."""
    counted = {name.replace(" ", "_"): frame["verdict"] == name for name in (HOLDS, TOO_CAUTIOUS, TOO_BOLD)}
    groups = frame.assign(**counted).groupby(["claim", "predictor", "method", "nominal"], sort=False, as_index=False)
    return groups.agg(
        lowest=("actual", "min"),
        highest=("actual", "max"),
        worst_score=("score_to_true", "max"),
        **{name: (name, "sum") for name in counted},
    )


def worst_cases(frame: pd.DataFrame) -> pd.DataFrame:
    """Return, for each claim, method and level, the case in which errors are most frequent."""
    error_rates = frame["actual"].where(frame["claim"] == SIZE, 1 - frame["actual"]).dropna()
    groups = [frame[column] for column in ("claim", "predictor", "method", "nominal")]
    return frame.loc[error_rates.groupby(groups, sort=False).idxmax()]


def verdict(claim: str, nominal: float, actual: float, error: float) -> str:
    """Apply `RULE` to an `actual` probability with the standard error `error`."""
    if claim == SIZE:
        stated_errors = nominal
        excess_errors = actual - nominal
    else:
        stated_errors = 1 - nominal
        excess_errors = nominal - actual
    allowed = max(_TOLERANCE, _RELATIVE_TOLERANCE * stated_errors) + 2 * error
    if excess_errors > allowed:
        return TOO_BOLD
    if -excess_errors > allowed:
        return TOO_CAUTIOUS
    return HOLDS


def _rows(cell: Cell, experiment: Any, summary: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Give a row of audit.csv for each claim that the cell checks."""
    for claim in CLAIMS[cell.part]:
        if (cell.part, f"{cell.id}/{claim.criterion}") not in summary.index:
            continue
        result = summary.loc[cell.part, f"{cell.id}/{claim.criterion}"]
        nominal = _nominal(claim, cell, experiment)
        row = {
            "claim": claim.name,
            "case": _case(cell, experiment),
            "predictor": cell.factors.get("predictor", ""),
            "method": claim.method or cell.factors.get("method", ""),
            "nominal": nominal,
            "actual": result["estimate"],
            "se": result["se"],
            "reps": result["reps"],
            "failed": result["failed"],
        }
        if result["reps"] > 1:
            row["verdict"] = verdict(claim.name, nominal, result["estimate"], result["se"])
        if claim in _OF_BANDS:
            row["score_to_true"] = summary.loc[cell.part, f"{cell.id}/score_to_true"]["estimate"]
        yield row


def _nominal(claim: AuditedClaim, cell: Cell, experiment: Any) -> float:
    """Return the probability that is stated in a cell."""
    if claim.nominal is not None:
        return claim.nominal
    if claim.name == SIZE:
        return cell.reported.get("alpha", 0.05)
    settings = experiment.settings()
    if claim in _OF_CHANGES:
        method = settings["method"]
        significance = method.significance if isinstance(method, _HasSignificance) else 1 - settings["level"]
        return 1 - significance
    return settings.get("level", LEVEL)


def _case(cell: Cell, experiment: Any) -> str:
    """Describe a case, such as `unit_root, n=60, horizon=20, grid=even`, followed by any further axis.

    A member of a wide family also gets the keys that select it, and the parameters that these give.
    """
    given = experiment.settings()
    process = given.get("process")
    settings = {name: given[name] for name in ("n", "horizon") if name in given}
    parameters = {}
    if isinstance(process, KnownSeries):
        settings = {"dynamics": process.dynamics} | settings | {"grid": process.grid}
        parameters = process.parameters
        if parameters:
            settings["variant"] = process.variant
        if parameters and process.strength is not None:
            settings["strength"] = process.strength
    settings |= {axis: text for axis, text in cell.factors.items() if axis not in _AXES_LEFT_OUT}

    words = []
    for axis, value in settings.items():
        words.append(str(value) if axis in _AXES_WITHOUT_NAME else f"{axis}={value}")
    case = ", ".join(words)
    if parameters:
        values = ", ".join(f"{name} {value:.2f}" for name, value in parameters.items())
        case += f" ({values})"
    return case
