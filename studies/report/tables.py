"""Tables for the terminal, Markdown, LaTeX and CSV."""

import textwrap
from collections.abc import Callable, Iterator, Sequence

import pandas as pd
from tabulate import tabulate

from studies.report import escaping, latex
from studies.report.display import Names
from studies.report.layout import Table
from studies.report.verdicts import MARKS

WIDTH = 100
_LATEX_WIDTH = 125  # characters of a page's line
_LATEX_ROWS = 45


def as_terminal(tables: Sequence[Table], notes: Sequence[str]) -> str:
    """A wide table is cut into blocks of columns, and its verdicts become marks."""
    pieces = []
    for table in tables:
        whole = _plain(table, verdict_words=True)
        blocks = (
            [whole]
            if _width(whole) <= WIDTH
            else map(_plain, _blocks(table, WIDTH, lambda block: _width(_plain(block))))
        )
        pieces += [textwrap.fill(table.title, WIDTH), *blocks]
    return "\n\n".join([*pieces, wrapped(notes)]).strip()


def wrapped(notes: Sequence[str]) -> str:
    """Commands stay on one line, so that they can be copied."""
    lines = (line for note in notes for line in note.splitlines())
    options = {"subsequent_indent": "  ", "break_long_words": False, "break_on_hyphens": False}
    return "\n".join(line if line.startswith("  ftslab") else textwrap.fill(line, WIDTH, **options) for line in lines)  # type: ignore[arg-type]


def as_markdown(tables: Sequence[Table], notes: Sequence[str]) -> str:
    pieces = []
    for table in tables:
        separator = ", " if table.measure else " "
        headers = [separator.join(lines) for lines in _headers(table)]
        rows = [[escaping.markdown(text) for text in row] for row in [headers, *_body(table, str)]]
        lines = ["| " + " | ".join(row) + " |" for row in [rows[0], ["---"] * len(headers), *rows[1:]]]
        pieces += [f"## {escaping.markdown(table.title)}", "\n".join(lines)]
    return "\n\n".join([*pieces, "\n".join(f"- {escaping.markdown(note)}" for note in notes)]).strip() + "\n"


def as_latex(tables: Sequence[Table], notes: Sequence[str], first: Sequence[str] = ()) -> str:
    """`first` are tables that are in LaTeX already. One that is too large for a page is cut."""
    pieces = [*first]
    for table in tables:
        pieces.append(rf"\par\medskip\noindent\textbf{{{escaping.latex(table.title)}}}\par\nopagebreak")
        pieces += [tabular for block in _blocks(table, _LATEX_WIDTH, _latex_width) for tabular in _tabulars(block)]
    pieces += [rf"\par\noindent{{\footnotesize\raggedright {escaping.latex(note)}\par}}" for note in notes]
    return latex.document("\n".join(pieces))


def as_csv(tables: Sequence[Table]) -> str:
    """The tables one below the other, each under its title."""
    frames = [
        pd.DataFrame([[" ".join(lines) for lines in _headers(table)], *_body(table, str, repeat_labels=True)])
        for table in tables
    ]
    titled = [
        piece for table, frame in zip(tables, frames, strict=True) for piece in (pd.DataFrame([[table.title]]), frame)
    ]
    return escaping.as_csv(pd.concat(titled if len(tables) > 1 else frames)).partition("\n")[2]


def _headers(table: Table) -> list[list[str]]:
    headers = [[name] for name in table.row_names]
    for column, settings in enumerate(table.columns):
        headers.append([*settings, table.measure] if table.measure else list(settings))
        if table.has_published(column):
            headers.append(["paper"])
    return headers


def _body(table: Table, verdict: Callable[[str], str], repeat_labels: bool = False) -> list[list[str]]:
    compared = [table.has_published(column) for column in range(len(table.columns))]
    rows = []
    for shown, (labels, entries) in zip(table.labels(), table.rows, strict=True):
        rows.append(list(labels if repeat_labels else shown))
        for entry, has_published in zip(entries, compared, strict=True):
            rows[-1].append(entry.ours)
            if has_published:
                rows[-1].append(f"{entry.published} {verdict(entry.verdict)}{'*' if entry.is_weak else ''}".strip())
    return rows


def _mark(verdict: str) -> str:
    return MARKS.get(verdict, "")


def _plain(table: Table, verdict_words: bool = False) -> str:
    headers = _headers(table)
    height = max(map(len, headers), default=0)
    stacked = ["\n".join([" "] * (height - len(lines)) + lines) for lines in headers]
    return tabulate(_body(table, str if verdict_words else _mark), stacked, disable_numparse=True)


def _width(text: str) -> int:
    return max(map(len, text.splitlines()), default=0)


def _blocks(table: Table, width: int, measure: Callable[[Table], int]) -> Iterator[Table]:
    """As few blocks as fit, of equal size."""
    count = len(table.columns)
    size = 1
    while size < count and all(measure(block) <= width for block in _cut(table, size + 1)):
        size += 1
    return _cut(table, -(-count // -(-count // size)) if count else 1)


def _cut(table: Table, size: int) -> Iterator[Table]:
    return (table.with_columns(range(start, start + size)) for start in range(0, len(table.columns), size))


def _latex_width(table: Table) -> int:
    """Groups span several columns, so only the last line of a header needs room."""
    last_lines = [*table.row_names, *(lines[-1] if lines else "" for lines in _latex_headers(table))]
    return sum(max(map(len, column)) + 1 for column in zip(last_lines, *_body(table, _mark), strict=True))


def _latex_headers(table: Table) -> list[list[str]]:
    names = Names({})
    has_published = any(map(table.has_published, range(len(table.columns))))
    headers = []
    for column, settings in enumerate(table.columns):
        if not table.measure:
            headers.append([names.of(" ".join(settings))])
            continue
        lines = [names.setting(*text.split("=", 1)) if "=" in text else names.of(text) for text in settings]
        headers.append([*lines, "ours"] if has_published else lines)
        headers += [[*lines, "paper"]] * table.has_published(column)
    return headers


def _tabulars(table: Table) -> Iterator[str]:
    rows = [[escaping.latex(text) for text in row] for row in _body(table, _mark)]
    row_names = list(map(Names({}).of, table.row_names))
    for start in range(0, len(rows), _LATEX_ROWS):
        body = latex.tabular(row_names, _latex_headers(table), rows[start : start + _LATEX_ROWS], "l")
        yield rf"\par\smallskip\noindent{{\footnotesize\setlength{{\tabcolsep}}{{4pt}}{body}}}\par\smallskip"
