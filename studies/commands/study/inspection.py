"""One replication, computed again, with all the objects that a measure can use."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from sim.checks import suggest
from studies.engine.kept import split_offers
from studies.engine.replay import Replay
from studies.experiments.base import OF_MEMBER

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from studies.report.figures.canvas import Drawing


class Inspection:
    """One replication with the objects that it made, such as `curves`, `bands` and `actual`.

    `ftslab.inspect` makes it. Each offered name is an attribute, and can be given in brackets. A rolling experiment
    calls its measures at every forecast origin. The attributes are then those of the last, and `origins` has all.

    Parameters
    ----------
    replay : Replay
        The stored replication to compute again.
    member : str, default ""
        The member of a panel to look at. By default the origins of all members follow each other.

    Attributes
    ----------
    cell : str
        The cell's identifier.
    rep : int
        The replication's number.
    outcomes : dict
        The replication's values, as `ftslab.replay` returns them.
    origins : list of dict
        What was offered in each call of the measures, in their order.
    difference : str or None
        A sentence on how the values differ from the stored ones, if they do.

    Examples
    --------
    >>> import ftslab
    >>> _ = ftslab.run("bands_table2", n=30, boot=50, reps=2, jobs=1, out="bands")
    >>> replication = ftslab.inspect("bands", "bands_table2/n=30/level=0.8", 1)
    >>> len(replication.origins), len(replication.curves), replication.bands.levels
    (6, 29, (0.8,))
    """

    def __init__(self, replay: Replay, member: str = "") -> None:
        self.cell = replay.cell.id
        self.rep = replay.rep
        self.outcomes, offers = split_offers(replay.run(has_offers=True))
        self.difference = replay.difference(self.outcomes)
        self._member = member if OF_MEMBER + member in offers else ""
        of_member = offers.get(OF_MEMBER + member, offers.get(""))
        calls = of_member.calls() if of_member else []
        self.origins: list[dict[str, Any]] = []
        for call in calls:
            self.origins.append({name: value for name, value in call.items() if value is not None})
        self._offered = self.origins[-1] if self.origins else {}

    def __getitem__(self, name: str) -> Any:
        return self._offered[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._offered)

    def __len__(self) -> int:
        return len(self._offered)

    def __getattr__(self, name: str) -> Any:
        offered = vars(self).get("_offered", {})
        if name not in offered:
            raise AttributeError(f"This replication offers no {name}. {suggest(name, offered)}")
        return offered[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._offered]

    def __repr__(self) -> str:
        offered = ", ".join(self) or "nothing is offered"
        return f"Inspection(replication {self.rep} of {self.cell}: {offered})"

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the bands or the forecasts where they did worst, with the actual curves, and the series itself.

        Parameters
        ----------
        ax : matplotlib Axes or list of Axes, optional
            Where the first panels are drawn.
        """
        return self._drawing().figure(ax)

    def _drawing(self, subtitle: str = "") -> "Drawing":
        from studies.report.figures.canvas import Drawing
        from studies.report.figures.inspection import replication_figure

        place = f"{self.cell}, {self._member}" if self._member else self.cell
        title = f"Replication {self.rep} of {place}"
        if subtitle:
            title += f"\n{subtitle}"
        return Drawing(title, lambda: replication_figure(title, self.origins, self.outcomes))


def inspection_of(replay: Replay, name: str) -> Inspection:
    """Inspect a replay. The `name` by which its cell was asked for may end in a member of a panel."""
    after_cell = name.removeprefix(replay.cell.id).removeprefix("/")  # such as "series=north/mse"
    member_setting = after_cell.partition("/")[0]
    member = member_setting.partition("=")[2]
    return Inspection(replay, member)
