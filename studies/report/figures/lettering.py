"""The texts of a finished figure: display names, their mathematics, and fonts for other scripts."""

import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from studies.report.display import Names, has_mathematics, rendered

_USUAL_FONT = "DejaVu Sans"


def label_axis(axis: Axis, positions: Iterable[float], displays: Sequence[str], **style: Any) -> None:
    """Put ticks at these positions, labelled with display names."""
    axis.set_ticks(list(positions))
    _set_tick_labels(axis, displays, **style)


def _set_tick_labels(axis: Axis, displays: Sequence[str], **style: Any) -> None:
    texts = axis.set_ticklabels([_for_matplotlib(display) for display in displays], **style)
    for text, display in zip(texts, displays, strict=False):
        text.set_parse_math(_is_drawable(display))


def typeset(figure: Figure) -> None:
    """Set the mathematics in the display names among a figure's titles, labels and legends."""
    for text in figure.findobj(Text):
        display = text.get_text()
        if has_mathematics(display):
            text.set(text=_for_matplotlib(display), parse_math=_is_drawable(display))


def rename(figure: Figure, names: Names) -> None:
    """Apply the user's labels to a figure that was drawn with plain names, such as one of the user's own."""
    for axes in figure.axes:
        _rename_ticks(axes.xaxis, names)
        _rename_ticks(axes.yaxis, names)
    ticks = {text for axes in figure.axes for text in (*axes.get_xticklabels(), *axes.get_yticklabels())}
    for text in figure.findobj(Text):
        if text in ticks or has_mathematics(text.get_text()):
            continue
        display = _display(text.get_text(), names)
        if display != text.get_text():
            text.set(text=_for_matplotlib(display), parse_math=_is_drawable(display))


def _rename_ticks(axis: Axis, names: Names) -> None:
    """Rename the ticks of an axis if they are fixed. Their formatter would undo a change of the texts alone."""
    if isinstance(axis.get_major_locator(), FixedLocator):
        axis_name = axis.get_label_text()
        _set_tick_labels(axis, [names.value(axis_name, text.get_text()) for text in axis.get_ticklabels()])


def choose_fonts(figure: Figure) -> None:
    """Give a text that the usual font cannot set further fonts, from those that are installed."""
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            text.set_fontfamily(list(_fonts_for(frozenset(text.get_text()) - {"\n"})))


def _display(text: str, names: Names) -> str:
    """Rename the pieces of a title or a legend, which are settings such as `n=50, method=sieve`."""
    pieces = []
    for piece in text.split(", "):
        axis, _, value = piece.partition("=")
        is_named = value and any(name in names for name in (piece, axis, value))
        pieces.append(names.setting(axis, value) if is_named else names.of(piece))
    return ", ".join(pieces)


def _for_matplotlib(display: str) -> str:
    """Write a display name for matplotlib. Where it is parsed as mathematics, a dollar sign of the text is escaped."""
    if _is_drawable(display):
        return rendered(display, _escape_dollars)
    return rendered(display)


def _escape_dollars(text: str) -> str:
    return text.replace("$", r"\$")


@cache
def _is_drawable(display: str) -> bool:
    """Whether a display name has mathematics that matplotlib can set.

    Matplotlib knows only a part of TeX, and its fonts for mathematics lack other scripts.
    """
    if not has_mathematics(display) or len(_fonts_for(frozenset(rendered(display)) - {"\n"})) > 1:
        return False
    try:
        for line in rendered(display, _escape_dollars).splitlines():
            MathTextParser("path").parse(line)
    except ValueError:
        return False
    return True


@cache
def _fonts_for(characters: frozenset[str]) -> tuple[str, ...]:
    """Return the usual font, and as many installed ones as it takes to have all of these characters."""
    lacking = {ord(character) for character in characters} - _glyphs(font_manager.findfont(_USUAL_FONT))
    fonts = [_USUAL_FONT]
    if not lacking:
        return tuple(fonts)
    # Matplotlib's own list is cached, and misses the fonts that were installed since.
    for path in sorted(font_manager.findSystemFonts(), key=lambda path: ("Regular" not in path, path)):
        if lacking & _glyphs(path):
            font_manager.fontManager.addfont(path)
            fonts.append(font_manager.get_font(path).family_name)
            lacking -= _glyphs(path)
        if not lacking:
            return tuple(fonts)
    missing = "".join(map(chr, sorted(lacking)))
    warnings.warn(f"No installed font has {missing}, so figures show boxes. Install one, such as Noto.", stacklevel=1)
    return tuple(fonts)


@cache
def _glyphs(path: str) -> set[int]:
    """Return the code points of the characters that the font in this file has."""
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # a format that FreeType cannot scale
        return set()
    return set(font.get_charmap()) if font.scalable else set()
