"""The worst replications, and one replication computed again."""

from pathlib import Path

import numpy as np
import pytest

import ftslab
from studies.commands.study.worst import write_worst


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("studies.report.figures.canvas.save_all", lambda drawings, directory: {})
        out = tmp_path_factory.mktemp("bands")
        return ftslab.run("bands_table2", n=40, points=11, boot=50, reps=6, jobs=1, out=out)


def test_the_worst_are_the_farthest_from_the_target(results):
    frame = results.to_frame()
    worst = results.worst("interval_score", count=3)
    assert list(worst) == ["cell", "rep", "value"]
    assert worst["value"].tolist() == frame["interval_score"].nlargest(3).tolist()
    covered = results.worst("coverage_uniform", count=1, level=0.8).iloc[0]
    assert abs(covered["value"] - 0.8) == (results.to_frame(level=0.8)["coverage_uniform"] - 0.8).abs().max()
    assert results.worst("width", 1, best="highest")["value"][0] == frame["width"].min()


@pytest.mark.parametrize(("criterion", "words"), [("mse.sd", "all replications together"), ("widht", "width")])
def test_a_criterion_that_no_replication_has_is_refused(results, criterion, words):
    with pytest.raises(ftslab.InputError, match=words):
        results.worst(criterion)


def test_what_is_inspected_gives_the_stored_value(results):
    cell, rep, value = results.worst("coverage_uniform", count=1).iloc[0]
    replication = ftslab.inspect(results.directory, cell, rep)
    inside = [
        np.all((each["bands"].lower <= each["actual"]) & (each["actual"] <= each["bands"].upper))
        for each in replication.origins
    ]
    assert np.mean(inside) == value
    assert len(replication.curves) == 39
    assert replication["bands"] is replication.bands
    assert replication.difference is None


@pytest.mark.slow
def test_the_figure_shows_the_missed_curve_first(results):
    cell, rep, _ = results.worst("coverage_uniform", count=1, best="highest").iloc[0]
    figure = ftslab.inspect(results.directory, cell, rep).plot()
    assert {"actual curve", "outside the band"} <= set(figure.axes[0].get_legend_handles_labels()[1])
    text = write_worst(results.directory, "interval_score", 1, {})
    assert Path(text.split()[-1]).read_bytes().startswith(b"\x89PNG")


def test_replay_says_when_its_value_differs_from_the_stored_one(write, no_figures, recwarn):
    write({"lab/scaling.py": "def scaled(): return {'x': float(open('scale.txt').read())}", "scale.txt": "1"})
    ftslab.run("scaling.scaled", config_dir="lab", reps=2, jobs=1, out="out")
    assert ftslab.replay("out", "scaled", 0) == {"x": 1}
    assert not [warning for warning in recwarn if "differs" in str(warning.message)]
    write({"scale.txt": "7"})
    with pytest.warns(UserWarning, match="x is 7, where 1 is stored"):
        ftslab.replay("out", "scaled", 0)


def test_merging_nothing_is_refused():
    with pytest.raises(ftslab.InputError, match="at least one folder"):
        ftslab.merge_results()
