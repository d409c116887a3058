"""Arrange the rows of a summary as tables, before any format."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from sim.checks import InputError, suggest
from studies.common.labels import NOT_APPLICABLE
from studies.experiments.criteria import TUNING_PREFIX, members_of
from studies.published.papers import published_cells
from studies.report.stored import StoredRun
from studies.report.summary import MISSING
from studies.report.table_model import ReportTable, TableEntry, setting_text
from studies.store.design import Design, Part

_FEWEST_FOR_SHAPE = 10  # replications; with fewer, any interval is plainly wide
_ASYMMETRY = 2.0  # an interval that reaches this many times as far to one side as to the other
_FAR_ERRORS = 3.5  # standard errors; a reader who doubles the error is misled by an end that lies farther out
_MOST_CRITERIA_AS_COLUMNS = 3


def study_tables(
    run: StoredRun, summary: pd.DataFrame, comparison: pd.DataFrame, parts: Sequence[Part] | None = None
) -> list[ReportTable]:
    """Return for each part the table of its estimates, and then that of its paired differences if it has any."""
    tables = []
    for part in parts or run.design.parts:
        estimates = shown_rows(part, summary)
        rates = {name for name in estimates["criterion"].unique() if run.declared(part, name).kind == "rate"}
        arrangement = Arrangement.of(run.design, part, estimates)
        tables.append(_table(arrangement, part.title or run.design.title, "ours (se)", rates))
        paired = comparison[comparison["part"] == part.name]
        if len(paired):
            arrangement = Arrangement.of(run.design, part, _differences_and_times(part, paired), order=estimates)
            tables.append(_table(arrangement, paired_title(part), "value (se)", rates))
    return tables


def paired_title(part: Part) -> str:
    """Return the title of a part's table of paired differences, without the settings that are fixed in it."""
    baseline = ", ".join(f"{axis}={text}" for axis, text in part.baseline_levels.items())
    return f"Paired difference from {baseline}, and the time of each"


def _differences_and_times(part: Part, paired: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of a table of paired differences: those differences, and each cell's time in milliseconds."""
    is_baseline = pd.Series(True, paired.index)
    for axis, text in part.baseline_levels.items():
        is_baseline &= paired[axis].isin([text, NOT_APPLICABLE])
    differences = shown_rows(part, paired[~is_baseline])
    times = paired[paired["criterion"] == paired["criterion"].iloc[0]]  # every criterion's row has the cell's time
    times = times.assign(criterion="ms_per_replication", difference=1000 * times["seconds"], se=math.nan)
    return pd.concat([differences, times.assign(**{MISSING: 0})]).rename(columns={"difference": "estimate"})


def shown_rows(part: Part, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of a part that have the criteria of its table, in the order of these criteria."""
    rows = frame[frame["part"] == part.name]
    available = rows["criterion"].unique()
    criteria = []
    for name in part.criteria:
        criteria += members_of(name, available)
    if not criteria:
        criteria = [name for name in available if not name.startswith(TUNING_PREFIX)]
    if not criteria:
        return rows
    positions = rows.groupby("criterion").indices
    in_order = [position for name in dict.fromkeys(criteria) for position in positions[name]]
    return rows.iloc[in_order]


def require_criteria(names: Sequence[str], summary: pd.DataFrame) -> None:
    """Refuse a name of a criterion that the summary does not have."""
    available = summary["criterion"].unique()
    for name in names:
        if not members_of(name, available):
            raise InputError(f"criteria={name} is not among the stored results. {suggest(name, available)}")


def tells_apart(name: str, frame: pd.DataFrame, others: list[str]) -> bool:
    """Whether some rows differ in this column alone."""
    return len(frame.drop_duplicates([*others, name])) > len(frame.drop_duplicates(others))


def number(value: float, like: float | None = None, is_rate: bool = False) -> str:
    """Write a rate with three decimals, and any other number with the decimals that give `like` about four digits."""
    size = abs(value if like is None else like)
    if (is_rate and size <= 1) or size == 0:
        return f"{value:.3f}"
    if not 1e-5 <= size < 1e7:
        return f"{value:.3g}"
    digits = 3 if size < 1 else 4
    decimals = max(digits - 1 - math.floor(math.log10(size)), 0)
    return f"{value:.{decimals}f}"


def counts_beside(record: Mapping[Any, Any]) -> str:
    """Write how many replications failed, and in how many the outcome is missing, as it stands beside an estimate."""
    counts = {"failed": record.get("failed"), "missing": record.get(MISSING)}
    return " ".join(f"[{count} {word}]" for word, count in counts.items() if count)


def error_misleads(row: Mapping[Any, Any]) -> bool:
    """Whether two standard errors each way are far from the 95% interval: it is asymmetric, or open at one end."""
    lower = row.get("ci_lower", math.nan)
    upper = row.get("ci_upper", math.nan)
    if pd.isna(row["se"]) or (pd.isna(lower) and pd.isna(upper)):
        return False
    if pd.isna(lower) or pd.isna(upper) or row["se"] == 0:
        return lower != upper
    shorter, longer = sorted([row["estimate"] - lower, upper - row["estimate"]])
    return row["reps"] >= _FEWEST_FOR_SHAPE and longer > max(_ASYMMETRY * shorter, _FAR_ERRORS * row["se"])


@dataclass(frozen=True)
class Arrangement:
    """Where each row of a summary stands in a part's table.

    Attributes
    ----------
    row_names, column_names
        The axes, or `criterion` or `reading`, that make the table's rows and its columns.
    rows, columns
        Their combinations of values, in order.
    fixed
        The names that have a single value, and that value.
    records
        The summary's rows by the values of their row and then of their column. A cell that was not run has none.
    """

    row_names: list[str]
    column_names: list[str]
    rows: list[tuple[str, ...]]
    columns: list[tuple[str, ...]]
    fixed: dict[str, str]
    records: dict[tuple[str, ...], dict[Any, Any]]

    @classmethod
    def of(cls, design: Design, part: Part, frame: pd.DataFrame, order: pd.DataFrame | None = None) -> Self:
        """Arrange the rows of `frame`. The criteria come in the order that they have there, or in `order`."""
        names = _names_to_place(design, part, frame)
        blanks = dict.fromkeys(names, "")
        frame = frame.fillna(blanks)
        everything = frame if order is None else pd.concat([order.fillna(blanks), frame])
        levels = {name: _ordered_values(design, part, everything, name) for name in names}
        row_names, column_names = _sides(part, levels)
        placed = row_names + column_names
        records = frame.to_dict("records")

        def combinations(side: Sequence[str]) -> list[tuple[str, ...]]:
            def positions(values: tuple[str, ...]) -> list[int]:
                return [levels[name].index(text) for name, text in zip(side, values, strict=True)]

            present = {tuple(record[name] for name in side) for record in records}
            return sorted(present, key=positions)

        return cls(
            row_names=row_names,
            column_names=column_names,
            rows=combinations(row_names),
            columns=combinations(column_names),
            fixed={name: levels[name][0] for name in names if levels[name] and name not in placed},
            records={tuple(record[name] for name in placed): record for record in records},
        )

    def records_in(self, row: tuple[str, ...]) -> list[dict[Any, Any] | None]:
        """Return the summary's row for each column of one row of the table, or None where no cell was run."""
        return [self.records.get(row + column) for column in self.columns]


def _names_to_place(design: Design, part: Part, frame: pd.DataFrame) -> list[str]:
    """Return the columns of `frame` whose values a table shows, in its rows, its columns or its title."""
    names = [name for name in (*part.rows, *part.columns) if name in frame]
    if frame["reading"].nunique() == 1 or tells_apart("reading", frame, [*part.axes, "criterion"]):
        names.append("reading")
    return [name for name in dict.fromkeys(names) if name != "reading" or _is_reading_shown(design)]


def _ordered_values(design: Design, part: Part, frame: pd.DataFrame, name: str) -> list[str]:
    """Return the values in one column of `frame`, in the order in which a table shows them."""
    values = list(frame[name].unique())
    if name not in part.axes:
        return values
    # The first cells may be excluded, so the order of an axis's values comes from the design.
    swept = [text for text in design.levels(part, name) if text in values]
    return list(dict.fromkeys([*swept, *values]))


def _sides(part: Part, levels: Mapping[str, list[str]]) -> tuple[list[str], list[str]]:
    """Return the names of the rows and of the columns. A few criteria fill the columns if nothing else does."""
    varying = [name for name in levels if len(set(levels[name]) - {""}) > 1]
    rows = [name for name in varying if name not in part.columns]
    columns = [name for name in varying if name in part.columns]
    if not rows and "criterion" in part.rows:
        rows = ["criterion"]
    if not columns and len(rows) > 1 and "criterion" in rows and len(levels["criterion"]) <= _MOST_CRITERIA_AS_COLUMNS:
        return [name for name in rows if name != "criterion"], ["criterion"]
    return rows, columns


def _is_reading_shown(design: Design) -> bool:
    """Whether a table names the reading, which it does only where the reading has any effect."""
    return len(design.conventions) > 1 or any(design.conventions.values()) or bool(published_cells(design.study))


def _table(arrangement: Arrangement, title: str, measure: str, rates: Collection[str]) -> ReportTable:
    """Fill an arrangement with entries. `measure` says what they are, and `rates` are the criteria that are rates."""
    fixed = ", ".join(setting_text(name, value) for name, value in arrangement.fixed.items())
    if fixed:
        title = f"{title}: {fixed}"
    rows = []
    for row in arrangement.rows:
        rows.append((row, [_entry(record, rates) for record in arrangement.records_in(row)]))
    return ReportTable(
        title=title,
        row_names=arrangement.row_names,
        columns=arrangement.columns,
        rows=rows,
        measure=measure,
        column_axes=arrangement.column_names,
    )


def _entry(record: dict[Any, Any] | None, rates: Collection[str]) -> TableEntry:
    """Write one row of the summary as an entry. The estimate and its error get the same number of decimals."""
    if record is None:
        return TableEntry()
    is_rate = record["criterion"] in rates
    estimate = record["estimate"]
    size = abs(estimate)
    error = ""
    if error_misleads(record):
        ends = [record["ci_lower"], record["ci_upper"]]
        size = max(abs(value) for value in [estimate, *ends] if pd.notna(value))
        lower, upper = ["?" if pd.isna(end) else number(end, size, is_rate) for end in ends]
        error = f"[{lower}, {upper}]"
    elif pd.notna(record["se"]):
        size = max(size, record["se"])
        error = f"({number(record['se'], size, is_rate)})"

    text = "none" if pd.isna(estimate) else number(estimate, size, is_rate)
    return TableEntry(
        text=text,
        beside=f"{error} {counts_beside(record)}".strip(),
        published=_text_in(record, "published"),
        verdict=_text_in(record, "verdict"),
        is_weak=bool(_text_in(record, "weak")),
    )


def _text_in(record: Mapping[Any, Any], column: str) -> str:
    """Return the text in a column of the summary. It is empty where the column is absent or holds NaN."""
    value = record.get(column)
    return value if isinstance(value, str) else ""
