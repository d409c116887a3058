"""A user's function as a figure."""

import inspect
import re
import sys
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sim.checks import InputError
from studies.experiments.base import wanted_by
from studies.experiments.user_function import FIGURE_INPUTS
from studies.report.figures.canvas import Drawing, panels
from studies.report.stored import StoredRun


def file_name(path: str, taken: Collection[str]) -> str:
    """Name a figure's file after its function, with a number if that name is taken."""
    name = re.sub(r"\W", "", re.split("[.:]", path)[-1])
    return f"{name}_{len(taken) + 1}" if name in taken else name


def drawing(path: str, run: StoredRun, part: str, inputs: Mapping[str, Callable[[], Any]]) -> Drawing:
    """Return a user's figure. Its caption is the first paragraph of the function's docstring."""
    caption = path
    with suppress(InputError):
        docstring = inspect.getdoc(run.code(path)) or path
        first_paragraph = docstring.partition("\n\n")[0]
        caption = " ".join(first_paragraph.split())

    def draw() -> Figure:
        function = run.code(path)
        figure, (axes,) = panels(1)
        given = {}
        for name in wanted_by(function, FIGURE_INPUTS):
            if name in inputs:
                given[name] = _of_part(inputs[name](), part)
            else:  # `axes` or `ax`
                given[name] = axes
        try:
            result = function(**given)
        except Exception as error:
            raise InputError(f"The figure {path} failed ({type(error).__name__}: {error}).") from error
        has_drawn_on_ours = axes in (given.get("axes"), given.get("ax"))
        drawn = figure if has_drawn_on_ours else getattr(result, "figure", result)
        if not isinstance(drawn, Figure):
            raise InputError(f"The figure {path} must draw on `axes` or return a Figure, not {type(result).__name__}.")
        if "matplotlib.pyplot" in sys.modules:
            sys.modules["matplotlib.pyplot"].close(drawn)
        return drawn

    return Drawing(caption, draw)


def _of_part(given: Any, part: str) -> Any:
    """Keep one part's rows of a frame that has the column `part`. Anything else stays as it is."""
    if isinstance(given, pd.DataFrame) and "part" in given:
        return given[given["part"] == part]
    return given
