"""What one replication is charged, and which cells its warnings concern."""

import itertools
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest

import ftslab
from sim import clock
from studies.config.overrides import from_python
from studies.engine import progress
from studies.engine.plan import make_plan
from studies.engine.tasks import estimate_seconds


@pytest.fixture
def spend(monkeypatch):
    """A CPU clock that moves only by the returned function."""
    spent = [0.0]
    monkeypatch.setattr(clock, "cpu_seconds", lambda: spent[0] + clock._totals.outside)
    monkeypatch.setattr(clock, "_totals", clock._Totals())

    def add(seconds):
        spent[0] += seconds
        return 0.0

    return add


def test_each_cell_is_charged_its_own_cpu_time_whichever_comes_first(run, spend):
    @dataclass(frozen=True)
    class Timed(ftslab.Experiment):
        process: ftslab.Process
        seconds_in_r: int

        def run(self, draw):
            draw.once("shared", lambda: spend(1000))
            with clock.setting_up():
                spend(100)
            curves = draw.series(self.process, 5)
            curves.cached("fit", lambda: spend(10) + curves.cached("components", lambda: spend(20)))
            curves.cached("components", lambda: spend(20))
            clock.add_outside_seconds(self.seconds_in_r)
            return {"x": 1}

    frame = run(Timed, process="independent", seconds_in_r=[1, 2], reps=2).to_frame()
    assert frame["seconds"].tolist() == [31, 31, 32, 32]


def test_an_import_is_charged_to_no_cell(run, spend, write, monkeypatch):
    write({"site-packages/heavy.py": "import sys\nsys.spend(50)"})
    monkeypatch.setattr(sys, "spend", spend, raising=False)
    sys.path.append(str(Path("site-packages").resolve()))

    def lazy():
        import heavy  # noqa: F401

        return {"x": spend(1)}

    assert run(lazy, reps=2).to_frame()["seconds"].tolist() == [1, 1]


@pytest.mark.parametrize(("place", "warned"), [("predict", [3]), ("fit", [1, 2, 3, 4, 5])])
def test_a_warning_is_traced_to_its_cells_without_another_fit(run, spend, place, warned):
    fits = itertools.count()

    class Shaky:
        def fit(self, curves):
            next(fits)
            spend(10)
            if place == "fit":
                warnings.warn("shaky", stacklevel=1)
            return self

        def predict(self, history, horizon):
            spend(horizon)
            if place == "predict" and horizon == 3:
                warnings.warn("shaky", stacklevel=1)
            return history.mean

    keys = {"process": "independent", "points": 3, "n": 25, "horizon": [1, 2, 3, 4, 5], "reps": 1}
    frame = run("forecast_error", predictor=Shaky(), **keys).to_frame()
    assert frame.dropna(subset="warning")["horizon"].tolist() == warned
    assert next(fits) == 5  # one for each origin
    assert frame["seconds"].tolist() == [(6 - horizon) * (10 + horizon) for horizon in range(1, 6)]


def test_the_estimate_of_a_run_leaves_out_setting_up(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.perf_counter", lambda: now[0])

    def compiles():
        with clock.setting_up():
            now[0] += 60
        now[0] += 1
        return {"x": 1}

    assert estimate_seconds(make_plan(compiles, from_python({"reps": 100, "jobs": 2}))) == pytest.approx(50)


def test_the_time_left_leaves_out_starting_the_workers_and_compiling(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    meter = progress.Meter("study", is_wanted=False)
    now[0] = 5 + 61
    meter.add_task(seconds=61, set_up=60)
    meter.show(0.1)
    assert meter.seconds_left() == pytest.approx(9)


@pytest.mark.slow
def test_compiling_counts_as_setting_up():
    from sim.compiled import compiled

    def double(x):
        return 2 * x

    before = clock.set_up_seconds()
    loop = compiled()(double)
    assert loop(1) == 2
    assert clock.set_up_seconds() > before


def test_a_warning_in_shared_work_concerns_every_cell(run):
    class Wary:
        def sample(self, n, rng):
            warnings.warn("nearly singular", stacklevel=1)
            return rng.normal(size=(n, 2))

    results = run(lambda curves, power=1: {"x": curves.values.mean() ** power}, process=Wary(), power=[1, 2], reps=2)
    assert results.to_frame()["warning"].count() == 4
