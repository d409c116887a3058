"""A sweep on the command line means what was typed."""

import shlex
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ftslab import InputError
from studies.config.overrides import as_arguments, parse

_PLAIN = st.one_of(st.integers(), st.floats(allow_nan=False), st.booleans(), st.none(), st.text(min_size=1))


def values(text):
    return parse([f"x={text}"])["x"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sort(range(0,20,6),reverse=true)", [18, 12, 6, 0]),
        ("sort(range(10,0,-3))", [1, 4, 7, 10]),
        ("sort(range(0.1,0.5,0.15),reverse=true)", [0.4, 0.25, 0.1]),
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(0,0.9,0.3)", [0, 0.3, 0.6]),
        ("range(3)", [0, 1, 2]),
        ("range(1,7,step=3)", [1, 4]),
        ("float(range(1,3))", [1.0, 2.0]),
        ("1/4,-1/2,2", [0.25, -0.5, 2]),
        ("[1/4,3/4]", [[0.25, 0.75]]),
        ("'1/4'", ["1/4"]),
        ("a/b", ["a/b"]),
        ("2020/01", ["2020/01"]),
        ("${oc.env:FTSLAB_UNSET,7}", [7]),
        ('{n:5},{"kind": "a (b)"}', [{"n": 5}, {"kind": "a (b)"}]),
        ("{jump: c / sqrt(max(n, 4)), m: 2}", [{"jump": "c / sqrt(max(n, 4))", "m": 2}]),
        ("{a:{says:It falls (slowly), over:[m,p]}}", [{"a": {"says": "It falls (slowly)", "over": ["m", "p"]}}]),
    ],
)
def test_values_are_those_typed(text, expected):
    assert values(text) == expected


@given(st.integers(-50, 50), st.integers(1, 30), st.integers(1, 12), st.integers(0, 29))
def test_a_float_range_leaves_out_its_stop_in_either_order(start, step, count, short):
    stop = start + count * step - short % step
    text = f"range({start / 100},{stop / 100},{step / 100})"
    expected = [float(Fraction(start + position * step, 100)) for position in range(count)]
    assert values(text) == expected
    assert values(f"sort({text},reverse=true)") == expected[::-1]


@pytest.mark.parametrize("text", ["range(1,1)", "range(0,1,0)", "range(0,1e12)", "{a:(1}", "interval(0,1)"])
def test_an_unusable_sweep_is_refused(text):
    with pytest.raises(InputError, match=r"^x"):
        values(text)


TEXTS = st.sampled_from(["1/3", "s + excess", "c / sqrt(n)", "${n}", "a,b", "method=aue", "é"])
LEAVES = st.integers(-9, 9) | st.booleans() | TEXTS
NESTED = st.recursive(LEAVES, lambda inner: st.dictionaries(st.sampled_from(["a", "b.c"]), inner, min_size=1))


@given(st.one_of(NESTED, st.lists(NESTED, min_size=1, max_size=3)))
def test_nested_keys_survive_the_command_that_repeats_a_run(value):
    overrides = {"claims": [value]}
    assert parse(shlex.split(shlex.join(as_arguments(overrides)))) == overrides


@pytest.mark.usefixtures("no_rendering")
@given(st.one_of(_PLAIN, st.lists(_PLAIN, max_size=3), st.dictionaries(st.text(min_size=1), _PLAIN, max_size=3)))
def test_a_value_survives_the_command_line(value):
    assert parse(as_arguments({"key": [value]})) == {"key": [value]}
