"""Bold entries, confidence sets and rankings agree, and follow what is declared."""

import numpy as np
import pytest

import ftslab
from studies.common.notes import of_kind
from studies.experiments.declarations import BUILT_IN
from studies.experiments.registry import EXPERIMENTS
from tests.studies.report.stores import around, bold_rows, results_of

MEANS = {"a": 0.04, "b": 0.045, "c": 0.5, "d": 0.79, "e": 0.95}
BEST = {"lowest": "a", "highest": "e", "level": "d", "alpha": "b", 0.0: "a"}


def with_criterion(name):
    """Return results of the built-in experiment that has this criterion, in which it has the values `MEANS`."""
    built_in = next(kind for kind in EXPERIMENTS.values() if name in (*kind.criteria, *kind._on_request))
    given = type("Given", (built_in,), {"summarise": staticmethod(ftslab.Experiment.summarise), "along": None})
    given.inflation = staticmethod(ftslab.Experiment.inflation)
    return results_of(
        {"method": list(MEANS)},
        lambda method: {name: around(MEANS[method], ord(method), 0.001)},
        summary="given",
        code={"given": given},
        reported={"level": 0.8, "alpha": 0.05},
        of_cell=lambda method: {"is_null": True},
    )


def is_of_an_experiment(name):
    return any(name in (*kind.criteria, *kind._on_request) for kind in EXPERIMENTS.values())


@pytest.mark.slow
@pytest.mark.parametrize("name", list(filter(is_of_an_experiment, BUILT_IN)))
def test_the_table_and_the_confidence_set_agree_for_every_built_in_criterion(name):
    results = with_criterion(name)
    if BUILT_IN[name].target is None:
        assert bold_rows(results.table()) == []
        assert not any("Declare" in note for note in results.table().notes)
        return
    best = [BEST.get(BUILT_IN[name].target) or min(MEANS, key=lambda one: abs(MEANS[one] - BUILT_IN[name].target))]
    assert bold_rows(results.table()) == bold_rows(results.table(bold="set")) == best
    assert results.confidence_set(name, over="method") == best


def evaluated(scores):
    def values(predictor):
        mean, seed = scores[predictor]
        others = ("coverage_pointwise", "coverage_uniform", "width", "width_uniform", "mse", "mae", "naive_mse")
        return dict.fromkeys(others, around(0.8)) | {"interval_score": around(mean, seed, 0.1)}

    reported = {"level": 0.8, "horizon": 1}
    return results_of({"predictor": list(scores)}, values, "each_origin", reported, criteria=["interval_score"])


@pytest.mark.parametrize(
    ("scores", "kept", "opening"),
    [
        (
            {"a": (3, 1), "b": (1, 2), "c": (2, 3)},
            ["b"],
            "Best: predictor=b, by the interval score at 80%. The 2 others",
        ),
        ({"a": (3, 1), "b": (1, 2), "c": (1.001, 3)}, ["b", "c"], "Best: one of 2 models that cannot be told apart"),
        ({"a": (1.002, 1), "b": (1, 2), "c": (1.001, 3)}, ["a", "b", "c"], "Best: undecided. None of the 3 models"),
    ],
)
def test_the_ranking_agrees_with_them_and_its_conclusion_says_no_more(scores, kept, opening):
    results = evaluated(scores)
    ranking = results.ranking()
    assert sorted(ranking["predictor"][ranking["in_confidence_set"]]) == kept
    assert results.confidence_set("interval_score") == bold_rows(results.table(bold="set")) == kept
    assert [ranking["predictor"][0]] == bold_rows(results.table()) == ["b"]
    (finding,) = of_kind(results.notes, "finding")
    assert finding.startswith(opening)
    assert [name for name in scores if f"predictor={name}" in finding] == (kept if len(kept) < 3 else [])
    assert "brackets" not in str(results)  # the ranking's table has none


def test_a_number_as_the_target_serves_both_and_the_studys_key_does_too():
    def values(method):
        return {"x": around(MEANS[method], ord(method))}

    results = results_of({"method": list(MEANS)}, values)
    assert results.confidence_set("x", "method", best=0.55) == bold_rows(results.table(best=0.55)) == ["c"]
    styled = results_of({"method": list(MEANS)}, values, style={"best": {"x": 0.55}})
    assert styled.confidence_set("x", "method") == ["c"]
    assert styled.criterion("x").target == 0.55
    with pytest.raises(ftslab.InputError, match="best=largest"):
        results.confidence_set("x", "method", best="largest")


def test_several_axes_compete_together():
    def values(m, p, n):
        return {"loss": around(abs(int(m) - int(n)) + int(p), int(m + p))}

    results = results_of({"m": ["1", "2"], "p": ["1", "2"], "n": ["1", "2"]}, values)
    assert results.confidence_set("loss", over=["m", "p"]) == {"n=1": ["m=1/p=1"], "n=2": ["m=2/p=1"]}
    assert results.table(["m", "p"], "n", over=["m", "p"]).to_markdown().count("**") == 4


def test_a_method_without_an_axis_competes_at_each_of_its_values():
    losses = {("sieve", "1"): 1, ("sieve", "2"): 3, ("aue", "n/a"): 2}
    axes = {"method": ["sieve", "aue"], "m": ["1", "2", "n/a"]}
    without = [("sieve", "n/a"), ("aue", "1"), ("aue", "2")]
    results = results_of(axes, lambda method, m: {"loss": around(losses[method, m], len(m))}, without=without)
    assert results.confidence_set("loss", over="method") == {"m=1": ["sieve"], "m=2": ["aue"]}
    assert results.table().to_markdown().count("**") == 2


def rejecting(share):
    return {"p_value": np.where(np.arange(400) < 400 * share, 0.0, 1.0)}


def test_size_or_power_is_never_decided_by_the_estimates():
    rates = {"strong": 1.0, "weak": 0.0}
    results = results_of({"method": list(rates)}, lambda method: rejecting(rates[method]), "rejection", {"alpha": 0.05})
    assert bold_rows(results.table()) == []
    assert "null=" in results.table().notes[-1]
    assert bold_rows(results.table(best="highest")) == ["strong"]
    with pytest.warns(UserWarning, match="not known which value of rejection_rate is best"):
        assert results.confidence_set("rejection_rate", over="method") == ["strong"]


def test_a_users_rate_is_not_marked_and_the_note_says_how_to_declare_it():
    results = results_of({"method": ["a", "b"]}, lambda method: {"hit": np.arange(20) < (5 if method == "a" else 15)})
    assert bold_rows(results.table()) == []
    assert "best={hit:highest}" in results.table().notes[-1]


def test_sizes_are_judged_against_alpha_and_only_tests_that_keep_theirs_compete_in_power():
    rates = {"liberal": (0.2, 0.95), "exact": (0.055, 0.7), "timid": (0.0, 0.3)}
    results = results_of(
        {"method": list(rates), "excess": ["0", "1"]},
        lambda method, excess: rejecting(rates[method][int(excess)]),
        "rejection",
        {"alpha": 0.05},
        of_cell=lambda method, excess: {"is_null": excess == "0", "null_id": f"s/method={method}/excess=0"},
    )
    assert results.confidence_set("rejection_rate", over="method") == {"excess=0": ["exact"], "excess=1": ["exact"]}
    table = results.table("method", "excess")
    assert bold_rows(table) == ["exact"]
    assert table.to_markdown().count("**") == 4
    assert "only among the tests" in table.notes[-1]
    assert [results.criterion("rejection_rate", excess=excess).target for excess in (0, 1)] == [0.05, "highest"]
    finding = of_kind(results.notes, "finding")[0]
    assert "1 lies above alpha (method=liberal/excess=0) and 1 lies below alpha (method=timid/excess=0)" in finding
