"""Telling the folder of `solve` or `search` from that of a run.

Such a folder has replications but no design.json, since its settings and their numbers of replications were chosen as
the results came in. So the commands that read a run cannot use it, and those that write a report would spoil it.
"""

from pathlib import Path

from sim.checks import InputError

_COMMANDS = ("solve", "search")


def answer_file(command: str) -> str:
    """Name the file in which `solve` or `search` writes its answer."""
    return f"{command}.csv"


def refuse_to_read_as_run(directory: str | Path) -> None:
    """Refuse a folder that `solve` or `search` has written, where the folder of a run is needed."""
    folder = Path(directory)
    command = _finished_command(folder)
    if command:
        raise InputError(
            f"{folder} was written by {command}, and report, replay and archive read only the folder of a run. "
            f"Its results are in report.html and {answer_file(command)}. To write them again, repeat its command, "
            "which reuses the replications. To replay or archive a setting, first run it with `ftslab run`."
        )
    if _has_replications_without_design(folder):
        raise InputError(
            f"{folder} holds no stored run: it has replications but no design.json, as after an interrupted solve or "
            "search. Repeat its command, which reuses the replications."
        )


def refuse_to_overwrite(directory: str | Path) -> None:
    """Refuse an `out` that holds the results of `solve` or `search`, whose report and run.json would be replaced."""
    command = _finished_command(Path(directory))
    if command:
        raise InputError(f"{directory} holds the results of {command}, which this would replace. Choose another out.")


def _finished_command(folder: Path) -> str | None:
    """Return `solve` or `search` if that command has written its answer into the folder."""
    if _has_replications_without_design(folder):
        for command in _COMMANDS:
            if (folder / answer_file(command)).is_file():
                return command
    return None


def _has_replications_without_design(folder: Path) -> bool:
    return not (folder / "design.json").exists() and any(folder.glob("replications/*.parquet"))
