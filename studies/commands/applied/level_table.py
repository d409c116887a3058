"""The table of a forecast, with columns for the pointwise interval and the band at each level."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sim.bands.caveats import percent
from studies.report.layout import number
from studies.report.table_model import ReportTable, TableEntry

_RANGES = {"pointwise": ("pointwise_lower", "pointwise_upper"), "band": ("lower", "upper")}


def by_level(title: str, frame: pd.DataFrame, names: Sequence[str], most: int) -> ReportTable:
    """Arrange the rows of forecast.csv as a table, in which the columns `names` label the rows.

    If there are more than `most` rows, an evenly spaced selection is shown.
    """
    levels = [at_level for _, at_level in frame.groupby("level")]
    count = len(levels[0])
    shown = np.unique(np.linspace(0, count - 1, most).round().astype(int))
    size = frame[["lower", "upper"]].abs().to_numpy().max()
    rows = []
    for records in zip(*(at_level.iloc[shown].to_dict("records") for at_level in levels), strict=True):
        entries = [TableEntry(number(records[0]["forecast"], like=size))]
        for record in records:
            entries += [
                TableEntry(" to ".join(number(record[end], like=size) for end in ends)) for ends in _RANGES.values()
            ]
        rows.append((tuple(str(records[0][name]) for name in names), entries))
    columns: list[tuple[str, ...]] = [
        ("forecast",),
        *((f"{percent(at_level['level'].iloc[0])} {kind}",) for at_level in levels for kind in _RANGES),
    ]
    excerpt = f" ({len(shown)} of {count:,} rows)" if len(shown) < count else ""
    return ReportTable(title + excerpt, ["curve" if name == "label" else name for name in names], columns, rows)
