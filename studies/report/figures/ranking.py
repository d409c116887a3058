"""The figure of a ranking."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.bands.caveats import percent
from studies.report.figures.canvas import colour, name_points, panels, series_style, shared_legend
from studies.report.ranking import SCORE, Ranking

CAPTION = (
    "The best models' interval scores with their standard errors, and the share of whole curves that their bands held."
)
_MOST_MODELS = 16
_MOST_TASKS = 4


def ranking_figure(rankings: Sequence[Ranking]) -> Figure:
    """Draw a row of two panels for each ranking: the scores of its best models, and their coverage."""
    shown = rankings[:_MOST_TASKS]
    height = 0.7 + 0.17 * min(shown[0].frame["rank"].max(), _MOST_MODELS)
    figure, grid = panels(2 * len(shown), 2, size=(4.4, height))
    for ranking, scores, coverages in zip(shown, grid[::2], grid[1::2], strict=True):
        frame = ranking.frame[ranking.frame["rank"] <= _MOST_MODELS]
        first = frame[frame["level"] == ranking.levels[0]]
        for is_kept, models in first.groupby("in_confidence_set"):
            label = "in the confidence set" if is_kept else "outside it"
            bars = np.nan_to_num(models["score_se"].to_numpy(float))
            shade = "k" if is_kept else "0.65"
            scores.errorbar(models[SCORE], models["rank"], xerr=bars, fmt="D", color=shade, label=label)
            _name_models(scores, ranking, models, SCORE)
        for index, (level, models) in enumerate(frame.groupby("level")):
            style = series_style(index, linestyle="none")
            coverages.plot(models["coverage_uniform"], models["rank"], label=f"{percent(level)} band", **style)
            _name_models(coverages, ranking, models, "coverage_uniform")
            coverages.axvline(level, color=colour(index), ls="--", lw=0.8)
        title = ", ".join(f"{axis}={text}" for axis, text in ranking.task.items())
        scores.set(title=title, xlabel=f"interval score at {percent(ranking.levels[0])}")
        scores.set_yticks(first["rank"], [", ".join(names) for names in first[ranking.names].to_numpy()])
        coverages.set(xlabel="share of curves held", yticks=[])
        for axes in (scores, coverages):
            axes.set_ylim(len(first) + 0.5, 0.5)
    shared_legend(figure)
    return figure


def _name_models(axes: Axes, ranking: Ranking, models: pd.DataFrame, criterion: str) -> None:
    named = []
    for row in models.to_dict("records"):
        cell = "/".join(f"{axis}={row[axis]}" for axis in (*ranking.names, "level"))
        named.append((row[criterion], row["rank"], f"{cell}/{criterion}\n{row[criterion]:.4g}"))
    name_points(axes, named)
