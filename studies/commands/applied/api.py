"""The commands for a user's own series, as Python functions. A key that is left at None takes its default."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sim import BandMethod, ChangePointTest, Predictor
from studies.commands.applied.base import make_and_save
from studies.commands.applied.changepoint import ChangePoint, find_change
from studies.commands.applied.diagnose import Diagnosis, make_diagnosis
from studies.commands.applied.evaluate import evaluation_plan
from studies.commands.applied.forecast import Forecast, make_forecast
from studies.commands.applied.reading import Reading, read_to
from studies.commands.study.running import run_plan
from studies.config.catalog import ConfigDirs, as_directories
from studies.config.overrides import Overrides, from_python
from studies.report.results import Results


def read(data: Any, *, out: str | Path | None = None, config_dir: ConfigDirs = (), **keys: Any) -> Reading:
    """Read a file and report how it was interpreted, as `ftslab read` does.

    Parameters
    ----------
    data : path, array_like, DataFrame, Series or Curves
        The series.
    out : path, optional
        A CSV file for the clean table, or a folder for it and a page. Without it, nothing is written.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    **keys
        The keys of `read_curves`.

    Returns
    -------
    Reading

    Examples
    --------
    >>> import ftslab
    >>> ftslab.read([[1, 2, 4], [2, 3, 5]]).data.curves
    Curves(2 curves, 3 points)
    """
    return read_to(_overrides(keys, data=data), as_directories(config_dir), out)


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
    lagged: Any = None,
    out: str | Path | None = None,
    config_dir: ConfigDirs = (),
    **keys: Any,
) -> Forecast:
    """Forecast the next curves with bands, as `ftslab forecast` does. A key that is left at None takes its default.

    Parameters
    ----------
    data : path, array_like, DataFrame, Series or Curves
        The series.
    horizon : int or list of int, optional
        One number h stands for 1 to h. By default 1.
    levels : float or list of float, optional
        The nominal coverages. By default 0.8 and 0.95.
    predictor : str or Predictor, optional
        By default `auto`. With another `method`, or a key of FAR or of the sieve, it is `far`.
    method : str or BandMethod, optional
        By default `adaptive`. With another `predictor`, or such a key, it is `sieve`.
    transform : str, optional
        `sqrt` or `log`, to work on that scale.
    season : int or str, optional
        A number of curves, `none`, or `auto` for the season that the curves show.
    trend : str, optional
        `none`, `linear`, `difference`, or `auto` for the one that there is evidence of.
    bounds : pair of float, optional
        Known limits of the data, such as [0, 1], to which forecasts and bands are cut.
    covariates : list or dict, optional
        Files, columns or arrays, with values for the curves to be forecast too.
    lagged : list or dict, optional
        Further series, which are known only as far as the curves are.
    out : path, optional
        Where to write the files. Without it, none are written.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    **keys
        `seed`, the keys of `read_curves`, and any setting of the predictor or the method.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.forecast(curves, horizon=2, levels=0.8).to_frame().shape
    (64, 9)
    """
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
        lagged=lagged,
    )
    return make_and_save(lambda: make_forecast(overrides, as_directories(config_dir)), out)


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
    """Test for a change in the mean curve, date it and look for more, as `ftslab changepoint` does.

    Parameters
    ----------
    data : path, array_like, DataFrame, Series or Curves
        The series.
    method : str or ChangePointTest, optional
        By default `sieve`. Also `block`, `asymptotic`, `sign`, `seeded` and others.
    alpha : float, optional
        The level of the test. By default 0.05.
    transform : str, optional
        `sqrt` or `log`, to work on that scale.
    season : int or str, optional
        A number of curves, `none`, or `auto` for the season that the curves show.
    trend : str, optional
        `none`, `linear`, `difference`, or `auto` for the one that there is evidence of.
    out : path, optional
        Where to write the files. Without it, none are written.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    **keys
        `seed`, the keys of `read_curves`, and any setting of the method.

    Returns
    -------
    ChangePoint

    References
    ----------
    Paparoditis, Wegner and Wendler (2024).

    Examples
    --------
    >>> import numpy as np
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.changepoint(curves.values + 4 * (np.arange(60) >= 40)[:, None], method="block").label
    '41'
    """
    overrides = _overrides(keys, data=data, method=method, alpha=alpha, transform=transform, season=season, trend=trend)
    return make_and_save(lambda: find_change(overrides, as_directories(config_dir)), out)


def diagnose(
    data: Any,
    *,
    method: str | ChangePointTest | None = None,
    alpha: float | None = None,
    lags: int | None = None,
    transform: str | None = None,
    season: int | str | None = None,
    trend: str | None = None,
    out: str | Path | None = None,
    config_dir: ConfigDirs = (),
    **keys: Any,
) -> Diagnosis:
    """Ask whether curves are dependent, stationary or seasonal, and which are outlying, as `ftslab diagnose` does.

    Parameters
    ----------
    data : path, array_like, DataFrame, Series or Curves
        The series.
    method : str or ChangePointTest, optional
        A further test, such as `kpss`, `spectral`, `heteroscedasticity`, `memory` or `common_trends`.
    alpha : float, optional
        The level of the tests. By default 0.05.
    lags : int, optional
        The last lag of the autocorrelation. By default up to 20.
    transform : str, optional
        `sqrt` or `log`, to work on that scale.
    season : int or str, optional
        A number of curves, `none`, or `auto` for the season that the curves show.
    trend : str, optional
        `none`, `linear`, `difference`, or `auto` for the one that there is evidence of.
    out : path, optional
        Where to write the files. Without it, none are written.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    **keys
        The keys of `read_curves`, and the settings of the `method`.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> ftslab.diagnose(curves).order
    1
    """
    overrides = _overrides(
        keys, data=data, method=method, alpha=alpha, lags=lags, transform=transform, season=season, trend=trend
    )
    return make_and_save(lambda: make_diagnosis(overrides, as_directories(config_dir)), out)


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
    """Compare predictors and bands on the last curves, as `ftslab evaluate` does.

    It is stored and resumed like a study.

    Parameters
    ----------
    data : path, array_like, DataFrame, Series or Curves
        The series.
    predictor : str, Predictor or list, optional
        By default eight, `auto` among them.
    method : str, BandMethod or list, optional
        By default `adaptive`, `sieve`, `aue` and `conformal`.
    horizon : int or list of int, optional
        How many steps ahead. By default 1.
    levels : float or list of float, optional
        The nominal coverages. By default 0.8 and 0.95.
    test_share : float, optional
        The last share of the curves, which is forecast. By default 0.2.
    window : int or str, optional
        The training set: `expanding`, which is the default, `sliding`, or a length to slide with.
    transform : str, optional
        `sqrt` or `log`, to work on that scale.
    bounds : pair of float, optional
        Known limits of the data, to which forecasts and bands are cut.
    out : path, optional
        Where the files go. By default results/evaluate.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    progress : bool, default True
        Whether to show a progress bar.
    **keys
        The keys of `run` and of `read_curves`, `season`, `trend`, and any setting of a predictor or a method.

    Returns
    -------
    Results

    Examples
    --------
    >>> import ftslab
    >>> curves = ftslab.bands_model(points=32).sample(60, rng=0)
    >>> results = ftslab.evaluate(curves, predictor=["far", "mean"], method="aue", levels=0.8, jobs=1)
    >>> results.confidence_set("mse")
    ['far', 'mean']
    """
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
    """Combine the keys of a call. A named argument that is None counts as not given."""
    given = {key: value for key, value in named.items() if value is not None}
    return from_python({"data": data} | given | keys)
