"""The leaderboard's figure."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from studies.report.figures.canvas import panels, series_style, shared_legend


def leaderboard_figure(frame: pd.DataFrame, models: Sequence[tuple[str, str]], real: Sequence[str]) -> Figure:
    """Draw each model's relative interval score and coverage on each task. `real` names the real series."""
    figure, (scores, coverages) = panels(2, size=(4.6, 1 + 0.3 * len(models)))
    frame = frame[frame["status"] == "ok"]
    for series, (is_real, rows) in enumerate(frame.groupby(frame["task"].isin(real))):
        offset = 0.15 if is_real else -0.15  # the two kinds of task lie on either side of the model's line
        places = [models.index(model) + offset for model in zip(rows.predictor, rows.method, strict=True)]
        style = series_style(series, linestyle="none")
        style.update(alpha=0.7, label="real" if is_real else "simulated")
        scores.plot(rows["score_to_naive"], places, **style)
        coverages.plot(rows["coverage_uniform"], places, **style)
    scores.axvline(1, color="0.6", linewidth=0.8)
    scores.set(xscale="log", xlabel="interval score over the naive forecast's")
    scores.xaxis.set(
        major_locator=LogLocator(subs=(1, 2, 5)), major_formatter=ScalarFormatter(), minor_formatter=NullFormatter()
    )
    coverages.set(xlabel="simultaneous coverage")
    has_methods = len({method for _, method in models}) > 1
    names = [f"{predictor}, {method}" if has_methods else predictor for predictor, method in models]
    for axes, labels in ((scores, names), (coverages, [""] * len(names))):
        axes.set_yticks(range(len(names)), labels)
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.grid(axis="y", color="0.92")
    shared_legend(figure)
    return figure
