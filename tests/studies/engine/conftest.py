import itertools

import pytest

import ftslab


@pytest.fixture
def run(no_figures):
    """Run a study quietly in this process, each time into a new folder unless `out` is given."""
    numbers = itertools.count()

    def call(study, **keys):
        return ftslab.run(study, **{"jobs": 1, "progress": False, "out": f"out{next(numbers)}"} | keys)

    return call
