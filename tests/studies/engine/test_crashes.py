"""A user's code may hang or crash, and nothing is lost."""

import pytest

import ftslab
from studies.engine import guard
from tests.conftest import python

pytestmark = pytest.mark.usefixtures("no_figures", "no_rendering")
QUICK = {"jobs": 1, "progress": False, "out": "out"}
ODD = """
    import os, re, time
    from dataclasses import dataclass
    import ftslab

    @dataclass(frozen=True)
    class Odd(ftslab.Experiment):
        way: str

        def run(self, draw):
            if draw.rep == 3 and self.way == "exits":
                os._exit(0)
            if draw.rep == 3 and self.way == "spins":
                sum(range(10**12))  # in compiled code, which keeps the interpreter's lock and hears no signal
            while draw.rep == 3 and self.way == "sleeps":
                try:
                    time.sleep(1)
                except Exception:
                    pass
            return {"x": draw.method_rng().normal()}
"""


@pytest.mark.slow
def test_a_hang_and_a_crash_are_counted_failures_and_the_rest_finishes(write):
    write({"lab/odd.py": ODD})
    keys = {"way": ["fine", "sleeps", "spins", "exits"], "reps": 6, "timeout": 0.5, "config_dir": "lab"} | QUICK
    results = ftslab.run("odd.Odd", **keys)
    failures = results.to_frame().dropna(subset="failure")
    assert failures[["way", "rep"]].values.tolist() == [["sleeps", 3], ["spins", 3], ["exits", 3]]
    assert [text.partition(":")[0] for text in failures["failure"]] == ["TimedOut", "TimedOut", "WorkerDied"]
    assert results.summary()["reps"].tolist() == [6, 5, 5, 5]
    assert "ftslab replay out Odd/way=exits 3" in repr(results)
    assert ftslab.run("odd.Odd", **keys | {"timeout": None}).summary().equals(results.summary())


@pytest.mark.slow
def test_a_hang_does_not_defeat_max_time(write, monkeypatch):
    write({"lab/odd.py": ODD})
    monkeypatch.setattr(guard, "_OVERTIME", 0.1)
    results = ftslab.run("odd.Odd", way="sleeps", reps=6, max_time=1, config_dir="lab", **QUICK)
    assert "Replication 3 of Odd was still running" in " ".join(results.notes)
    assert results.summary()[["reps", "failed"]].values.tolist() == [[3, 0]]


@pytest.mark.slow
def test_after_a_crash_in_the_main_process_the_next_run_names_the_replication(write):
    write({"lab/odd.py": ODD})
    command = "-m", "ftslab", "run", "odd.Odd", "way=exits", "reps=6", "jobs=1", "-cd", "lab"
    assert python(*command) == ""
    assert "ended abruptly during replication 3 of Odd" in python(*command)
