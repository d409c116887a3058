"""Tests of sim/compiled.py."""

import os

import pytest

import sim
from sim import compiled
from tests.conftest import python

CURVES = sim.bands_model(points=6).sample(40, 0)


@pytest.mark.usefixtures("no_figures", "no_rendering")
@pytest.mark.slow
def test_without_the_compiler_numpy_gives_the_same_bands():
    code = "from sim import *; print(SieveBands(boot=64).bands(SpectralARH().sample(60, 0), FAR(), rng=1).upper.sum())"
    printed = python("-c", code, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    expected = sim.SieveBands(boot=64).bands(sim.SpectralARH().sample(60, 0), sim.FAR(), rng=1).upper.sum()
    assert float(printed.split()[0]) == pytest.approx(expected, rel=1e-3)
    assert "slower NumPy code runs" in printed


@pytest.mark.usefixtures("no_figures", "no_rendering")
def test_vector_code_that_does_not_compile_falls_back_with_a_warning(monkeypatch):
    def broken(*arguments):
        raise RuntimeError("LLVM IR parsing error")

    expected = sim.SieveBands(boot=64).bands(CURVES, sim.FAR(), rng=1).upper
    monkeypatch.setattr(compiled, "_working", {})
    monkeypatch.setattr("sim.resampling.refit_kernel.refit_components", broken)
    with pytest.warns(UserWarning, match="LLVM IR parsing error"):
        assert sim.SieveBands(boot=64).bands(CURVES, sim.FAR(), rng=1).upper == pytest.approx(expected, abs=1e-3)
