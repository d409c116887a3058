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
    model_count = min(shown[0].frame["rank"].max(), _MOST_MODELS)
    figure, grid = panels(2 * len(shown), 2, size=(4.4, 0.7 + 0.17 * model_count))
    for ranking, scores, coverages in zip(shown, grid[::2], grid[1::2], strict=True):
        best = ranking.frame[ranking.frame["rank"] <= _MOST_MODELS]
        at_lowest_level = best[best["level"] == ranking.levels[0]]
        _draw_scores(scores, ranking, at_lowest_level)
        _draw_coverages(coverages, ranking, best)
        for axes in (scores, coverages):
            axes.set_ylim(len(at_lowest_level) + 0.5, 0.5)
    shared_legend(figure)
    return figure


def _draw_scores(axes: Axes, ranking: Ranking, rows: pd.DataFrame) -> None:
    """Draw each model's interval score with its standard error, in black if it is in the confidence set."""
    for is_in_set, models in rows.groupby("in_confidence_set"):
        label = "in the confidence set" if is_in_set else "outside the confidence set"
        shade = "k" if is_in_set else "0.65"
        bars = np.nan_to_num(models["score_se"].to_numpy(float))
        axes.errorbar(models[SCORE], models["rank"], xerr=bars, fmt="D", color=shade, label=label)
        _name_models(axes, ranking, models, SCORE)
    title = ", ".join(f"{axis}={text}" for axis, text in ranking.task.items())
    axes.set(title=title, xlabel=f"interval score at {percent(ranking.levels[0])}")
    axes.set_yticks(rows["rank"], [", ".join(names) for names in rows[ranking.names].to_numpy()])


def _draw_coverages(axes: Axes, ranking: Ranking, rows: pd.DataFrame) -> None:
    """Draw the share of whole curves in each model's band, with a dashed line at each nominal level."""
    for index, (level, models) in enumerate(rows.groupby("level")):
        style = series_style(index, linestyle="none")
        axes.plot(models["coverage_uniform"], models["rank"], label=f"{percent(level)} band", **style)
        _name_models(axes, ranking, models, "coverage_uniform")
        axes.axvline(level, color=colour(index), ls="--", lw=0.8)
    axes.set(xlabel="share of curves held", yticks=[])


def _name_models(axes: Axes, ranking: Ranking, models: pd.DataFrame, criterion: str) -> None:
    named = []
    for row in models.to_dict("records"):
        cell = "/".join(f"{axis}={row[axis]}" for axis in (*ranking.names, "level"))
        named.append((row[criterion], row["rank"], f"{cell}/{criterion}\n{row[criterion]:.4g}"))
    name_points(axes, named)
