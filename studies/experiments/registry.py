"""The names of the built-in experiments. Study files and stored designs refer to them by these names."""

from studies.experiments.arh import ErrorBound, ForecastError, OperatorKernel
from studies.experiments.audit import (
    BandAudit,
    ComparisonAudit,
    DecisionAudit,
    IntervalAudit,
    PathAudit,
    ScoreComparisonAudit,
)
from studies.experiments.base import Experiment
from studies.experiments.benchmark import BenchmarkOnData, BenchmarkOnProcess
from studies.experiments.changepoint import Power, Rejection, Segmentation
from studies.experiments.conditional import ConditionalError
from studies.experiments.design_audit import SearchAudit, SolveAudit
from studies.experiments.estimation import EstimationError, ParameterError
from studies.experiments.forecast_error import PointForecastsOnData, PointForecastsOnProcess
from studies.experiments.regions import ErrorDensity, RegionCoverage
from studies.experiments.rolling import EachOrigin, RollingOnData, RollingOrigin

EXPERIMENTS: dict[str, type[Experiment]] = {
    "rolling_origin": RollingOrigin,
    "rolling_on_data": RollingOnData,
    "each_origin": EachOrigin,
    "forecast_error": PointForecastsOnProcess,
    "forecast_error_on_data": PointForecastsOnData,
    "benchmark_on_process": BenchmarkOnProcess,
    "benchmark_on_data": BenchmarkOnData,
    "conditional_error": ConditionalError,
    "region_coverage": RegionCoverage,
    "error_density": ErrorDensity,
    "rejection": Rejection,
    "power": Power,
    "segmentation": Segmentation,
    "estimation_error": EstimationError,
    "parameter_error": ParameterError,
    "band_audit": BandAudit,
    "path_audit": PathAudit,
    "decision_audit": DecisionAudit,
    "interval_audit": IntervalAudit,
    "comparison_audit": ComparisonAudit,
    "score_comparison_audit": ScoreComparisonAudit,
    "solve_audit": SolveAudit,
    "search_audit": SearchAudit,
    "arh_error": ForecastError,
    "arh_bound": ErrorBound,
    "arh_kernel": OperatorKernel,
}
ON_DATA = {"forecast_error": "forecast_error_on_data"}  # what a name means where `data` is given
