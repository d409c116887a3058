"""What the figures of estimates show: positions, ticks, scales and intervals."""

from itertools import pairwise, product

import numpy as np
import pytest
from matplotlib.figure import Figure

import ftslab
from ftslab import InputError
from tests.studies.report.stores import around, results_of

SIZES = ["50", "100", "200"]
COMPONENTS = ["1", "2", "3", "variance"]


def true_loss(n, method, m):
    return 100 / int(n) + COMPONENTS.index(m) / 10 + {"a": 0, "b": 0.02}[method]


@pytest.fixture(scope="module")
def results():
    """The methods share most of their noise, so their paired intervals are far shorter than their own."""

    def values(n, method, m):
        loss = around(true_loss(n, method, m), spread=0.5) + around(0, seed=ord(method))
        return {"loss": loss, "hit": np.arange(40) < 32 - 6 * COMPONENTS.index(m)}

    axes = {"n": SIZES, "method": ["a", "b"], "m": COMPONENTS}
    style = {"best": {"hit": 0.8}, "labels": {"n": "$T$", "a": "Ours", "loss": "cost in $", "m=variance": "85%"}}
    return results_of(axes, values, without=[("50", "b", "2")], compared="method", baseline="a", style=style)


def drawn(container):
    """Return x, y and the ends of the bars, for the points of one series."""
    x, y = (np.array(values, float) for values in container.lines[0].get_data())
    ends = np.array([bar[:, 1] for bar in container.lines[2][0].get_segments() if len(bar)])
    return x[np.isfinite(y)], y[np.isfinite(y)], ends


def texts(labels):
    return [label.get_text() for label in labels]


def test_points_and_bars_are_those_of_the_summary_and_stand_apart_at_their_ticks(results):
    axes = results.plot("lines", criterion="loss", x="m", series="method").axes[1]
    assert texts(axes.get_xticklabels()) == ["1", "2", "3", "85%"]
    assert axes.get_xticks().tolist() == [1, 2, 3, 4]
    for container, method in zip(axes.containers, "ab", strict=True):
        _, y, ends = drawn(container)
        rows = results.summary(n=100, method=method, criterion="loss")
        assert y == pytest.approx([true_loss("100", method, m) for m in COMPONENTS])
        assert ends == pytest.approx(rows[["ci_lower", "ci_upper"]].to_numpy())
    left, right = (drawn(container)[0] for container in axes.containers)
    assert (left + right) / 2 == pytest.approx([1, 2, 3, 4])
    assert ((right - left > 0.05) & (right - left < 0.3)).all()


def test_a_line_stops_at_an_excluded_cell_and_before_a_word(results):
    axes = results.plot("lines", criterion="loss", x="m", series="method").axes[0]
    whole, broken = (np.isnan(np.array(each.lines[0].get_ydata(), float)).tolist() for each in axes.containers)
    assert whole == [False, False, False, True, False]
    assert broken == [False, True, False, True, False]


@pytest.mark.parametrize(
    ("levels", "scale", "ticks"),
    [
        (["200", "50", "100"], "log", [50, 100, 200]),
        (["1", "2", "3", "5"], "linear", [1, 2, 3, 5]),
        (["1", "2", "4", "auto"], "log", [1, 2, 4, 8]),
        (["-0.5", "0", "0.9"], "linear", [-0.5, 0, 0.9]),
        (["0", "0.01", "0.1", "1"], "linear", [0, 1, 2, 3]),
        (["5", "inf", "n/a"], "linear", [0, 1, 2]),
    ],
)
def test_the_spacing_suits_the_values(levels, scale, ticks):
    axes = results_of({"c": levels}, lambda c: {"loss": around(1)}).plot().axes[0]
    assert axes.get_xscale() == scale
    assert axes.get_xticks() == pytest.approx(ticks)
    assert drawn(axes.containers[0])[0] == pytest.approx(ticks)
    assert sorted(texts(axes.get_xticklabels())) == sorted(levels)


def test_a_fine_grid_has_a_tick_at_each_value_and_labels_that_do_not_touch():
    figure = results_of({"c": [str(c) for c in range(100, 140)]}, lambda c: {"loss": around(1)}).plot()
    figure.draw_without_rendering()
    axes = figure.axes[0]
    assert sorted([*axes.get_xticks(), *axes.get_xticks(minor=True)]) == list(range(100, 140))
    boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
    assert len(boxes) > 4
    assert not any(one.overlaps(other) for one, other in pairwise(boxes))


def test_sizes_are_not_flattened_by_the_scale_of_powers():
    def z_test(rng, n=10, effect=0.0):
        return {"rejection_rate": rng.normal(effect * n**0.5) > 1.645}

    results = ftslab.run(z_test, n=[10, 40], effect=[0, 0.5, 1], null={"effect": 0}, reps=200, jobs=1)
    size, weak, strong = results.plot("lines", x="n", panels="effect").axes
    assert size.get_ylim()[1] < 0.2
    assert weak.get_ylim() == strong.get_ylim()
    assert strong.get_ylim()[1] >= 1


def test_panels_of_a_criterion_share_their_scale_and_have_display_names(results):
    figure = results.plot("lines", x="m", panels="n")
    losses, hits = figure.axes[:3], figure.axes[3:]
    assert len({axes.get_ylim() for axes in losses}) == len({axes.get_ylim() for axes in hits}) == 1
    assert losses[0].get_ylim()[0] < 0.5 < 2.3 < losses[0].get_ylim()[1]
    assert hits[0].get_ylim()[1] < 1
    assert [axes.get_title() for axes in losses] == [f"$T$ = {n}" for n in SIZES]
    assert losses[0].get_ylabel() == "cost in $"
    assert set(texts(figure.legends[0].texts)) == {"Ours", "b", "nominal"}
    assert {line.get_ydata()[0] for line in hits[0].lines if line.get_label() == "nominal"} == {0.8}
    assert not [line for line in losses[0].lines if line.get_label() == "nominal"]


def test_differences_have_the_paired_intervals(results):
    assert results.figures == ["sweep", "importance", "differences"]
    (container,) = results.plot("differences", criterion="loss", x="m").axes[1].containers
    _, y, ends = drawn(container)
    paired = results.comparison(n=100, method="b", criterion="loss")
    assert y == pytest.approx(0.02)
    assert ends == pytest.approx(paired[["ci_lower", "ci_upper"]].to_numpy())
    assert np.ptp(ends) < results.summary(criterion="loss")["se"].min() / 5


def test_heat_maps_share_their_colours_and_leave_an_excluded_cell_blank(results):
    first, second = (axes.images[0] for axes in results.plot("heat", criterion="loss", x="m", series="n").axes[:2])
    assert first.get_array().data == pytest.approx(
        np.array([[true_loss(n, "a", m) for m in COMPONENTS] for n in SIZES])
    )
    assert np.argwhere(second.get_array().mask).tolist() == [[0, 1]]
    assert first.get_clim() == second.get_clim() == pytest.approx((0.5, 2.32))


def test_a_lollipop_starts_at_the_target(results):
    axes = results.plot("lollipop", criterion="hit", x="m", series="method").axes[1]
    stems = np.array(axes.collections[0].get_segments())
    assert stems[:, :, 0] == pytest.approx(np.array([[0.8, 0.8], [0.8, 0.65], [0.8, 0.5], [0.8, 0.35]]))
    assert stems[:, 0, 1].round().tolist() == axes.get_yticks().tolist()


def test_nested_loops_run_in_the_given_order_and_their_key_follows(results):
    axes = results.plot("nested_loop", criterion="loss", x=["m", "n"], series="method").axes[0]
    ours, other, outer, inner = (line.get_ydata()[::2] for line in axes.lines)
    assert ours == pytest.approx([true_loss(n, "a", m) for m, n in product(COMPONENTS, SIZES)])
    assert np.flatnonzero(np.isnan(other)).tolist() == [3]
    assert np.unique(outer, return_inverse=True)[1].tolist() == np.repeat(range(4), 3).tolist()
    assert np.unique(inner, return_inverse=True)[1].tolist() == [0, 1, 2] * 4
    assert texts(axes.texts) == ["m: 1, 2, 3, 85%", "$T$: 50, 100, 200"]


def test_the_default_figure_of_hundreds_of_cells_leaves_none_out():
    axes = {name: list("123") for name in "abcde"}
    figure = results_of(axes, lambda **cell: {"loss": around(int("".join(cell.values())), count=3)}).plot()
    (panel,) = figure.axes
    shown = {round(y) for line in panel.lines if "=" in line.get_label() for y in line.get_ydata()}
    assert shown == {int("".join(digits)) for digits in product("123", repeat=5)}


@pytest.mark.filterwarnings("ignore:Not every combination")
def test_importance_draws_the_shares_and_their_intervals(results):
    axes = results.plot("importance", criterion="loss").axes[0]
    frame = results.importance("loss")
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(frame["share"].tolist())
    ends = np.array(axes.collections[0].get_segments())[:, :, 0]
    assert ends == pytest.approx(frame[["ci_lower", "ci_upper"]].to_numpy())
    assert texts(axes.get_yticklabels())[:4] == ["$T$", "method", "m", "$T$ × method"]


def test_a_further_criterion_is_computed_and_drawn_on_the_users_axes(results):
    axes = Figure().add_subplot()
    assert results.plot("lines", axes, criterion="loss.sd", x="n", series=["method", "m"]) is axes.figure
    assert len(axes.containers) == 8
    assert drawn(axes.containers[0])[1] == pytest.approx(around(0, spread=0.5).std(ddof=1), rel=0.03)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ({"name": "heet"}, "Did you mean heat"),
        ({"x": "mm"}, "Did you mean m"),
        ({"criterion": "los"}, "Did you mean loss"),
        ({"x": "m", "panels": ["n", "m"]}, "m is placed twice"),
        ({"x": ["m", "n"]}, "nested_loop takes several"),
        ({"x": 3}, "must be a name"),
        ({"name": "importance", "x": "m"}, "does not take x"),
        ({"name": "zip"}, "estimand="),
        ({"name": "p_values"}, "no cell has the result p_value"),
        ({"name": "size_power", "criterion": "loss"}, "outside 0 to 1"),
        ({"part": "other"}, "part=other is unknown"),
    ],
)
def test_bad_words_name_their_cause(results, words, cause):
    with pytest.raises(InputError, match=cause):
        results.plot(**words)


def test_long_turned_labels_make_the_figure_taller_and_not_the_panels_smaller():
    def height(rule):
        results = ftslab.run(
            lambda rng, m=1, n=1: {"x": rng.normal()}, m=[1, 2, 3, 5, "a", rule], n=[1, 2, 3], reps=3, jobs=1
        )
        return results.plot("lines", x="m", panels="n").get_figheight()

    assert height("eigenvalue_ratio") > height("b") + 0.4


def test_numbers_stay_upright_beside_words_that_must_be_turned():
    axes = {"m": ["1", "2", "3", "5", "variance", "eigenvalue_ratio"], "n": SIZES}
    crowded = results_of(axes, lambda m, n: {"loss": around(1)})
    labels = crowded.plot("lines", x="m", panels="n").axes[0].get_xticklabels()
    assert [label.get_rotation() for label in labels] == [0, 0, 0, 0, 90, 90]
