"""What a later run does with stored failures, with a new layout, and with a new measure."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import ftslab
from studies.engine.guard import Overdue


@dataclass(frozen=True)
class Slow(ftslab.Experiment):
    def run(self, draw):
        if draw.rep == 1 and Path("slow").exists():
            raise Overdue  # as the guard does
        if draw.rep == 2 and Path("broken").exists():
            raise OSError("the disk is away")
        return {"x": draw.method_rng().normal()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "failed"),
    [({"timeout": 20}, 1), ({"timeout": 10}, 1), ({}, 1), ({"timeout": 60}, 0), ({"timeout": 20, "retry": True}, 0)],
)
def test_a_timeout_is_tried_again_under_a_longer_limit_or_on_request(run, keys, failed):
    Path("slow").touch()
    assert run(Slow, reps=4, timeout=20, backend="serial", out="out").summary()["failed"][0] == 1
    Path("slow").unlink()
    results = run(Slow, reps=4, backend="serial", out="out", **keys)
    assert results.summary()[["reps", "failed"]].values.tolist() == [[4 - failed, failed]]
    timings = json.loads(Path("out/run.json").read_text())["timings"]
    assert sum(timing["replications"] for timing in timings) == 5 - failed


def test_retry_computes_only_the_failures_again(run):
    Path("broken").touch()
    run(Slow, reps=4, out="out")
    Path("broken").unlink()
    assert run(Slow, reps=4, out="out", retry=True).summary()["failed"][0] == 0
    assert [timing["replications"] for timing in json.loads(Path("out/run.json").read_text())["timings"]] == [4, 1]


def test_a_change_of_layout_does_not_switch_off_the_check(run, write):
    write({"lab/reads.py": "def scaled(rng, k=1): return {'x': float(open('scale.txt').read())}", "scale.txt": "1"})
    keys = {"config_dir": "lab", "k": [1, 2], "reps": 3, "out": "out"}
    run("reads.scaled", **keys)
    write({"scale.txt": "7"})
    assert run("reads.scaled", digits=1, **keys).summary()["estimate"].tolist() == [7, 7]


class Counted:
    calls = None  # a list in each test, which no copy of the method owns

    def bands(self, curves, predictor, levels, horizon, rng):
        Counted.calls.append(1)
        return ftslab.Bands.from_errors(curves.mean, curves.values - curves.mean, levels)


def covers(bands, actual):
    return (bands.lower <= actual) & (actual <= bands.upper)


def bias(bands, curves, process):
    return np.mean(bands.forecast - process.conditional_mean(curves))


@pytest.fixture
def bands(run, monkeypatch):
    monkeypatch.setattr(Counted, "calls", [])
    keys = {"process": "farma", "points": 5, "n": 20, "level": [0.5, 0.8], "reps": 3, "out": "out"}
    return lambda **others: run("rolling_origin", predictor="mean", method=Counted(), **keys | others)


def test_after_keep_a_new_measure_calls_no_method_and_gives_what_a_fresh_run_gives(bands):
    plain = bands(keep=True).summary()
    Counted.calls.clear()
    later = bands(measures={"covers": covers, "bias": bias})
    assert not Counted.calls
    fresh = bands(measures={"covers": covers, "bias": bias}, out="fresh")
    assert_frame_equal(later.summary(), fresh.summary())
    assert_frame_equal(later.arrays(), fresh.arrays())
    assert_frame_equal(later.summary(criterion=list(plain["criterion"].unique())), plain)
    assert len(later.arrays(level=0.8)) == 5


def test_keep_may_be_asked_for_later_and_a_damaged_chunk_is_computed_again(bands):
    bands()
    bands(keep=True)
    shutil.copytree("out", "damaged")
    Counted.calls.clear()
    intact = bands(measures={"bias": bias})
    assert not Counted.calls
    chunk = next(Path("damaged/kept").rglob("*.parquet"))
    chunk.write_bytes(chunk.read_bytes()[:-20])
    assert_frame_equal(bands(measures={"bias": bias}, out="damaged").summary(), intact.summary())


def test_without_keep_a_new_measure_leaves_the_stored_criteria_valid(bands):
    plain = bands().summary()
    measured = bands(measures={"bias": bias})
    assert_frame_equal(measured.summary(criterion=list(plain["criterion"].unique())), plain)
    assert "set aside" not in " ".join(measured.notes)
    assert "keep=true" in " ".join(measured.notes)


def test_what_was_kept_is_not_used_after_a_constant_of_the_method_has_changed(run):
    def noise_with(shift):
        names = {"__name__": "__main__"}
        exec(f"SHIFT = {shift}\ndef noise(rng): return {{'x': SHIFT}}", names)
        return names["noise"]

    run(noise_with(1), reps=3, keep=True, out="out")
    results = run(noise_with(5), reps=3, measures={"twice": lambda result: 2 * result["x"]}, out="out")
    assert results.summary()["estimate"].tolist() == [5, 10]
