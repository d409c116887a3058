"""The audit's figure."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from studies.commands.audit.claims import HOLDS, TOO_BOLD, TOO_CAUTIOUS
from studies.report.figures.canvas import panels, series_style, shared_legend

_STYLES = {HOLDS: 0, TOO_CAUTIOUS: 2, TOO_BOLD: 1}  # the number that `series_style` gets for each verdict


def audit_figure(frame: pd.DataFrame) -> Figure:
    """Draw a panel for each claim, with the actual probability of each case against the stated one."""
    claims = list(frame.dropna(subset="verdict").groupby("claim", sort=False))
    columns = 4 if len(claims) > 6 else None
    figure, grid = panels(max(len(claims), 1), columns, size=(2.9, 2.6))
    for axes, (claim, rows) in zip(grid, claims, strict=False):
        rows = rows.sort_values(["nominal", "actual"]).assign(place=np.arange(len(rows)))
        axes.stairs(rows["nominal"], np.arange(len(rows) + 1) - 0.5, baseline=None, color="k", label="stated", zorder=3)
        for verdict, series in _STYLES.items():
            cases = rows[rows["verdict"] == verdict]
            if len(cases):
                # A bar reaches two standard errors to each side, but not beyond 0 or 1.
                room = [cases["actual"], 1 - cases["actual"]]
                bars = np.minimum(2 * cases["se"].to_numpy(), room).clip(0)
                style = series_style(series, linestyle="none")
                style.update(ms=2.5, elinewidth=0.4)
                axes.errorbar(cases["place"], cases["actual"], bars, label=verdict, **style)
        axes.set(title=claim, xlabel="cases, in order", ylabel="actual probability", xticks=[])
    shared_legend(figure)
    return figure
