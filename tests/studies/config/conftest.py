import pytest

from studies.config.load import load_study
from studies.config.overrides import parse

LAB = """
    def shifted(rng, shift=0.0, scale=1.0, name="a"):
        return {"seen": shift * scale}

    def trends(rng, s=0, trends=1):
        assert isinstance(trends, int)
        return {"trends": trends}
"""


@pytest.fixture
def load(write):
    """Load the study with this YAML, whose experiment is by default `lab.shifted`, with command-line keys."""

    def load_with(text, *keys):
        experiment = "" if "experiment:" in text or "defaults:" in text else "experiment: lab_code.shifted\n"
        write({"lab/lab_code.py": LAB, "lab/study/own.yaml": experiment + text})
        return load_study("own", parse(keys), ["lab"])

    return load_with
