"""Tests of studies/config/draft.py."""

import numpy as np
import pytest

import ftslab
from tests.studies.experiments.helpers import run


@pytest.mark.usefixtures("no_figures")
def test_an_experiments_name_is_a_study_and_data_choose_its_kind():
    values = np.random.default_rng(1).normal(size=(20, 4))
    assert len(run("forecast_error", data=values, predictor="last").to_frame()) == 4
    process = ftslab.BasisProcess(scores=[ftslab.ARFIMA()], points=4)
    assert len(run("forecast_error", process=process, predictor="last", n=20, reps=3).to_frame()) == 3
