"""What all figures share: the style, a grid of panels, the names of points, and saving."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
from studies.report.display import Names, has_mathematics
from studies.report.figures.lettering import choose_fonts, rename, typeset
from studies.report.page import Picture, Spot

MAX_PANELS = 24  # in one figure
MOST_SERIES = 7  # that have colours of their own
PAGE_WIDTH = 6.9  # inches across a journal's page
_COLUMN_WIDTH = 3.4  # inches across one of its two columns
_PAGE_HEIGHT = 8.6  # inches for the panels, which leaves room for the legend and a caption
_LOWEST_ROW = 1.6  # inches; a figure with more rows than this allows is taller than a page
MOST_COLUMNS = 4  # of panels across a page
_SPOT_SIZE = 12  # pixels around a point, within which the pointer shows its name
_LETTER_WIDTH = 0.55  # of an average letter, as a share of the font's size

_POINTS_PER_INCH = 72  # a font's size is given in points
_TITLE_CHARACTERS_PER_INCH = 17
_LONGEST_TICK_LABEL = 24  # characters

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

_METADATA: dict[str, dict[str, Any]] = {"png": {"Software": None}, "pdf": {"CreationDate": None}}

# The Axes that a user has given as `ax`. While a figure is drawn, `panels` hands them out as its first panels.
_users_axes: ContextVar[Sequence[Axes]] = ContextVar("users_axes", default=())


class FigureFault(Exception):
    """Some of a user's figures failed; `images` are the others."""

    def __init__(self, faults: list[str], images: dict[str, bytes]) -> None:
        self.faults = faults
        self.images = images


@dataclass(frozen=True)
class _NamedPoint:
    """A point in a panel's coordinates, with the text that the page shows for it. A heat map's cell has a `size`."""

    axes: Axes
    x: float
    y: float
    text: str
    size: tuple[float, float] | None


class _StudyFigure(Figure):
    """A figure that knows the names of its points, and shows itself in a notebook."""

    def __init__(self, size: tuple[float, float]) -> None:
        super().__init__(size, layout="constrained")
        self.named_points: list[_NamedPoint] = []

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


@dataclass(frozen=True)
class Drawing:
    """A figure that is not drawn yet. The user's `labels` are applied to its texts once it is."""

    caption: str
    draw: Callable[[], Figure]
    labels: Mapping[Any, Any] = field(default_factory=dict)

    def figure(self, ax: Any = None) -> Figure:
        """Draw the figure. With `ax`, one Axes or several, the first panels go there, and its figure is returned."""
        given = [] if ax is None else list(np.ravel(ax))
        if not all(isinstance(axes, Axes) for axes in given):
            raise InputError("ax must be a matplotlib Axes, or several.")
        token = _users_axes.set(given)
        try:
            with _styled():
                figure = self.draw()
        finally:
            _users_axes.reset(token)
        with _styled():
            if given:
                figure = given[0].figure
                if entries := _legend_entries(given[:1]):
                    given[0].legend(list(entries.values()), list(entries), frameon=bool(given[0].images))
            if self.labels:
                rename(figure, Names(self.labels))
            if not given and isinstance(figure, _StudyFigure):
                _make_room_for_turned_labels(figure)
            typeset(figure)
            choose_fonts(figure)
        return figure


def _make_room_for_turned_labels(figure: Figure) -> None:
    """Make the figure taller by the height of its turned tick labels, which would otherwise squeeze the panels."""
    inches_by_row: dict[int, float] = {}
    for axes in figure.axes:
        place = axes.get_subplotspec()
        if place is None:
            continue
        for tick in axes.xaxis.majorTicks:
            text = tick.label1
            length = len(text.get_text()) * _LETTER_WIDTH * float(text.get_fontsize()) / _POINTS_PER_INCH
            inches = length * abs(np.sin(np.radians(text.get_rotation())))
            inches_by_row[place.rowspan.stop] = max(inches, inches_by_row.get(place.rowspan.stop, 0.0))
    height = figure.get_figheight()
    with_labels = min(height + sum(inches_by_row.values()), _PAGE_HEIGHT)
    figure.set_figheight(max(height, with_labels))


def colour(series: int) -> str:
    """Return the colour of the series with this number. The colours repeat after `MOST_SERIES`."""
    return _COLOURS[series % len(_COLOURS)]


def line_style(series: int) -> dict[str, Any]:
    """Return a series' colour and its dashes, which tell the lines apart in grey print too."""
    return {"color": colour(series), "linestyle": _DASHES[series % len(_DASHES)]}


def series_style(series: int, **others: Any) -> dict[str, Any]:
    """Return a series' line and marker. Once the colours repeat, they are paired with other markers."""
    marker = _MARKERS[(series + series // len(_COLOURS)) % len(_MARKERS)]
    return line_style(series) | {"marker": marker} | others


def panels(
    count: int, columns: int | None = None, size: tuple[float, float] | None = None, height: float | None = None
) -> tuple[Figure, list[Axes]]:
    """Make a figure with a grid of panels.

    Without the `size` of a panel in inches, one column of panels fills a journal's column, and several fill the width
    of its page. `height` then replaces the usual height of a row.
    """
    usual_columns = 2 if count == 4 else 3
    columns = min(columns or usual_columns, count)
    rows = math.ceil(count / columns)
    if size is None:
        width = _COLUMN_WIDTH if columns == 1 else PAGE_WIDTH
        usual_height = min(max(0.85 * width / columns, 1.7), 2.4)
        fitting_height = max(min(usual_height, _PAGE_HEIGHT / rows), _LOWEST_ROW)
        total_height = rows * (height or fitting_height)
    else:
        width = max(size[0] * columns, 5.5)
        total_height = max(size[1] * rows, 3.6)
    figure = _StudyFigure((width, total_height + 0.4))
    given = _users_axes.get()[:count]
    added = [figure.add_subplot(rows, columns, number + 1) for number in range(len(given), count)]
    return figure, [*given, *added]


def set_title(axes: Axes, title: str) -> None:
    """Give a panel its title, on several lines if it is wider than the panel."""
    room = max(int(_TITLE_CHARACTERS_PER_INCH * axes.bbox.width / axes.figure.dpi), 20)
    if len(title) > room and not has_mathematics(title):
        unbroken = title.replace(" = ", "\0=\0")  # keeps a setting such as "n = 50" on one line
        title = textwrap.fill(unbroken, room, break_long_words=False, break_on_hyphens=False).replace("\0", " ")
    axes.set_title(title)


def note_omissions(figure: Figure, shown: int, count: int, what: str) -> None:
    """Say in the figure if it has no room for all of `count` panels or cells."""
    if count > shown:
        figure.suptitle(f"The first {shown} of {count} {what}")


def name_points(
    axes: Axes, points: Iterable[tuple[float, float, str]], size: tuple[float, float] | None = None
) -> None:
    """Give each point (x, y, text) the text that the page shows under the pointer. `size` is in the panel's units."""
    if isinstance(axes.figure, _StudyFigure):
        axes.figure.named_points += [_NamedPoint(axes, x, y, text, size) for x, y, text in points]


def shared_legend(figure: Figure) -> None:
    """Put one legend for all panels below them."""
    entries = _legend_entries(figure.axes)
    if not entries:
        return
    longest_text = max(map(len, entries))
    inches_per_entry = 0.65 + 0.065 * longest_text  # for the handle, and for each character
    columns = max(1, int(figure.get_figwidth() / inches_per_entry))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def _legend_entries(grid: Sequence[Axes]) -> dict[str, Any]:
    """Return one handle for each text that labels anything in these panels."""
    entries: dict[str, Any] = {}
    for axes in grid:
        handles, texts = axes.get_legend_handles_labels()
        entries.update(zip(texts, handles, strict=True))
    return entries


def label_ticks(axes: Axes, positions: Sequence[float] | Array, labels: Sequence[str], most: int = 8) -> None:
    """Label at most `most` of these positions along x, at even steps."""
    step = math.ceil(len(labels) / most)
    axes.set_xticks(positions[::step], [label[:_LONGEST_TICK_LABEL] for label in labels[::step]])


def as_image(drawing: Drawing) -> dict[str, bytes]:
    """Return a figure's PNG file by its caption, for a notebook. One that fails is left out, since a run reports it."""
    with suppress(InputError):
        return {drawing.caption: _picture(drawing.figure())}
    return {}


def save_all(drawings: Mapping[str, Drawing], directory: Path) -> dict[str, bytes]:
    """Write each figure as PNG and PDF, and return the PNG files by caption. One that fails spares the others."""
    folder = directory / "figures"
    images: dict[str, bytes] = {}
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
        images[caption] = _picture(figure)
        write_atomically(folder / f"{name}.png", images[caption])
        write_atomically(folder / f"{name}.pdf", rendered(figure, "pdf"))
    if faults:
        raise FigureFault(faults, images)
    return images


def _picture(figure: Figure) -> Picture:
    """Render a figure as PNG, and find where its named points lie in that image."""
    content = rendered(figure, "png")
    width, height = figure.get_size_inches() * _STYLE["savefig.dpi"]
    points = figure.named_points if isinstance(figure, _StudyFigure) else []
    texts: dict[tuple[int, ...], list[str]] = {}
    for point in points:
        if box := _box_around(point, figure.dpi, height):
            texts.setdefault(box, []).append(point.text)  # points that coincide share one spot
    spots = [Spot(left, top, wide, high, "\n".join(names)) for (left, top, wide, high), names in texts.items()]
    return Picture(content, round(width), round(height), spots)


def _box_around(point: _NamedPoint, figure_dpi: float, image_height: float) -> tuple[int, ...] | None:
    """Return the left edge, top edge, width and height of a point's spot in pixels, or None if it has no place."""
    half_size = np.divide(point.size or (0, 0), 2)
    centre = np.array([point.x, point.y])
    corners = point.axes.transData.transform([centre - half_size, centre + half_size])
    pixels = corners * _STYLE["savefig.dpi"] / figure_dpi
    if not np.isfinite(pixels).all():
        return None
    width, height = np.ptp(pixels, axis=0) if point.size else (_SPOT_SIZE, _SPOT_SIZE)
    x, y = pixels.mean(axis=0)
    top = image_height - y - height / 2  # matplotlib counts from the bottom, and an image from the top
    return tuple(np.rint([x - width / 2, top, width, height]).astype(int).tolist())


def settle_layout(figure: Figure) -> None:
    """Lay the panels out once. While a figure has a layout engine, each format is drawn twice."""
    with _styled():
        if engine := figure.get_layout_engine():
            figure.set_dpi(_STYLE["savefig.dpi"])
            engine.execute(figure)
        figure.set_layout_engine(None)


def rendered(figure: Figure, kind: str) -> bytes:
    """Return the content of a `png` or a `pdf` file. It holds no date, so the same figure gives the same bytes."""
    content = io.BytesIO()
    with _styled():
        figure.savefig(content, format=kind, metadata=_METADATA[kind])
    return content.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    """Apply ftslab's style, and silence matplotlib's warnings about missing glyphs and crowded layouts."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout|Matplotlib currently does not support")
        yield
