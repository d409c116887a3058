"""What all figures share: the style, a grid of panels, and saving."""

import io
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.checks import InputError
from sim.curves.series import Array
from studies.common.files import make_directory, write_atomically
from studies.report.display import Names
from studies.report.figures.lettering import choose_fonts, rename

MAX_PANELS = 24
_COLUMN = 3.4  # inches of a journal's column
_PAGE = 6.9  # and of two
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")  # Okabe and Ito's
_MARKERS = "os^DvPX"
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (1, 3)))
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.2,
    "text.parse_math": False,  # a label with a dollar sign stays text
    "text.usetex": False,
    "savefig.dpi": 140,
    "pdf.fonttype": 42,  # journals refuse Type 3
}

_lent: ContextVar[Sequence[Axes]] = ContextVar("lent", default=())  # a user's axes, which take the first panels


class FigureFault(Exception):
    """Some of a user's figures failed; `images` are the others."""

    def __init__(self, faults: list[str], images: dict[str, bytes]) -> None:
        self.faults = faults
        self.images = images


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


@dataclass(frozen=True)
class Drawing:
    caption: str
    draw: Callable[[], Figure]
    labels: Mapping[Any, Any] = field(default_factory=dict)

    def figure(self, ax: Any = None) -> Figure:
        """With `ax`, one Axes or several, the first panels are drawn there, and its figure is returned."""
        lent = [] if ax is None else list(np.ravel(ax))
        if not all(isinstance(axes, Axes) for axes in lent):
            raise InputError("ax must be a matplotlib Axes, or several.")
        token = _lent.set(lent)
        try:
            with _styled():
                figure = self.draw()
        finally:
            _lent.reset(token)
        with _styled():
            if lent:
                figure = lent[0].figure
                if lent[0].get_legend_handles_labels()[0]:
                    lent[0].legend()
            if self.labels:
                rename(figure, Names(self.labels))
            choose_fonts(figure)
        return figure


def colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def line_style(series: int) -> dict[str, Any]:
    """The dashes tell lines apart in grey too."""
    return {"color": colour(series), "linestyle": _DASHES[series % len(_DASHES)]}


def series_style(series: int, **others: Any) -> dict[str, Any]:
    return line_style(series) | {"marker": _MARKERS[series % len(_MARKERS)]} | others


def panels(
    count: int, columns: int | None = None, size: tuple[float, float] | None = None
) -> tuple[Figure, list[Axes]]:
    """Without the `size` of a panel, one fills a journal's column, and several the width of its page."""
    columns = min(columns or (count if count <= 3 else 2 if count == 4 else 3), count)
    rows = math.ceil(count / columns)
    if size is None:
        width = _COLUMN if columns == 1 else _PAGE
        height = rows * min(max(0.85 * width / columns, 1.7), 2.4)
    else:
        width = max(size[0] * columns, 5.5)
        height = max(size[1] * rows, 3.6)
    figure = _NotebookFigure((width, height + 0.4), layout="constrained")
    lent = _lent.get()[:count]
    return figure, [*lent, *(figure.add_subplot(rows, columns, number + 1) for number in range(len(lent), count))]


def shared_legend(figure: Figure) -> None:
    entries = {
        text: handle for axes in figure.axes for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, int(figure.get_figwidth() / (0.65 + 0.065 * max(map(len, entries)))))
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def label_ticks(axes: Axes, positions: Sequence[float] | Array, labels: Sequence[str], most: int = 8) -> None:
    step = math.ceil(len(labels) / most)
    axes.set_xticks(positions[::step], [label[:24] for label in labels[::step]])


def as_image(drawing: Drawing) -> dict[str, bytes]:
    """For a notebook. A user's figure that fails is left out there; a run reports it."""
    with suppress(InputError):
        return {drawing.caption: rendered(drawing.figure(), "png")}
    return {}


def save_all(drawings: Mapping[str, Drawing], directory: Path) -> dict[str, bytes]:
    """Write each figure as PNG and PDF, and return the PNG files by caption. One that fails spares the others."""
    folder = directory / "figures"
    images = {}
    faults = []
    make_directory(folder)
    for name, drawing in drawings.items():
        try:
            figure = drawing.figure()
        except InputError as error:
            faults.append(str(error))
            continue
        caption = f"{drawing.caption} ({name})" if drawing.caption in images else drawing.caption
        settle_layout(figure)
        images[caption] = rendered(figure, "png")
        write_atomically(folder / f"{name}.png", images[caption])
        write_atomically(folder / f"{name}.pdf", rendered(figure, "pdf"))
    if faults:
        raise FigureFault(faults, images)
    return images


def settle_layout(figure: Figure) -> None:
    """While a figure has a layout engine, each format is drawn twice."""
    with _styled():
        if engine := figure.get_layout_engine():
            figure.set_dpi(_STYLE["savefig.dpi"])
            engine.execute(figure)
        figure.set_layout_engine(None)


def rendered(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    with _styled():
        figure.savefig(content, format=kind, metadata={"png": {"Software": None}, "pdf": {"CreationDate": None}}[kind])
    return content.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout|Matplotlib currently does not support")
        yield
