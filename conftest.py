"""What the docstrings' examples take for granted: the names `ftslab` and `np`, and a folder of their own."""

import numpy as np
import pytest

import ftslab


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace, tmp_path, monkeypatch):
    doctest_namespace.update(ftslab=ftslab, np=np)
    monkeypatch.chdir(tmp_path)
