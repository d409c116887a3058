"""Stored records count only while the code still gives them, and then they are kept."""

import importlib
import json
import sys
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest

import ftslab
import sim
from ftslab import InputError
from studies.config.overrides import parse
from studies.config.signatures import _signature, parameters
from studies.engine.plan import make_plan
from studies.engine.recheck import RECHECKED, rechecks_per_cell
from tests.studies.engine.helpers import contents

QUICK = {"jobs": 1, "progress": False, "out": "out"}

pytestmark = pytest.mark.usefixtures("no_figures")

WAYS = {
    "global": "SHIFT = {}\ndef shift(): return SHIFT",
    "class attribute": "class Holder:\n    shift = {}\ndef shift(): return Holder().shift",
    "default": "shift = lambda value={}: value",
    "constant": "def shift(): return {}",
    "late import": "def shift():\n    import helper\n    return helper.SHIFT",
    "file": "def shift(): return float(open('shift.txt').read())",
}
EXPERIMENT = "\ndef noise(rng): return {'x': rng.normal() + shift()}"


def notebook(source):
    """The function `noise` as a cell of a notebook defines it, without a file."""
    names = {"__name__": "__main__"}
    exec(source, names)
    return names["noise"]


def run(function, **keys):
    return ftslab.run(function, **{"reps": 80, "jobs": 1, "out": "out"} | keys)


def mean(results):
    return results.summary()["estimate"][0]


def computed():
    return [each["replications"] for each in json.loads(Path("out/run.json").read_text())["timings"]]


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
def test_a_change_is_noticed_however_it_is_made_and_nothing_is_deleted(write, way):
    sys.path.append(str(Path.cwd()))
    results = []
    for shift in (3, 0):
        write({"helper.py": f"SHIFT = {shift}", "shift.txt": str(shift)})
        sys.modules.pop("helper", None)
        results.append(run(notebook(WAYS[way].format(shift) + EXPERIMENT), jobs=2 if way == "late import" else 1))
    assert mean(results[0]) - mean(results[1]) == pytest.approx(3)
    assert "set aside" in str(results[1].notes)
    assert sum(len(pd.read_parquet(path).query("name == 'x'")) for path in Path("out").rglob("*.parquet")) == 160


def test_work_is_kept_when_only_comments_or_the_rest_of_a_script_change():
    source = WAYS["global"].format(1) + EXPERIMENT
    run(notebook(source + "\nREPS = 80"))
    again = run(notebook("# a comment\n\n" + source + "\nREPS = 100"), reps=100)
    assert computed() == [80, 20]
    assert "set aside" not in str(again.notes)


def test_a_rare_change_of_a_yes_or_no_is_noticed():
    source = "LIMIT = {}\ndef noise(rng): return {{'x': rng.random() < LIMIT}}"
    before, after = (mean(run(notebook(source.format(limit)), reps=1000)) for limit in (0.05, 0.1))
    assert after > before
    assert computed() == [1000, 1000]


def test_an_edit_without_a_reload_is_not_stored_under_the_new_code(write):
    sys.path.append(str(Path.cwd()))
    write({"edited.py": WAYS["constant"].format(3) + EXPERIMENT})
    module = importlib.import_module("edited")
    write({"edited.py": WAYS["constant"].format(0) + EXPERIMENT})
    old = mean(run(module.noise))
    assert mean(run(importlib.reload(module).noise)) == pytest.approx(old - 3)


def test_look_alikes_in_one_run_have_their_own_records():
    def process(shift):
        class Shifted:
            def sample(self, n, rng):
                return rng.normal(size=(n, 2)) + shift[0]

        return Shifted()

    summary = run(lambda curves: {"x": curves.values.mean()}, process=[process([0]), process([5])], reps=3).summary()
    assert summary["estimate"].diff()[1] == pytest.approx(5)


def test_runs_that_disagree_are_not_merged():
    for shift in (0, 1):
        run(notebook(WAYS["global"].format(shift) + EXPERIMENT), out=f"run{shift}", reps=3)
    with pytest.raises(InputError, match="different results for the same replications"):
        ftslab.merge_results("run0", "run1", out="both")


def test_a_changed_default_of_a_built_in_class_changes_the_key(monkeypatch):
    def key():
        parameters.cache_clear()
        _signature.cache_clear()
        return make_plan("bands_table2", parse(["n=100", "level=0.8"])).design.cells[0].key

    before = key()
    with monkeypatch.context() as patch:
        patch.setitem(sim.FAR.__init__.__kwdefaults__, "holdout", 12)
        patch.setattr(next(each for each in fields(sim.FAR) if each.name == "holdout"), "default", 12)
        assert key() != before
    assert key() == before


@pytest.mark.usefixtures("no_rendering")
def test_an_error_while_rechecking_stops_the_run_and_touches_nothing(monkeypatch):
    def rival(rng):
        import statistics

        return {"x": statistics.fmean(rng.normal(size=3))}

    ftslab.run(rival, reps=5, **QUICK)
    before = contents("out")
    monkeypatch.setitem(sys.modules, "statistics", None)
    with pytest.raises(ftslab.InputError, match=r"ModuleNotFoundError.*statistics"):
        ftslab.run(rival, reps=9, **QUICK)
    assert contents("out") == before


def test_many_cells_share_the_recheck_but_none_goes_without():
    assert rechecks_per_cell(10) == RECHECKED
    assert 2 <= rechecks_per_cell(10**6) <= rechecks_per_cell(1000) < 10
