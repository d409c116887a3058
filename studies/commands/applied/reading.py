"""The command `read`: report how a file was interpreted, and write its curves as a clean table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sim import InputError
from studies.commands.applied.base import Answer, CommandSettings, Context, configure, make_and_save
from studies.common.files import make_directory, write_atomically
from studies.config.overrides import Overrides, flat
from studies.data.dataset import Dataset
from studies.data.grid import grid_of
from studies.report.escaping import as_csv
from studies.report.tables import wrapped

if TYPE_CHECKING:
    from studies.report.figures.canvas import Drawing

_TOPICS = ("variable", "keys", "rows", "header", "layout", "dates", "grid", "gaps", "codes", "other columns")


@dataclass(frozen=True, kw_only=True)
class ReadSettings(CommandSettings):
    """The keys of the command, which all belong to the file."""

    data: Dataset


class Reading(Answer):
    """What `read` returns.

    Attributes
    ----------
    data : Dataset
        The curves with their labels.
    notes : list of str
        What was read, and what was done to it.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.read([[1, 2, 4], [2, 3, 5]]).to_frame().shape
    (2, 4)
    """

    def __init__(self, data: Dataset, context: Context) -> None:
        self.data = data
        self.notes = data.notes()
        self._context = context

    def summary(self) -> pd.DataFrame:
        """Return what the reader concluded on each topic, with its evidence."""
        findings = dict(self.data.findings)
        return pd.DataFrame(
            [(topic, findings[topic]) for topic in _TOPICS if topic in findings], columns=["topic", "finding"]
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the clean table, with a row for each curve, oldest first, and a column for each point."""
        data = self.data
        grid = data.curves.grid
        labelled = grid_of(data.point_labels)
        labels_give_grid = labelled is not None and np.array_equal(labelled, grid)
        points = list(data.point_labels)
        if not labels_give_grid:
            points = [repr(point).removesuffix(".0") for point in grid.tolist()]
        first_heading = "curve" if data.curves.times is None else "date"
        frames = []
        for name, member in data.members.items():
            frame = pd.DataFrame(member.curves.values, columns=points)
            frame.insert(0, first_heading, data.labels)
            if name:
                frame.insert(0, "series", name)
            frames.append(frame)
        return pd.concat(frames, ignore_index=True)

    def _conclusion(self) -> list[str]:
        return self.notes[:1]

    def _screen_body(self) -> str:
        return wrapped([f"{topic.capitalize()}: {finding}" for topic, finding in self.summary().to_numpy()])

    def _title(self) -> str:
        return f"How {self.data.name} was read"

    def _files(self) -> dict[str, str]:
        return {"curves.csv": as_csv(self.to_frame())}

    def _listings(self) -> dict[str, Any]:
        return {"What was read": [("topic", "result"), *self.summary().to_numpy().tolist()]}

    def _drawing(self) -> "Drawing":
        from studies.commands.applied.figures import curves_figure
        from studies.report.figures.canvas import Drawing

        return Drawing("The curves from the oldest to the newest, and their means.", partial(curves_figure, self.data))


def make_reading(overrides: Overrides, config_dirs: Sequence[str | Path]) -> Reading:
    """Run the command with these keys, and write nothing."""
    settings, context = configure("read", ReadSettings, "", {}, overrides, config_dirs)
    return Reading(settings.data, context)


def is_table(out: str | Path | None) -> bool:
    """Say whether `out` names a CSV file rather than a folder."""
    return out is not None and Path(out).suffix.lower() == ".csv"


def read_to(
    overrides: Overrides, config_dirs: Sequence[str | Path], out: str | Path | None, page: Path | None = None
) -> Reading:
    """Read a file and save the result, but never over the file itself.

    `out` is a folder, or a CSV file for the table alone. In that case the other files go to `page`, if it is given.
    """
    folder = page if is_table(out) else out
    targets = []
    if out and is_table(out):
        targets.append(Path(out).expanduser())
    if folder:
        targets.append(Path(folder).expanduser() / "curves.csv")
    written = {target.resolve() for target in targets}
    for source in flat(overrides["data"]):
        if isinstance(source, str | Path) and Path(source).expanduser().resolve() in written:
            raise InputError(f"The clean table would replace {source} itself. Choose another out.")
    reading = make_and_save(lambda: make_reading(overrides, config_dirs), folder)
    if is_table(out):
        make_directory(targets[0].parent)
        write_atomically(targets[0], as_csv(reading.to_frame()))
    return reading
