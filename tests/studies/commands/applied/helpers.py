"""Data and functions that several test files share."""

import numpy as np
import pandas as pd

import sim
from studies.common.notes import of_kind

VALUES = np.exp(sim.bands_model(points=9).sample(60, 0).values[:, 1:] / 2)
FRAME = pd.DataFrame(
    VALUES, pd.date_range("2021-01-01", periods=60, name="date"), [f"{hour:02}:00" for hour in range(0, 24, 3)]
)


def warnings_of(answer):
    return " ".join(of_kind(answer.notes, "warning"))


def walk(shock_at=None):
    values = np.random.default_rng(0).normal(size=(70, 5)).cumsum(axis=0)
    if shock_at is not None:
        values[shock_at : shock_at + 4, 2] += 40
    return pd.DataFrame(values, pd.date_range("1930", periods=70, freq="YS"))
