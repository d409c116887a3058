"""Write tables for the terminal, and as Markdown, HTML and CSV. `latex.py` does the same for LaTeX."""

import html
import textwrap
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
from tabulate import tabulate

from studies.report import escaping
from studies.report.table_model import ReportTable, TableEntry
from studies.report.verdicts import MARKS

WIDTH = 100  # characters in a line of the terminal


def as_terminal(tables: Sequence[ReportTable], notes: Sequence[str] = ()) -> str:
    """Write tables and notes as plain text. A wide table is cut into blocks of columns, with marks for its verdicts."""
    pieces = []
    for table in tables:
        pieces.append(textwrap.fill(table.written(table.title), WIDTH))
        whole = _plain(table, spell_verdicts=True)
        if _width(whole) <= WIDTH:
            pieces.append(whole)
        else:
            pieces += [_plain(block) for block in column_blocks(table, lambda block: _width(_plain(block)) <= WIDTH)]
        if table.notes:
            pieces.append(wrapped([" ".join(map(table.written, table.notes))]))
    return "\n\n".join([*pieces, wrapped(notes)]).strip()


def wrapped(notes: Sequence[str]) -> str:
    """Wrap notes to the terminal's width. An indented line, such as a command to be copied, is left as it is."""
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    lines = [line for note in notes for line in note.splitlines()]
    return "\n".join(line if line[:1].isspace() else wrapper.fill(line) for line in lines)


def as_markdown(tables: Sequence[ReportTable], notes: Sequence[str] = ()) -> str:
    """Write each table under its title, and then the notes as a list."""
    pieces = []
    for table in tables:
        title = _in_markdown(table, table.title)
        if not table.is_for_journal:
            title = f"## {title}"
        pieces += [title, _pipe_table(table)]
        if table.notes:
            pieces.append(" ".join(_in_markdown(table, note) for note in table.notes))
    pieces.append("\n".join(f"- {escaping.markdown(note)}" for note in notes))
    return "\n\n".join(pieces).strip() + "\n"


def as_html(table: ReportTable) -> str:
    """Write the element `table`, without the title and the notes."""

    def text(display: str) -> str:
        return html.escape(table.written(display))

    headings = [text(name) for name in table.row_names]
    headings += ["<br>".join(map(text, lines)) for lines in table.headings()]
    lines = ['<table class="numbers">', "<thead><tr>"]
    lines += [f'<th scope="col">{heading}</th>' for heading in headings]
    lines += ["</tr></thead>", "<tbody>"]
    for labels, entries in zip(table.labels(), table.body(), strict=True):
        cells = [f'<th scope="row">{text(label)}</th>' for label in labels]
        cells += [f"<td>{_html_entry(entry)}</td>" for entry in entries]
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</tbody>", "</table>"])


def as_csv(tables: Sequence[ReportTable]) -> str:
    """Write the tables one below the other, with every label repeated. Several tables each get their title."""
    frames = []
    for table in tables:
        if len(tables) > 1:
            frames.append(pd.DataFrame([[table.title]]))
        rows = [[*table.row_names, *(" ".join(lines) for lines in table.headings())]]
        for (labels, _), entries in zip(table.rows, table.body(), strict=True):
            rows.append([*labels, *(entry_text(entry, spell_verdicts=True) for entry in entries)])
        frames.append(pd.DataFrame(rows))
    _, _, without_column_numbers = escaping.as_csv(pd.concat(frames)).partition("\n")
    return without_column_numbers


def entry_text(entry: TableEntry, spell_verdicts: bool = False) -> str:
    """Write an entry as plain text, where a star stands for bold type."""
    text = f"{entry.text}*" if entry.is_bold else entry.text
    return " ".join(filter(None, [text, entry.beside, verdict_text(entry, spell_verdicts)]))


def verdict_text(entry: TableEntry, spell_verdicts: bool = False) -> str:
    """Write an entry's verdict as a word or as its mark, with a star if it says little."""
    verdict = entry.verdict if spell_verdicts else MARKS.get(entry.verdict, "")
    return f"{verdict}*" if entry.is_weak else verdict


def column_blocks(table: ReportTable, fits: Callable[[ReportTable], bool]) -> Iterator[ReportTable]:
    """Cut a table into as few blocks of columns as fit, all of about the same size."""
    columns = np.arange(len(table.columns))
    blocks = [table]
    for count in range(1, len(columns) + 1):
        blocks = [table.with_columns(block.tolist()) for block in np.array_split(columns, count)]
        if all(map(fits, blocks)):
            break
    return iter(blocks)


def _plain(table: ReportTable, spell_verdicts: bool = False) -> str:
    """Write a table's headings and rows as aligned text, however wide that is."""
    headings = [[name] for name in table.row_names] + table.headings()
    height = max(map(len, headings), default=0)
    stacked = []
    for lines in headings:
        padding = [" "] * (height - len(lines))  # tabulate would drop empty lines
        stacked.append("\n".join([*padding, *map(table.written, lines)]))
    rows = []
    for labels, entries in zip(table.labels(), table.body(), strict=True):
        texts = [entry_text(entry, spell_verdicts) for entry in entries]
        rows.append([*map(table.written, labels), *texts])
    return tabulate(rows, stacked, disable_numparse=True)


def _width(text: str) -> int:
    return max(map(len, text.splitlines()), default=0)


def _in_markdown(table: ReportTable, text: str) -> str:
    """Escape a table's text for Markdown. Mathematics is kept, but even there no HTML element may start."""
    return table.written(text, escaping.markdown).replace("<", "&lt;")


def _pipe_table(table: ReportTable) -> str:
    """Write a table's headings and rows as Markdown, in which a heading has only one line."""
    separator = ", " if table.has_grouped_headings or table.measure else " "
    headings = [separator.join(lines) for lines in table.headings()]
    alignment = "---:" if table.is_for_journal else "---"
    rows = [
        [_in_markdown(table, text) for text in [*table.row_names, *headings]],
        ["---"] * len(table.row_names) + [alignment] * len(headings),
    ]
    for labels, entries in zip(table.labels(), table.body(), strict=True):
        rows.append([*(_in_markdown(table, text) for text in labels), *map(_markdown_entry, entries)])
    return "\n".join("| " + " | ".join(row) + " |" for row in rows)


def _markdown_entry(entry: TableEntry) -> str:
    text = escaping.markdown(entry.text)
    if entry.is_bold:
        text = f"**{text}**"
    beside = escaping.markdown(entry.beside)
    verdict = escaping.markdown(verdict_text(entry, spell_verdicts=True))
    return " ".join(filter(None, [text, beside, verdict]))


def _html_entry(entry: TableEntry) -> str:
    text = html.escape(entry.text)
    if entry.is_bold:
        text = f"<b>{text}</b>"
    pieces = [text, html.escape(entry.beside)]
    if entry.verdict:
        words = f"{MARKS[entry.verdict]} {verdict_text(entry, spell_verdicts=True)}"
        pieces.append(f'<span class="verdict {entry.verdict}">{words}</span>')
    return " ".join(filter(None, pieces))
