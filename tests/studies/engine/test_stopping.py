"""`precision` stops each cell once the standard errors that matter are small enough."""

import pytest

from sim import InputError


def two_scales(rng):
    return {"steady": rng.normal(0, 0.1), "noisy": rng.normal(0, 10)}


def test_only_the_named_criteria_need_to_be_precise(run):
    summary = run(two_scales, precision={"steady": 0.01}, reps=400).summary().set_index("criterion")
    assert summary["se"]["steady"] <= 0.01
    assert 50 < summary["reps"]["steady"] < 200
    assert run(two_scales, precision=0.01, reps=400).summary()["reps"][0] == 400


def test_an_unknown_criterion_is_refused_with_the_nearest_name(run):
    with pytest.raises(InputError, match=r"precision names stedy.*steady"):
        run(two_scales, precision={"stedy": 0.01}, reps=400)


def test_with_a_baseline_the_paired_differences_decide_and_the_baseline_keeps_up(run):
    def paired(rng, spread=0.0):
        return {"x": rng.normal(0, 10) + rng.normal(0, spread)}

    results = run(paired, spread=[0.0, 0.1, 1.0], baseline=0.0, precision=0.1, reps=1000)
    baseline, near, far = results.summary()["reps"]
    assert near == 32 < far == baseline < 200
    assert (results.comparison()["se"] <= 0.1).all()


def test_an_outcome_that_is_always_missing_is_never_precise(run):
    results = run(lambda rng: {"x": 1, "date": None}, precision={"date": 1.0}, reps=50)
    assert results.summary(criterion="x")["reps"][0] == 50
