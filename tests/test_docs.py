"""The examples in the README and the docs, run page by page at a small scale."""

import glob
import os
import re
import shlex
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sim
from studies.config import cells, load
from studies.config.options import RUN_KEYS, RunOptions
from studies.data.options import READER_KEYS
from studies.engine import plan
from studies.experiments.accounts import ACCOUNTS
from studies.experiments.registry import EachOrigin
from studies.findings.keys import require_valid_findings

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}


def examples(page):
    return re.findall(r"^```(sh|python|yaml|csv)\n(.*?)^```", PAGES[page], re.S | re.M)


@pytest.fixture
def small(monkeypatch, no_figures, no_rendering):
    """Two replications in this process, at the smallest of a study's own sizes."""
    part_specs = load.part_specs

    def smallest_size(config, where):
        specs = part_specs(config, where)
        return [replace(s, axes={k: v[:1] if k == "n" else v for k, v in s.axes.items()}) for s in specs]

    monkeypatch.setattr(load, "part_specs", smallest_size)
    monkeypatch.setattr(cells, "_count", lambda reps: 2)
    monkeypatch.setattr("studies.commands.sequential.question._checked_budget", lambda given: 50)
    # A study's claims may be about the larger sizes, which are left out here.
    monkeypatch.setattr(plan, "require_valid_findings", lambda design, _: require_valid_findings(design, design))
    monkeypatch.setattr(EachOrigin, "replications", lambda self: 2)
    monkeypatch.setattr(RunOptions, "workers", 1)
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def users_files():
    values = sim.bands_model(points=6).sample(50, 0).values + 20
    pd.DataFrame(values, pd.date_range("2024-01-01", periods=50)).to_csv("daily.csv", index_label="date")
    months = pd.date_range("1990-01-01", periods=25 * 12, freq="MS")
    series = pd.DataFrame(
        {"YR": months.year, "MON": months.month, "NINO3": values.ravel(), "NINO4": np.flip(values.ravel())}
    )
    series.to_csv("monthly.txt", sep=" ", index=False)


@pytest.fixture
def shell(cli, monkeypatch):
    """Runs the `ftslab` lines of a script, with Slurm's variables and a Dask scheduler of its own."""
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", "1")
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")

    def run(script):
        with ExitStack() as stack:
            if "$SCHEDULER" in script:
                from distributed import LocalCluster

                cluster = LocalCluster(
                    n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
                )
                monkeypatch.setenv("SCHEDULER", stack.enter_context(cluster).scheduler_address)
            for line in re.findall(r"^ftslab (.*)", script, re.M):
                line += " boot=20" if line.startswith("evaluate") else ""
                line = line.replace("reproduce reps=20", "reproduce reps=20 study=cusum_table1")  # test_cli has all
                words = shlex.split(
                    os.path.expandvars(
                        line.replace("precision=0.01", "precision=0.1").replace("refit=true", "boot=20 refit=true")
                    ),
                    comments=True,
                )
                cli([path for word in words for path in (glob.glob(word) if "*" in word else [word])])

    return run


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_examples_run(page, small, users_files, shell, write, request):
    if "ftslab verify" not in PAGES[page]:  # that computes all origins again, in a process of its own
        request.getfixturevalue("few_origins")
    if page == "docs/findings.md":  # shares of the variation take five replications
        request.getfixturevalue("monkeypatch").setattr(cells, "_count", lambda reps: 5)
    for language, code in examples(page):
        if file := re.match(r"# (\S+\.(py|yaml|csv))\n", code):
            Path(file[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(file[1]).write_text(code)
        elif language == "sh":
            shell(code)
        else:
            exec(compile(code, page, "exec"), {"__name__": "example"})


@pytest.mark.parametrize("page", PAGES)
def test_links_and_make_targets_exist(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    for name in re.findall(r"(?:^|`)make (\w+)", PAGES[page], re.M):
        assert f"\n{name}:" in (ROOT / "Makefile").read_text()


def test_every_page_key_and_experiment_is_listed():
    assert all(page in PAGES["README.md"] for page in PAGES if page != "README.md")
    expected = {
        "docs/files.md": READER_KEYS,
        "docs/studies.md": [*RUN_KEYS, *ACCOUNTS],
    }
    for page, names in expected.items():
        assert [name for name in names if f"`{name}`" not in PAGES[page]] == []
