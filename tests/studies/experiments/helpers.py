"""Data and functions that several test files share."""

from typing import ClassVar

import ftslab
from studies.config.overrides import from_python
from studies.engine.plan import make_plan
from studies.experiments.base import Draw


def study(tmp_path, text, **keys):
    (tmp_path / "study").mkdir(exist_ok=True)
    (tmp_path / "study" / "mine.yaml").write_text(text)
    return ftslab.run("mine", config_dir=tmp_path, out=tmp_path / "out", jobs=1, progress=False, **keys)


class Counted:
    """The mean curve, plus a random number if `noise`."""

    lengths: ClassVar[list] = []

    def __init__(self, noise=0.0):
        self.noise = noise

    def fit(self, curves, rng):
        self.lengths.append(len(curves))
        self.forecast = curves.mean + self.noise * rng.normal()
        return self

    def predict(self, history, horizon):
        return self.forecast


def run(name, **keys):
    return ftslab.run(name, **{"jobs": 1, "out": "out", "progress": False} | keys)


def first_replication(study, **keys):
    """The experiment, its record, and a generator that repeats its data."""
    plan = make_plan(study, from_python(keys))
    (cell,) = plan.design.cells
    experiment, draw = plan.experiments[cell.key], Draw(plan.design.seed, cell.stream, 0)
    return experiment, experiment.replicate([experiment], draw)[0], draw.data_rng()


def estimates(results):
    return results.summary().set_index("cell")["estimate"]
