"""The warning for a band that a few old curves make very wide."""

import re

import ftslab
from tests.studies.commands.applied.helpers import walk, warnings_of


def test_old_shocks_are_named_with_a_key_that_narrows_the_band():
    whole = ftslab.forecast(walk(shock_at=10), horizon=[1, 20])
    since = re.search(r"a few old curves.*try since=(\S+)\.", warnings_of(whole))[1]
    assert since.startswith("1944")
    later = ftslab.forecast(walk(shock_at=10), horizon=[1, 20], since=since)
    assert "old curves" not in warnings_of(later)
    assert whole.summary()["width_uniform"].max() > 1.2 * later.summary()["width_uniform"].max()


def test_a_recent_shock_is_not_offered_to_be_left_out():
    assert "old curves" not in warnings_of(ftslab.forecast(walk(shock_at=60), horizon=[1, 20]))
