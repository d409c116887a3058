from scipy.stats import kstest

import sim

SMALL = {"points": 17, "burn_in": 20}


OPERATOR = sim.IntegralOperator("exponential", 0.4)


ARH = sim.FARMA(ar=[OPERATOR], **SMALL)


def test_the_test_of_no_dependence_has_its_size_and_power():
    noise = sim.FARMA(**SMALL)
    p_values = [sim.NoDependenceTest().test(noise.sample(100, seed)).p_value for seed in range(200)]
    assert kstest(p_values, "uniform").pvalue > 0.001
    assert sim.NoDependenceTest().test(ARH.sample(100, 0)).p_value < 0.001
    assert sim.NoDependenceTest(covariate="z").test(sim.ExogenousARH(scale=0, **SMALL).sample(100, 0)).p_value < 0.001
