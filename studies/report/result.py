"""What the results of all commands share: notes, a screen for the terminal, a page, and a view in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from studies.common.files import write_atomically
from studies.common.notes import of_kind
from studies.report.page import Page
from studies.report.screen import LINES, screenful
from studies.report.table_model import ReportTable
from studies.report.tables import as_terminal

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing


class Result(ABC):
    """The base of every result that a command prints and saves.

    A subclass gives its `notes`, its title, its tables, its figures and the contents of its files. This class arranges
    them. Everywhere the findings come first, and then the warnings, the tables and the other notes.
    """

    notes: list[str]
    _page_file: ClassVar[str] = "report.html"
    _screen_lines: ClassVar[int] = LINES

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """Return the main numbers."""

    @abstractmethod
    def _title(self) -> str:
        """Return the heading of the page."""

    @abstractmethod
    def _files(self) -> dict[str, str]:
        """Return the content of each text file by its name, apart from the page."""

    def _conclusion(self) -> list[str]:
        """Return the sentences that the terminal and the page begin with."""
        return list(of_kind(self.notes, "finding"))

    def _tables(self) -> list[ReportTable]:
        """Return the tables that stand beside the conclusion."""
        return []

    def _drawings(self) -> Mapping[str, "Drawing"]:
        """Return the figures by the names of their files, the main one first."""
        return {}

    def __repr__(self) -> str:
        return self._screen("`notes`")

    def _screen(self, page: str | None = None) -> str:
        """Return one screen of text. `page` names the place that has whatever does not fit."""
        place = page or self._page_file
        return screenful(self._conclusion(), self._screen_body(), self.notes, place, self._screen_lines)

    def _screen_body(self) -> str:
        """Return the text between the warnings and the other notes."""
        return as_terminal(self._tables())

    def _repr_html_(self) -> str:
        from studies.report.figures.canvas import as_image

        main = next(iter(self._drawings().values()), None)
        return self._page(as_image(main) if main else {}).html(fragment=True)

    def _page(self, images: dict[str, bytes]) -> Page:
        """Return what a notebook shows. `images` are PNG files by caption."""
        return Page(
            title=self._title(), conclusion=self._conclusion(), tables=self._tables(), notes=self.notes, images=images
        )

    def _whole_page(self, images: dict[str, bytes]) -> Page:
        """Return the page that is saved, which may add details such as the settings and the command."""
        return self._page(images)

    def _save_figures(self, directory: Path) -> dict[str, bytes]:
        """Write the figures, and return their PNG files by caption."""
        drawings = self._drawings()
        if not drawings:
            return {}
        from studies.report.figures.canvas import save_all

        return save_all(drawings, directory)

    def _write_files(self, directory: Path, has_figures: bool = True) -> None:
        """Write the text files first, so that a figure that fails cannot cost them, then the figures and the page."""
        for name, content in self._files().items():
            write_atomically(directory / name, content)
        images = self._save_figures(directory) if has_figures else {}
        write_atomically(directory / self._page_file, self._whole_page(images).html())
