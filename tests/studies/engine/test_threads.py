"""Tests of studies/engine/threads.py."""

import os

import pytest

from tests.conftest import python


@pytest.mark.usefixtures("no_figures", "no_rendering")
@pytest.mark.slow
def test_the_limit_of_one_thread_reaches_scipys_blas():
    code = """if True:
        from threadpoolctl import threadpool_info
        from studies.engine.threads import single_threaded
        with single_threaded():
            import scipy.linalg
            print({pool["num_threads"] for pool in threadpool_info()})
    """
    assert python("-c", code, env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}).strip() == "{1}"
