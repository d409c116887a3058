"""Tests of studies/report/ranking.py."""

import numpy as np

import ftslab


def test_the_ranking_orders_the_models_and_keeps_the_hopeless_out_of_the_set(no_rendering):
    walk = np.random.default_rng(0).normal(size=(150, 8)).cumsum(axis=0)
    results = ftslab.evaluate(walk, predictor=["mean", "last"], method="conformal", level=0.8, jobs=1)
    ranking = results.ranking()
    assert ranking["predictor"].tolist() == ["last", "mean"]
    assert ranking["in_confidence_set"].tolist() == [True, False]
    assert str(results).startswith("Best: predictor=last")
