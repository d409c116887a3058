"""Which setting to use, for a stored run and in sentences."""

import math
from typing import Any

import pandas as pd

from studies.common.criterion import UnknownTarget
from studies.common.labels import in_words, label
from studies.common.notes import Note
from studies.findings.cells import setting_text
from studies.findings.choice import Candidate, ChoiceRequest, Comparison, compare_settings
from studies.findings.selection import require_axis
from studies.report.cell_values import cell_values, left_out_warning, parts_with, selected_cells
from studies.report.stored import StoredRun
from studies.store.design import Part


class Choice:
    """A recommended setting, as `Results.choose` returns it. Printing it gives the recommendation and its warnings.

    Attributes
    ----------
    recommended : dict or None
        The setting whose largest gap over the scenarios is smallest, such as `{"m": 2, "p": 1}`. It is None if no
        setting is feasible in every scenario.
    notes : list of Note
        The recommendation in words, and then any warnings.

    Examples
    --------
    >>> import ftslab
    >>> def shrunk(rng, factor=1.0):
    ...     return {"loss": (factor * rng.normal(1, 1) - 1) ** 2}
    >>> results = ftslab.run(shrunk, factor=[0.0, 0.5, 1.5], reps=200, jobs=1, out="shrunk")
    >>> choice = results.choose("loss", over="factor")
    >>> choice.recommended, choice.to_frame()["in_set"].tolist()
    ({'factor': 0.5}, [False, True, False])
    """

    def __init__(self, comparison: Comparison, display_names: dict[str, str]) -> None:
        self._comparison = comparison
        self._names = display_names
        self.recommended: dict[str, Any] | None = dict(comparison.ranked[0].levels) if comparison.ranked else None
        self.notes: list[Note] = [Note(self._finding(), "finding")]
        self.notes += [Note(warning, "warning") for warning in self._warnings()]

    def __repr__(self) -> str:
        return "\n".join(self.notes)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each cell.

        The columns are the axes, `estimate`, `feasible`, `gap` with the ends `gap_lower` and `gap_upper` of its 90%
        interval, and `in_set`. The gap is to the best feasible setting of the cell's scenario, in the criterion's own
        units. A feasible cell is `in_set` if it cannot be told from that best one.
        """
        candidates = self._comparison.candidates
        axes = dict.fromkeys(axis for candidate in candidates for axis in candidate.cell.levels)
        columns: dict[str, list[Any]] = {axis: [each.cell.levels.get(axis) for each in candidates] for axis in axes}
        columns["estimate"] = [each.cell.estimate for each in candidates]
        for name in ("feasible", "gap", "gap_lower", "gap_upper", "in_set"):
            columns[name] = [getattr(each, name) for each in candidates]
        return pd.DataFrame(columns)

    def _finding(self) -> str:
        """State the recommendation, or that there is none."""
        comparison = self._comparison
        request = comparison.request
        name = self._names[request.criterion]
        everywhere = f" at every {in_words(comparison.scenario_axes)}" if comparison.scenario_axes else ""
        constraints = in_words([f"{self._names[each]} is {limits}" for each, limits in request.subject_to.items()])
        some_exceed_size = not all(candidate.cell.is_eligible for candidate in comparison.candidates)
        if not comparison.ranked:
            condition = "has an estimate"
            if constraints:
                condition = f"is one whose {constraints}"
            elif some_exceed_size:
                condition = "keeps its size"
            return f"No setting of {in_words(request.over)} {condition}{everywhere}, so none is recommended."

        best = comparison.ranked[0]
        opening = "Of the settings tried, "
        if constraints:
            opening = f"Of the settings whose {constraints}{everywhere}, "
        elif some_exceed_size:
            anywhere = " anywhere" if comparison.scenario_axes else ""
            opening = f"Of the settings that are not shown to exceed their size{anywhere}, "
        opening += " with ".join(f"{axis}={label(value)}" for axis, value in best.levels.items())
        gap, bound = _largest_gaps(best.candidates)
        if len(comparison.ranked) == 1 and best.largest_gap > 0:
            return f"{opening} is the only one. Its largest gap to the best {name} is estimated at {gap}."
        if best.largest_gap_upper == 0:
            return f"{opening} has the best {name}{everywhere}."
        if not math.isfinite(best.largest_gap_upper):
            return f"{opening} looks best in {name}, but the replications are too few to bound its gap."
        if best.largest_gap == 0:
            return f"{opening} has the best estimate of {name}{everywhere}, and is at most {bound} from the true best."
        verb = "varies" if len(comparison.scenario_axes) == 1 else "vary"
        return (
            f"{opening} stays closest to the best {name} as {in_words(comparison.scenario_axes)} {verb}. "
            f"Where it is furthest from the best, the gap is estimated at {gap} and is at most {bound}."
        )

    def _warnings(self) -> list[str]:
        comparison = self._comparison
        warnings = []
        if comparison.is_runner_up_close():
            first, second = (setting_text(setting.levels) for setting in comparison.ranked[:2])
            warnings.append(f"The runner-up ({second}) cannot be told from the recommended setting ({first}).")
        for axis, end in comparison.edges().items():
            value = label(comparison.ranked[0].levels[axis])
            beyond = "smaller" if end == "smallest" else "larger"
            warnings.append(
                f"{axis}={value} lies on the edge of the values tried. If {axis} can be {beyond}, try that too."
            )
        warnings += self._borderline_warnings()
        if left_out := sum(candidate.cell.left_out for candidate in comparison.candidates):
            warnings.append(left_out_warning(left_out, comparison.request.criterion, "The choice"))
        return warnings

    def _borderline_warnings(self) -> list[str]:
        """Feasibility goes by the estimates, so say where more replications could change the answer."""
        comparison = self._comparison
        warnings = []
        if comparison.ranked and any(candidate.is_borderline for candidate in comparison.ranked[0].candidates):
            warnings.append(
                "The recommended setting meets the constraints by its estimates, but their intervals do not show it."
            )
        overlooked = [
            candidate
            for candidate in comparison.candidates
            if candidate.is_borderline and not candidate.feasible and not (comparison.ranked and candidate.gap > 0)
        ]
        if overlooked:
            warnings.append(
                f"Some cells miss the constraints by less than their Monte Carlo error, and could change the choice "
                f"({len(overlooked)} in all, such as {setting_text(overlooked[0].cell.levels)})."
            )
        return warnings


def choice_in(run: StoredRun, part: Part, request: ChoiceRequest) -> Choice:
    """Answer a request with the cells of one part."""
    criteria = [request.criterion, *request.subject_to]
    for criterion in criteria:
        parts_with(run, criterion, [part])
    cells = selected_cells(run, part, request.where)
    values = cell_values(run, cells, request.criterion, request.best)
    for axis in request.over:
        require_axis(axis, [cell.levels for cell in values])
    if any(cell.target is None for cell in values):
        raise UnknownTarget(request.criterion)
    constraints = {criterion: cell_values(run, cells, criterion) for criterion in request.subject_to}
    names = {criterion: run.declared(part, criterion).display_name for criterion in criteria}
    return Choice(compare_settings(request, values, constraints), names)


def _largest_gaps(candidates: list[Candidate]) -> tuple[str, str]:
    """Write the largest gap and its upper bound, in percent of the best for a positive loss and else in its units."""
    if not all(_is_positive_loss(each) for each in candidates):
        return f"{max(each.gap for each in candidates):.2g}", f"{max(each.gap_upper for each in candidates):.2g}"
    gap = max(each.gap / each.best_estimate for each in candidates)
    bound = max(each.gap_upper / each.best_estimate for each in candidates)
    return f"{gap:.1%}", f"{bound:.1%}"


def _is_positive_loss(candidate: Candidate) -> bool:
    cell = candidate.cell
    if cell.target != "lowest" or cell.is_probability:
        return False
    return bool((cell.values > 0).all()) and candidate.best_estimate > 0
