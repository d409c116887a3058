"""One self-contained HTML page, for a study, a forecast or the scoreboard."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from studies.common.labels import label
from studies.report.screen import warnings_and_rest
from studies.report.table_model import ReportTable
from studies.report.tables import as_html


class Spot(NamedTuple):
    """A rectangle in an image, in pixels from its upper left corner, and its text for the pointer."""

    left: int
    top: int
    width: int
    height: int
    text: str


class Picture(bytes):
    """The content of a PNG file, with its size in pixels and the spots at which its points lie."""

    width: int
    height: int
    spots: Sequence[Spot]

    def __new__(cls, content: bytes, width: int = 0, height: int = 0, spots: Sequence[Spot] = ()) -> Self:
        picture = super().__new__(cls, content)
        picture.width = width
        picture.height = height
        picture.spots = spots
        return picture


@dataclass(frozen=True, kw_only=True)
class Page:
    """The content of a result's page. The conclusion comes first, and then the warnings among the notes.

    Attributes
    ----------
    images
        PNG files by caption. A `Picture` also names its points under the pointer.
    leads
        The number of tables that stand before the images and the notes. By default all do.
    listings, folded
        Plain tables by heading, whose first row is the header. The folded ones open on a click.
    commands
        The commands that repeat the run. An empty one stands for a run that has none.
    links
        The address of each text in a listing that is to be a link.
    """

    title: str
    conclusion: Sequence[str] = ()
    tables: Sequence[ReportTable] = ()
    notes: Sequence[str] = ()
    images: Mapping[str, bytes] = field(default_factory=dict)
    listings: Mapping[str, Sequence[Sequence[Any]]] = field(default_factory=dict)
    folded: Mapping[str, Sequence[Sequence[Any]]] = field(default_factory=dict)
    leads: int | None = None
    commands: Sequence[str] = ()
    links: Mapping[str, str] = field(default_factory=dict)

    def html(self, fragment: bool = False) -> str:
        """Write the page. A `fragment` goes inside another page, such as a notebook."""
        warnings, notes = warnings_and_rest(self.conclusion, self.notes)
        return _template().render(page=self, fragment=fragment, warnings=warnings, notes=notes)


@cache
def _template() -> Any:
    """Compile page.html with the filters that it uses, once in a process."""
    from jinja2 import Environment

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"base64": lambda content: base64.b64encode(content).decode(), "label": label}
    environment.filters["table"] = as_html
    environment.tests["with_spots"] = lambda image: isinstance(image, Picture) and bool(image.spots)
    return environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
