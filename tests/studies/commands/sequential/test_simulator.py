"""The replications of a sequential design are independent, counted exactly, stored and resumed."""

import numpy as np
import pytest

import ftslab
from studies.commands.search.running import search
from studies.commands.solve.running import solve

pytestmark = pytest.mark.usefixtures("no_figures")
KEYS = {"space": {"x": (0.0, 1.0)}, "criterion": "error", "budget": 200, "progress": False}


def logged(x, rng):
    noise = rng.normal()
    with open("draws.txt", "a") as file:
        print(noise, file=file)
    return {"error": x + 0.2 * noise}


def run(command, **keys):
    return command(logged, **KEYS, target=0.3, **keys)


@pytest.mark.slow
@pytest.mark.parametrize("command", [solve, search])
def test_no_random_numbers_are_used_twice_and_a_second_run_resumes(command):
    first = run(command, jobs=1)
    draws = np.loadtxt("draws.txt")
    assert len(np.unique(draws)) == len(draws) == first.reps <= 200

    chunks = sorted((first.directory / "replications").iterdir())
    assert run(command, jobs=1).summary().equals(first.summary())
    assert sorted((first.directory / "replications").iterdir()) == chunks


def test_the_estimate_of_search_rests_on_the_last_replications_alone():
    hard = run(search, jobs=1)
    fresh = np.loadtxt("draws.txt")[-hard.summary()["fresh_reps"][0] :]
    assert hard.estimate == pytest.approx(hard.worst["x"] + 0.2 * fresh.mean())


def test_the_directory_of_a_run_is_left_alone():
    ftslab.run(logged, x=0.5, reps=2, jobs=1, out="table")
    with pytest.raises(ftslab.InputError, match="holds the results of a run"):
        run(solve, jobs=1, out="table")


@pytest.mark.slow
def test_workers_give_the_same_result():
    assert run(search, jobs=2, out="parallel").to_frame().equals(run(search, jobs=1, out="serial").to_frame())
