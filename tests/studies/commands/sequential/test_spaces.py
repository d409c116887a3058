"""Ranges and choices, from Python and from the command line."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import InputError
from sim.sequential.space import Choices, Range
from studies.commands.sequential.spaces import space_as_arguments, space_from_python, split_ranges

NUMBERS = st.one_of(st.integers(-1000, 1000), st.integers(-(10**6), 10**6).map(lambda number: number / 1000))


@given(st.lists(NUMBERS, min_size=2, max_size=2, unique=True))
def test_a_range_survives_the_command_line(ends):
    space = space_from_python({"process.c": tuple(sorted(ends))})
    assert split_ranges([*space_as_arguments(space), "m=1,2"]) == (space, ["m=1,2"])


def test_two_integers_make_whole_numbers_and_a_list_makes_choices():
    space = space_from_python({"n": (20, 200), "c": (0, 0.9), "m": [1, 5]})
    assert space == {"n": Range(20, 200, True), "c": Range(0.0, 0.9), "m": Choices((1, 5))}


@pytest.mark.parametrize("given", [(1, 1), (0, float("inf")), ("a", "b"), (1, 2, 3), [], [1, 1], 5])
def test_a_bad_range_is_refused_by_its_key(given):
    with pytest.raises(InputError, match="size"):
        space_from_python({"size": given})


@pytest.mark.parametrize("text", ["interval(1)", "interval(a,b)", "int(interval(1,2)", "interval(2,1)"])
def test_a_bad_interval_is_refused_by_its_key(text):
    with pytest.raises(InputError, match="size"):
        split_ranges([f"size={text}"])
