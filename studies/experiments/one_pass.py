"""The records of a rolling experiment from one pass over its origins, for the methods that `sim.rolling` covers.

`rolling.py` has the plain way, which calls the band method at one origin after another. Both give the same records to
rounding, and whatever the pass cannot finish is left to the plain way.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from sim import AueBands, Bands, Curves, InputError, SieveBands
from sim.bands.metrics import scores_of_edges
from sim.clock import Cost
from sim.curves.series import Array
from sim.progress import steps
from sim.results.bands import EDGES
from sim.rolling.bands import bands_at_origins
from sim.rolling.fits import OriginFit, ScorePredictor, bytes_of_fits, fits_at_origins
from studies.experiments.base import Draw, Record, chosen

_MOST_SHARED_BYTES = 40e6  # a replication's cells share no more fits than this; the others are made again
_SCORED_NUMBERS = 20_000  # origins times levels times points that are scored together, and so stay in the cache


class _SharedFits:
    """The predictor's fits that the cells of one replication share, since they do not depend on the band method.

    Each cell is still charged their time, so that the times of methods remain comparable.
    """

    def __init__(self) -> None:
        self._bytes = 0.0
        self._kept: dict[Hashable, tuple[Curves, list[OriginFit], Cost]] = {}

    def fits(self, predictor: ScorePredictor, curves: Curves, origins: range, horizon: int) -> Iterable[OriginFit]:
        """Return the fit at each origin. Those that do not fit into memory are made as they are needed."""
        key = (predictor, id(curves.values), origins, horizon)  # the curves are kept too, so their id stays theirs
        if key in self._kept:
            _, kept, cost = self._kept[key]
            cost.charge()
            return kept
        fits = fits_at_origins(predictor, curves, origins, horizon)
        size = bytes_of_fits(curves, origins)
        if self._bytes + size > _MOST_SHARED_BYTES:
            return fits
        cost = Cost()
        with cost.measuring():
            kept = list(fits)
        self._kept[key] = curves, kept, cost
        self._bytes += size
        return kept


@dataclass(frozen=True, eq=False)
class OnePass:
    """The bands of one method and predictor at the consecutive `origins` of `curves`, cut to the `limits`."""

    method: SieveBands | AueBands
    predictor: ScorePredictor
    curves: Curves
    origins: range
    levels: Sequence[float]
    horizon: int
    limits: tuple[float, float]

    def records(self, draw: Draw) -> list[Record] | None:
        """Return the record of each level, or None where the plain way must give the result or the error."""
        try:
            with np.errstate(all="ignore"):  # a result that is not finite goes the plain way, which then warns
                values = self._values_at_origins(draw)
        except (InputError, np.linalg.LinAlgError):
            return None
        records = []
        for row in range(len(self.levels)):
            records.append({name: by_origin[:, row].mean() for name, by_origin in values.items() if len(by_origin)})
        is_finite = all(np.isfinite(value) for record in records for value in record.values())
        return records if is_finite else None

    def _values_at_origins(self, draw: Draw) -> dict[str, Array]:
        """Return each criterion as (origins, L)."""
        shared = draw.once("fits at origins", _SharedFits)
        fits = shared.fits(self.predictor, self.curves, self.origins, self.horizon)
        fits = (fit for _, fit in zip(steps(self.origins), fits, strict=True))  # `steps` reports the progress
        all_bands = bands_at_origins(self.method, self.predictor, fits, self.levels, self.horizon, draw.method_rng())
        targets = self.curves.values[self.origins.start + self.horizon - 1 :]
        size = max(1, _SCORED_NUMBERS // (len(self.levels) * self.curves.points))
        parts = []
        for first in range(0, len(self.origins), size):
            bands = [each.within(*self.limits) for each in islice(all_bands, size)]
            parts.append(self._scored(bands, targets[first : first + len(bands)]))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _scored(self, bands: Sequence[Bands], targets: Array) -> dict[str, Array]:
        """Score the bands of several origins. The percentage error has rows only for those where it is defined."""
        actual = targets[:, bands[0].support]
        forecasts = np.array([each.forecast for each in bands])
        edges = [np.array([getattr(each, name) for each in bands]) for name in EDGES]
        scores = scores_of_edges(self.levels, forecasts, edges, actual)

        sizes = np.abs(actual - forecasts)
        is_counted = actual != 0
        percentages = np.divide(100 * sizes, np.abs(actual), out=np.zeros_like(sizes), where=is_counted)
        counts = is_counted.sum(axis=1)
        is_defined = counts > 0
        for_all_levels = {"mae": sizes.mean(axis=1), "mape": percentages.sum(axis=1)[is_defined] / counts[is_defined]}
        tunings = [chosen(each.tuning) for each in bands]
        for name in tunings[0]:
            for_all_levels[name] = np.array([tuning[name] for tuning in tunings], dtype=float)
        for name, values in for_all_levels.items():
            scores[name] = np.repeat(values[:, None], len(self.levels), axis=1)
        return scores
