"""Pieces of Markdown for the generated pages."""

import inspect
import re
from collections.abc import Iterable, Sequence

import ftslab
from studies.common.docstrings import first_sentence

_CODE = re.compile(r"(`[^`]*`)")


def path_of(name: str) -> str:
    """Return the import path under which mkdocstrings knows a public name."""
    member = getattr(ftslab, name)
    return f"{member.__module__}.{member.__name__}"


def link_to(name: str) -> str:
    """Link to the entry of a public name."""
    return f"[`{name}`][{path_of(name)}]"


def sentence_of(name: str) -> str:
    """Return the first sentence of a public name's docstring."""
    return escaped(first_sentence(getattr(ftslab, name)))


def escaped(text: str) -> str:
    """Keep the signs of a docstring's formulas from being read as Markdown. Text between backticks stays code."""
    pieces = _CODE.split(text)
    pieces[::2] = [re.sub(r"[*_|<\[\]$]", lambda sign: f"&#{ord(sign[0])};", piece) for piece in pieces[::2]]
    return "".join(pieces)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Write a pipe table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def docstring_sections(member: object) -> dict[str, str]:
    """Split a NumPy-style docstring by its headings. The text before the first has the empty name."""
    pieces = ["", *re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(member.__doc__ or ""), flags=re.M)]
    return {heading: text.strip() for heading, text in zip(pieces[::2], pieces[1::2], strict=True)}


def meanings_of_parameters(member: object) -> dict[str, str]:
    """Return what the docstring says of each parameter, on one line."""
    entries = re.findall(r"^(\S[^\n]*)((?:\n +[^\n]*)+)", docstring_sections(member).get("Parameters", ""), re.M)
    return {name: " ".join(text.split()) for line, text in entries for name in line.partition(" :")[0].split(", ")}
