"""What all figures share: the style, a grid of panels, and saving."""

import io
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.checks import InputError
from studies.files import make_directory, write_atomically

MAX_PANELS = 24
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")  # Okabe and Ito's
_MARKERS = "os^DvPX"
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (1, 3)))
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.2,
    "text.parse_math": False,  # a label with a dollar sign stays text
    "text.usetex": False,
    "savefig.dpi": 110,
}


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

    def figure(self) -> Figure:
        with _styled():
            return self.draw()


def colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def line_style(series: int) -> dict[str, Any]:
    """The dashes tell lines apart in grey too."""
    return {"color": colour(series), "linestyle": _DASHES[series % len(_DASHES)]}


def series_style(series: int) -> dict[str, Any]:
    return {"color": colour(series), "marker": _MARKERS[series % len(_MARKERS)]}


def panels(count: int, columns: int | None = None, size: tuple[float, float] = (3.3, 2.7)) -> tuple[Figure, list[Axes]]:
    columns = min(columns or (count if count <= 4 else 3), count)
    rows = math.ceil(count / columns)
    width, height = (size[0] * columns, size[1] * rows) if count > 1 else (max(size[0], 5.5), max(size[1], 3.6))
    figure = _NotebookFigure((width, height + 0.4), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def shared_legend(figure: Figure) -> None:
    entries = {
        text: handle for axes in figure.axes for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, int(figure.get_figwidth() / (0.7 + 0.075 * max(map(len, entries)))))
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def label_ticks(axes: Axes, positions: Sequence[float], labels: Sequence[str], most: int = 8) -> None:
    step = math.ceil(len(labels) / most)
    axes.set_xticks(positions[::step], [label[:24] for label in labels[::step]])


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
