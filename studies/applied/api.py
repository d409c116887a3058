"""The commands on a series, with their keys. `data` is a path, an array, a DataFrame, a Series or `Curves`."""

from pathlib import Path
from typing import Any

from studies.api import ConfigDirs, as_directories
from studies.applied.changepoint import ChangePoint, find_change
from studies.applied.diagnose import Diagnosis, make_diagnosis
from studies.applied.evaluate import evaluation_plan
from studies.applied.forecast import Forecast, make_forecast
from studies.config.overrides import from_python
from studies.report.results import Results
from studies.running import run_plan


def forecast(data: Any, *, out: str | Path | None = None, config_dir: ConfigDirs = (), **keys: Any) -> Forecast:
    """Bands for the next curves. Files are written only with `out`."""
    answer = make_forecast(from_python({"data": data} | keys), as_directories(config_dir))
    if out is not None:
        answer.save(out)
    return answer


def changepoint(data: Any, *, out: str | Path | None = None, config_dir: ConfigDirs = (), **keys: Any) -> ChangePoint:
    """The CUSUM test for a change in the mean curve. Files are written only with `out`."""
    answer = find_change(from_python({"data": data} | keys), as_directories(config_dir))
    if out is not None:
        answer.save(out)
    return answer


def diagnose(data: Any, *, out: str | Path | None = None, **keys: Any) -> Diagnosis:
    """Are the curves dependent, stationary or seasonal, of which order, and which are outlying? Files need `out`."""
    answer = make_diagnosis(from_python({"data": data} | keys), [])
    if out is not None:
        answer.save(out)
    return answer


def evaluate(data: Any, *, config_dir: ConfigDirs = (), progress: bool = True, **keys: Any) -> Results:
    """Predictors and band methods compared on the last curves. It is stored and resumed like a study."""
    return run_plan(evaluation_plan(from_python({"data": data} | keys), as_directories(config_dir)), progress)
