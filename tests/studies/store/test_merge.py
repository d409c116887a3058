"""Merging runs. Shards that were computed by different code are not merged."""

import os
from pathlib import Path

import pytest

import ftslab

QUICK = {"jobs": 1, "progress": False, "out": "out"}

pytestmark = pytest.mark.usefixtures("no_figures")

RARE = "LIMIT = {}\ndef draw(rng): return {{'x': rng.random() < LIMIT}}"
FROM_FILE = "def draw(rng): return {{'x': rng.random() * float(open('value.txt').read())}}"


def shard(number, source, value):
    names = {"__name__": "__main__"}
    exec(source.format(value), names)
    Path("value.txt").write_text(str(value))
    ftslab.run(names["draw"], reps=20, shard=f"{number}/2", out=f"shard{number}", jobs=1)


@pytest.mark.slow
@pytest.mark.parametrize(("source", "cause"), [(RARE, "LIMIT had another value"), (FROM_FILE, "different results")])
def test_a_changed_constant_or_file_is_noticed_and_repeating_the_older_shard_mends_it(source, cause):
    shard(1, source, 0.001)
    shard(2, source, 0.002)
    with pytest.raises(ftslab.InputError, match=cause):
        ftslab.merge_results("shard1", "shard2", out="both")
    assert not Path("both/summary.csv").exists()
    shard(1, source, 0.002)
    assert ftslab.merge_results("shard1", "shard2", out="both").summary()["reps"][0] == 20


def test_a_comment_does_not_keep_shards_apart():
    shard(1, RARE, 0.5)
    shard(2, "# a comment\n" + RARE, 0.5)
    assert ftslab.merge_results("shard1", "shard2", out="both").summary()["reps"][0] == 20


@pytest.mark.usefixtures("no_rendering")
def test_stores_on_different_drives_merge(monkeypatch):
    def other_drive(path, start):
        raise ValueError("path is on mount 'C:', start on mount 'D:'")

    ftslab.run("cusum_table4", n=50, reps=1, boot=20, **QUICK)
    monkeypatch.setattr(os.path, "relpath", other_drive)
    assert len(ftslab.merge_results("out", out="merged").summary())
