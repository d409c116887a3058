import numpy as np
import pytest

import sim

SMALL = {"points": 17, "burn_in": 20}


OPERATOR = sim.IntegralOperator("exponential", 0.4)


ARH = sim.FARMA(ar=[OPERATOR], **SMALL)


def test_the_bagplot_has_half_the_curves_in_its_bag_and_an_outlier_beyond_its_fence():
    values = ARH.sample(400, 6).values.copy()
    values[17] += 9
    found = sim.bagplot(values)
    assert (len(found.inner), found.inner[0]) == (200, found.deepest)
    assert 17 in found.outliers
    assert len(found.outliers) < 1 + 4 + 4 * 2  # the fence holds about 99% of Gaussian scores


@pytest.mark.parametrize("n", [20, 50])
def test_few_gaussian_curves_of_a_short_series_lie_beyond_the_fence(n):
    rng = np.random.default_rng(0)
    shares = [len(sim.bagplot(rng.normal(size=(n, 5)) / np.arange(1, 6)).outliers) / n for _ in range(80)]
    assert np.mean(shares) <= 0.025 + 2.5 * np.std(shares) / np.sqrt(80)
    with_outlier = rng.normal(size=(n, 5)) + 12 * (np.arange(n) == 3)[:, None]
    assert 3 in sim.bagplot(with_outlier).outliers
