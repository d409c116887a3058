import numpy as np
import pytest

import sim
from sim.calls import fit_of, forecast_of

JOINT = [sim.ProductRatio(components=2), sim.LiLee(), sim.MultivariateFPCA(), sim.FactorModel()]


def test_a_panel_refuses_members_on_other_grids_or_dates():
    values = np.arange(12.0).reshape(4, 3)
    with pytest.raises(sim.InputError, match="b has another grid"):
        sim.Panel({"a": values, "b": values[:, :2]})
    with pytest.raises(sim.InputError, match="b has other dates"):
        sim.Panel({"a": sim.Curves(values, times=[1, 2, 3, 4]), "b": sim.Curves(values, times=[2, 3, 4, 5])})


@pytest.mark.slow
@pytest.mark.parametrize("predictor", [*JOINT, sim.Auto()], ids=lambda predictor: type(predictor).__name__)
def test_a_members_forecast_sees_no_later_curve_of_any_member(predictor):
    panel = sim.FactorPanel(members=3, points=8).sample(50, 0)
    changed = panel.values.copy()
    changed[40:] += 100
    past, same_past = (whole["2"].head(40) for whole in (panel, panel.with_values(changed)))
    assert forecast_of(fit_of(predictor, past), past, 2) == pytest.approx(
        forecast_of(fit_of(predictor, same_past), same_past, 2)
    )
