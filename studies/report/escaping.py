"""Text stays text: in CSV, Markdown and LaTeX."""

import re
import unicodedata

import pandas as pd

_FORMULA = re.compile(r"[=@\t\r]|[-+](?![\d.]+(e[-+]?\d+)?$)")
_LATEX = {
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
    "−": "$-$",
    "…": r"\dots{}",
    "µ": r"$\mu$",
    "°": r"$^\circ$",
    "∕": "/",
    "×": r"$\times$",
    "ß": r"\ss{}",
} | {special: f"\\{special}" for special in "&%$#_{}"}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}


def as_csv(frame: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def defused(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value

    safe = frame.apply(lambda column: column if column.dtype.kind in "fiu" else column.map(defused))
    return safe.rename(columns=defused).to_csv(index=False, float_format="%.12g", lineterminator="\n")


def markdown(text: str) -> str:
    """An underscore inside a word is no markup, so identifiers stay readable."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace("\n", " ")
    return re.sub(r"([\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def latex(text: str) -> str:
    """In ASCII, as far as LaTeX has a command for a character. Other scripts stay as they are."""

    def escaped(character: str) -> str:
        if character in _LATEX or character.isascii():
            return _LATEX.get(character, character if character.isprintable() else " ")
        letter, *marks = list(unicodedata.normalize("NFD", character))
        if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
        if greek := re.fullmatch(r"GREEK SMALL LETTER (?!OMICRON)([A-Z]+)", unicodedata.name(character, "")):
            name = greek[1].lower().replace("lamda", "lambda")
            return f"$\\{name}$" if "α" <= character <= "ω" else character
        return character if character.isprintable() else " "

    return "".join(map(escaped, text))
