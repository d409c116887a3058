import numpy as np
import pytest

import sim
from sim.calls import fit_of, forecast_of


def squared_errors(predictor, panel, first, alone=False):
    """(origins, members), one step ahead from one fit."""
    errors = []
    for member in panel.members.values():
        curves = sim.Curves(member.values) if alone else member
        fit = fit_of(predictor, curves.head(first))
        forecasts = [forecast_of(fit, curves.head(seen), 1) for seen in range(first, len(curves))]
        errors.append(np.mean((forecasts - curves.values[first:]) ** 2, axis=1))
    return np.transpose(errors)


def is_less(first, second):
    gaps = (second - first).mean(axis=1)
    return gaps.mean() > 3 * gaps.std() / np.sqrt(len(gaps))


def drifting_pair(seed, n=80):
    """Two falling series whose gap is stationary, but has happened to shrink."""
    rng = np.random.default_rng(seed)
    common = np.cumsum(rng.normal(-0.02, 0.03, n))[:, None] * np.linspace(2, 1, 12)
    gap = 0.5 + 0.2 * np.cos(np.arange(n) / 25)[:, None]
    noise = rng.normal(0, 0.01, (2, n, 12))
    return sim.Panel({"female": common + noise[0], "male": common + gap + noise[1]})


@pytest.mark.slow
def test_common_factors_make_joint_forecasts_better_than_separate_ones():
    panel = sim.FactorPanel(members=8, points=8, persistence=0.9).sample(330, 1)
    separate = squared_errors(sim.Auto(), panel, 250, alone=True)
    for predictor in (sim.FactorModel(factors=1), sim.MultivariateFPCA(), sim.Auto()):
        assert is_less(squared_errors(predictor, panel, 250), separate), predictor


@pytest.mark.slow
def test_auto_loses_little_on_independent_members():
    panel = sim.FactorPanel(members=5, points=8, common_share=0, own_persistence=0.5).sample(300, 2)
    joint, alone = (squared_errors(sim.Auto(), panel, 200, alone).mean() for alone in (False, True))
    assert joint < 1.03 * alone


@pytest.mark.parametrize("predictor", [sim.ProductRatio(components=2), sim.LiLee(), sim.Auto()], ids=str)
def test_far_forecasts_keep_the_gap_near_the_range_that_it_has_had(predictor):
    panel = drifting_pair(3)
    female, male = (forecast_of(fit_of(predictor, member), member, 150) for member in panel.members.values())
    gaps = panel.values[:, 1] - panel.values[:, 0]
    assert gaps.min() - 0.1 < (male - female).min() < (male - female).max() < gaps.max() + 0.1
    apart = [sim.LeeCarter().fit(member).predict(member, 150) for member in panel.members.values()]
    assert (apart[1] - apart[0]).min() < 0


@pytest.mark.parametrize("predictor", [sim.Auto(), sim.Ridge()], ids=str)
def test_a_lagged_series_helps_only_by_its_past(predictor):
    rng = np.random.default_rng(4)
    other = rng.standard_normal((301, 1)) * np.ones(6)
    noise = 0.3 * rng.standard_normal((300, 6))

    def error(values):
        curves = sim.Curves(values, lagged={"other": other[1:]})
        fit = predictor.fit(curves.head(200))
        return np.mean([(fit.predict(curves.head(seen), 1) - values[seen]) ** 2 for seen in range(200, 300)])

    assert error(other[:-1] + noise) < 0.2
    assert error(other[1:] + noise) > 0.7
