import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pytest
import rdata

from sim import InputError
from studies import read_curves
from studies.data.downloads import DOWNLOADS

VALUES = np.random.default_rng(0).normal(size=(12, 4))


class Busy(SimpleHTTPRequestHandler):
    refusals = 0

    def do_GET(self):
        if Busy.refusals:
            Busy.refusals -= 1
            self.send_error(503)
        else:
            super().do_GET()


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A stand-in for the PM10 file on a loopback server."""
    rdata.write_rda("served.rda", {"curves": {"x": np.arange(4.0), "y": VALUES.T}})
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(Busy, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        checksum = hashlib.sha256(Path("served.rda").read_bytes()).hexdigest()
        url = f"http://127.0.0.1:{server.server_port}/served.rda"
        monkeypatch.setitem(DOWNLOADS, "pm10", replace(DOWNLOADS["pm10"], url=url, sha256=checksum))
        yield Path("served.rda")
        server.shutdown()


def test_download_is_cached(served):
    assert np.array_equal(read_curves("pm10").curves.values, VALUES)
    served.unlink()
    assert np.array_equal(read_curves("pm10").curves.values, VALUES)


def test_a_busy_server_is_asked_again_but_not_for_ever(served, monkeypatch):
    monkeypatch.setattr("studies.data.downloads._RETRY_SECONDS", (0, 0))
    Busy.refusals = 5
    with pytest.raises(InputError, match="HTTPError"):
        read_curves("pm10")
    assert Busy.refusals == 2
    assert np.array_equal(read_curves("pm10").curves.values, VALUES)


def test_a_changed_or_absent_file_is_refused_with_the_remedy(served):
    served.write_bytes(b"something else")
    with pytest.raises(InputError, match=r"checksum is wrong.*data=FILE"):
        read_curves("pm10")
    served.unlink()
    with pytest.raises(InputError, match=r"HTTPError.*data=FILE"):
        read_curves("pm10")
    assert not list(Path("cache").iterdir())


def test_pinned_checksums_are_those_of_the_real_files(real_data):
    for name, file in (("pm10", "pm_10_GR.rda"), ("sst", "ElNino_ERSST_region_1and2.rda")):
        assert hashlib.sha256(real_data(file).read_bytes()).hexdigest() == DOWNLOADS[name].sha256
        assert read_curves(real_data(file)).digest() == DOWNLOADS[name].digest
