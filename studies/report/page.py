"""One self-contained HTML page, for a study, a forecast or the scoreboard."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from studies.common.labels import label
from studies.report.layout import Table
from studies.report.screen import is_warning
from studies.report.verdicts import MARKS


@dataclass(frozen=True, kw_only=True)
class Page:
    """`images` are PNG files by caption. `listings` are plain tables by heading; their first row is the header.

    The `conclusion` and the warnings among the notes come first. With `leads`, the images and the notes follow that
    many tables, and the others come after them. The `folded` listings open on a click.
    An empty one among the `commands` stands for a run that has none.
    """

    title: str
    conclusion: Sequence[str] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    images: Mapping[str, bytes] = field(default_factory=dict)
    listings: Mapping[str, Sequence[Sequence[Any]]] = field(default_factory=dict)
    folded: Mapping[str, Sequence[Sequence[Any]]] = field(default_factory=dict)
    leads: int | None = None
    commands: Sequence[str] = ()
    links: Mapping[str, str] = field(default_factory=dict)

    def html(self, fragment: bool = False) -> str:
        """A `fragment` goes inside another page, such as a notebook."""
        rest = [note for note in self.notes if note not in self.conclusion]
        notes = {"warnings": list(filter(is_warning, rest)), "notes": [note for note in rest if not is_warning(note)]}
        return _template().render(page=self, fragment=fragment, marks=MARKS, **notes)


@cache
def _template() -> Any:
    from jinja2 import Environment

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"base64": lambda content: base64.b64encode(content).decode(), "label": label}
    return environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
