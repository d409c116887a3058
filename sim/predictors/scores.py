"""What the predictors that regress principal component scores on their past have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sim.checks import require_count, require_curves
from sim.curves.series import Array, Curves, CurvesLike, as_curves
from sim.fpca.analysis import fpca
from sim.fpca.components import FPCA
from sim.linear import var
from sim.origins import VectorisedFit
from sim.resampling.kernels import matrix_product, regress_each
from sim.resampling.pseudo import PseudoSeries


@dataclass(frozen=True)
class ScoreModel:
    """An autoregression of `order` lags on `n_components` scores, with all tuning settled.

    `padded` selects Yule–Walker over least squares. `own_orders` gives each score an autoregression
    on its own past alone. `bosq_divisor` averages lagged products over n − 1 instead of n, as (17) of Paparoditis and
    Shang (2023) does.
    """

    n_components: int
    order: int
    padded: bool
    own_orders: tuple[int, ...] | None = None
    bosq_divisor: bool = False

    @property
    def parameters(self) -> int:
        """The number of coefficients in one equation."""
        return self.order if self.own_orders else self.order * self.n_components

    def fit(self, pca: FPCA) -> "ScoreFit":
        scores = pca.leading(self.n_components)
        gram = var.window_gram(scores, self.order, self.padded)
        return ScoreFit(self, pca, self.weights(gram, scores.shape[1], len(scores)))

    def weights(
        self, gram: Array, d: int, n: Array | int, regress: Callable[[Array, int], Array] = var.regress
    ) -> Array:
        """Return the autoregressive weights (..., order·d, d) from window Gram matrices of series of length n."""
        if self.own_orders is None:
            correction = n / (n - 1) if self.bosq_divisor else 1
            return regress(gram, d) * correction
        weights = np.zeros((*gram.shape[:-2], self.order * d, d))
        for j, order in enumerate(self.own_orders[:d]):
            places = np.arange(self.order - order, self.order + 1) * d + j  # of this score in a window
            block = np.ascontiguousarray(gram[..., places[:, None], places])
            weights[..., places[:-1], j] = regress(block, 1)[..., 0]
        return weights


@dataclass(frozen=True, eq=False)
class ScoreFit(VectorisedFit):
    """A `ScoreModel` fitted on the components `pca`. Its `weights` (p·d, d) act on the last p score vectors."""

    model: ScoreModel
    pca: FPCA
    weights: Array

    def __repr__(self) -> str:
        return f"ScoreFit({self.n_components} components, order {self.lags})"

    @property
    def lags(self) -> int:
        return self.model.order

    @property
    def n_components(self) -> int:
        return self.weights.shape[1]

    @property
    def parameters(self) -> int:
        return self.model.parameters

    @property
    def tuning(self) -> dict[str, float]:
        return {"components": self.n_components, "order": self.lags}

    def predict(self, history: CurvesLike, horizon: int = 1) -> Array:
        require_count("horizon", horizon)
        values = as_curves(history).values
        require_curves(f"A forecast from {self.lags} lags", self.lags, len(values))
        past = self.pca.project(values[-self.lags :], self.n_components)
        return self._curves(var.iterate(self.weights, past.ravel(), horizon))

    def predict_at(self, curves: Curves, origins: Sequence[int], horizon: int) -> Array:
        """Return the forecasts (origins, J) of `predict` from the first t curves, for each t of the `origins`."""
        require_count("horizon", horizon)
        require_curves(f"A forecast from {self.lags} lags", self.lags, min(origins))
        scores = self.pca.project(curves.values[: max(origins)], self.n_components)
        past = var.windows(scores, self.lags - 1)[np.subtract(origins, self.lags)]
        return self._curves(var.iterate(self.weights, past, horizon))

    def refit(self, curves: CurvesLike) -> "ScoreFit":
        """Fit the same model to other curves, with no more components than their rank."""
        return self.model.fit(fpca(curves))

    def refit_batch(self, pseudo: PseudoSeries, horizon: int) -> Array | None:
        """Return the forecasts (B, J) of `refit` on every pseudo-series, from the observed last curves."""
        scores = self.refitted_scores(pseudo, horizon)
        if scores is None:
            return None
        unit = np.sqrt(pseudo.pca.eigenvalues[0])
        standardised = matrix_product(scores, pseudo.pca.functions.astype(np.float32))
        forecasts = np.multiply(standardised, unit, dtype=float)
        forecasts += pseudo.pca.mean
        return forecasts

    def refitted_scores(self, pseudo: PseudoSeries, horizon: int) -> Array | None:
        """Return the scores (B, r) of the forecasts of `refit_batch` on the sample's components.

        They are divided by √λ_1, and are in single precision.
        """
        refitted = pseudo.components(self.n_components, self.lags, self.model.padded)
        if refitted is None:
            return None
        count, d, rank = refitted.vectors.shape
        pca = pseudo.pca
        weights = self.model.weights(refitted.grams, d, pca.n, regress_each)
        last = (pca.scores[-self.lags :] / np.sqrt(pca.eigenvalues[0])).astype(np.float32)
        projected = refitted.vectors.reshape(-1, rank) @ last.T  # the last curves on each pseudo-series' components
        past = projected.reshape(count, d, -1).transpose(0, 2, 1)  # (B, lags, d)
        ahead = var.iterate(weights, past.reshape(count, -1), horizon).astype(np.float32)
        return np.einsum("bj,bjk->bk", ahead, refitted.vectors)

    def rolling_forecasts(self, start: int, horizon: int) -> Array:
        """Return the forecasts (n − horizon − start + 1, J) of fits to the first start, start + 1, … score vectors.

        All fits use the components of the full sample.
        """
        d = self.n_components
        order = self.lags
        scores = self.pca.leading(d)[: self.pca.n - horizon]
        rows = var.windows(scores, order, padded=True)[: len(scores)]
        first_row = 0 if self.model.padded else order  # least squares leaves out the windows that are padded
        opening = rows[first_row : start - 1]
        latest = rows[start - 1 :]
        grams = opening.T @ opening + np.cumsum(latest[:, :, None] * latest[:, None, :], axis=0)
        if self.model.padded:
            for shift in range(d, order * d + 1, d):  # the windows that overhang the end of each prefix
                grams[:, :-shift, :-shift] += latest[:, shift:, None] * latest[:, None, shift:]
        lengths = np.arange(start, len(scores) + 1)
        weights = self.model.weights(grams, d, lengths[:, None, None])
        return self._curves(var.iterate(weights, latest[:, d:], horizon))

    def _curves(self, scores: Array) -> Array:
        return self.pca.mean + scores @ self.pca.functions[: self.n_components]
