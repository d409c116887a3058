"""The commands on a series. A key that is left at None is not given, and so takes its default."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sim import BandMethod, ChangePointTest, Predictor
from studies.api import ConfigDirs, as_directories
from studies.applied.base import answered
from studies.applied.changepoint import ChangePoint, find_change
from studies.applied.diagnose import Diagnosis, make_diagnosis
from studies.applied.evaluate import evaluation_plan
from studies.applied.forecast import Forecast, make_forecast
from studies.config.overrides import Overrides, from_python
from studies.report.results import Results
from studies.running import run_plan


def forecast(
    data: Any,
    *,
    horizon: int | Sequence[int] | None = None,
    levels: float | Sequence[float] | None = None,
    predictor: str | Predictor | None = None,
    method: str | BandMethod | None = None,
    transform: str | None = None,
    season: int | str | None = None,
    trend: str | None = None,
    bounds: Sequence[float | None] | None = None,
    covariates: Any = None,
    out: str | Path | None = None,
    config_dir: ConfigDirs = (),
    **keys: Any,
) -> Forecast:
    """Bands for the next curves."""
    overrides = _overrides(
        keys,
        data=data,
        horizon=horizon,
        levels=levels,
        predictor=predictor,
        method=method,
        transform=transform,
        season=season,
        trend=trend,
        bounds=bounds,
        covariates=covariates,
    )
    return answered(lambda: make_forecast(overrides, as_directories(config_dir)), out)


def changepoint(
    data: Any,
    *,
    method: str | ChangePointTest | None = None,
    alpha: float | None = None,
    transform: str | None = None,
    season: int | str | None = None,
    trend: str | None = None,
    out: str | Path | None = None,
    config_dir: ConfigDirs = (),
    **keys: Any,
) -> ChangePoint:
    """The CUSUM test for a change in the mean curve."""
    overrides = _overrides(keys, data=data, method=method, alpha=alpha, transform=transform, season=season, trend=trend)
    return answered(lambda: find_change(overrides, as_directories(config_dir)), out)


def diagnose(
    data: Any,
    *,
    alpha: float | None = None,
    lags: int | None = None,
    transform: str | None = None,
    season: int | str | None = None,
    trend: str | None = None,
    out: str | Path | None = None,
    **keys: Any,
) -> Diagnosis:
    """Are the curves dependent, stationary or seasonal, of which order, and which are outlying?"""
    overrides = _overrides(keys, data=data, alpha=alpha, lags=lags, transform=transform, season=season, trend=trend)
    return answered(lambda: make_diagnosis(overrides, []), out)


def evaluate(
    data: Any,
    *,
    predictor: str | Predictor | Sequence[str | Predictor] | None = None,
    method: str | BandMethod | Sequence[str | BandMethod] | None = None,
    horizon: int | Sequence[int] | None = None,
    levels: float | Sequence[float] | None = None,
    test_share: float | None = None,
    window: int | str | None = None,
    transform: str | None = None,
    bounds: Sequence[float | None] | None = None,
    out: str | Path | None = None,
    config_dir: ConfigDirs = (),
    progress: bool = True,
    **keys: Any,
) -> Results:
    """Predictors and band methods compared on the last curves. It is stored and resumed like a study."""
    overrides = _overrides(
        keys,
        data=data,
        predictor=predictor,
        method=method,
        horizon=horizon,
        levels=levels,
        test_share=test_share,
        window=window,
        transform=transform,
        bounds=bounds,
        out=out,
    )
    return run_plan(evaluation_plan(overrides, as_directories(config_dir)), progress)


def _overrides(keys: dict[str, Any], data: Any, **named: Any) -> Overrides:
    return from_python({"data": data} | {key: value for key, value in named.items() if value is not None} | keys)
