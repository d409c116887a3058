"""Tests of studies/experiments/regions.py."""

import numpy as np
import pytest

from tests.studies.experiments.helpers import first_replication


@pytest.mark.usefixtures("no_figures")
def test_coverage_centres_the_futures_on_the_estimate_and_coverage_true_on_the_operator():
    keys = {"n": 40, "level": 0.9, "futures": 300}
    band = {"method": "aue", "predictor": "mean", "norm": "band"}
    for more in ({"residuals": "fitted", "norm": "l2"}, band):
        experiment, record, rng = first_replication("regions_table1", **keys, **more)
        process = experiment.process
        curves, noise = process.sample(40, rng), process.noise(300, rng)
        if more is band:
            bands = experiment.method.bands(curves, experiment.predictor, [0.9])
            futures = [centre + noise for centre in (bands.forecast, process.conditional_mean(curves))]
            inside = [((bands.lower <= each) & (each <= bands.upper))[:, 1:-1].all(axis=1) for each in futures]
        else:
            forecast = experiment.predictor.fit(curves).predict(curves)
            gaps = (noise, process.conditional_mean(curves) + noise - forecast)
            inside = [curves.norm(gap) <= record["radius"] for gap in gaps]
        assert record["coverage"] != record["coverage_true"]
        assert [record["coverage"], record["coverage_true"]] == pytest.approx(np.mean(inside, axis=1))
