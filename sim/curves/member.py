"""The fit of a joint predictor as one member of the panel sees it, so that every band method can use it."""

import copy
from dataclasses import dataclass, field
from typing import Any

from sim.checks import InputError, require_shape
from sim.curves.panel import Panel, shared
from sim.curves.series import Array, Curves
from sim.randomness import identity_of, rng_for

_MOST_FORECASTS = 200  # the most joint forecasts that are remembered for the other members


@dataclass(frozen=True, eq=False)
class _JointFit:
    """A fit to the panel, and the forecasts that its members have asked for."""

    fit: Any
    forecasts: dict[tuple[int, ...], tuple[Any, Array]] = field(default_factory=dict)

    def forecast(self, history: Panel, horizon: int) -> Array:
        """Return the forecast (S, J) of all members, which is computed when the first of them asks for it."""
        source = history._members  # kept beside the forecast, so that its id is not reused
        key = id(source), history.stacked.offset, len(history), horizon
        if key not in self.forecasts:
            if len(self.forecasts) >= _MOST_FORECASTS:
                self.forecasts.clear()
            forecast = self.fit.predict(history, horizon, **rng_for(self.fit.predict))
            self.forecasts[key] = source, require_shape("predict", forecast, history.values.shape[1:])
        return self.forecasts[key][1]


@dataclass(frozen=True, eq=False)
class MemberFit:
    """A joint fit that takes one member's curves and returns that member's forecast."""

    joint: _JointFit

    @classmethod
    def of(cls, predictor: Any, curves: Curves) -> "MemberFit":
        """Fit a joint predictor to the panel of these curves. The members share the fit of a deterministic one."""
        panel = _panel_of(curves)

        def fitted() -> _JointFit:
            return _JointFit(copy.copy(predictor).fit(panel, **rng_for(predictor.fit)))

        identity = identity_of(predictor)
        if identity is None:
            return cls(fitted())
        return cls(shared(panel, identity, fitted))

    @property
    def lags(self) -> int:
        return getattr(self.joint.fit, "lags", 1)

    @property
    def tuning(self) -> dict[str, float]:
        return dict(getattr(self.joint.fit, "tuning", {}))

    def tuning_at(self, horizon: int) -> dict[str, float]:
        if hasattr(self.joint.fit, "tuning_at"):
            return dict(self.joint.fit.tuning_at(horizon))
        return self.tuning

    def predict(self, history: Curves, horizon: int = 1) -> Array:
        return self.joint.forecast(_panel_of(history), horizon)[history.member]


def _panel_of(curves: Curves) -> Panel:
    """Return the panel that these curves are a member of, and refuse a single series."""
    if curves.panel is None:
        raise InputError(
            "A joint predictor needs a panel of several series. It takes no season or trend, and no bootstrap of "
            "one member: use adaptive, Aue's or conformal bands."
        )
    return curves.panel
