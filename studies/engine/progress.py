"""The progress bar of a run."""

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn


def progress_bar(title: str, is_wanted: bool) -> Progress:
    """It shows in a terminal or a notebook only, and leaves no trace."""
    console = Console(stderr=True)
    return Progress(
        TextColumn(title, markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TimeRemainingColumn(),
        TextColumn("left"),
        console=console,
        transient=True,
        refresh_per_second=2,
        speed_estimate_period=120,
        disable=not (is_wanted and (console.is_terminal or console.is_jupyter)),
    )
