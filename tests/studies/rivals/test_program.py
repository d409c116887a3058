"""Finding Rscript."""

from pathlib import Path

import pytest

from studies.rivals import program


def install(folder):
    path = Path(folder, "Rscript").absolute()
    path.parent.mkdir(parents=True)
    path.touch(0o755)
    return str(path)


@pytest.fixture(autouse=True)
def without_r(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setattr(program, "_MACOS_FOLDERS", (str(Path("R.framework/bin").absolute()),))


def test_the_newest_installation_on_windows_is_found(monkeypatch):
    monkeypatch.setenv("PROGRAMFILES", str(Path("all").absolute()))
    monkeypatch.setenv("LOCALAPPDATA", str(Path("mine").absolute()))
    install("all/R/R-4.9.1/bin")
    newest = install("mine/Programs/R/R-4.10.0/bin")
    assert program.find_rscript() == newest


def test_the_framework_on_macos_is_found_and_the_lowest_version_is_named():
    with pytest.raises(program.InputError, match=r"Install R 4\.0\.0 or later"):
        program.find_rscript()
    framework = install("R.framework/bin")
    assert program.find_rscript() == framework
