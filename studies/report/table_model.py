"""A table before it has a format. The terminal, Markdown, LaTeX, HTML and CSV are all written from this one model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from studies.report.display import as_plain_text, rendered

PAPER = "paper"  # the heading of a column of published values


@dataclass(frozen=True)
class TableEntry:
    """The content of one place in a table.

    Attributes
    ----------
    text
        The number or the word itself.
    beside
        What accompanies it, such as its standard error in brackets. A narrow page puts this on a line of its own.
    published, verdict, is_weak
        A paper's value for the same place, our verdict on it, and whether that verdict says little.
    """

    text: str = ""
    beside: str = ""
    is_bold: bool = False
    published: str = ""
    verdict: str = ""
    is_weak: bool = False


@dataclass(frozen=True)
class ReportTable:
    """A table with labelled rows and headed columns.

    Attributes
    ----------
    row_names
        The headings above the rows' labels.
    columns
        The lines of each column's heading.
    rows
        Each row's labels, and an entry for each column.
    measure
        A last line for every heading that says what the entries are, such as "ours (se)".
    column_axes
        If the lines of a heading are values of a study's axes, these are the axes' names.
    is_for_journal
        Whether the texts are display names, which may hold mathematics, and the numbers are aligned to the right.
    notes, label
        The sentences below a journal's table, and its label in LaTeX.
    """

    title: str
    row_names: list[str]
    columns: list[tuple[str, ...]]
    rows: list[tuple[tuple[str, ...], list[TableEntry]]]
    measure: str = ""
    column_axes: Sequence[str] = ()
    is_for_journal: bool = False
    notes: Sequence[str] = ()
    label: str | None = None

    @property
    def has_grouped_headings(self) -> bool:
        """Whether the lines of a heading name nested groups of columns, and are not just one name on several lines."""
        return self.is_for_journal or bool(self.column_axes)

    def written(self, text: str, escape: Callable[[str], str] = str) -> str:
        """Escape one of this table's texts for a format. Only a journal's table can hold mathematics."""
        if not self.is_for_journal:
            text = as_plain_text(text)
        return rendered(text, escape)

    def has_published(self, column: int) -> bool:
        """Whether any entry of this column has a published value."""
        return any(entries[column].published for _, entries in self.rows)

    def with_columns(self, columns: Sequence[int]) -> Self:
        """Return the table with these columns alone."""
        rows = [(labels, [entries[column] for column in columns]) for labels, entries in self.rows]
        return replace(self, columns=[self.columns[column] for column in columns], rows=rows)

    def labels(self) -> list[list[str]]:
        """Return the rows' labels, blank where they repeat the row above."""
        shown = []
        above: tuple[str, ...] = ()
        for labels, _ in self.rows:
            row = []
            for count, text in enumerate(labels, start=1):
                is_repeated = labels[:count] == above[:count]  # and so are all the labels to its left
                row.append("" if is_repeated else text)
            shown.append(row)
            above = labels
        return shown

    def headings(self) -> list[list[str]]:
        """Return the lines of each heading, for the columns of `body`."""
        headings = []
        for column, lines in enumerate(self.columns):
            if self.column_axes:
                lines = tuple(map(setting_text, self.column_axes, lines))
            if self.measure:
                lines = (*lines, self.measure)
            headings.append(list(lines))
            if self.has_published(column):
                headings.append([PAPER])
        return headings

    def body(self) -> list[list[TableEntry]]:
        """Return the entries of each row, where the published values and their verdicts have columns of their own."""
        is_compared = [self.has_published(column) for column in range(len(self.columns))]
        body = []
        for _, entries in self.rows:
            row = []
            for entry, has_published in zip(entries, is_compared, strict=True):
                row.append(TableEntry(entry.text, entry.beside, entry.is_bold))
                if has_published:
                    row.append(TableEntry(entry.published, verdict=entry.verdict, is_weak=entry.is_weak))
            body.append(row)
        return body


def setting_text(axis: str, value: str) -> str:
    """Write a value of an axis as on the command line. A criterion's name needs no axis beside it."""
    return value if axis == "criterion" else f"{axis}={value}"
