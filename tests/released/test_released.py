"""Programs and stored results of each release keep working."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import pytest

import sim
from studies.config.overrides import parse
from studies.engine.plan import make_plan
from tests.released import behaviour

RECORDS = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))}
RELEASED = RECORDS["0.1.0"]
# These studies now have sequential p-values or draw long paths by halving, so all their cells have new keys.
WHOLLY_REVISED = r"^cusum_|^arh_table[1456]\b"
RECALIBRATED = r"^compare_tests .* (stationarity|stationarity_pivotal|kpss|covariance|trace|eigenvalue)$"
REVISED_IN_0_4 = r"asymptotic$|^compare_tests power stability$|" + RECALIBRATED
REVISED = {  # the study, part and method of the other cells whose results have been revised since
    "0.1.0": r"guillas$|asymptotic$",
    "0.2.0": r"^compare_changepoints|^compare_estimators (own|plain arhd|plain ou)$|" + REVISED_IN_0_4,
    "0.3.0": REVISED_IN_0_4,
    "0.4.0": r"^$",
}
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


@pytest.mark.parametrize("release", RECORDS)
def test_public_names_take_the_same_arguments_and_new_ones_are_optional(release):
    today, names = behaviour.public_names(), RECORDS[release]["names"]
    assert names.keys() <= today.keys()
    for name, released in names.items():
        # An argument that was required may have become optional.
        required = {each[0]: each[2] for each in released if "_empty" in each[2]}
        today[name] = [[argument, kind, required.get(argument, default)] for argument, kind, default in today[name]]
        positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert today[name][: len(positional)] == positional, name
        assert [each for each in released if each not in today[name]] == [], name
        added = [each for each in today[name] if each not in released]
        assert [each for each in added if "_empty" in each[2] and "VAR" not in each[1]] == [], name


@pytest.mark.slow
@pytest.mark.parametrize("study", RECORDS[max(RECORDS)]["keys"])
def test_a_study_keeps_its_cells_streams_settings_and_keys(study):
    design, run = behaviour.planned(study, "out")
    keys = behaviour.keys_of(design)
    for release, record in RECORDS.items():
        moved = {group for group, digest in record["keys"].get(study, {}).items() if keys[group] != digest}
        revised = REVISED[release] if release >= "0.4.0" else f"{WHOLLY_REVISED}|{REVISED[release]}"
        assert moved == {group for group in record["keys"].get(study, {}) if re.search(revised, f"{study} {group}")}
    if study in RELEASED["designs"]:
        released = RELEASED["designs"][study]
        today = behaviour.design_of(behaviour.as_far_as_released(design, released), run)
        today["settings"] = {part: today["settings"][part] for part in released["settings"]}
        for part, settings in released["settings"].items():  # new settings may join
            today["settings"][part] = {key: today["settings"][part].get(key, "absent") for key in settings}
        if re.search(WHOLLY_REVISED, study):
            today["keys"] = released["keys"]  # they were compared above
        assert today == released


@pytest.mark.parametrize("study", ["cusum_table1", "cusum_table5", "cusum_power"])
def test_with_all_replicates_the_bootstrap_tests_keep_their_keys(study):
    design = make_plan(study, {"exact_up_to": [1]}).design
    keys = behaviour.keys_of({"cells": [asdict(cell) for cell in design.cells]})
    moved = {group for group, digest in RECORDS["0.3.0"]["keys"][study].items() if keys[group] != digest}
    assert moved == {group for group in keys if group.endswith("asymptotic")}


def test_the_kernel_predictor_has_a_new_key_only_where_a_point_is_still():
    def key(process):
        keys = parse([f"process={process}", "predictor=kernel", "method=aue", "level=0.8", "n=100"])
        plan = make_plan("compare_bands", keys)
        return plan.experiments[plan.design.cells[0].key].revisions()

    assert key("volterra") == ["still points 2"]
    assert key("farma") == []


@pytest.mark.slow
@pytest.mark.parametrize("study", RELEASED["numbers"])
def test_a_small_run_gives_the_same_numbers(study):
    today, released = behaviour.numbers_of(study, "out"), RELEASED["numbers"][study]
    assert {cell: today[cell] for cell in released} == pytest.approx(released, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("process", SEEDED_VALUES)
def test_a_seed_gives_the_same_series(process):
    assert getattr(sim, process)().sample(30, 7).values[-1, 20] == pytest.approx(SEEDED_VALUES[process], rel=1e-8)
