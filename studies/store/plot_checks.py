"""Check the key `plot` against a design, before any work is done."""

from collections.abc import Collection

from sim.checks import InputError, require_choice
from studies.common.plot_request import NEEDS_BASELINE, NEEDS_ESTIMAND, WORDS_OF_FIGURES, PlotRequest, needs_two_axes
from studies.store.design import Design, Part


def require_valid_plot(design: Design, given: PlotRequest, axes: Collection[str]) -> None:
    """Refuse a figure that no part of the design can give, and words of the user's that do not suit it.

    `given` has the user's own words. Those in a study's file are preferences, since a run need not have all its axes.
    """
    names = [PlotRequest.from_words(part.plot).name for part in design.parts]
    for name in dict.fromkeys(names):
        if name is not None:
            _require_possible(name, design, is_asked_for=name == given.name)
        given.require_suitable(name or "sweep", axes)


def _require_possible(name: str, design: Design, is_asked_for: bool) -> None:
    """Refuse an unknown figure, and one that needs a baseline, an estimand or two axes that the design lacks."""
    parts = design.parts
    require_choice("plot", name, [*WORDS_OF_FIGURES, *(figure for part in parts for figure in part.figures)])
    if name == "differences" and not any(part.baseline_levels for part in parts):
        raise InputError(NEEDS_BASELINE)
    if name == "zip" and not any(part.estimand.get("se") for part in parts):
        raise InputError(NEEDS_ESTIMAND)
    if name in ("heat", "importance") and is_asked_for:
        swept = max(len(_swept_axes(design, part)) for part in parts)
        if len(design.conventions) > 1:
            swept += 1
        if swept < 2:
            raise InputError(needs_two_axes(name))


def _swept_axes(design: Design, part: Part) -> list[str]:
    return [axis for axis in part.axes if len(design.levels(part, axis)) > 1]
