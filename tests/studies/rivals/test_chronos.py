"""The pretrained model Chronos-2 and its bands."""

from importlib.util import find_spec

import numpy as np
import pytest

import ftslab
from studies.rivals import chronos

pytestmark = pytest.mark.usefixtures("no_figures")
CURVES = ftslab.bands_model(points=8).sample(40, 0)


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("chronos"), reason="needs the extra `pretrained`")
def test_chronos_continues_a_wave_and_trends_by_age():
    rng = np.random.default_rng(0)
    wave = np.sin(2 * np.pi * np.arange(41 * 6) / 17).reshape(41, 6) + 0.02 * rng.normal(size=(41, 6))
    ages = np.arange(41)[:, None] * [1, -1, 0.5] + rng.normal(size=(41, 3)) * 0.05
    for values, is_joined in ((wave, 1), (ages, 0)):
        bands = ftslab.ChronosBands().bands(values[:-1], ftslab.Chronos(), [0.5, 0.9])
        assert bands.tuning == {"joined": is_joined}
        assert np.abs(bands.forecast - values[-1]).max() < np.abs(values[-2] - values[-1]).max()
        assert (
            np.diff([bands.lower[1], bands.pointwise_lower[1], bands.pointwise_lower[0], bands.forecast], axis=0) > 0
        ).all()


def test_an_interval_between_the_models_quantiles_is_said_to_be_interpolated(monkeypatch):
    def quantiles(self, history, horizon, shares):
        return np.add.outer(shares, np.zeros(history.points))

    monkeypatch.setattr(chronos._ChronosFit, "quantiles", quantiles)
    monkeypatch.setattr(chronos, "find_spec", lambda name: True)
    caveats = ftslab.ChronosBands().bands(CURVES, ftslab.Chronos(), [0.8, 0.95, 0.98]).caveats
    assert [caveat for caveat in caveats if "interpolated" in caveat] == [
        "Chronos-2 has no 2.5% quantile, so its 95% interval is interpolated."
    ]
    assert "95% interval is interpolated" in " ".join(ftslab.ChronosBands().notes())


def test_the_default_weights_are_pinned_where_the_hub_has_that_revision():
    def hub(name, revision="main"):
        return revision

    def mirror(name, revision="main"):
        if revision != "main":
            raise OSError("no such revision")
        return revision

    assert len(chronos._loaded(hub, "amazon/chronos-2", None)) == 40
    assert chronos._loaded(hub, "amazon/chronos-2", "v2") == "v2"
    assert chronos._loaded(hub, "my/weights", None) == "main"
    with pytest.warns(UserWarning, match="its main branch is used"):
        assert chronos._loaded(mirror, "amazon/chronos-2", None) == "main"
    with pytest.raises(ftslab.InputError, match="no such revision"):
        chronos._loaded(mirror, "amazon/chronos-2", "v2")
