"""Escape text, so that a spreadsheet, Markdown or LaTeX shows it and never interprets it."""

import re
import unicodedata

import pandas as pd

# The start of a text that a spreadsheet would run as a formula. A number with a sign is none.
_FORMULA = re.compile(r"[=@\t\r]|[-+](?![\d.]+(e[-+]?\d+)?$)")
_LATEX_SPECIALS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    '"': "''",
    "–": "--",
    "…": r"\dots{}",
    "∕": "/",
    "ß": r"\ss{}",
} | {special: f"\\{special}" for special in "&%$#_{}"}
# Characters that LaTeX has as mathematics. pdfLaTeX's text fonts lack most of them.
_MATHEMATICS = {
    "−": "-",
    "°": r"^\circ",
    "µ": r"\mu",
    "×": r"\times",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "≡": r"\equiv",
    "≪": r"\ll",
    "≫": r"\gg",
    "∼": r"\sim",
    "∝": r"\propto",
    "∞": r"\infty",
    "∈": r"\in",
    "∉": r"\notin",
    "⊂": r"\subset",
    "∪": r"\cup",
    "∩": r"\cap",
    "∅": r"\emptyset",
    "∑": r"\sum",
    "∏": r"\prod",
    "∫": r"\int",
    "√": r"\surd",
    "∂": r"\partial",
    "∇": r"\nabla",
    "∆": r"\Delta",
    "∓": r"\mp",
    "⋅": r"\cdot",
    "∗": r"\ast",
    "⊗": r"\otimes",
    "⊥": r"\perp",
    "‖": r"\|",
    "′": "'",
    "→": r"\to",
    "⇒": r"\Rightarrow",
    "↔": r"\leftrightarrow",
    "ℓ": r"\ell",
    "ε": r"\varepsilon",
    "ϵ": r"\epsilon",
    "φ": r"\varphi",
    "ϕ": r"\phi",
    "ϑ": r"\vartheta",
    "ϱ": r"\varrho",
    "ς": r"\varsigma",
    "ο": "o",
}
# Greek capitals that look like Latin ones have no command of their own.
_LATIN_TWINS = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))
# pdfLaTeX knows these, but stops at them unless the font encoding is T1.
_NEED_T1 = "«»‹›‚„ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ˛"
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def as_csv(frame: pd.DataFrame) -> str:
    """Write a frame as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    escaped = frame.apply(_escaped_column).rename(columns=_escaped_formula)
    return escaped.to_csv(index=False, float_format="%.12g", lineterminator="\n")


def _escaped_column(column: pd.Series) -> pd.Series:
    is_numeric = column.dtype.kind in "fiu"
    return column if is_numeric else column.map(_escaped_formula)


def _escaped_formula(value: object) -> object:
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"
    return value


def markdown(text: str) -> str:
    """Escape text for Markdown. An underscore inside a word is no markup, so identifiers stay readable."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace("\n", " ")
    return re.sub(r"([\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def latex(text: str) -> str:
    """Escape text for LaTeX. A character that pdfLaTeX can set by itself, or of another script, stays as it is."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", text)))


def _latex_character(character: str) -> str:
    """Write one character so that pdfLaTeX, XeLaTeX and LuaLaTeX can all set it, as far as there is a way."""
    if character in _LATEX_SPECIALS:
        return _LATEX_SPECIALS[character]
    if not character.isprintable():
        return " "
    if character.isascii():
        return character
    if character in _MATHEMATICS:
        return f"${_MATHEMATICS[character]}$"
    if character in _NEED_T1:
        return rf"{{\ifdefined\Umathchar\else\fontencoding{{T1}}\selectfont\fi {character}}}"
    if character in _LATIN_TWINS:
        return _LATIN_TWINS[character]
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER ([A-Z]+)", unicodedata.name(character, ""))
    if greek and "Α" <= character <= "ω":
        name = greek[2].lower().replace("lamda", "lambda")  # Unicode spells it without the b
        if greek[1] == "CAPITAL":
            name = name.capitalize()
        return f"$\\{name}$"
    position = unicodedata.decomposition(character).partition(" ")[0]
    if position in _SCRIPTS and character > "ÿ":  # pdfLaTeX knows the superscripts of Latin-1
        return f"{_SCRIPTS[position]}{{{latex(unicodedata.normalize('NFKC', character))}}}"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return character
