"""Rows of a summary arranged as a table, before any format."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from sim.checks import InputError, suggest
from studies.experiments.criteria import members_of
from studies.published.papers import published_cells
from studies.store.design import Design, Part

_SHARES = ("coverage", "cpd", "rejection_rate", "exceedance_rate", "corrected_power")
_FEWEST_FOR_SHAPE = 10  # replications; with fewer, any interval is plainly wide
_LOPSIDED = 2.0


@dataclass(frozen=True)
class Entry:
    ours: str = ""
    published: str = ""
    verdict: str = ""
    is_weak: bool = False


@dataclass(frozen=True)
class Table:
    """`columns` holds each column's settings, such as ("n=100", "b=0"); `rows` pairs labels with entries.

    Without a `measure`, `columns` holds the lines of each column's name.
    """

    title: str
    row_names: list[str]
    columns: list[tuple[str, ...]]
    rows: list[tuple[tuple[str, ...], list[Entry]]]
    measure: str = "ours (se)"

    def has_published(self, column: int) -> bool:
        return any(entries[column].published for _, entries in self.rows)

    def with_columns(self, columns: range) -> Self:
        rows = [(labels, entries[columns.start : columns.stop]) for labels, entries in self.rows]
        return replace(self, columns=self.columns[columns.start : columns.stop], rows=rows)

    def labels(self) -> list[list[str]]:
        """The row labels, blank where they repeat the row above."""
        shown = []
        above = tuple[str, ...]()
        for labels, _ in self.rows:
            shown.append([text if labels[: at + 1] != above[: at + 1] else "" for at, text in enumerate(labels)])
            above = labels
        return shown


def study_tables(design: Design, summary: pd.DataFrame, comparison: pd.DataFrame) -> list[Table]:
    """For each part its estimates, and then its paired differences."""
    tables = []
    is_read = is_reading_shown(design)
    for part in design.parts:
        tables.append(_arranged(part, shown_rows(part, summary), part.title or design.title, is_read))
        paired = comparison[comparison["part"] == part.name]
        if len(paired):
            differences = shown_rows(part, paired[paired[part.compared] != part.baseline])
            times = paired[paired["criterion"] == paired["criterion"].iloc[0]]
            times = times.assign(criterion="ms_per_replication", difference=1000 * times["seconds"], se=math.nan)
            rows = pd.concat([differences, times]).rename(columns={"difference": "estimate"})
            title = f"Paired difference from {part.compared}={part.baseline}, and the time of each"
            tables.append(
                replace(_arranged(part, rows, title, is_read, order=shown_rows(part, summary)), measure="value (se)")
            )
    return tables


def shown_rows(part: Part, frame: pd.DataFrame) -> pd.DataFrame:
    """The part's rows with the criteria of its table, in their order."""
    rows = frame[frame["part"] == part.name]
    available = rows["criterion"].unique()
    present = list(dict.fromkeys(member for name in part.criteria for member in members_of(name, available)))
    criteria = present or [name for name in available if not name.startswith("chosen_")]
    positions = rows.groupby("criterion").indices
    return rows.iloc[[position for name in criteria for position in positions[name]]] if criteria else rows


def require_criteria(names: Sequence[str], summary: pd.DataFrame) -> None:
    available = summary["criterion"].unique()
    for name in names:
        if not members_of(name, available):
            raise InputError(f"criteria={name} is not among the stored results. {suggest(name, available)}")


def tells_apart(name: str, frame: pd.DataFrame, others: list[str]) -> bool:
    """Whether some rows differ in this column alone."""
    return len(frame.drop_duplicates([*others, name])) > len(frame.drop_duplicates(others))


def is_share(criterion: str) -> bool:
    return ".counts[" in criterion or (criterion.startswith(_SHARES) and "." not in criterion)


def number(value: float, criterion: str = "", like: float | None = None) -> str:
    """Three decimals for a share, and else about four digits of `like`."""
    size = abs(value if like is None else like)
    if (is_share(criterion) and size <= 1) or size == 0:
        return f"{value:.3f}"
    if not 1e-5 <= size < 1e7:
        return f"{value:.3g}"
    return f"{value:.{max(0, 3 - math.floor(math.log10(size)) - (size < 1))}f}"


def error_misleads(row: Mapping[Any, Any]) -> bool:
    """Whether two standard errors each way are far from the 95% interval: it is lopsided, or open at one end."""
    lower = row.get("ci_lower", math.nan)
    upper = row.get("ci_upper", math.nan)
    if pd.isna(row["se"]) or (pd.isna(lower) and pd.isna(upper)):
        return False
    if pd.isna(lower) or pd.isna(upper) or row["se"] == 0:
        return lower != upper
    shorter, longer = sorted([row["estimate"] - lower, upper - row["estimate"]])
    return row["reps"] >= _FEWEST_FOR_SHAPE and longer > max(_LOPSIDED * shorter, 3.5 * row["se"])


@dataclass(frozen=True)
class Arrangement:
    """Which names make the rows and the columns of a part's table, their values in order, and the `fixed` ones."""

    row_names: list[str]
    column_names: list[str]
    rows: list[tuple[str, ...]]
    columns: list[tuple[str, ...]]
    fixed: dict[str, str]
    records: dict[tuple[str, ...], dict[Any, Any]]

    @classmethod
    def of(cls, part: Part, frame: pd.DataFrame, is_read: bool, order: pd.DataFrame | None = None) -> Self:
        """A name with one value is fixed. The reading is left out unless it `is_read`: has any effect."""
        names = [name for name in (*part.rows, *part.columns) if name in frame]
        if frame["reading"].nunique() == 1 or tells_apart("reading", frame, [*part.axes, "criterion"]):
            names.append("reading")
        names = [name for name in dict.fromkeys(names) if name != "reading" or is_read]
        frame = frame.fillna(dict.fromkeys(names, ""))
        everything = frame if order is None else pd.concat([order.fillna(dict.fromkeys(names, "")), frame])
        levels = {name: list(everything[name].unique()) for name in names}
        row_names, column_names = _sides(part, levels)
        placed = row_names + column_names
        records = frame.to_dict("records")

        def keys(names: Sequence[str]) -> list[tuple[str, ...]]:
            found = {tuple(record[name] for name in names) for record in records}
            return sorted(
                found, key=lambda key: [levels[name].index(text) for name, text in zip(names, key, strict=True)]
            )

        return cls(
            row_names,
            column_names,
            keys(row_names),
            keys(column_names),
            {name: levels[name][0] for name in names if levels[name] and name not in placed},
            {tuple(record[name] for name in placed): record for record in records},
        )


def _sides(part: Part, levels: Mapping[str, list[str]]) -> tuple[list[str], list[str]]:
    """The names of the rows and of the columns. A few criteria fill the columns if nothing else does."""
    varying = [name for name in levels if len(set(levels[name]) - {""}) > 1]
    rows = [name for name in varying if name not in part.columns]
    columns = [name for name in varying if name in part.columns]
    if not rows and "criterion" in part.rows:
        rows = ["criterion"]
    if not columns and len(rows) > 1 and "criterion" in rows and len(levels["criterion"]) <= 3:
        return [name for name in rows if name != "criterion"], ["criterion"]
    return rows, columns


def is_reading_shown(design: Design) -> bool:
    return len(design.conventions) > 1 or any(design.conventions.values()) or bool(published_cells(design.study))


def _arranged(part: Part, frame: pd.DataFrame, title: str, is_read: bool, order: pd.DataFrame | None = None) -> Table:
    found = Arrangement.of(part, frame, is_read, order)
    fixed = ", ".join(_setting(name, value) for name, value in found.fixed.items())
    entries = {place: _entry(record) for place, record in found.records.items()}
    return Table(
        f"{title}: {fixed}" if fixed else title,
        found.row_names,
        [tuple(map(_setting, found.column_names, column)) for column in found.columns],
        [(row, [entries.get(row + column, Entry()) for column in found.columns]) for row in found.rows],
    )


def _setting(name: str, value: str) -> str:
    return value if name == "criterion" else f"{name}={value}"


def _entry(record: dict[Any, Any]) -> Entry:
    estimate = record["estimate"]
    se = record["se"]
    criterion = record["criterion"]
    text = "none" if pd.isna(estimate) else number(estimate, criterion)
    if pd.notna(se):
        size = max(abs(estimate), se)
        text = f"{number(estimate, criterion, size)} ({number(se, criterion, size)})"
    if error_misleads(record):
        ends = [record["ci_lower"], record["ci_upper"]]
        size = max(abs(value) for value in [estimate, *ends] if pd.notna(value))
        shown = ", ".join("?" if pd.isna(end) else number(end, criterion, size) for end in ends)
        text = f"{number(estimate, criterion, size)} [{shown}]"
    if record.get("failed"):
        text += f" [{record['failed']} failed]"
    published, verdict, weak = (
        each if isinstance(each := record.get(name), str) else "" for name in ("published", "verdict", "weak")
    )
    return Entry(text, published, verdict, bool(weak))
