"""The figure of a ranking."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from sim.bands.caveats import percent
from studies.report.figures.canvas import colour, panels, series_style, shared_legend
from studies.report.ranking import SCORE, Ranking

CAPTION = (
    "The best models' interval scores with their standard errors, and the share of whole curves that their bands held."
)
_MOST_MODELS = 16
_MOST_TASKS = 4


def ranking_figure(rankings: Sequence[Ranking]) -> Figure:
    shown = rankings[:_MOST_TASKS]
    height = 0.7 + 0.17 * min(shown[0].frame["rank"].max(), _MOST_MODELS)
    figure, grid = panels(2 * len(shown), 2, size=(4.4, height))
    for ranking, scores, coverages in zip(shown, grid[::2], grid[1::2], strict=True):
        frame = ranking.frame[ranking.frame["rank"] <= _MOST_MODELS]
        first = frame[frame["level"] == ranking.levels[0]]
        for is_kept, own in first.groupby("in_confidence_set"):
            label = "in the confidence set" if is_kept else "outside it"
            bars = np.nan_to_num(own["score_se"].to_numpy(float))
            scores.errorbar(own[SCORE], own["rank"], xerr=bars, fmt="D", color="k" if is_kept else "0.65", label=label)
        for index, (level, own) in enumerate(frame.groupby("level")):
            style = series_style(index, linestyle="none")
            coverages.plot(own["coverage_uniform"], own["rank"], label=f"{percent(level)} band", **style)
            coverages.axvline(level, color=colour(index), ls="--", lw=0.8)
        title = ", ".join(f"{axis}={text}" for axis, text in ranking.task.items())
        scores.set(title=title, xlabel=f"interval score at {percent(ranking.levels[0])}")
        scores.set_yticks(first["rank"], [", ".join(names) for names in first[ranking.names].to_numpy()])
        coverages.set(xlabel="share of curves held", yticks=[])
        for axes in (scores, coverages):
            axes.set_ylim(len(first) + 0.5, 0.5)
    shared_legend(figure)
    return figure
