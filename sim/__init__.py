"""The statistics of ftslab: arrays in, results out. The names in `__all__` are the public interface."""

from sim.adjustment import Adjusted
from sim.auto.combination import Auto
from sim.bands.adaptive import AdaptiveBands
from sim.bands.aue import AueBands
from sim.bands.bootstrap import ResidualBands, SieveBands
from sim.bands.conformal import ConformalBands
from sim.bands.regions import Region, prediction_region
from sim.bands.result import Bands
from sim.bands.selection import Selection, select_predictor
from sim.bootstrap.prediction import BootstrapErrors, SieveBootstrap
from sim.bootstrap.residual import ResidualBootstrap
from sim.changepoint.adjusted import AdjustedTest
from sim.changepoint.calibrations import AsymptoticTest, BlockTest, SieveTest
from sim.changepoint.cusum import ChangeTest, Cusum, cusum
from sim.checks import InputError
from sim.curves import Curves, as_curves
from sim.fpca import FPCA, fpca
from sim.longrun import long_run_covariance, plug_in_bandwidth
from sim.metrics import interval_score, score_bands
from sim.predictors.arh import Bosq, Diagonal, Guillas, KnownDiagonal, PredictiveFactors, Resolvent
from sim.predictors.arhx import ARHX
from sim.predictors.baselines import Drift, LastCurve, Mean, SeasonalNaive
from sim.predictors.far import FAR
from sim.predictors.hyndman_ullah import HyndmanUllah
from sim.predictors.kernel import KernelPredictor
from sim.predictors.lagged import PLS, Ridge
from sim.predictors.score_var import ScoreVAR, UnivariateScores
from sim.predictors.smoothed import PenalizedSpline, WaveletARH
from sim.processes.extended import ExogenousARH
from sim.processes.farma import FARMA
from sim.processes.fourier import FourierFMA
from sim.processes.innovations import BrownianBridge, BrownianMotion, SquaredBridges, StudentMotion
from sim.processes.models import bands_model, cusum_model, regions_model
from sim.processes.nonstandard import FARCH, NonlinearFAR, PeriodicARH, SwitchingARH
from sim.processes.operators import IntegralOperator
from sim.processes.shift import MeanShift
from sim.processes.spectral import SpectralARH
from sim.processes.trends import Seasonal, Trending, UnitRoot
from sim.protocols import (
    BandMethod,
    ChangePointTest,
    Component,
    DescribedFit,
    ErrorBootstrap,
    Fit,
    KnownProcess,
    Predictor,
    Process,
    Refittable,
    Selective,
)
from sim.var import VAR, fit_var, select_order

__all__ = [
    "ARHX",
    "FAR",
    "FARCH",
    "FARMA",
    "FPCA",
    "PLS",
    "VAR",
    "AdaptiveBands",
    "Adjusted",
    "AdjustedTest",
    "AsymptoticTest",
    "AueBands",
    "Auto",
    "BandMethod",
    "Bands",
    "BlockTest",
    "BootstrapErrors",
    "Bosq",
    "BrownianBridge",
    "BrownianMotion",
    "ChangePointTest",
    "ChangeTest",
    "Component",
    "ConformalBands",
    "Curves",
    "Cusum",
    "DescribedFit",
    "Diagonal",
    "Drift",
    "ErrorBootstrap",
    "ExogenousARH",
    "Fit",
    "FourierFMA",
    "Guillas",
    "HyndmanUllah",
    "InputError",
    "IntegralOperator",
    "KernelPredictor",
    "KnownDiagonal",
    "KnownProcess",
    "LastCurve",
    "Mean",
    "MeanShift",
    "NonlinearFAR",
    "PenalizedSpline",
    "PeriodicARH",
    "PredictiveFactors",
    "Predictor",
    "Process",
    "Refittable",
    "Region",
    "ResidualBands",
    "ResidualBootstrap",
    "Resolvent",
    "Ridge",
    "ScoreVAR",
    "Seasonal",
    "SeasonalNaive",
    "Selection",
    "Selective",
    "SieveBands",
    "SieveBootstrap",
    "SieveTest",
    "SpectralARH",
    "SquaredBridges",
    "StudentMotion",
    "SwitchingARH",
    "Trending",
    "UnitRoot",
    "UnivariateScores",
    "WaveletARH",
    "as_curves",
    "bands_model",
    "cusum",
    "cusum_model",
    "fit_var",
    "fpca",
    "interval_score",
    "long_run_covariance",
    "plug_in_bandwidth",
    "prediction_region",
    "regions_model",
    "score_bands",
    "select_order",
    "select_predictor",
]
