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
