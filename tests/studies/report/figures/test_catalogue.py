"""The key `plot` in `run` and `report`, and the points that the page names."""

import html
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import ftslab
from studies.report.figures.canvas import as_image, colour
from tests.studies.report.stores import around, results_of

QUICK = {"reps": 3, "jobs": 1, "out": "out", "progress": False}


def noisy(rng, n=10, kind="a"):
    Path("called").touch()
    return {"loss": rng.normal(1 / n), "gain": rng.normal()}


def test_the_key_chooses_the_main_figure_and_report_changes_it(no_rendering, cli):
    plot = {"name": "heat", "criterion": "gain", "x": "kind"}
    results = ftslab.run(noisy, n=[10, 20], kind=["a", "b"], plot=plot, **QUICK)
    assert results.figures[:2] == ["heat", "sweep"]
    heat_map, bar = results.plot().axes
    assert (heat_map.get_xlabel(), heat_map.get_ylabel()) == ("kind", "n")
    assert bar.get_ylabel().startswith("gain")
    cli("report out plot.name=lines plot.x=n plot.panels=kind")
    assert Path("out/figures/lines.pdf").exists()
    assert [axes.get_title() for axes in ftslab.open_results("out").plot().axes] == ["a", "b"]


@pytest.mark.parametrize(
    ("plot", "cause"),
    [
        ("lins", "Did you mean lines"),
        ({"x": "nn"}, "Did you mean n"),
        ("differences", "needs a baseline"),
        ("zip", "needs estimates with standard errors"),
        ("heat", "needs two axes"),
        ({"name": "p_values", "x": "n"}, "does not take x"),
    ],
)
def test_a_figure_that_the_design_cannot_give_is_refused_before_any_work(plot, cause):
    with pytest.raises(ftslab.InputError, match=cause):
        ftslab.run(noisy, n=[10, 20], plot=plot, **QUICK)
    assert not Path("called").exists()


def test_an_unknown_criterion_of_a_built_in_experiment_is_refused_before_any_work():
    with pytest.raises(ftslab.InputError, match=r"In plot, .*Did you mean rejection_rate"):
        ftslab.run("rejection", plot={"criterion": "rejection"}, **QUICK)
    assert not Path("out").exists()


@pytest.mark.slow
def test_a_run_keeps_the_level_up_to_which_its_p_values_are_exact(no_figures):
    results = ftslab.run("power", n=30, boot=19, jump=[0.1, 0.2], exact_up_to=0.2, **QUICK)
    (axes,) = results.plot("p_values").axes
    assert axes.get_xlim() == (0, 0.2)
    assert len(axes.lines) == 2  # both jumps have the same null hypothesis, and the other line is the diagonal
    assert len(results.plot("size_power").axes[0].containers) == 2


def test_named_entries_label_the_ticks(no_figures):
    def fit(rng):
        return {
            "beta": pd.Series([1.0, 2.0], ["slope", "intercept"]),
            "cov": pd.DataFrame(np.eye(2), ["u", "v"], ["p", "q"]),
        }

    results = ftslab.run(fit, **QUICK)
    axes = results.plot("beta").axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["slope", "intercept"]
    assert list(axes.containers[0].lines[0].get_ydata()) == [1, 2]
    axes = results.plot("cov").axes[0]
    assert [label.get_text() for label in (*axes.get_yticklabels(), *axes.get_xticklabels())] == list("uvpq")


def test_each_spot_lies_on_its_own_marker_and_a_users_text_stays_text():
    kinds = ["</title><script>", "b"]
    axes = {"kind": kinds, "n": ["10", "100", "1000"]}
    results = results_of(axes, lambda kind, n: {"loss": around(len(n) + 5 * kinds.index(kind))})
    (picture,) = as_image(results._drawings()["sweep"]).values()
    pixels = imread(io.BytesIO(picture))
    assert pixels.shape[:2] == (picture.height, picture.width)
    assert len(picture.spots) == 6
    for spot in picture.spots:
        centre = pixels[spot.top + spot.height // 2, spot.left + spot.width // 2, :3]
        assert centre == pytest.approx(to_rgb(colour(1 if "kind=b" in spot.text else 0)), abs=0.02)
    page = results._repr_html_()
    assert "<script" not in page
    titles = [html.unescape(title) for title in re.findall(r"<title>(.*?)</title>", page, re.S)]
    assert titles[0].startswith("s/kind=</title><script>/n=10/loss\n2 (1.99")


@pytest.mark.slow
def test_the_figure_against_the_published_values_names_its_cells(no_rendering):
    results = ftslab.run("arh_table9", n=750, **QUICK)
    page = Path("out/report.html").read_text(encoding="utf-8")
    judged = results.summary().dropna(subset="verdict")
    assert len(judged)
    for row in judged.itertuples():
        assert re.search(rf"{re.escape(html.escape(row.cell))}\n[^\n<]*, published [^\n<]*: {row.verdict}", page)


def test_a_criterion_that_the_function_never_gave_is_reported_and_costs_no_result(no_rendering):
    results = ftslab.run(noisy, n=[10, 20], **QUICK)
    again = ftslab.merge_results("out", plot={"name": "lines", "criterion": "los"})
    assert any("Did you mean loss" in note for note in again.notes)
    assert again.summary().equals(results.summary())
    assert again.plot().axes[0].get_xlabel() == "n"


def test_a_figure_comes_from_the_first_part_that_can_give_it(no_rendering, write):
    code = "def noisy(rng, n=10, kind='a'):\n    return {'loss': rng.normal()}\n"
    parts = "parts:\n  one: {axes: {n: [1, 2]}}\n  two: {axes: {n: [3, 4], kind: [a, b]}}\n"
    write({"lab/parted.py": code, "lab/study/parted.yaml": f"experiment: parted.noisy\n{parts}"})
    results = ftslab.run("parted", config_dir="lab", plot="heat", **QUICK)
    assert results.figures[:3] == ["two_heat", "one_sweep", "two_sweep"]
    assert results.plot("heat").axes[0].images
    assert results.plot("lines").axes[0].get_xticks().tolist() == [1, 2]
    assert results.plot("lines", part="two").axes[0].get_xticks().tolist() == [3, 4]
    assert results.plot("two_sweep", x="kind").axes[0].get_xlabel() == "kind"
    with pytest.raises(ftslab.InputError, match="needs two axes"):
        results.plot("heat", part="one")
