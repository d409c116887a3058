"""Tests of studies/report/escaping.py."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies.report import escaping


@pytest.mark.slow
@given(st.text())
def test_latex_text_has_balanced_braces_and_keeps_other_scripts(text):
    escaped = escaping.latex(text).replace(r"\{", "").replace(r"\}", "")
    assert escaping.latex(f"中{text}").startswith("中")
    assert escaped.count("{") == escaped.count("}")
