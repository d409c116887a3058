import numpy as np
import pytest

import sim
import studies

# From R's demography: b at ages 0 and 65, k in 1950 and 2006, the log rates of 2026, and the life expectancy of 2006.
FRANCE = {
    "female": ([0.02299952, 0.01067475], [64.96515, -61.85453], [-6.998004, -5.614719], 84.17891),
    "male": ([0.02998444, 0.01012545], [41.56530, -54.24609], [-6.916856, -4.540402], 77.22371),
}


@pytest.mark.parametrize("sex", FRANCE)
def test_lee_carter_and_the_life_table_are_those_of_r(real_data, sex):
    rates = studies.read_curves(real_data("raw/france.rda"), column=sex, domain=[0, 100], since=1950).curves.values
    fit = sim.LeeCarter().fit(np.log(rates))
    b, k, ahead, expectancy = FRANCE[sex]
    assert fit.b[[0, 65]] == pytest.approx(b, rel=1e-6)
    assert fit.k[[0, -1]] == pytest.approx(k, rel=1e-6)
    assert fit.predict(np.log(rates), 20)[[0, 65]] == pytest.approx(ahead, rel=1e-6)
    assert sim.life_expectancy(rates[-1], sex) == pytest.approx(expectancy, rel=1e-6)


def test_lee_carter_jumps_off_where_it_is_told_and_finds_where_the_pace_changed():
    rng = np.random.default_rng(0)
    index = np.cumsum(np.where(np.arange(80) < 45, -0.1, -1.0) + rng.normal(0, 0.05, 80))
    values = np.outer(index, np.linspace(0.2, 0.1, 10)) + rng.normal(0, 0.02, (80, 10))
    fit = sim.LeeCarter(jump_off="actual", fitting_period="auto").fit(values)
    assert fit.tuning["fitting_period"] <= 38
    assert fit.predict(values, 10) - values[-1] == pytest.approx(-10 * np.linspace(0.2, 0.1, 10), rel=0.05)
