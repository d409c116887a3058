"""`search` on a user's function and on a built-in study."""

import pytest

import ftslab
from studies.commands.search.running import search, search_from_arguments

pytestmark = pytest.mark.usefixtures("no_figures")
KEYS = {"budget": 600, "jobs": 1, "progress": False}


def band(c, rng, kind="plain", level=0.8):
    loss = 0.6 * c**2 if kind == "plain" else 0.0
    return {"coverage": rng.random() < level - loss, "works": rng.random() < 0.5, "score": rng.normal(c, 0.1)}


@pytest.mark.slow
def test_the_worst_setting_is_found_with_its_own_types_and_the_region_is_shown():
    hard = search(band, space={"c": (0.0, 1.0), "kind": ["robust", "plain"]}, criterion="coverage", **KEYS)
    assert hard.worst["kind"] == "plain" and hard.worst["c"] > 0.8
    assert hard.interval[0] < 0.8 - 0.6 * hard.worst["c"] ** 2 < hard.interval[1]
    assert hard.reps == hard.to_frame()["reps"].sum() == 600
    assert "farthest from 0.8" in hard.notes[0]
    assert "Acceptable values are 0.77 to 0.83" in hard.notes[1] and "kind=plain" in hard.notes[1]
    faults = hard.profiles().set_index("values")["unacceptable"]
    assert faults["robust"] == faults["0 to 0.25"] == 0 < faults["plain"]
    assert [axes.get_xlabel() for axes in hard.plot().axes] == ["c", "kind"]
    assert len(hard._drawings()["search_pairs"].figure().axes) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("goal", "expected"),
    [({}, 1), ({"best": "highest"}, 0), ({"best": 0.9}, 0), ({"target": 0.2}, 1), ({"at_least": 0.5}, 0)],
)
def test_the_goal_decides_which_end_is_worst(goal, expected):
    hard = search(band, space={"c": (0.0, 1.0)}, criterion="score", **KEYS | {"budget": 150}, **goal)
    assert hard.worst["c"] == pytest.approx(expected, abs=0.15)


def test_each_setting_is_compared_with_its_own_level():
    def cautious(level, rng):
        return {"coverage": rng.normal({0.5: 0.5, 0.8: 0.8, 0.9: 0.99}[level], 0.01)}

    hard = search(cautious, space={"level": [0.5, 0.8, 0.9]}, criterion="coverage", within=0.03, **KEYS)
    assert hard.worst == {"level": 0.9}
    assert hard.to_frame()["verdict"].tolist() == ["acceptable", "acceptable", "unacceptable"]
    assert hard.profiles()["estimate"].tolist() == pytest.approx([0, 0, 0.09], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"criterion": "works"}, "not known which value of works is best"),
        ({"criterion": "score", "within": 0.1}, "within needs a number as the target"),
        ({"criterion": "score", "best": "worst"}, "best=worst must be"),
        ({"criterion": "score", "at_least": 2, "at_most": 1}, "No value is both"),
        ({}, "needs the name of one criterion"),
    ],
)
def test_an_unclear_goal_is_refused(keys, message):
    with pytest.raises(ftslab.InputError, match=message):
        search(band, space={"c": (0.0, 1.0)}, **KEYS, **keys)


@pytest.mark.slow
def test_settings_that_a_built_in_study_refuses_are_reported():
    arguments = "n=int(interval(1,15)) method=block,asymptotic process=independent criterion=rejection_rate"
    hard = search_from_arguments("rejection", [*arguments.split(), "budget=100", "jobs=1"], [])
    assert set(hard.worst) == {"n", "method"} and hard.reps <= 100
    assert "farthest from 0.05" in hard.notes[0]
    assert any("The study refused" in note and note.kind == "warning" for note in hard.notes)


@pytest.mark.slow
def test_a_key_may_apply_to_only_one_of_the_choices():
    space = {"method": ["asymptotic", "block"], "block_length": [2, 3]}
    keys = {"process": "independent", "n": 20, "boot": 20, "criterion": "rejection_rate"}
    hard = search("rejection", space=space, **keys, **KEYS | {"budget": 50})
    assert len(hard.to_frame()) == 4
    assert not any("refused" in note for note in hard.notes)


@pytest.mark.parametrize("jumps", [[2, 0], [0, 2]])
def test_sizes_and_powers_are_not_ranked_together(jumps):
    keys = {"process": "independent", "method": "asymptotic", "n": 30, "criterion": "rejection_rate"}
    keys |= KEYS | {"space": {"jump": jumps}, "budget": 50}
    with pytest.raises(ftslab.InputError, match=r"different meanings.*jump=0.*Give best"):
        search("rejection", **keys)
    assert search("rejection", best="highest", **keys).worst == {"jump": 0}
