import gc
import importlib
import os
import shutil
import subprocess
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

import pooch
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from sim.origins import at_origins
from studies.cli.entry import main
from studies.config.catalog import Catalog
from studies.data.downloads import DOWNLOADS

ROOT = Path(__file__).resolve().parents[1]
DATA_FOLDERS = [Path(name).resolve() for name in os.environ.get("FTSLAB_TEST_DATA", "").split(os.pathsep) if name]
DOWNLOAD_CACHE = Path(os.environ.get("FTSLAB_CACHE") or pooch.os_cache("ftslab")).resolve()

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=15, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
importlib.import_module("scipy.linalg")  # its own BLAS must be loaded to be limited
threadpool_limits(1)
gc.set_threshold(50_000, 10, 100)  # as in the command: the libraries' lasting objects make each search slow


@pytest.fixture
def real_data():
    """A function from a data file's name to its path. The project ships no data, so the test is skipped without it."""

    def find(name):
        candidates = [*(folder / name for folder in DATA_FOLDERS), DOWNLOAD_CACHE / Path(name).name]
        found = [path for path in candidates if path.exists()]
        if not found:
            pytest.skip(f"needs {name}, in a folder that FTSLAB_TEST_DATA lists or in the download cache")
        return found[0]

    return find


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """Each test has its own working directory and cache, and no test downloads from the real addresses."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FTSLAB_CACHE", str(tmp_path / "cache"))
    for name, download in DOWNLOADS.items():
        monkeypatch.setitem(DOWNLOADS, name, replace(download, url=f"unreachable://nowhere/{name}.rda"))


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a small run's time."""
    monkeypatch.setattr("studies.report.figures.canvas.save_all", lambda drawings, directory: {})


@pytest.fixture
def no_rendering(monkeypatch):
    """Figures are built, but their files stay empty."""
    monkeypatch.setattr("studies.report.figures.canvas.rendered", lambda figure, kind: b"")
    monkeypatch.setattr("studies.report.figures.canvas.settle_layout", lambda figure: None)


@pytest.fixture
def few_origins(monkeypatch):
    """A replication of a rolling experiment forecasts from its last two origins only."""

    def last_two(work, curves, origins, *others):
        return at_origins(work, curves, list(origins)[-2:], *others)

    monkeypatch.setattr("studies.experiments.origins.at_origins", last_two)
    monkeypatch.setattr("studies.experiments.rolling.has_one_pass", lambda method, predictor: False)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process. It must end with `status`; returns what it printed."""

    def call(line, status=0):
        code = main(line.split() if isinstance(line, str) else [str(word) for word in line])
        captured = capsys.readouterr()
        assert code == status, captured.out + captured.err
        return captured.out + captured.err

    return call


@pytest.fixture
def write(monkeypatch, tmp_path):
    """Write files by path. The modules and import paths that a test adds end with it."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write_files(files):
        for path, content in files.items():
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            Path(path).write_text(textwrap.dedent(content))
        importlib.invalidate_caches()

    yield write_files
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R; on Debian, install r-base-core")


def plain_predictors():
    """The names of those that need no extra and no panel, and suit curves of any kind."""
    special = (
        "chronos",
        "forest",
        "nelson_siegel",
        "lear",
        "conditional",
        "hierarchical",
        "product_ratio",
        "li_lee",
        "multivariate_fpca",
        "factor_model",
    )
    return [name for name in Catalog().names("predictor") if name not in special]


def python(*arguments, status=0, **options):
    """What a new Python process printed."""
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=200, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr
