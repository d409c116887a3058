"""The statistics of ftslab: arrays in, results out. The names in `__all__` are the public interface."""

from sim.auto.combination import Auto
from sim.bands.adaptive import AdaptiveBands
from sim.bands.aue import AueBands
from sim.bands.bootstrap import ResidualBands, SieveBands
from sim.bands.conformal import ConformalBands
from sim.bands.metrics import interval_score, score_bands
from sim.bands.neighbours import NeighbourBands
from sim.bands.posterior import PosteriorBands
from sim.bands.regions import Region, prediction_region
from sim.bands.result import Bands
from sim.bands.selection import Selection, select_predictor
from sim.bootstrap.errors import BootstrapErrors
from sim.bootstrap.prediction import SieveBootstrap
from sim.bootstrap.residual import ResidualBootstrap
from sim.changepoint.adjusted import AdjustedTest
from sim.changepoint.calibrations import AsymptoticTest, BlockTest, SieveTest
from sim.changepoint.cusum import ChangeTest, Cusum, TestResult, cusum
from sim.changepoint.dating import change_interval
from sim.changepoint.second_moments import CovarianceTest, EigenvalueTest, TraceTest
from sim.changepoint.seeded import SeededSegmentation
from sim.changepoint.segmentation import BinarySegmentation
from sim.changepoint.signs import SignTest
from sim.checks import InputError
from sim.curves import Curves, as_curves
from sim.curves.life_table import life_expectancy
from sim.curves.panel import Panel
from sim.diagnostics.autocorrelation import Autocorrelation, autocorrelation, partial_autocorrelation
from sim.diagnostics.bagplot import Bagplot, bagplot
from sim.diagnostics.common_trends import CommonTrendsTest, count_common_trends
from sim.diagnostics.dynamic import DynamicFPCA, dynamic_fpca
from sim.diagnostics.heteroscedasticity import HeteroscedasticityTest
from sim.diagnostics.jumps import Jumps, find_jumps
from sim.diagnostics.kpss import KPSSTest
from sim.diagnostics.memory import MemoryTest, memory_parameter
from sim.diagnostics.no_dependence import NoDependenceTest
from sim.diagnostics.operator_stability import OperatorStabilityTest
from sim.diagnostics.order import OrderTest, order_by_tests
from sim.diagnostics.outliers import Boxplot, boxplot, outlying_curves
from sim.diagnostics.spectral import SpectralTest, spectral_density
from sim.diagnostics.stationarity import StationarityTest
from sim.diagnostics.white_noise import IndependenceTest, WhiteNoiseTest
from sim.fpca import FPCA, fpca
from sim.inference.comparison import confidence_set, diebold_mariano
from sim.linear.longrun import long_run_covariance, plug_in_bandwidth
from sim.linear.var import VAR, fit_var, select_order
from sim.patterns.adjustment import Adjusted
from sim.predictors.arh.bayesian import BayesianDiagonal
from sim.predictors.arh.componentwise import Bosq, Diagonal, Guillas, KnownDiagonal, PredictiveFactors, Resolvent
from sim.predictors.arh.conditional import ConditionalFAR
from sim.predictors.arh.convolution import FourierSieve
from sim.predictors.arh.derivative import ARHD
from sim.predictors.arh.exogenous import ARHX
from sim.predictors.arh.higher_order import ARHp
from sim.predictors.arh.linear_process import Merlevede
from sim.predictors.arh.moving_average import ARMAH, MAH
from sim.predictors.arh.ornstein_uhlenbeck import OUPredictor
from sim.predictors.arh.parzen import Parzen
from sim.predictors.arh.regimes import PeriodicFAR, SwitchingFAR, find_period
from sim.predictors.arh.schauder import SchauderSieve
from sim.predictors.arh.spatial import SpatialFAR
from sim.predictors.arh.spline import BSplineARH, PenalizedSpline
from sim.predictors.arh.volatility import ARCHEstimator, RandomCoefficientFAR
from sim.predictors.arh.wavelet import WaveletARH, WaveletResolvent, WaveletVaguelette
from sim.predictors.average import Average
from sim.predictors.baselines import Drift, LastCurve, Mean, SeasonalNaive
from sim.predictors.dynamic import DynamicComponents
from sim.predictors.far import FAR
from sim.predictors.hierarchical import HierarchicalFAR
from sim.predictors.hyndman_ullah import HyndmanUllah
from sim.predictors.joint.factor import FactorModel
from sim.predictors.joint.li_lee import LiLee
from sim.predictors.joint.multivariate import MultivariateFPCA
from sim.predictors.joint.product_ratio import ProductRatio
from sim.predictors.kernel import KernelPredictor
from sim.predictors.lear import LEAR
from sim.predictors.lee_carter import LeeCarter
from sim.predictors.nelson_siegel import NelsonSiegel
from sim.predictors.on_scores import OnScores
from sim.predictors.pls import PLS
from sim.predictors.ridge import Ridge
from sim.predictors.score_var import ScoreVAR, UnivariateScores
from sim.predictors.signal_regression import SignalRegression
from sim.predictors.varying_ma import VaryingARMA
from sim.processes.arfima import ARFIMA
from sim.processes.basis import BasisProcess
from sim.processes.change import Change
from sim.processes.conditional import ConditionalARH
from sim.processes.derivative import DerivativeARH
from sim.processes.exogenous import ExogenousARH
from sim.processes.factor import FactorPanel
from sim.processes.farch import FARCH
from sim.processes.farma import FARMA
from sim.processes.fourier import FourierFMA
from sim.processes.innovations import BrownianBridge, BrownianMotion, SquaredBridges, StudentMotion
from sim.processes.jumps import JumpingMotion
from sim.processes.known import KnownSeries
from sim.processes.nonlinear import NonlinearFAR
from sim.processes.observed import Observed, reconstruct
from sim.processes.operator_change import OperatorChange
from sim.processes.operators import IntegralOperator
from sim.processes.ornstein_uhlenbeck import OrnsteinUhlenbeck
from sim.processes.paper_models import bands_model, cusum_model, regions_model
from sim.processes.random_coefficient import RandomCoefficientARH
from sim.processes.regimes import PeriodicARH, SwitchingARH
from sim.processes.schauder import SchauderARB
from sim.processes.shift import MeanShift
from sim.processes.shocks import Uniform
from sim.processes.spatial import SpatialARH
from sim.processes.spectral import SpectralARH
from sim.processes.trends import Seasonal, Trending, UnitRoot
from sim.processes.varma import VARMA
from sim.processes.varying_ma import VaryingMA
from sim.processes.wandering import WanderingLevel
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

__all__ = [
    "ARFIMA",
    "ARHD",
    "ARHX",
    "ARMAH",
    "FAR",
    "FARCH",
    "FARMA",
    "FPCA",
    "LEAR",
    "MAH",
    "PLS",
    "VAR",
    "VARMA",
    "ARCHEstimator",
    "ARHp",
    "AdaptiveBands",
    "Adjusted",
    "AdjustedTest",
    "AsymptoticTest",
    "AueBands",
    "Auto",
    "Autocorrelation",
    "Average",
    "BSplineARH",
    "Bagplot",
    "BandMethod",
    "Bands",
    "BasisProcess",
    "BayesianDiagonal",
    "BinarySegmentation",
    "BlockTest",
    "BootstrapErrors",
    "Bosq",
    "Boxplot",
    "BrownianBridge",
    "BrownianMotion",
    "Change",
    "ChangePointTest",
    "ChangeTest",
    "CommonTrendsTest",
    "Component",
    "ConditionalARH",
    "ConditionalFAR",
    "ConformalBands",
    "CovarianceTest",
    "Curves",
    "Cusum",
    "DerivativeARH",
    "DescribedFit",
    "Diagonal",
    "Drift",
    "DynamicComponents",
    "DynamicFPCA",
    "EigenvalueTest",
    "ErrorBootstrap",
    "ExogenousARH",
    "FactorModel",
    "FactorPanel",
    "Fit",
    "FourierFMA",
    "FourierSieve",
    "Guillas",
    "HeteroscedasticityTest",
    "HierarchicalFAR",
    "HyndmanUllah",
    "IndependenceTest",
    "InputError",
    "IntegralOperator",
    "JumpingMotion",
    "Jumps",
    "KPSSTest",
    "KernelPredictor",
    "KnownDiagonal",
    "KnownProcess",
    "KnownSeries",
    "LastCurve",
    "LeeCarter",
    "LiLee",
    "Mean",
    "MeanShift",
    "MemoryTest",
    "Merlevede",
    "MultivariateFPCA",
    "NeighbourBands",
    "NelsonSiegel",
    "NoDependenceTest",
    "NonlinearFAR",
    "OUPredictor",
    "Observed",
    "OnScores",
    "OperatorChange",
    "OperatorStabilityTest",
    "OrderTest",
    "OrnsteinUhlenbeck",
    "Panel",
    "Parzen",
    "PenalizedSpline",
    "PeriodicARH",
    "PeriodicFAR",
    "PosteriorBands",
    "PredictiveFactors",
    "Predictor",
    "Process",
    "ProductRatio",
    "RandomCoefficientARH",
    "RandomCoefficientFAR",
    "Refittable",
    "Region",
    "ResidualBands",
    "ResidualBootstrap",
    "Resolvent",
    "Ridge",
    "SchauderARB",
    "SchauderSieve",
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
    "SignalRegression",
    "SpatialARH",
    "SpatialFAR",
    "SpectralARH",
    "SpectralTest",
    "SquaredBridges",
    "StationarityTest",
    "StudentMotion",
    "SwitchingARH",
    "SwitchingFAR",
    "TestResult",
    "TraceTest",
    "Trending",
    "Uniform",
    "UnitRoot",
    "UnivariateScores",
    "VaryingARMA",
    "VaryingMA",
    "WanderingLevel",
    "WaveletARH",
    "WaveletResolvent",
    "WaveletVaguelette",
    "WhiteNoiseTest",
    "as_curves",
    "autocorrelation",
    "bagplot",
    "bands_model",
    "boxplot",
    "change_interval",
    "confidence_set",
    "count_common_trends",
    "cusum",
    "cusum_model",
    "diebold_mariano",
    "dynamic_fpca",
    "find_jumps",
    "find_period",
    "fit_var",
    "fpca",
    "interval_score",
    "life_expectancy",
    "long_run_covariance",
    "memory_parameter",
    "order_by_tests",
    "outlying_curves",
    "partial_autocorrelation",
    "plug_in_bandwidth",
    "prediction_region",
    "reconstruct",
    "regions_model",
    "score_bands",
    "select_order",
    "select_predictor",
    "spectral_density",
]
