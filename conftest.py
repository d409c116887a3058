"""The docstrings' examples run in a folder of their own, and spend no time on figures."""

import pytest

collect_ignore = ["studies/cli/lab"]


@pytest.fixture(autouse=True)
def _example_folder(request, tmp_path, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr("studies.report.figures.canvas.save_all", lambda drawings, directory: {})
