"""Tests of studies/config/nulls.py."""

import pytest

import ftslab
from tests.studies.experiments.helpers import study


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize(
    ("null", "cause"),
    [
        ("", "set null"),
        ("null: {d: 0.3}", "set null"),
        ("null: {dd: 0}", "null has no key dd"),
        ("null: 0", "null must be keys"),
    ],
)
def test_a_null_that_is_none_is_refused(tmp_path, null, cause):
    with pytest.raises(ftslab.InputError, match=cause):
        study(tmp_path, f"experiment: power\nsettings: {{process: arfima, method: spectral}}\n{null}\n")
