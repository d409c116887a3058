"""Every public name says what it takes, where it comes from and how it is called. pytest runs the examples."""

import inspect
import re

import pytest

import ftslab
from sim.calls import paper_of
from tests.released.behaviour import RETURNED


def entries(member):
    """The names under Parameters, each with its line."""
    section = re.search(r"^Parameters\n-+\n(.*?)(\n\n|\Z)", inspect.cleandoc(member.__doc__ or ""), re.S | re.M)
    lines = re.findall(r"^(\S.*)\n +\S", section[1], re.M) if section else []
    return {name.strip("*"): line for line in lines for name in line.partition(" :")[0].split(", ")}


def arguments(member):
    return {name: each for name, each in inspect.signature(member).parameters.items() if name != "self"}


@pytest.mark.parametrize("name", ftslab.__all__)
def test_a_public_name_has_an_entry_for_each_argument_and_an_example(name):
    member = getattr(ftslab, name)
    assert re.search(r"Examples\n *-+\n *>>> ", member.__doc__)
    if inspect.isfunction(member):
        assert re.search(r"Returns\n *-+\n", member.__doc__)
    if name not in RETURNED and not getattr(member, "_is_protocol", False):
        found = entries(member)
        assert found.keys() == arguments(member).keys()
        for key, argument in arguments(member).items():
            if isinstance(argument.default, str | int | float):
                assert found[key].endswith(f"default {argument.default!r}".replace("'", '"')), key
    for part, method in inspect.getmembers(member) if inspect.isclass(member) else ():
        if not part.startswith("_") and (inspect.isfunction(method) or inspect.ismethod(method)):
            assert method.__doc__, part
            assert arguments(method).keys() <= entries(method).keys(), part


@pytest.mark.parametrize("name", [name for name in ftslab.__all__ if paper_of(getattr(ftslab, name))])
def test_a_components_paper_has_its_year_and_stands_in_its_docstring(name):
    member = getattr(ftslab, name)
    assert re.search(r"\(\d{4}\)$", member.paper)
    assert member.paper in " ".join(member.__doc__.partition("References")[2].split())
