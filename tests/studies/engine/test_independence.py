"""Code that does not draw from `rng` is seeded where that can be done, and is warned of where it cannot."""

import random

import numpy as np
import pytest
from scipy import stats

import ftslab
from studies.common.notes import of_kind

# ruff: noqa: NPY002


def warnings_of(results):
    return " ".join(of_kind(results.notes, "warning"))


def values(results, name="x"):
    return results.to_frame()[name].tolist()


def from_globals(noise=None):
    return {"x": np.random.normal() + random.random() + noise.rvs()}


def test_global_generators_follow_the_seed_and_are_left_as_they_were(run):
    np.random.seed(1)
    first = run(from_globals, noise=stats.t(3), reps=30)
    assert np.random.random() == np.random.RandomState(1).random()
    assert len(set(values(first))) == 30
    assert values(run(from_globals, noise=stats.t(3), reps=12)) == values(first)[:12]
    assert values(run(from_globals, noise=stats.t(3), reps=12, seed=1)) != values(first)[:12]
    assert not warnings_of(first)


@pytest.mark.slow
def test_a_rare_use_of_a_global_generator_in_a_long_task_is_seeded_too(run):
    def rare(rng):
        return {"x": np.random.normal() if rng.random() < 0.004 else 0.0}

    whole = values(run(rare, reps=3000))
    shard = run(rare, reps=3000, shard="2/2")
    assert np.count_nonzero(whole[1::2]) > 1
    assert values(shard) == whole[1::2]


@pytest.mark.slow
def test_workers_give_the_same_numbers_from_global_and_private_generators(run, write):
    source = """
        import numpy as np
        from numpy.random import normal
        SOURCE = np.random.default_rng()
        def draw(noise=None):
            return {"x": normal(), "y": SOURCE.normal(), "z": noise.rvs()}
    """
    write({"lab/drawing.py": source})
    keys = {"config_dir": "lab", "noise": stats.t(3), "reps": 20}
    serial, parallel = run("drawing.draw", **keys), run("drawing.draw", jobs=2, **keys)
    for name in "xyz":
        assert len(set(values(serial, name))) == 20
        assert values(parallel, name) == values(serial, name)
    assert "generator of its own, in drawing.SOURCE" in warnings_of(parallel)
    assert ftslab.replay(serial.directory, "draw", 7, noise=stats.t(3))["y"] == values(serial, "y")[7]


@pytest.mark.slow
@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, random.Random])
def test_a_private_generator_gives_new_series_that_cells_share_and_is_named(run, make):
    class Noise:
        def __init__(self):
            self.source = make(11)

        def sample(self, n, rng):
            return np.full((n, 2), self.source.random())

    def corner(curves, variant=0):
        return {"x": curves.values[0, 0]}

    results = run(corner, process=Noise(), n=3, variant=[0, 1], reps=40)
    assert len(set(values(results))) == 40
    assert values(results)[:40] == values(results)[40:]
    assert "generator of its own, in process" in warnings_of(results)


def test_a_cell_that_uses_a_global_generator_does_not_depend_on_which_cell_drew_the_series(run):
    class Legacy:
        def sample(self, n, rng):
            return np.random.normal(size=(n, 2))

    def noisy(curves, variant=0):
        return {"x": curves.values[0, 0], "y": np.random.normal()}

    both = run(noisy, process=Legacy(), n=3, variant=[0, 1], reps=4).to_frame(variant=1)
    alone = run(noisy, process=Legacy(), n=3, variant=1, reps=4).to_frame()
    assert both[["x", "y"]].values.tolist() == alone[["x", "y"]].values.tolist()
    assert (both["x"] != both["y"]).all()


class SameSeries:
    def sample(self, n, rng):
        return np.random.default_rng(1).normal(size=(n, 2))


def sets_the_seed():
    np.random.seed(1)
    return {"x": np.random.random() < 0.5}


@pytest.mark.parametrize(
    ("function", "keys", "words"),
    [
        (lambda: {"x": np.random.default_rng(1).normal()}, {}, "are identical"),
        (lambda: {"x": np.random.default_rng().normal()}, {}, "another result when it was computed again"),
        (lambda curves, rng: {"x": rng.normal()}, {"process": SameSeries(), "n": 3}, "the same series"),
        (sets_the_seed, {}, "calls np.random.seed"),
    ],
)
def test_the_first_run_warns_of_what_cannot_be_mended(run, function, keys, words):
    assert words in warnings_of(run(function, reps=10, **keys))


def test_a_test_that_always_rejects_gets_no_warning(run):
    assert not warnings_of(run(lambda rng: {"rejects": rng.random() < 2}, reps=20))


def test_a_warning_stays_when_the_run_is_repeated_or_opened(run):
    for _ in range(2):
        results = run(sets_the_seed, reps=40, out="out")
    assert "calls np.random.seed" in warnings_of(results)
    assert "calls np.random.seed" in warnings_of(ftslab.open_results("out"))
