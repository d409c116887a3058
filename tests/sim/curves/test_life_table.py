import numpy as np
import pytest

import sim


def test_a_masked_death_rate_is_refused_like_a_missing_one():
    with pytest.raises(sim.InputError, match="needs a rate for each age"):
        sim.life_expectancy(np.ma.masked_equal([0.02, 999, 0.02], 999))
