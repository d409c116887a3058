"""Tables in LaTeX, with booktabs' rules and grouped headers."""

from collections.abc import Sequence
from itertools import groupby

from studies.report import escaping
from studies.report.display import rendered

_OPENING = r"""% Compiles by itself, or can be \input into a document that loads booktabs.
\ifdefined\section\def\ftslabclose{}\else
\documentclass{article}\usepackage{booktabs}\usepackage[margin=15mm]{geometry}
SCRIPTS\def\ftslabclose{\end{document}}\begin{document}
\fi"""
_SCRIPTS = r"""% XeLaTeX and LuaLaTeX set other scripts. pdfLaTeX shows their code points.
\ifdefined\Umathchar\usepackage{fontspec}FONTS\else CODES\fi
"""
_FONTS = ("DejaVu Serif", "Arial Unicode MS", "SimSun", "Songti SC", "Noto Serif CJK SC")  # the last that exists


def document(body: str) -> str:
    foreign = sorted({character for character in body if not character.isascii()})
    fonts = "".join(rf"\IfFontExistsTF{{{font}}}{{\setmainfont{{{font}}}}}{{}}" for font in _FONTS)
    codes = "".join(rf"\DeclareUnicodeCharacter{{{ord(sign):04X}}}{{(U+{ord(sign):04X})}}" for sign in foreign)
    scripts = _SCRIPTS.replace("FONTS", fonts).replace("CODES", codes) if foreign else ""
    return "\n".join([_OPENING.replace("SCRIPTS", scripts), body, r"\ftslabclose", ""])


def text(display: str) -> str:
    return rendered(display, escaping.latex)


def tabular(
    row_names: Sequence[str], columns: Sequence[Sequence[str]], body: Sequence[Sequence[str]], align: str
) -> str:
    """`columns` hold the lines of each header, from the outermost group. The `body` is in LaTeX already.

    A row whose first label starts a new group of rows gets a little space above it.
    """
    lines = [rf"\begin{{tabular}}{{{'l' * len(row_names)}{align * len(columns)}}}", r"\toprule"]
    depth = max(map(len, columns), default=1) or 1
    padded = [[*column[:-1], *[""] * (depth - max(len(column), 1)), *(column[-1:] or [""])] for column in columns]
    for level in range(depth - 1):
        lines += _groups([tuple(column[: level + 1]) for column in padded], len(row_names))
    lines += [_line([*map(text, row_names), *(text(column[-1]) for column in padded)]), r"\midrule"]
    is_grouped = len(row_names) > 1 and any(not row[0] for row in body)
    for number, row in enumerate(body):
        lines += [r"\addlinespace"] * (is_grouped and number > 0 and bool(row[0]))
        lines.append(_line(row))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _groups(paths: Sequence[tuple[str, ...]], stub: int) -> list[str]:
    """A line of headers that span their columns, and the rules below them."""
    cells = [""] * stub
    rules = []
    first = stub + 1
    for path, members in groupby(paths):
        span = len(list(members))
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{text(path[-1])}}}")
        if path[-1]:
            rules.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}")
        first += span
    return [_line(cells), "".join(rules)]


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
