r"""Write tables as LaTeX, with booktabs' rules and grouped headings, so that they fit the page of an article.

The output needs no package but booktabs, and compiles both alone and under `\input`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from studies.report import escaping
from studies.report.display import Names, rendered
from studies.report.table_model import PAPER, ReportTable, TableEntry
from studies.report.tables import column_blocks, verdict_text

_OPENING = r"""% Compiles by itself, or can be \input into a document that loads booktabs.
\ifdefined\section\def\ftslabclose{}\else
\documentclass{article}\usepackage{booktabs}\usepackage[margin=15mm]{geometry}
FONTS\def\ftslabclose{\end{document}}\begin{document}
\fi"""
# XeLaTeX and LuaLaTeX use the last of these fonts that exists.
_FONTS = ("DejaVu Serif", "Arial Unicode MS", "SimSun", "Songti SC", "Noto Serif CJK SC")
# The line of the class `article` is 345 pt at 10 pt. At 11 pt it holds a little less, since the type grows more.
_LINE_WIDTH = 328.0
_LINES_OF_A_PAGE = 44
# Widths in pt of Computer Modern at 10 pt. Other capitals take about 7.5, and all other characters about 5.2.
_CHARACTER_WIDTHS = (
    dict.fromkeys(".,:;'[]il", 2.8)
    | dict.fromkeys("() fjrst", 3.8)
    | dict.fromkeys("0123456789", 5.0)
    | dict.fromkeys("-+=<>%&mw", 8.0)
)
_BOLD_WIDENING = 1.15


@dataclass(frozen=True)
class _TableFormat:
    """A way to set a table in LaTeX.

    `size` is the command for the size of the type, and `scale` the width of that type relative to 10 pt. `padding` is
    the space at each side of a column in pt. If `is_stacked`, the errors stand below their estimates.
    """

    size: str
    scale: float
    padding: int
    is_stacked: bool

    @property
    def commands(self) -> str:
        return rf"{self.size}\setlength{{\tabcolsep}}{{{self.padding}pt}}" if self.size else ""


_NORMAL = _TableFormat("", 1.0, 6, is_stacked=False)
_SMALL = _TableFormat(r"\footnotesize", 0.85, 4, is_stacked=False)
_STACKED = _TableFormat(r"\footnotesize", 0.85, 4, is_stacked=True)
_SMALLEST = _TableFormat(r"\scriptsize", 0.8, 2, is_stacked=True)


def as_latex(tables: Sequence[ReportTable], notes: Sequence[str] = ()) -> str:
    r"""Write a file with the tables and then the notes. It compiles alone, and can be `\input`."""
    pieces = [as_float(table) if table.is_for_journal else _under_its_title(table) for table in tables]
    pieces += [rf"\par\noindent{{\footnotesize\raggedright {escaping.latex(note)}\par}}" for note in notes]
    return document("\n".join(pieces))


def as_float(table: ReportTable) -> str:
    """Write a `table` environment with the caption, the label and the notes."""
    setting, blocks = _fitted(table, [_NORMAL, _SMALL, _STACKED, _SMALLEST])
    lines = [r"\centering", rf"\caption{{{_text(table, table.title)}}}"]
    if table.label:
        lines.append(rf"\label{{{table.label}}}")
    lines.append(r"\smallskip" + setting.commands)
    lines.append("\n\\par\\medskip\n".join(_tabular(block, _body(block, setting)) for block in blocks))
    notes = " ".join(_text(table, note) for note in table.notes)
    lines.append(rf"\par\smallskip{{\footnotesize {notes}\par}}")
    content = "\n".join(lines)
    return f"{fallbacks(content)}\\begin{{table}}[htbp]\n{content}\n\\end{{table}}\n"


def document(body: str) -> str:
    r"""Wrap LaTeX so that it is a whole document when it is compiled alone, and only the `body` under `\input`."""
    fonts = ""
    if not body.isascii():
        choices = "".join(rf"\IfFontExistsTF{{{font}}}{{\setmainfont{{{font}}}}}{{}}" for font in _FONTS)
        fonts = rf"\ifdefined\Umathchar\usepackage{{fontspec}}{choices}\fi" + "\n"
    return "\n".join([_OPENING.replace("FONTS", fonts), fallbacks(body) + body, r"\ftslabclose", ""])


def fallbacks(body: str) -> str:
    r"""Make pdfLaTeX print the code point of each character that it does not know, where it would otherwise stop.

    LaTeX keeps the meaning of a character in the macro `u8:CHARACTER`. Unlike `\DeclareUnicodeCharacter`, defining that
    works after the preamble too. A character that has a meaning keeps it, and XeLaTeX and LuaLaTeX are not affected.
    """
    lines = []
    for character in sorted(set(body)):
        if not character.isascii():
            macro = rf"u8:\detokenize{{{character}}}\endcsname"
            code_point = f"(U+{ord(character):04X})"
            lines.append(rf"\ifcsname {macro}\else\expandafter\gdef\csname {macro}{{{code_point}}}\fi%" + "\n")
    return "".join(lines)


def text(display: str) -> str:
    """Escape a display name, apart from its mathematics."""
    return rendered(display, escaping.latex)


def _text(table: ReportTable, display: str) -> str:
    return table.written(display, escaping.latex)


def _under_its_title(table: ReportTable) -> str:
    """Write a table that does not float. One that is longer than a page is cut between its rows."""
    pieces = [rf"\par\medskip\noindent{{\raggedright\bfseries {_text(table, table.title)}\par}}\nopagebreak"]
    setting, blocks = _fitted(table, [_SMALL, _STACKED])
    rows_of_a_page = _LINES_OF_A_PAGE // 2 if setting.is_stacked else _LINES_OF_A_PAGE
    for block in blocks:
        rows = _body(block, setting)
        for start in range(0, len(rows), rows_of_a_page):
            tabular = _tabular(block, rows[start : start + rows_of_a_page])
            pieces.append(rf"\par\smallskip\noindent{{{setting.commands}{tabular}}}\par\smallskip")
    return "\n".join(pieces)


def _fitted(table: ReportTable, settings: Sequence[_TableFormat]) -> tuple[_TableFormat, list[ReportTable]]:
    """Choose the first setting in which the table fits a line. If there is none, cut it into blocks of columns."""
    for setting in settings:
        if _width(table, setting) <= _LINE_WIDTH:
            return setting, [table]
    return _STACKED, list(column_blocks(table, lambda block: _width(block, _STACKED) <= _LINE_WIDTH))


def _width(table: ReportTable, setting: _TableFormat) -> float:
    """Estimate the width in pt that TeX will give a table."""

    def room(*widths: float) -> float:
        return setting.scale * max(widths) + 2 * setting.padding

    labels = zip(table.row_names, *table.labels(), strict=True)
    label_widths = [room(*(_text_width(table.written(label)) for label in column)) for column in labels]
    headings = _headings(table)
    widths = [
        room(_text_width(table.written(heading[-1])), *(_entry_width(entry, setting) for entry in entries))
        for heading, *entries in zip(headings, *table.body(), strict=True)
    ]
    # TeX widens the last column of a group whose heading needs more room than its columns have.
    for line in reversed(range(len(headings[0]) - 1 if headings else 0)):
        for name, columns in _groups(headings, line):
            shortfall = room(_text_width(table.written(name))) - sum(widths[column] for column in columns)
            widths[columns[-1]] += max(shortfall, 0)
    return sum(label_widths) + sum(widths)


def _entry_width(entry: TableEntry, setting: _TableFormat) -> float:
    first = _text_width(f"{entry.text} {verdict_text(entry)}".strip())
    if entry.is_bold:
        first *= _BOLD_WIDENING
    if setting.is_stacked or not entry.beside:
        return max(first, _text_width(entry.beside))
    return first + _text_width(f" {entry.beside}")


def _text_width(text: str) -> float:
    """Estimate the width of a text in pt. A command of mathematics counts as one capital."""
    printed = re.sub(r"[${}]", "", re.sub(r"\\[a-zA-Z]+", "M", text))
    return sum(_CHARACTER_WIDTHS.get(character, 7.5 if character.isupper() else 5.2) for character in printed)


def _headings(table: ReportTable) -> list[list[str]]:
    """Return the lines of each column's heading, from the outermost group. All have the same number of lines."""
    names = Names({})
    has_published = any(map(table.has_published, range(len(table.columns))))
    headings = []
    for column, values in enumerate(table.columns):
        if table.column_axes:
            lines = list(map(names.setting, table.column_axes, values))
        elif table.has_grouped_headings:
            lines = list(values)
        else:
            lines = [" ".join(values)] if values else []
        headings.append([*lines, "ours"] if has_published else lines or [""])
        if table.has_published(column):
            headings.append([*lines, PAPER])
    depth = max(map(len, headings), default=1)
    return [[*lines[:-1], *[""] * (depth - len(lines)), lines[-1]] for lines in headings]


def _groups(headings: Sequence[Sequence[str]], line: int) -> list[tuple[str, list[int]]]:
    """Return each name on one line of the headings, with the neighbouring columns that it spans."""
    spans = groupby(range(len(headings)), key=lambda column: headings[column][: line + 1])
    return [(path[-1], list(columns)) for path, columns in spans]


def _body(table: ReportTable, setting: _TableFormat) -> list[str]:
    """Write each row, with its errors on a second line if they are stacked. A new group of rows gets some space."""
    all_labels = table.labels()
    has_groups = len(table.row_names) > 1 and any(not labels[0] for labels in all_labels)
    rows = []
    for number, (labels, entries) in enumerate(zip(all_labels, table.body(), strict=True)):
        lines = [r"\addlinespace"] if has_groups and number > 0 and labels[0] else []
        stub = [_text(table, label) for label in labels]
        estimates = [_estimate(table, entry) for entry in entries]
        errors = [_numbers(entry.beside) for entry in entries]
        if setting.is_stacked and any(errors):
            lines += [_line([*stub, *estimates]), _line([""] * len(stub) + errors)]
        else:
            lines.append(
                _line([*stub, *(f"{one} {other}".strip() for one, other in zip(estimates, errors, strict=True))])
            )
        rows.append("\n".join(lines))
    return rows


def _estimate(table: ReportTable, entry: TableEntry) -> str:
    number = _numbers(entry.text)
    if entry.is_bold:
        number = rf"\textbf{{{number}}}"
    return f"{number} {escaping.latex(verdict_text(entry))}".strip()


def _numbers(text: str) -> str:
    """Escape text in which a dash before a number is a minus sign, and no hyphen."""
    return escaping.latex(re.sub(r"(?<![\w.])-(?=\d)", "−", text))


def _tabular(table: ReportTable, rows: Sequence[str]) -> str:
    headings = _headings(table)
    stub = len(table.row_names)
    alignment = "l" * stub + ("r" if table.is_for_journal else "l") * len(headings)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    for line in range(len(headings[0]) - 1 if headings else 0):
        cells = [""] * stub
        rules = []
        for name, columns in _groups(headings, line):
            cells.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{_text(table, name)}}}")
            if name:
                rules.append(rf"\cmidrule(lr){{{stub + columns[0] + 1}-{stub + columns[-1] + 1}}}")
        lines += [_line(cells), "".join(rules)]
    last_line = [*table.row_names, *(heading[-1] for heading in headings)]
    lines += [_line([_text(table, name) for name in last_line]), r"\midrule"]
    return "\n".join([*lines, *rows, r"\bottomrule", r"\end{tabular}"])


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
