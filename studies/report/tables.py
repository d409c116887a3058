"""Tables for the terminal, Markdown, LaTeX and CSV."""

import textwrap
from collections.abc import Callable, Iterator, Sequence

import pandas as pd
from tabulate import tabulate

from studies.report import escaping
from studies.report.layout import Table
from studies.report.verdicts import MARKS

WIDTH = 100
_LATEX_WIDTH = 115
_LATEX_ROWS = 45
_LATEX_OPENING = r"""% Compiles by itself, or can be \input into a document that loads booktabs.
\ifdefined\section\def\ftslabclose{}\else
\documentclass{article}\usepackage{booktabs}\usepackage[margin=15mm]{geometry}
\def\ftslabclose{\end{document}}\begin{document}
\fi"""


def as_terminal(tables: Sequence[Table], notes: Sequence[str]) -> str:
    """A wide table is cut into blocks of columns, and its verdicts become marks."""
    pieces = []
    for table in tables:
        whole = _plain(table, verdict_words=True)
        blocks = [whole] if _width(whole) <= WIDTH else map(_plain, _blocks(table, WIDTH))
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


def as_latex(tables: Sequence[Table], notes: Sequence[str]) -> str:
    pieces = [_LATEX_OPENING]
    for table in tables:
        pieces.append(rf"\par\medskip\noindent\textbf{{{escaping.latex(table.title)}}}\par\nopagebreak")
        pieces += [tabular for block in _blocks(table, _LATEX_WIDTH) for tabular in _tabulars(block)]
    pieces += [rf"\par\noindent{{\footnotesize\raggedright {escaping.latex(note)}\par}}" for note in notes]
    return "\n".join([*pieces, r"\ftslabclose", ""])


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


def _blocks(table: Table, width: int) -> Iterator[Table]:
    """As few blocks as fit, of equal size."""
    count = len(table.columns)
    size = 1
    while size < count and all(_width(_plain(block)) <= width for block in _cut(table, size + 1)):
        size += 1
    return _cut(table, -(-count // -(-count // size)) if count else 1)


def _cut(table: Table, size: int) -> Iterator[Table]:
    return (table.with_columns(range(start, start + size)) for start in range(0, len(table.columns), size))


def _tabulars(table: Table) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(escaping.latex, cells)) + r" \\"

    headers = _headers(table)
    rows = _body(table, _mark)
    height = max(map(len, headers))
    head = [line(cells) for cells in zip(*([""] * (height - len(lines)) + lines for lines in headers), strict=True)]
    for start in range(0, len(rows), _LATEX_ROWS):
        opening = rf"\par\smallskip\noindent{{\footnotesize\begin{{tabular}}{{{'l' * len(headers)}}}"
        body = map(line, rows[start : start + _LATEX_ROWS])
        yield "\n".join(
            [opening, r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}}\par\smallskip"]
        )
