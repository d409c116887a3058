"""Which way time runs: down the rows or along the header, and by the dates or as the file has it."""

import re

import numpy as np

from sim.curves import calendar
from studies.data.account import Account, Doubt, offer
from studies.data.grid import clock_hours
from studies.data.options import ReadOptions
from studies.data.tables.table import Column
from studies.data.times.dates import looks_dated
from studies.data.times.rows import RowTimes

_FEWEST_DAYS = 100


def direction(left: list[Column], top: list[str] | None, account: Account) -> str:
    """Curves are rows, unless the header holds the dates."""
    if any(looks_dated(column.text(0)) for column in left):
        return "rows"
    if top and all(map(looks_dated, top)):
        account.remark("The header holds dates, so each column is a curve.")
        return "columns"
    has_years = top is not None and all(re.fullmatch(r"X?(19|20)\d\d", name) for name in top)
    labels = left[0].texts.to_pylist() if len(left) == 1 else [""]
    if has_years or clock_hours(labels) is not None or labels[0].lower().startswith("jan"):
        cause = "The header looks like years" if has_years else "The rows are labelled like the points of a curve"
        raise Doubt(f"{cause}, so each column may be a curve.", offer(curves="columns"), offer(curves="rows"))
    return "rows"


def refuse_typical_year(times: RowTimes, options: ReadOptions) -> None:
    """Such a file runs once through the calendar, with each month taken from another year."""
    local = times.local[:-1]  # the last hour may end in the next year
    if local.dtype not in ("M8[s]", "M8[D]") or len(local) < _FEWEST_DAYS:
        return
    months = local[:: len(local) // 2000 + 1].astype("M8[M]").astype(int)
    years = months // 12
    if (np.diff(months % 12) < 0).any() or np.count_nonzero(np.diff(years)) < 2 or len(set(months % 12)) < 6:
        return
    days = calendar.distinct(local.astype("M8[D]"))
    if len(days) < _FEWEST_DAYS:
        return
    shown = ", ".join(str(1970 + year) for year in years[np.flatnonzero(np.diff(years, prepend=-9999))][:5])
    in_a_day = round(len(local) / len(days))
    period = (
        options.period
        if isinstance(options.period, int)
        else {"week": 7 * in_a_day}.get(options.period or "", in_a_day)
    )
    keys = {"period": period} if period > 1 and period != options.period else {}
    raise Doubt(
        f"Its months follow each other, but their years jump about ({shown}, …), as in a typical year.",
        offer("for the file's own order", dates="ignore", **keys),
    )
