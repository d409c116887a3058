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
        caption = " ".join((inspect.getdoc(run.code(path)) or path).partition("\n\n")[0].split())

    def draw() -> Figure:
        function = run.code(path)
        figure, (axes,) = panels(1)
        wanted = wanted_by(function, FIGURE_INPUTS)
        given = {name: _of_part(inputs[name](), part) if name in inputs else axes for name in wanted}
        try:
            result = function(**given)
        except Exception as error:
            raise InputError(f"The figure {path} failed ({type(error).__name__}: {error}).") from error
        drawn = figure if axes in (given.get("axes"), given.get("ax")) else getattr(result, "figure", result)
        if not isinstance(drawn, Figure):
            raise InputError(f"The figure {path} must draw on `axes` or return a Figure, not {type(result).__name__}.")
        if "matplotlib.pyplot" in sys.modules:
            sys.modules["matplotlib.pyplot"].close(drawn)
        return drawn

    return Drawing(caption, draw)


def _of_part(given: Any, part: str) -> Any:
    return given[given["part"] == part] if isinstance(given, pd.DataFrame) and "part" in given else given
