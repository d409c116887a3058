"""Reading R code without running it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies.rivals.syntax import package_names, sourced_names, without_comments

LINES = ['a <- "x # y"', "b <- 'it\\'s # here'", "`c # d` <- 1 %#% 2", 'e <- r"-(f )" # g)-"', 'h <- "two\n\n# lines "']


@given(st.lists(st.tuples(st.sampled_from(LINES), st.text("a '\"#`%(\\"))))
def test_comments_go_and_the_code_stays(lines):
    commented = "".join(f"# {comment}\n\n{code}  # {comment}\n" for code, comment in lines)
    assert without_comments(commented) == "".join(f"{code}\n" for code, _ in lines)


@pytest.mark.parametrize("call", ['source("a.R")', "source(file = 'a.R', local = TRUE)", 'f <- \\() sys.source("a.R")'])
def test_sourced_files_and_packages_are_found_outside_comments(call):
    code = f'{call}  # source("b.R"); library(unused)\nlibrary(zoo); MASS::ginv(x)'
    assert sourced_names(code) == ["a.R"]
    assert package_names(code) == {"zoo", "MASS"}
