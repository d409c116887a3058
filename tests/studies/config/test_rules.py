"""The keys `derived`, `exclude` and `null`, references such as ${n}, and axes that do not apply to a method."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ftslab
from ftslab import InputError
from studies.config.formulas import Formula
from studies.config.load import load_study
from studies.config.overrides import parse
from tests.studies.config.helpers import cells_of, from_keys, from_line, received

TRENDS = "experiment: lab_code.trends\naxes: {s: [0, 1], excess: [0, 2]}\nderived: {trends: s + excess}\n"


def test_a_key_that_only_feeds_a_formula_needs_no_receiver(load):
    study = load(TRENDS)
    assert received(study, "s", "trends") == [(0, 0), (0, 2), (1, 1), (1, 3)]
    assert cells_of(study)[1].values == {"s": 0, "excess": 2}


def test_a_users_key_replaces_a_formula_and_a_users_formula_an_axis(load):
    assert received(load(TRENDS, "trends=7"), "trends") == [7, 7]
    assert received(load(TRENDS, "derived=null"), "trends") == [1, 1]
    assert received(load(TRENDS, "derived.s=excess/2"), "s", "trends") == [(0, 0), (1, 3)]


@pytest.mark.parametrize(
    "keys",
    [
        ["derived={jump: size / sqrt(n)}"],
        ["derived.jump=size/sqrt(max(n,1))"],
        ["derived.root=sqrt(n)", "derived.jump=size/root"],
        ["derived.jump=${size}/${n}**0.5"],
    ],
)
def test_a_formula_on_the_command_line_may_read_defaults(keys):
    study = load_study("rejection", parse(["process=far1_0.49", "method=sieve", "size=1,3", *keys]))
    assert received(study, "jump") == [0.1, 0.3]


def test_from_python_a_formula_may_be_a_function():
    study = from_keys("cusum_table4", n=[25, 100], model="far1_0.49", alpha=0.1, derived={"p": lambda n: n // 25})
    assert [method.p for method in received(study, "method")] == [1, 4]


def test_the_null_of_a_power_study_is_derived_anew():
    study = from_line("power process=far1_0.49 method=sieve size=0,2 derived.jump=size/10 null={size:0}")
    assert [(cell.experiment.jump, cell.experiment.null.jump) for cell in cells_of(study)] == [(0, 0), (0.2, 0)]
    assert [cell.is_null for cell in cells_of(study)] == [True, False]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("s +", "is no formula"),
        ("s ^ 2", r"power with \*\*"),
        ("s + exces", "no key exces. Did you mean excess"),
        ("sqr(s)", "Did you mean sqrt"),
        ("__import__('os')", "no function __import__"),
        ("(1).real", "A formula has keys"),
        ("1 / s", "cannot be computed for s=0"),
        ("9 ** 9 ** 9", "cannot be computed"),
        ("s * 'a'", "a is no number"),
    ],
)
def test_a_bad_formula_is_refused_with_its_place(load, formula, message):
    with pytest.raises(InputError, match=rf"^study/own.yaml: derived.trends: .*{message}"):
        load(TRENDS.replace("s + excess}", f'"{formula}"}}'))


def test_a_circle_and_a_derived_key_without_a_receiver_are_refused(load):
    with pytest.raises(InputError, match="shift -> scale -> shift"):
        load("derived: {shift: scale + 1, scale: shift}")
    with pytest.raises(InputError, match=r"derived\.shfit.*Did you mean shift"):
        load("derived: {shfit: 2 * scale}")


@given(st.integers(1, 500), st.integers(-9, 9))
def test_a_formula_is_ordinary_arithmetic(n, c):
    formula = Formula("-c * n ** (1 / 3) + (log(n) if 0 < c <= 5 else n // 7 % 3) + lambda", "here")
    expected = -c * n ** (1 / 3) + (math.log(n) if 0 < c <= 5 else n // 7 % 3) + 0.5
    assert formula.value({"n": n, "c": c, "lambda": 0.5}.__getitem__) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("exclude: [{s: 0, excess: 0}]", []),
        ("exclude: {trends: 0}", []),
        ("", ["exclude=[{s:0,excess:0.0}]"]),
        ("", ["exclude.s=0", "exclude.excess=0,5"]),
        ("", ["exclude=s+excess<1"]),
    ],
)
def test_an_excluded_cell_is_left_out_and_the_axes_keep_their_order(load, text, keys):
    study = load(TRENDS + text, *keys)
    assert received(study, "s", "trends") == [(0, 2), (1, 1), (1, 3)]
    assert study.parts[0].layout.levels == {"s": ["0", "1"], "excess": ["0", "2"]}


def test_an_excluded_cell_may_be_impossible_and_is_no_failure(no_figures):
    keys = {
        "model": "far1_0.49",
        "alpha": 0.1,
        "n": [20, 90],
        "p": [1, 19],
        "m": 1,
        "criteria": "rejection_rate",
        "boot": 20,
        "reps": 2,
        "jobs": 1,
    }
    with pytest.raises(InputError, match="needs at least"):
        ftslab.run("cusum_table4", **keys)
    summary = ftslab.run("cusum_table4", exclude=[{"n": 20, "p": 19}], **keys).summary()
    summary = summary[summary["criterion"] == "rejection_rate"]
    assert summary[["n", "p", "failed"]].values.tolist() == [[20, 1, 0], [90, 1, 0], [90, 19, 0]]


def test_a_mistaken_exclusion_is_reported(load):
    with pytest.raises(InputError, match=r"exclude: There is no key exces\. Did you mean excess"):
        load(TRENDS + "exclude: [{exces: 0}]")
    with pytest.raises(InputError, match="leaves no cell"):
        load(TRENDS + "exclude: [{s: [0, 1]}]")
    assert load(TRENDS + "exclude: [{s: 7}]").notes == ["exclude={s:7} matches no cell."]
    assert not load(TRENDS + "exclude: [{s: 0}]", "s=1").notes


def test_a_key_that_a_method_lacks_makes_no_repeated_cells():
    cells = cells_of(from_line("rejection process=far1_0.49 method=asymptotic,block bandwidth=2,5 block_length=2,5"))
    assert [cell.id("") for cell in cells] == [
        "/method=asymptotic/bandwidth=2",
        "/method=asymptotic/bandwidth=5",
        "/method=block/block_length=2",
        "/method=block/block_length=5",
    ]
    assert cells[0].values == {"method": "asymptotic", "bandwidth": 2, "block_length": None}


def test_null_marks_the_sizes_and_links_each_power_to_its_size():
    cells = cells_of(from_line("rejection process=far1_0.49 method=sieve,block jump=0,0.2 null={jump:0}"))
    assert [cell.is_null for cell in cells] == [True, False, True, False]
    assert cells[3].null_id("") == cells[2].null_id("") == cells[2].id("")
    assert {cell.is_null for cell in cells_of(from_line("rejection process=far1_0.49 method=sieve"))} == {None}
    with pytest.raises(InputError, match="null: There is no key jmp"):
        from_line("rejection process=far1_0.49 method=sieve null={jmp:0}")
    with pytest.raises(InputError, match="no effect"):
        from_line("bands_table2 null={c:0}")


def test_a_built_in_table_of_sizes_declares_them_for_its_own_processes_only():
    def nulls(keys):
        return {cell.is_null for cell in cells_of(from_line(f"cusum_table4 p=1 alpha=0.1 {keys}"))}

    assert (nulls("model=fma1_fast"), nulls("jump=0.1"), nulls("model=change")) == ({True}, {False}, {None})


def test_a_reference_follows_the_key_in_each_cell(load):
    for study in (
        load("axes: {scale: [2, 3]}\nsettings: {shift: ${scale}}"),
        load("settings:\n  shift: ${scale}", "scale=2,3"),
        load("", "scale=2,3", "shift=${scale}"),
        load("", "size=2,3", "shift=${size}"),
    ):
        assert received(study, "shift") == [2, 3]
    assert received(load("reps: 7\nsettings:\n  shift: ${reps}\n  name: by${scale}"), "shift", "name") == [(7, "by1")]
    assert load("", "scale=2", "out=results/by${scale}").options.out == "results/by2"
    with pytest.raises(InputError, match=r"shift=\$\{scal\}: There is no key scal\. Did you mean scale"):
        load("", "shift=${scal}")


def test_an_experiment_of_tests_runs_without_naming_its_components():
    study = from_line("rejection method=block jump=0.15")
    assert received(study, "method") == [ftslab.BlockTest()]
    assert study.notes == ["No process was given, so it is far1_0.49."]
    assert not from_line("rejection method=block model=far2").notes
