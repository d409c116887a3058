"""Sentences with mathematics, names of keys and gaps for the author, and their forms in Markdown and LaTeX.

A sentence is a string in which a pair of marks encloses whatever is not plain text. The marks are characters from
Unicode's private use area. Every text from outside passes through one of the functions here, which remove those
characters, so it can never pass for markup.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from studies.report import escaping
from studies.report.display import marked

_INLINE = "\ue000"  # mathematics within the line, which has the same mark in display.py
_DISPLAYED = "\ue001"  # an equation on a line of its own
_CODE = "\ue002"
_EMPHASIS = "\ue003"
_GAP = "\ue004"
_MARKS = re.compile(f"[{_INLINE}-{_GAP}]")
_SPAN = re.compile(f"([{_INLINE}-{_GAP}])(.*?)\\1", re.DOTALL)


@dataclass(frozen=True)
class Block:
    """A heading, a paragraph, or an item of a list."""

    text: str
    kind: Literal["section", "subsection", "paragraph", "item"] = "paragraph"


def plain(text: object) -> str:
    """Return a text on one line and without any marks, so that it is printed as it stands."""
    return " ".join(_MARKS.sub("", str(text)).split())


def code(text: object) -> str:
    """Set the name of a key, or a value that is a word, in typewriter type."""
    return f"{_CODE}{plain(text)}{_CODE}"


def mathematics(latex: str) -> str:
    """Set LaTeX as mathematics within the line."""
    return f"{_INLINE}{plain(latex)}{_INLINE}"


def equation(left: str, right: str) -> str:
    """Put an equals sign between two texts. Mathematics on both sides becomes one formula."""
    if left.endswith(_INLINE) and right.startswith(_INLINE):
        return f"{left[:-1]} = {right[1:]}"
    return f"{left} = {right}"


def emphasis(text: str) -> str:
    """Set the opening words of a paragraph in italics. They may hold other markup."""
    return f"{_EMPHASIS}{text}{_EMPHASIS}" if text else ""


def gap(instruction: str) -> str:
    """Mark what the author must add. The instruction may hold other markup."""
    return f"{_GAP}{instruction}{_GAP}"


def from_docstring(text: str) -> str:
    """Turn a docstring's sentence into markup. What stands between backticks is set in typewriter type."""
    return re.sub(r"`+([^`]+)`+", lambda match: code(match[1]), plain(text))


def from_formula(text: str) -> str:
    """Turn the text of a formula, with LaTeX between single or double dollar signs, into markup."""
    pieces = re.split(r"\$\$(.+?)\$\$", plain(text))
    converted = []
    for number, piece in enumerate(pieces):
        is_displayed = number % 2 == 1  # re.split alternates between the text and what the dollar signs enclose
        if is_displayed:
            converted.append(f"{_DISPLAYED}{piece}{_DISPLAYED}")
        else:
            converted.append(re.sub(r"`([^`]+)`", lambda match: code(match[1]), marked(piece)))
    return "".join(converted)


def from_label(display_name: str) -> str:
    """Turn a display name into markup. Its mathematics is already marked, and all other marks are removed."""
    return re.sub(f"[{_DISPLAYED}-{_GAP}]", "", display_name)


def sentences(*texts: str) -> str:
    """Join the texts that are not empty."""
    return " ".join(filter(None, texts))


def gaps_in(blocks: Sequence[Block]) -> list[str]:
    """List the instructions to the author, as plain text."""
    instructions = []
    for block in blocks:
        instructions += [plain(content) for mark, content in _spans(block.text) if mark == _GAP]
    return instructions


def as_markdown(blocks: Sequence[Block]) -> str:
    """Write Markdown with mathematics between dollar signs, as Pandoc, Quarto, Jupyter and GitHub read it."""
    prefixes = {"section": "# ", "subsection": "## ", "item": "- ", "paragraph": ""}
    pieces = []
    for block in blocks:
        text = re.sub(r" *\n *", "\n", _markdown(block.text)).strip()
        text = re.sub(r"^(\d*)([#>+=.)-])", r"\1\\\2", text)  # which would open a heading, a quotation or a list
        pieces.append(prefixes[block.kind] + text)
    return "\n\n".join(pieces) + "\n"


def as_latex(blocks: Sequence[Block]) -> str:
    r"""Write LaTeX that needs no package. Under `\sloppy`, names in typewriter type stay inside the margin."""
    pieces = []
    for number, block in enumerate(blocks):
        text = re.sub(r" *\n *", "\n", _latex(block.text)).strip()
        if block.kind == "item":
            text = rf"\item {text}"
            if blocks[number - 1].kind != "item":
                text = "\\begin{itemize}\n" + text
            if number + 1 == len(blocks) or blocks[number + 1].kind != "item":
                text += "\n\\end{itemize}"
        elif block.kind != "paragraph":
            text = rf"\{block.kind}{{{text}}}"
        pieces.append(text)
    return "\\begingroup\\sloppy\n" + "\n\n".join(pieces) + "\n\n\\endgroup\n"


def _spans(text: str) -> list[tuple[str, str]]:
    """Split a sentence into pairs of a mark, which is empty for plain text, and what it encloses."""
    opening_text, *pieces = _SPAN.split(text)
    spans = [("", opening_text)]
    for start in range(0, len(pieces), 3):
        mark, enclosed, following_text = pieces[start : start + 3]
        spans += [(mark, enclosed), ("", following_text)]
    return spans


def _markdown(text: str) -> str:
    """Write a sentence as Markdown."""
    written = []
    for mark, content in _spans(text):
        if mark == _INLINE:
            written.append(f"${content}$")
        elif mark == _DISPLAYED:
            written.append(f"\n\n$${content}$$\n\n")
        elif mark == _CODE:
            written.append(_code_span(content))
        elif mark == _EMPHASIS:
            written.append(f"*{_markdown(content)}*")
        elif mark == _GAP:
            written.append(rf"**\[To fill in: {_markdown(content)}\]**")
        else:
            written.append(escaping.markdown(content))
    return "".join(written)


def _code_span(text: str) -> str:
    """Fence a text with more backticks than it holds in a row."""
    if not text:
        return "` `"
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    if not longest_run:
        return f"`{text}`"
    fence = "`" * (longest_run + 1)
    return f"{fence} {text} {fence}"


def _latex(text: str) -> str:
    """Write a sentence as LaTeX."""
    written = []
    for mark, content in _spans(text):
        if mark == _INLINE:
            written.append(f"${content}$")
        elif mark == _DISPLAYED:
            written.append(f"\n\\[ {content} \\]\n")
        elif mark == _CODE:
            written.append(rf"\texttt{{{escaping.latex(content)}}}")
        elif mark == _EMPHASIS:
            written.append(rf"\emph{{{_latex(content)}}}")
        elif mark == _GAP:
            written.append(rf"\textbf{{[To fill in: {_latex(content)}]}}")
        else:
            written.append(escaping.latex(content))
    return "".join(written)
