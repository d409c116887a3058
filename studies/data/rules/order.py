"""Which way time runs: down the rows or along the header, and by the dates or as the file has it."""

import re

import numpy as np

from sim.curves import calendar
from studies.data.grid import clock_hours
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import Ambiguous, NeedsKeys, give
from studies.data.tables.table import Column
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes

_FEWEST_DAYS = 100  # a typical year has most days, unlike a few scattered dates whose months happen to rise
_SAMPLE = 2000  # times, several for each day of a year


def direction(label_columns: list[Column], header: list[str] | None, log: ReadLog) -> str:
    """Return whether the curves of a wide table are its `rows` or, if the header holds the dates, its `columns`."""
    if any(looks_dated(column.text(0)) for column in label_columns):
        return "rows"
    if header and all(map(looks_dated, header)):
        log.remark("The header holds dates, so each column is a curve.")
        return "columns"
    labels = label_columns[0].texts.to_pylist() if len(label_columns) == 1 else [""]
    if header is not None and all(re.fullmatch(r"X?(19|20)\d\d", name) for name in header):
        evidence = "The header looks like years"
    elif clock_hours(labels) is not None or labels[0].lower().startswith("jan"):
        evidence = "The rows are labelled like the points of a curve"
    else:
        return "rows"
    raise Ambiguous(f"{evidence}, so each column may be a curve.", give(curves="columns"), give(curves="rows"))


def refuse_typical_year(times: RowTimes, options: ReadOptions) -> None:
    """Refuse to sort a typical weather year, which runs once through the calendar with each month from another year."""
    local = times.local[:-1]  # the last hour may end in the next year
    if local.dtype not in ("M8[s]", "M8[D]") or len(local) < _FEWEST_DAYS:
        return
    sample = local[:: len(local) // _SAMPLE + 1]
    years, months = np.divmod(sample.astype("M8[M]").astype(int), 12)
    runs_through_calendar = (np.diff(months) >= 0).all() and len(set(months)) >= 6
    if not runs_through_calendar or np.count_nonzero(np.diff(years)) < 2:
        return
    day_count = len(calendar.distinct(local.astype("M8[D]")))
    if day_count < _FEWEST_DAYS:
        return

    # Without dates the period must be a number of values.
    keys = {}
    period = round(len(local) / day_count)
    if options.period == "week":
        period *= 7
    if period > 1 and not isinstance(options.period, int):
        keys["period"] = period
    years_in_turn = years[np.append(True, np.diff(years) != 0)]
    shown = ", ".join(str(1970 + year) for year in years_in_turn[:5])
    raise NeedsKeys(
        f"Its months follow each other, but their years jump about ({shown}, …), as in a typical year.",
        give("for the file's own order", dates="ignore", **keys),
    )
