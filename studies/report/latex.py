r"""Write tables as LaTeX, with booktabs' rules and grouped headings, so that they fit the page of an article.

The output needs no package but booktabs, and compiles both alone and under `\input`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from studies.report import escaping
from studies.report.display import Names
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
# Widths in pt of Computer Modern at 10 pt. Those that are not listed take about one of the two widths below.
_CHARACTER_WIDTHS = (
    dict.fromkeys(".,:;'[]il", 2.8)
    | dict.fromkeys("() fjrst", 3.8)
    | dict.fromkeys("0123456789", 5.0)
    | dict.fromkeys("-+=<>%&mw", 8.0)
)
_CAPITAL_WIDTH = 7.5
_OTHER_WIDTH = 5.2
_BOLD_WIDENING = 1.15  # the width of bold type relative to normal type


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
        """The LaTeX that switches to this format. The normal one needs none."""
        if not self.size:
            return ""
        return rf"{self.size}\setlength{{\tabcolsep}}{{{self.padding}pt}}"


_NORMAL = _TableFormat("", 1.0, 6, is_stacked=False)
_SMALL = _TableFormat(r"\footnotesize", 0.85, 4, is_stacked=False)
_STACKED = _TableFormat(r"\footnotesize", 0.85, 4, is_stacked=True)
_SMALLEST = _TableFormat(r"\scriptsize", 0.8, 2, is_stacked=True)


def as_latex(tables: Sequence[ReportTable], notes: Sequence[str] = ()) -> str:
    r"""Write a file with the tables and then the notes. It compiles alone, and can be `\input`."""
    pieces = [as_float(table) if table.is_for_journal else _without_float(table) for table in tables]
    pieces += [rf"\par\noindent{{\footnotesize\raggedright {escaping.latex(note)}\par}}" for note in notes]
    return document("\n".join(pieces))


def as_float(table: ReportTable) -> str:
    """Write a `table` environment with the caption, the label and the notes."""
    table_format, blocks = _fitted(table, [_NORMAL, _SMALL, _STACKED, _SMALLEST])
    lines = [r"\centering", rf"\caption{{{_escaped(table, table.title)}}}"]
    if table.label:
        lines.append(rf"\label{{{table.label}}}")
    lines.append(r"\smallskip" + table_format.commands)
    lines.append("\n\\par\\medskip\n".join(_tabular(block, _body(block, table_format)) for block in blocks))
    notes = " ".join(_escaped(table, note) for note in table.notes)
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


def _escaped(table: ReportTable, display: str) -> str:
    return table.written(display, escaping.latex)


def _without_float(table: ReportTable) -> str:
    """Write a table under its title, in the run of the text. One that is longer than a page is cut between its rows."""
    pieces = [rf"\par\medskip\noindent{{\raggedright\bfseries {_escaped(table, table.title)}\par}}\nopagebreak"]
    table_format, blocks = _fitted(table, [_SMALL, _STACKED])
    rows_of_a_page = _LINES_OF_A_PAGE // 2 if table_format.is_stacked else _LINES_OF_A_PAGE
    for block in blocks:
        rows = _body(block, table_format)
        for start in range(0, len(rows), rows_of_a_page):
            tabular = _tabular(block, rows[start : start + rows_of_a_page])
            pieces.append(rf"\par\smallskip\noindent{{{table_format.commands}{tabular}}}\par\smallskip")
    return "\n".join(pieces)


def _fitted(table: ReportTable, formats: Sequence[_TableFormat]) -> tuple[_TableFormat, list[ReportTable]]:
    """Choose the first format in which the table fits a line. If there is none, cut it into blocks of columns."""
    for table_format in formats:
        if _width(table, table_format) <= _LINE_WIDTH:
            return table_format, [table]
    return _STACKED, list(column_blocks(table, lambda block: _width(block, _STACKED) <= _LINE_WIDTH))


def _width(table: ReportTable, table_format: _TableFormat) -> float:
    """Estimate the width in pt that TeX will give a table."""

    def column_width(texts: Sequence[str], entries: Sequence[TableEntry] = ()) -> float:
        contents = [_text_width(table.written(text)) for text in texts]
        contents += [_entry_width(entry, table_format) for entry in entries]
        return table_format.scale * max(contents) + 2 * table_format.padding

    label_widths = [column_width(labels) for labels in zip(table.row_names, *table.labels(), strict=True)]
    headings = _headings(table)
    widths = []
    for heading, *entries in zip(headings, *table.body(), strict=True):
        widths.append(column_width([heading[-1]], entries))
    # TeX widens the last column of a group whose heading needs more room than its columns have.
    for line in reversed(_lines_with_groups(headings)):
        for name, columns in _groups(headings, line):
            shortfall = column_width([name]) - sum(widths[column] for column in columns)
            widths[columns[-1]] += max(shortfall, 0)
    return sum(label_widths) + sum(widths)


def _entry_width(entry: TableEntry, table_format: _TableFormat) -> float:
    """Estimate the width in pt of an entry, with its error beside it or below it."""
    first = _text_width(f"{entry.text} {verdict_text(entry)}".strip())
    if entry.is_bold:
        first *= _BOLD_WIDENING
    if table_format.is_stacked or not entry.beside:
        return max(first, _text_width(entry.beside))
    return first + _text_width(f" {entry.beside}")


def _text_width(text: str) -> float:
    """Estimate the width of a text in pt. A command of mathematics counts as one capital."""
    without_commands = re.sub(r"\\[a-zA-Z]+", "M", text)
    printed = re.sub(r"[${}]", "", without_commands)
    return sum(map(_character_width, printed))


def _character_width(character: str) -> float:
    if character in _CHARACTER_WIDTHS:
        return _CHARACTER_WIDTHS[character]
    return _CAPITAL_WIDTH if character.isupper() else _OTHER_WIDTH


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
        if has_published:
            headings.append([*lines, "ours"])
        else:
            headings.append(lines or [""])
        if table.has_published(column):
            headings.append([*lines, PAPER])
    depth = max(map(len, headings), default=1)
    padded = []
    for lines in headings:
        blanks = [""] * (depth - len(lines))
        padded.append([*lines[:-1], *blanks, lines[-1]])
    return padded


def _lines_with_groups(headings: Sequence[Sequence[str]]) -> range:
    """Return the numbers of the lines of the headings that name groups of columns, which are all but the last."""
    if not headings:
        return range(0)
    return range(len(headings[0]) - 1)


def _groups(headings: Sequence[Sequence[str]], line: int) -> list[tuple[str, list[int]]]:
    """Return each name on one line of the headings, with the neighbouring columns that it spans."""
    spans = groupby(range(len(headings)), key=lambda column: headings[column][: line + 1])
    return [(path[-1], list(columns)) for path, columns in spans]


def _body(table: ReportTable, table_format: _TableFormat) -> list[str]:
    """Write each row, with its errors on a second line if they are stacked. A new group of rows gets some space."""
    all_labels = table.labels()
    has_groups = len(table.row_names) > 1 and any(not labels[0] for labels in all_labels)
    rows = []
    for number, (labels, entries) in enumerate(zip(all_labels, table.body(), strict=True)):
        lines = [r"\addlinespace"] if has_groups and number > 0 and labels[0] else []
        row_labels = [_escaped(table, label) for label in labels]
        estimates = [_estimate(entry) for entry in entries]
        errors = [_numbers(entry.beside) for entry in entries]
        if table_format.is_stacked and any(errors):
            lines += [_line([*row_labels, *estimates]), _line([""] * len(row_labels) + errors)]
        else:
            side_by_side = [f"{estimate} {error}".strip() for estimate, error in zip(estimates, errors, strict=True)]
            lines.append(_line([*row_labels, *side_by_side]))
        rows.append("\n".join(lines))
    return rows


def _estimate(entry: TableEntry) -> str:
    """Write an entry's number, in bold if it is best, with the mark of its verdict."""
    number = _numbers(entry.text)
    if entry.is_bold:
        number = rf"\textbf{{{number}}}"
    return f"{number} {escaping.latex(verdict_text(entry))}".strip()


def _numbers(text: str) -> str:
    """Escape text in which a dash before a number is a minus sign, and no hyphen."""
    return escaping.latex(re.sub(r"(?<![\w.])-(?=\d)", "−", text))


def _tabular(table: ReportTable, rows: Sequence[str]) -> str:
    """Write a `tabular` environment with the table's headings above these rows, which are already LaTeX."""
    headings = _headings(table)
    label_count = len(table.row_names)
    number_alignment = "r" if table.is_for_journal else "l"
    alignment = "l" * label_count + number_alignment * len(headings)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    for line in _lines_with_groups(headings):
        cells = [""] * label_count
        rules = []
        for name, columns in _groups(headings, line):
            cells.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{_escaped(table, name)}}}")
            if name:
                first = label_count + columns[0] + 1  # LaTeX counts columns from 1
                last = label_count + columns[-1] + 1
                rules.append(rf"\cmidrule(lr){{{first}-{last}}}")
        lines += [_line(cells), "".join(rules)]
    last_line = [*table.row_names, *(heading[-1] for heading in headings)]
    lines += [_line([_escaped(table, name) for name in last_line]), r"\midrule"]
    return "\n".join([*lines, *rows, r"\bottomrule", r"\end{tabular}"])


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
