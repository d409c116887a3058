"""The folder of `solve` or `search` is no stored run: other commands say so at once, and leave it as it is."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ftslab

pytestmark = pytest.mark.usefixtures("no_figures")


def noisy(x, rng):
    return {"error": rng.normal(x, 0.2)}


def answer(command):
    keys = {"criterion": "error", "target": 0.3, "budget": 50, "jobs": 1, "progress": False}
    getattr(ftslab, command)(noisy, space={"x": (0.0, 1.0)}, out="answer", **keys)


def all_files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file() and path.name != ".lock"}


@pytest.mark.parametrize("command", ["solve", "search"])
def test_report_replay_and_archive_say_what_the_folder_is_and_what_to_do(cli, command):
    answer(command)
    ftslab.run(noisy, x=0.5, reps=2, jobs=1, out="table")
    before = all_files()
    for line in (
        "report answer",
        "report answer out=merged",
        "report table answer",
        "replay answer",
        "replay answer noisy/x=0.5 0",
        "replay answer worst=error",
        "archive answer",
        "archive table answer",
    ):
        (message,) = cli(line, status=2).splitlines()
        assert f"answer was written by {command}, and report, replay and archive read only" in message
        assert f"{command}.csv" in message and "ftslab run" in message
    for function, arguments in ((ftslab.open_results, ()), (ftslab.replay, ("x", 0)), (ftslab.inspect, ("x", 0))):
        with pytest.raises(ftslab.InputError, match=f"written by {command}"):
            function("answer", *arguments)
    assert all_files() == before
    assert not Path("merged").exists()


def test_no_other_command_writes_over_the_folder():
    answer("solve")
    ftslab.run(noisy, x=0.5, reps=2, jobs=1, out="table")
    before = all_files()
    for write in (
        lambda: ftslab.merge_results("table", out="answer"),
        lambda: ftslab.run(noisy, x=0.5, reps=2, jobs=1, out="answer"),
        lambda: ftslab.results_from(pd.DataFrame({"error": [1.0, 2.0]}), out="answer"),
        lambda: ftslab.read(np.eye(3), out="answer"),
    ):
        with pytest.raises(ftslab.InputError, match=r"holds the results of solve.*Choose another out"):
            write()
    assert all_files() == before


def test_the_folder_of_an_interrupted_search_is_explained(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("studies.commands.search.running.WorstCase", interrupt)
    with pytest.raises(KeyboardInterrupt):
        answer("search")
    before = all_files()
    for line in ("report answer", "replay answer worst=error", "archive answer"):
        assert "interrupted solve or search. Repeat its command" in cli(line, status=2)
    assert all_files() == before
