"""Programs and stored results of release 0.1.0 keep working."""

import json
from pathlib import Path

import pytest

from tests.released import behaviour

RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_text())

pytestmark = pytest.mark.usefixtures("no_figures")


def test_public_names_take_the_same_arguments_and_new_ones_are_optional():
    today = behaviour.public_names()
    assert RELEASED["names"].keys() <= today.keys()
    for name, released in RELEASED["names"].items():
        positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert today[name][: len(positional)] == positional, name
        assert [each for each in released if each not in today[name]] == [], name
        added = [each for each in today[name] if each not in released]
        assert [each for each in added if "_empty" in each[2] and "VAR" not in each[1]] == [], name


@pytest.mark.parametrize("study", RELEASED["designs"])
def test_a_study_keeps_its_cells_streams_keys_and_settings(study):
    today, released = behaviour.design_of(study, "out"), RELEASED["designs"][study]
    for part, settings in released["settings"].items():  # new settings may join
        today["settings"][part] = {key: today["settings"][part].get(key, "absent") for key in settings}
    assert today == released


@pytest.mark.parametrize("study", RELEASED["numbers"])
def test_a_small_run_gives_the_same_numbers(study):
    today, released = behaviour.numbers_of(study, "out"), RELEASED["numbers"][study]
    assert {cell: today[cell] for cell in released} == pytest.approx(released, rel=1e-4, abs=1e-7)
