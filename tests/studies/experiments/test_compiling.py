import pytest

import sim
from sim.compiled import is_cached
from studies.experiments import compiling
from studies.experiments.compiling import avoids_compiling
from studies.experiments.rolling import RollingOrigin


def bands(predictor=None, refit=False):
    method = sim.SieveBands(refit=refit)
    return RollingOrigin(process=sim.bands_model(), predictor=predictor or sim.FAR(), method=method)


def test_only_a_small_run_of_known_components_on_a_cold_cache_avoids_compiling(monkeypatch):
    monkeypatch.setattr(compiling, "is_cached", lambda module: False)
    assert avoids_compiling([(bands(), 10)])
    assert not avoids_compiling([(bands(), 1000)])
    assert not avoids_compiling([(bands(), 10)] * 100)
    assert not avoids_compiling([(bands(refit=True), 50)])
    assert not avoids_compiling([(bands(sim.Drift()), 1)])

    monkeypatch.setattr(compiling, "is_cached", lambda module: True)
    assert not avoids_compiling([(bands(), 10)])


@pytest.mark.slow
def test_a_loop_counts_as_cached_once_any_process_has_compiled_it(write, monkeypatch, tmp_path):
    write({"doubling.py": "from sim.compiled import compiled\n@compiled()\ndef double(x):\n    return 2 * x\n"})
    monkeypatch.syspath_prepend(tmp_path)
    assert not is_cached("doubling")

    import doubling

    assert doubling.double(2) == 4
    doubling.double.overloads.clear()  # only the file on disk is left
    assert is_cached("doubling")
