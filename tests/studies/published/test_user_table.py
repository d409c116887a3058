"""A user's published table, in the layouts in which authors keep their results."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ftslab
from studies.published.places import CellGrid
from studies.published.user_table import read_published

pytestmark = pytest.mark.usefixtures("no_figures")
GRID = CellGrid({"n": ["30", "60"]}, {"shift": "0.5"})
EXPECTED = {"s/n=30/size": "0.051", "s/n=60/size": "0.047"}


def read(text, grids=(GRID,)):
    Path("paper.csv").write_text(text)
    return read_published(Path("paper.csv"), "s", grids)


def texts(table):
    return {cell: published.text for cell, published in table.cells.items()}


@pytest.mark.parametrize(
    "text",
    [
        "cell,published,reps\nn=30/size,0.051,1000\ns/n=60.0/size,0.047,1000\n",
        "n,criterion,published,reps\n30,size,0.051,1000\n60,size,0.047,1000\n",
        "n,reps,size\n30,1000,0.051\n60,1000,0.047\n",
        '"",N,shift,nsim,size,size_se\n1,30,0.50,1e3,0.051,0.007\n2,60,0.5,1e3,0.047,0.007\n',
        "n;shift;reps;size (%)\n30;0,5;1.000;5,1\n60;0,5;1.000;4,7\n",
        "cell,published in percent,reps\nn=30/size,5.1,1000\nn=60/size,4.7,1000\n",
        "n,shift,reps,size,Remarks\n３０,０．５,1000,０.０５１,checked\n60,0.5,1000,0.047,\n",
        "n,reps,size,power\n30,1000,5.1 %,\n60,1000,4.7%,NA\n",
    ],
)
def test_every_layout_gives_the_same_values(text):
    table = read(text)
    assert texts(table) == EXPECTED
    assert {published.reps for published in table.cells.values()} == {1000}
    assert not table.notes


@given(st.permutations(range(4)), st.permutations(range(2)))
def test_the_order_of_columns_and_rows_does_not_matter(columns, order):
    rows = [["30", "0.5", "1000", "0.051"], ["60", "0.5", "1000", "0.047"]]
    lines = [["n", "shift", "reps", "size"], *(rows[at] for at in order)]
    assert texts(read("\n".join(",".join(line[at] for at in columns) for line in lines))) == EXPECTED


def test_further_cells_are_passed_over_and_counted():
    table = read("n,shift,reps,size\n30,0.5,1000,0.051\n60,0.5,1000,0.047\n90,0.5,1000,0.9\n30,1,1000,0.9\n")
    assert texts(table) == EXPECTED
    assert table.notes == [
        "2 values of paper.csv are for cells that this study does not have, such as n=90/shift=0.5/size in row 4."
    ]


def test_an_axis_that_does_not_apply_may_be_blank_or_repeat_the_value():
    grids = [CellGrid({"method": ["a"], "m": ["1"]}), CellGrid({"method": ["b"]}, {"m": "n/a"})]
    for rows in ("b,,100,0.2\n", "b,1,100,0.2\nb,2,100,0.2\n"):
        assert texts(read(f"method,m,reps,x\na,1,100,0.1\n{rows}", grids))["s/method=b/x"] == "0.2"
    with pytest.raises(ftslab.InputError, match="Row 3 repeats the cell s/method=b/x of row 2"):
        read("method,m,reps,x\nb,1,100,0.2\nb,2,100,0.3\n", grids)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n,size\n30,0.05\n", "needs a header"),
        ("n,published,reps\n30,0.05,100\n", "needs a header"),
        ("n,reps,size\n", "no row below its header"),
        ("cell,published,reps", "no row below its header"),
        ('"n","reps","size"\n\n', "no row below its header"),
        ("Table one\nn;reps;size (%)\n", "no row below its header"),
        ("n\treps\tsize\n", "no row below its header"),
        ("n reps size\n", "no row below its header"),
        ("n,size\n", "needs a header"),
        ("shift,reps,size\n0.5,100,0.05\n", "Row 2 does not say which n"),
        ("n,reps,size\n31,100,0.05\n", "Row 2 has the unknown cell"),
        ("cell,published,reps\nnn=30/size,0.05,100\n", "Did you mean s/n=30/size"),
        ("n,reps,size\n30,100,small\n", "In row 2, size is 'small'"),
        ("n,reps,size,size\n30,100,0.1,0.2\n", "the column size twice"),
        ("n,reps,size\n30,100,0.1\n30,100,0.1\n", "Row 3 repeats"),
    ],
)
def test_a_bad_table_names_the_place(text, cause):
    with pytest.raises(ftslab.InputError, match=cause):
        read(text)


def level(rng, n=30):
    mean = rng.normal(size=n).mean() * n**0.5
    return {"size": abs(mean) > 1.96, "as_number": float(abs(mean) > 1.96), "square": 5 * mean**2}


def test_rates_above_one_are_read_as_percent_and_scores_are_not():
    Path("paper.csv").write_text("n,reps,size,as_number,square\n30,1000,5.1,5.1,5.1\n60,1000,0.9,4.7,4.7\n")
    results = ftslab.run(level, n=[30, 60], reps=300, jobs=1, published="paper.csv")
    assert results.summary(criterion="size")["published"].tolist() == [0.051, 0.009]
    assert results.summary(n=30)["published"].tolist() == [0.051, 0.051, 5.1]
    assert set(results.summary(n=30)["verdict"]) == {"agrees"}
    assert any("size and as_number" in note and "percent" in note for note in results.notes)


def test_a_run_of_one_row_of_the_table_finds_that_row():
    Path("paper.csv").write_text("n,reps,size\n30,1000,0.051\n60,1000,0.047\n")
    results = ftslab.run(level, n=60, reps=20, jobs=1, published="paper.csv")
    assert results.summary(criterion="size")["published"].tolist() == [0.047]
    assert any("1 value of paper.csv" in note for note in results.notes)
