"""`solve` on a user's function and on a built-in study."""

import shlex

import pandas as pd
import pytest

import ftslab
from studies.commands.solve.running import solve, solve_from_arguments

pytestmark = pytest.mark.usefixtures("no_figures")
KEYS = {"criterion": "rejects", "target": 0.8, "budget": 600, "jobs": 1, "progress": False}


def z_test(n, rng, effect=0.2):
    return {"rejects": rng.normal(effect * n**0.5) > 1.959964}


def spread(scale, rng):
    return {"error": rng.normal(0, scale), "hump": rng.normal(4 * scale * (1 - scale), 0.1)}


def warnings_of(result):
    return " ".join(note for note in result.notes if getattr(note, "kind", "") == "warning")


def test_a_sample_size_is_found_and_written():
    found = solve(z_test, space={"n": (20, 2000)}, **KEYS)
    assert isinstance(found.value, int)
    assert 120 < found.interval[0] <= 196 <= found.interval[1] < 320
    assert 590 <= found.reps <= 600
    assert not warnings_of(found)
    assert found.to_frame()["reps"].sum() == found.reps
    assert pd.read_csv(found.directory / "solve.csv")["value"].tolist() == [found.value]
    assert f"n={found.value} (95% interval" in (found.directory / "report.html").read_text()


def test_a_derived_criterion_of_a_real_key():
    found = solve(spread, space={"scale": (0.1, 5.0)}, **KEYS | {"criterion": "error.sd", "target": 2})
    # A standard deviation from about 450 values near the root has a relative error of 0.033.
    assert found.value == pytest.approx(2, rel=0.12)
    assert "error.sd is not a mean" in warnings_of(found)


@pytest.mark.slow
def test_a_target_out_of_range_and_a_turn_are_reported():
    found = solve(z_test, space={"n": (5, 40)}, **KEYS)
    assert (found.value, found.interval) == (None, None)
    assert "does not reach 0.8 for n from 5 to 40. It stays below" in repr(found)
    turning = solve(spread, space={"scale": (0.0, 1.0)}, **KEYS | {"criterion": "hump", "target": 0.75})
    assert "is not monotone" in warnings_of(turning)
    assert turning.value == pytest.approx(0.25, abs=0.02)


def test_failed_replications_are_counted_and_their_cause_is_shown():
    def fragile(n, rng):
        if rng.random() < 0.1:
            raise ValueError("no convergence")
        return z_test(n, rng)

    found = solve(fragile, space={"n": (20, 2000)}, **KEYS)
    assert 30 < found.failed < 90
    assert found.to_frame()["reps"].sum() + found.failed == found.reps
    assert f"{found.failed} of {found.reps} replications failed" in warnings_of(found)
    assert "no convergence" in warnings_of(found)


def test_a_parameter_called_target_keeps_its_name():
    def aim(x, target, rng):
        return {"height": rng.normal(x + target, 0.01)}

    keys = {"space": {"x": (0.0, 1.0)}, "criterion": "height", "budget": 100, "jobs": 1, "target": 10}
    with pytest.raises(ftslab.InputError, match=r"write study\.target"):
        solve(aim, **keys)
    assert solve(aim, **keys, **{"study.target": 10.3}).value == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"space": {"n": (200, 20)}}, "from a lower to a higher"),
        ({"space": {"n": [20, 200]}}, "not a list of choices"),
        ({"space": {"n": (20, 200), "effect": (0.0, 1.0)}}, "varies one key, not n and effect"),
        ({"space": {"size": (20, 200)}, "n": 50}, "no key size"),
        ({"space": {"seed": (1, 9)}}, "cannot vary it"),
        ({"n": 50}, "both a range and a value"),
        ({"effect": [0.1, 0.2]}, "still has 2, which differ in effect"),
        ({"criterion": "reject"}, "Did you mean rejects"),
        ({"target": "high"}, "target=high must be a finite number"),
        ({"budget": 10}, "at least 50"),
        ({"reps": 100}, "budget is the number of replications"),
        ({"effect": "large"}, "No replication gave a value of rejects.*TypeError"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, message):
    with pytest.raises(ftslab.InputError, match=message):
        solve(z_test, **{"space": {"n": (20, 2000)}} | KEYS | {"budget": 100} | changes)


@pytest.mark.slow
def test_a_built_in_experiment_from_arguments_and_its_figure():
    arguments = "jump=interval(0,2) process=independent method=asymptotic n=30 criterion=rejection_rate target=0.5"
    found = solve_from_arguments("rejection", [*arguments.split(), "budget=150", "jobs=1"], [])
    assert 0 < found.interval.lower < found.value < found.interval.upper < 1
    assert shlex.split(found._question.command)[:4] == ["ftslab", "solve", "rejection", "jump=interval(0,2)"]
    assert found.plot().axes[0].get_xlabel() == "jump"


def test_a_real_range_for_a_whole_number_gets_the_remedy():
    arguments = "n=interval(20,200) process=independent method=block criterion=rejection_rate target=0.5"
    with pytest.raises(ftslab.InputError, match=r"int\(interval"):
        solve_from_arguments("rejection", arguments.split(), [])
