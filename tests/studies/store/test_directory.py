"""Tests of studies/store/directory.py."""

import errno

import pytest

import ftslab

QUICK = {"jobs": 1, "progress": False, "out": "out"}


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_a_read_only_store_opens_and_a_write_to_it_gets_a_plain_message(cli, monkeypatch):
    def refused(*arguments, **options):
        raise OSError(errno.EROFS, "Read-only file system")

    ftslab.run("cusum_table4", n=50, reps=1, boot=20, **QUICK)
    monkeypatch.setattr("filelock.FileLock.acquire", refused)
    assert len(ftslab.open_results("out").summary())
    assert "out cannot be written to (Read-only file system). Choose another out." in cli("report out", 2)
