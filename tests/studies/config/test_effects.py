"""An error about a key says why it has no receiver, and guesses at a spelling only if no such key exists."""

import pytest

import ftslab
from studies.config.effects import NoEffect
from tests.studies.config.helpers import from_keys, from_line


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("bands_table2 method=aue boot=100", "method=aue has no boot. It is a setting of method=.*sieve"),
        ("bands_table2 bandwidth=2", "has no bandwidth. It is a setting of"),
        ("cusum_table4 horizon=2", "it is a setting of experiment=rolling_origin"),
        ("cusum_table4 sheet=a", "there is no data=FILE"),
        ("cusum_table4 position=0.3", "the experiment has it, but does not use it"),
        ("bands_table2 predictor.boot=9", "Did you mean method.boot"),
        ("bands_table2 hydra/launcher=joblib", "Give jobs, backend or out"),
        ("bands_table2 bot=9", "Did you mean boot"),
    ],
)
def test_the_reason_comes_before_a_guess(line, reason):
    with pytest.raises(NoEffect, match=reason):
        from_line(line)


def test_keys_do_not_reach_a_python_object():
    with pytest.raises(NoEffect, match=r"method=SieveBands is a Python object.* Give boot to its constructor"):
        from_keys("bands_table2", method=ftslab.SieveBands(), boot=20)
