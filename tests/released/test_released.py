"""Programs and stored results of each release keep working."""

import json
from pathlib import Path

import pytest

import sim
from tests.released import behaviour

RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_text())
SEEDED_VALUES = {
    "bands_model": -0.382381108145,
    "cusum_model": 0.0405197535986,
    "regions_model": -0.017371207244,
    "FourierFMA": -1.87969816726,
    "SpectralARH": -0.73291140936,
    "FARCH": -0.496585985942,
    "NonlinearFAR": 0.434233137056,
    "PeriodicARH": -0.627314904948,
    "SwitchingARH": -0.490177030865,
}

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_public_names_take_the_same_arguments_and_new_ones_are_optional(release):
    today, names = (
        behaviour.public_names(),
        json.loads(Path(__file__).with_name(f"{release}.json").read_text())["names"],
    )
    assert names.keys() <= today.keys()
    for name, released in names.items():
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


@pytest.mark.parametrize("process", SEEDED_VALUES)
def test_a_seed_gives_the_same_series(process):
    assert getattr(sim, process)().sample(30, 7).values[-1, 20] == pytest.approx(SEEDED_VALUES[process], rel=1e-8)
