"""The statistics of ftslab: arrays in, results out. The names in `__all__` are the public interface."""

from sim.bands.aue import AueBands
from sim.bands.bootstrap import ResidualBands, SieveBands
from sim.bands.conformal import ConformalBands
from sim.bands.regions import Region, prediction_region
from sim.bands.result import Bands
from sim.bands.selection import Selection, select_predictor
from sim.bootstrap.prediction import BootstrapErrors, SieveBootstrap
from sim.bootstrap.residual import ResidualBootstrap
from sim.changepoint.calibrations import AsymptoticTest, BlockTest, SieveTest
from sim.changepoint.cusum import ChangeTest, Cusum, cusum
from sim.checks import InputError
from sim.curves import Curves, as_curves
from sim.fpca import FPCA, fpca
from sim.longrun import long_run_covariance, plug_in_bandwidth
from sim.metrics import interval_score, score_bands
from sim.predictors.arh import Bosq, Diagonal, Guillas, KnownDiagonal, PredictiveFactors, Resolvent
from sim.predictors.baselines import LastCurve, Mean
from sim.predictors.far import FAR
from sim.predictors.kernel import KernelPredictor
from sim.predictors.score_var import ScoreVAR, UnivariateScores
from sim.predictors.smoothed import PenalizedSpline, WaveletARH
from sim.processes.farma import FARMA
from sim.processes.fourier import FourierFMA
from sim.processes.innovations import BrownianBridge, BrownianMotion, SquaredBridges, StudentMotion
from sim.processes.models import bands_model, cusum_model, regions_model
from sim.processes.nonstandard import FARCH, NonlinearFAR, PeriodicARH, SwitchingARH
from sim.processes.operators import IntegralOperator
from sim.processes.shift import MeanShift
from sim.processes.spectral import SpectralARH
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
    "FAR",
    "FARCH",
    "FARMA",
    "FPCA",
    "VAR",
    "AsymptoticTest",
    "AueBands",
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
    "ErrorBootstrap",
    "Fit",
    "FourierFMA",
    "Guillas",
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
    "ScoreVAR",
    "Selection",
    "Selective",
    "SieveBands",
    "SieveBootstrap",
    "SieveTest",
    "SpectralARH",
    "SquaredBridges",
    "StudentMotion",
    "SwitchingARH",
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
