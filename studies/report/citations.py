"""The papers behind the predictors, band methods and tests that a run used. docs/papers.md has them in full."""

from collections.abc import Mapping
from typing import Any

_REVIEW = "Álvarez-Liébana, A review and comparative study on functional time series techniques"
_NAMES = {
    "Paparoditis and Shang, Bootstrap prediction bands for functional time series": "sieve",
    "Paparoditis, Wegner and Wendler, Functional sieve bootstrap for the partial sum process": "sieve_test",
    "Zhu and Politis, Kernel estimates of nonparametric functional autoregression models": "kernel region residual",
    _REVIEW: "diagonal diagonal_known resolvent arhd bayesian fourier_sieve mah armah ou spatial",
    "Aue, Dubart Norinho and Hörmann (2015)": "score_var aue",
    "Bosq (2000)": "far bosq arh_p",
    "Guillas (2001)": "guillas",
    "Guillas (2002)": "switching",
    "Soltani and Hashemi (2011)": "periodic",
    "Antoniadis and Sapatinas (2003)": "wavelet",
    "Antoniadis, Paparoditis and Sapatinas (2006)": "kernel_wavelet",
    "Besse, Cardot and Stephenson (2000)": "penalized kernel_besse kernel_0",
    "Kargin and Onatski (2008)": "predictive_factors",
    "Damon and Guillas (2002)": "arhx",
    "Hyndman and Ullah (2007)": "hyndman_ullah hyndman_ullah_robust",
    "Hyndman and Shang (2009)": "univariate pls hyndman_ullah_weighted",
    "Hörmann, Kidziński and Hallin (2015)": "dynamic",
    "Gibbs and Candès (2021)": "adaptive",
    "Aue, Rice and Sönmez (2018)": "asymptotic",
    "Sharipov, Tewes and Wendler (2016)": "block",
    "Gabrys and Kokoszka (2007)": "independence",
    "Kokoszka, Rice and Shang (2017)": "white_noise white_residuals",
    "Kokoszka and Reimherr (2013)": "order",
    "Horváth, Kokoszka and Rice (2014)": "stationarity stationarity_pivotal",
    "Horváth, Hušková and Kokoszka (2010)": "stability",
}
_PAPERS = {name: paper for paper, names in _NAMES.items() for name in names.split()}


def cited(*settings: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A header, then each paper with the methods taken from it."""
    found: dict[str, dict[str, None]] = {}
    for own in settings:
        is_test = "method.centering" in own
        for key, value in own.items():
            if key.rpartition(".")[2] in ("predictor", "method", "inner") and not key.startswith("process"):
                for name in map(str, value if isinstance(value, list) else [value]):
                    if paper := _PAPERS.get("sieve_test" if is_test and name == "sieve" else name.partition(".")[0]):
                        found.setdefault(paper, {})[name] = None
    return [("paper", "for"), *((paper, ", ".join(names)) for paper, names in found.items())]
