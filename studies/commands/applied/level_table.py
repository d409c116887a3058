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
    records_by_level = [at_level.iloc[shown].to_dict("records") for at_level in levels]
    for records in zip(*records_by_level, strict=True):  # those of one row of the table, at each level
        entries = [TableEntry(number(records[0]["forecast"], like=size))]
        for record in records:
            for ends in _RANGES.values():
                lower, upper = (number(record[end], like=size) for end in ends)
                entries.append(TableEntry(f"{lower} to {upper}"))
        row_names = tuple(str(records[0][name]) for name in names)
        rows.append((row_names, entries))

    columns: list[tuple[str, ...]] = [("forecast",)]
    for at_level in levels:
        level = percent(at_level["level"].iloc[0])
        columns += [(f"{level} {kind}",) for kind in _RANGES]
    if len(shown) < count:
        title += f" ({len(shown)} of {count:,} rows)"
    row_headings = ["curve" if name == "label" else name for name in names]
    return ReportTable(title, row_headings, columns, rows)
