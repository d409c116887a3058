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
from sim.changepoint.dating import change_interval
from sim.changepoint.seeded import SeededSegmentation
from sim.changepoint.segmentation import BinarySegmentation, SignTest
from sim.checks import InputError
from sim.curves import Curves, as_curves
from sim.diagnostics.dependence import (
    Autocorrelation,
    IndependenceTest,
    OrderTest,
    WhiteNoiseTest,
    autocorrelation,
    order_by_tests,
)
from sim.diagnostics.dynamic import DynamicFPCA, dynamic_fpca
from sim.diagnostics.outliers import Boxplot, boxplot, outlying_curves
from sim.diagnostics.stability import OperatorStabilityTest, StationarityTest
from sim.fpca import FPCA, fpca
from sim.inference.comparison import confidence_set, diebold_mariano
from sim.longrun import long_run_covariance, plug_in_bandwidth
from sim.metrics import interval_score, score_bands
from sim.predictors.arh.bayesian import BayesianDiagonal
from sim.predictors.arh.componentwise import Bosq, Diagonal, Guillas, KnownDiagonal, PredictiveFactors, Resolvent
from sim.predictors.arh.exogenous import ARHX
from sim.predictors.arh.extended import ARHD, ARHp, PeriodicFAR, SpatialFAR, SwitchingFAR
from sim.predictors.arh.moving_average import ARMAH, MAH
from sim.predictors.arh.smoothed import PenalizedSpline, WaveletARH
from sim.predictors.arh.structured import FourierSieve, OUPredictor
from sim.predictors.baselines import Drift, LastCurve, Mean, SeasonalNaive
from sim.predictors.dynamic import DynamicComponents
from sim.predictors.far import FAR
from sim.predictors.hyndman_ullah import HyndmanUllah
from sim.predictors.kernel import KernelPredictor
from sim.predictors.lagged import PLS, Ridge
from sim.predictors.score_var import ScoreVAR, UnivariateScores
from sim.processes.extended import (
    DerivativeARH,
    ExogenousARH,
    OperatorChange,
    OrnsteinUhlenbeck,
    RandomCoefficientARH,
    SpatialARH,
)
from sim.processes.farma import FARMA
from sim.processes.fourier import FourierFMA
from sim.processes.innovations import BrownianBridge, BrownianMotion, SquaredBridges, StudentMotion
from sim.processes.known import KnownSeries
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
    "ARHD",
    "ARHX",
    "ARMAH",
    "FAR",
    "FARCH",
    "FARMA",
    "FPCA",
    "MAH",
    "PLS",
    "VAR",
    "ARHp",
    "AdaptiveBands",
    "Adjusted",
    "AdjustedTest",
    "AsymptoticTest",
    "AueBands",
    "Auto",
    "Autocorrelation",
    "BandMethod",
    "Bands",
    "BayesianDiagonal",
    "BinarySegmentation",
    "BlockTest",
    "BootstrapErrors",
    "Bosq",
    "Boxplot",
    "BrownianBridge",
    "BrownianMotion",
    "ChangePointTest",
    "ChangeTest",
    "Component",
    "ConformalBands",
    "Curves",
    "Cusum",
    "DerivativeARH",
    "DescribedFit",
    "Diagonal",
    "Drift",
    "DynamicComponents",
    "DynamicFPCA",
    "ErrorBootstrap",
    "ExogenousARH",
    "Fit",
    "FourierFMA",
    "FourierSieve",
    "Guillas",
    "HyndmanUllah",
    "IndependenceTest",
    "InputError",
    "IntegralOperator",
    "KernelPredictor",
    "KnownDiagonal",
    "KnownProcess",
    "KnownSeries",
    "LastCurve",
    "Mean",
    "MeanShift",
    "NonlinearFAR",
    "OUPredictor",
    "OperatorChange",
    "OperatorStabilityTest",
    "OrderTest",
    "OrnsteinUhlenbeck",
    "PenalizedSpline",
    "PeriodicARH",
    "PeriodicFAR",
    "PredictiveFactors",
    "Predictor",
    "Process",
    "RandomCoefficientARH",
    "Refittable",
    "Region",
    "ResidualBands",
    "ResidualBootstrap",
    "Resolvent",
    "Ridge",
    "ScoreVAR",
    "Seasonal",
    "SeasonalNaive",
    "SeededSegmentation",
    "Selection",
    "Selective",
    "SieveBands",
    "SieveBootstrap",
    "SieveTest",
    "SignTest",
    "SpatialARH",
    "SpatialFAR",
    "SpectralARH",
    "SquaredBridges",
    "StationarityTest",
    "StudentMotion",
    "SwitchingARH",
    "SwitchingFAR",
    "Trending",
    "UnitRoot",
    "UnivariateScores",
    "WaveletARH",
    "WhiteNoiseTest",
    "as_curves",
    "autocorrelation",
    "bands_model",
    "boxplot",
    "change_interval",
    "confidence_set",
    "cusum",
    "cusum_model",
    "diebold_mariano",
    "dynamic_fpca",
    "fit_var",
    "fpca",
    "interval_score",
    "long_run_covariance",
    "order_by_tests",
    "outlying_curves",
    "plug_in_bandwidth",
    "prediction_region",
    "regions_model",
    "score_bands",
    "select_order",
    "select_predictor",
]
