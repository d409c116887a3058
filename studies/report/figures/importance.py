"""The figure of which axes matter: their shares of the variation of a criterion."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sim.checks import InputError
from studies.common.plot_request import needs_two_axes
from studies.report.figures.canvas import MAX_PANELS, Drawing, colour, name_points, note_omissions, panels, set_title
from studies.report.figures.lettering import label_axis
from studies.report.figures.view import View
from studies.report.importance import StatedImportance, importance_in, importances_in

_CAPTION = (
    "The share of each axis, and of each interaction of two, in the variation of the cells' true means. The Monte "
    "Carlo noise is taken out. Lines are 95% intervals."
)
_INCHES_PER_TERM = 0.16


def importance(view: View) -> Drawing:
    """Compute and draw the shares for each of the view's criteria. Sizes and powers have separate ones."""
    if len(view.varying()) < 2:
        raise InputError(needs_two_axes("importance"))
    criteria = dict.fromkeys(row["criterion"] for row in view.rows.to_dict("records") if view.run.cell_of(row))
    if not criteria:
        raise InputError("The figure importance needs a criterion that has a value in each cell.")
    shares: list[StatedImportance] = []
    for criterion in criteria:
        shares += importances_in(view.run, view.part, criterion)
    if not shares:  # `importance_in` then raises the error that says why
        first_criterion = next(iter(criteria))
        shares = [importance_in(view.run, view.part, first_criterion)]
    return of_shares(view, shares)


def of_shares(view: View, shares: Sequence[StatedImportance]) -> Drawing:
    """Draw shares that are already computed."""
    return Drawing(_CAPTION, partial(_figure, view, shares))


def _figure(view: View, shares: Sequence[StatedImportance]) -> Figure:
    """Draw a panel for each criterion, with a row for each axis, each interaction and the rest."""
    height = 0.7 + _INCHES_PER_TERM * max(len(stated.frame) for stated in shares)
    figure, grid = panels(min(len(shares), MAX_PANELS), height=height)
    note_omissions(figure, len(grid), len(shares), "criteria")
    for axes, stated in zip(grid, shares, strict=False):
        terms = [" × ".join(map(view.names.of, term)) or "rest" for term in stated.importance.terms]
        if stated.importance.cells_differ:
            _draw_shares(axes, stated)
        else:
            axes.text(0.5, 0.5, "The cells cannot\nbe told apart.", ha="center", va="center", transform=axes.transAxes)
        label_axis(axes.yaxis, range(len(terms)), terms)
        name = stated.criterion.name
        if name not in view.names:
            name = stated.criterion.display_name
        set_title(axes, view.names.of(name))
        axes.set(xlim=(0, 1), ylim=(len(terms) - 0.4, -0.6), xlabel="share of the variation", xticks=[0, 0.5, 1])
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _draw_shares(axes: Axes, stated: StatedImportance) -> None:
    """Draw the shares as bars with their intervals. Single axes are dark, and the interactions and the rest light."""
    frame = stated.frame
    places = np.arange(len(frame))
    colours = [colour(0) if len(term) == 1 else colour(5) for term in stated.importance.terms]
    axes.barh(places, frame["share"], 0.65, color=colours)
    axes.hlines(places, frame["ci_lower"], frame["ci_upper"], color="k", lw=0.9)
    named = []
    for place, row in zip(places, frame.to_dict("records"), strict=True):
        text = f"{row['term']}\n{row['share']:.1%} ({row['ci_lower']:.1%} to {row['ci_upper']:.1%})"
        named.append((0.5, float(place), text))
    name_points(axes, named, size=(1.0, 0.9))
