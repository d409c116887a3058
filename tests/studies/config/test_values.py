"""A key's value is read as the parameter that receives it declares."""

import functools
from collections.abc import Sequence

import numpy as np
import pytest
from scipy import stats

import ftslab
from ftslab import InputError
from studies.config.load import load_study
from studies.config.overrides import as_arguments, from_python
from tests.studies.config.helpers import cells_of, from_keys, received


def by_default(rng, phi=(0.5, 0.2)): ...
def by_annotation(rng, phi: Sequence[float]): ...
def as_array(rng, phi: np.ndarray | None = None): ...
def as_matrix(rng, phi=((1, 0), (0, 1))): ...
def as_number(rng, phi=0.5): ...
def as_either(rng, phi: float | Sequence[float] = 0.5): ...
def undeclared(rng, phi=None): ...


@pytest.mark.parametrize(
    ("function", "given", "count"),
    [
        (by_default, (0.6, 0.3), 1),
        (by_default, np.array([0.6, 0.3]), 1),
        (by_default, [(0.6, 0.3), (0.1, 0.2), (0, 0)], 3),
        (by_default, np.ones((3, 2)).cumsum(axis=0), 3),
        (by_annotation, [0.6, 0.3], 1),
        (by_annotation, [[0.6, 0.3], [0.1]], 2),
        (by_annotation, (), 1),
        (as_array, np.zeros(20_000), 1),
        (as_array, np.eye(3), 1),
        (as_array, [np.zeros(2), np.ones(2)], 2),
        (as_matrix, np.eye(2), 1),
        (as_number, (0.6, 0.3), 2),
        (as_number, np.array([0.6, 0.3]), 2),
    ],
)
def test_a_sequence_is_one_value_for_a_parameter_that_takes_one(function, given, count):
    study = from_keys(function, phi=given)
    assert len(cells_of(study)) == count
    assert not study.notes
    if count == 1:
        np.testing.assert_array_equal(received(study, "phi")[0], given)


@pytest.mark.parametrize(("function", "given"), [(by_default, [6, 3]), (as_either, (6, 3)), (undeclared, (6, 3))])
def test_a_sequence_that_could_mean_both_stays_an_axis_with_a_note(function, given):
    study = from_keys(function, phi=given)
    assert received(study, "phi") == [6, 3]
    assert "phi=[[6,3]]" in study.notes[0]


def test_the_name_of_a_parameter_does_not_make_it_a_list():
    assert received(from_keys(lambda rng, ar=0.5: {}, ar=[0.2, 0.4]), "ar") == [0.2, 0.4]
    assert received(from_keys(lambda rng, alpha=(0.1, 0.2): {}, alpha=(0.3, 0.4)), "alpha") == [(0.3, 0.4)]


def test_built_in_components_declare_their_lists():
    overrides = from_python({"process": "varma", "n": (30, 40), "ar": [0.5, 0.2], "bounds": (0, None), "level": 0.8})
    study = load_study("bands_table2", overrides)
    assert [(cell.experiment.process.scores.ar, cell.experiment.bounds) for cell in cells_of(study)] == 2 * [
        ([0.5, 0.2], (0, None))
    ]
    assert as_arguments(overrides)[1:4] == ["n=30,40", "ar=[0.5,0.2]", "bounds=[0,null]"]
    bases = {"process": "basis", "n": 30, "level": 0.8}
    assert len(cells_of(from_keys("bands_table2", basis=["fourier", "bspline"], **bases))) == 2
    assert len(cells_of(from_keys("bands_table2", predictor="average", weights=(0.3, 0.7), n=30, level=0.8))) == 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("axes:\n  shift: 5,10,15", [5, 10, 15]),
        ("axes:\n  shift: range(1,3)", [1, 2]),
        ("settings:\n  shift: sort(range(1,6,step=2),reverse=true)", [5, 3, 1]),
        ("axes:\n  shift: [1/4, 1/2]", [0.25, 0.5]),
        ("settings:\n  shift: 5, 10", [5, 10]),
        ("settings:\n  shift: 1/4", [0.25]),
    ],
)
def test_a_study_file_takes_values_as_the_command_line_does(load, text, expected):
    values = received(load(text), "shift")
    assert values == expected
    assert all(type(value) in (int, float) for value in values)


def test_a_parameter_that_takes_text_gets_text(load):
    assert received(load("settings:\n  name: 5,10"), "name") == ["5,10"]
    assert received(load("settings:\n  shift: sort(x)\n  name: in ${HOME}"), "shift", "name") == [
        ("sort(x)", "in ${HOME}")
    ]
    assert received(load("presets:\n  k: {1: {name: 1/4}}", "k=1"), "name") == ["1/4"]
    assert received(load("axes:\n  name: [1/4, 70/30]"), "name") == ["1/4", "70/30"]
    assert received(load("", "name=1/4", "shift=1/4"), "name", "shift") == [("1/4", 0.25)]


def default_text(rng, method="mean"): ...
def annotated_text(rng, process: str, predictor: str = "mean"): ...
def no_default(rng, method): ...
def component(rng, method="sieve"): ...


def test_a_users_own_factor_may_have_the_name_of_a_component():
    assert received(from_keys(default_text, method=["mean", "sieve"]), "method") == ["mean", "sieve"]
    study = from_keys(annotated_text, process="iid", predictor=["mean", "median"])
    assert received(study, "process", "predictor") == [("iid", "mean"), ("iid", "median")]
    assert received(from_keys(no_default, method=["ols", "lasso"]), "method") == ["ols", "lasso"]
    assert received(from_keys(no_default, method=[np.mean, np.median]), "method") == [np.mean, np.median]


def test_a_text_parameter_that_receives_components_is_noted():
    assert "receives those components" in from_keys(annotated_text, process="iid").notes[0]


def test_a_component_stays_one_and_a_typo_is_refused():
    assert received(from_keys(component), "method") == [ftslab.SieveBands()]
    assert received(from_keys(no_default, method="sieve"), "method") == [ftslab.SieveBands()]
    for function in (component, no_default):
        with pytest.raises(InputError, match=r"Did you mean sieve\? .* rename it"):
            from_keys(function, method="seive")


def test_functions_on_an_axis_have_readable_labels():
    labels = {
        "mean": np.mean,
        "abs": abs,
        "sqrt": np.sqrt,
        "quantile(q:0.9)": functools.partial(np.quantile, q=0.9),
        "t(5)": stats.t(5),
    }
    lambdas = [lambda x: x.max(), lambda x: x.sum() / 2]
    study = from_keys(undeclared, phi=[*labels.values(), *lambdas])
    assert [cell.factors["phi"] for cell in cells_of(study)] == [*labels, "x.max()", "x.sum() ÷ 2"]


def test_a_text_that_means_false_is_not_given_to_a_users_flag_in_silence():
    def flagged(rng, flag=False, word="no", either: bool | str = False):
        return {"x": float(bool(flag))}

    def warnings_of(**keys):
        return [note for note in ftslab.run(flagged, reps=2, jobs=1, **keys).notes if note.kind == "warning"]

    (warning,) = warnings_of(flag=[True, "No"])
    assert warning.startswith("flag=No gives your code a text, which Python counts as true.")
    assert not warnings_of(flag=[True, False], word="off", either="no")
