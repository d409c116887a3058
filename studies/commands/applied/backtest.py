"""How the chosen forecast would have done on the last curves, beside the naive ones."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sim import Curves, InputError, LastCurve, Mean, Predictor, SeasonalNaive
from sim.bands.caveats import percent
from sim.bands.record import Track
from sim.curves.series import Array
from sim.inference.comparison import zero_mean_test
from sim.patterns.seasons import season_of
from sim.predictors.forward import forward_errors
from sim.protocols import Fit
from studies.common.notes import Note, as_warning

CHOSEN = "this forecast"
_SHARE = 0.2
_FEWEST = 10
_MOST = 150


@dataclass(frozen=True, eq=False)
class Backtest:
    """`squares` and `absolutes` are each forecast's mean errors on each of the last curves, one step ahead."""

    squares: dict[str, Array]
    absolutes: dict[str, Array]

    @classmethod
    def of(cls, curves: Curves, predictor: Predictor, fit: Fit) -> "Backtest | None":
        count = test_size(len(curves))
        with suppress(InputError):
            errors = {CHOSEN: forward_errors(predictor, fit, curves, 1, count)}
            if (count := len(errors[CHOSEN])) < 3:
                return None
            naive: dict[str, Predictor] = {"the last curve": LastCurve(), "the mean curve": Mean()}
            if (season := season_of(curves, "auto").length) > 1:
                naive[f"the curve {season} before"] = SeasonalNaive(season)
            errors |= {
                name: forward_errors(baseline, baseline.fit(curves), curves, 1, count)
                for name, baseline in naive.items()
            }
            errors = {name: error for name, error in errors.items() if len(error) == count}
            squares = {name: np.mean(error**2, axis=1) for name, error in errors.items()}
            return cls(squares, {name: np.abs(error).mean(axis=1) for name, error in errors.items()})
        return None

    def rows(self) -> list[list[str]]:
        own = self.squares[CHOSEN].mean()
        rows = [["forecast", "root mean squared error", "mean absolute error", "squared error against this forecast's"]]
        for name, squares in self.squares.items():
            ratio = f"{squares.mean() / own:.2f}" if own else ""
            rows.append([name, f"{np.sqrt(squares.mean()):.4g}", f"{self.absolutes[name].mean():.4g}", ratio])
        return rows

    def notes(self) -> Iterator[str]:
        own = self.squares[CHOSEN]
        name, best = min(
            ((name, squares) for name, squares in self.squares.items() if name != CHOSEN),
            key=lambda item: item[1].mean(),
        )
        if not best.any():
            yield as_warning(f"{name} forecast each of the last {len(own)} curves exactly.")
            return
        ratio = own.mean() / best.mean()
        gaps = own - best
        doubt = "" if zero_mean_test(gaps, dependent=True).p_value <= 0.05 else " That difference may be chance."
        found = f"the last {len(own)} curves, one step ahead, its squared error was {ratio:.2f} times that of {name}"
        if ratio > 1:
            yield as_warning(f"this forecast loses to a naive one. On {found}.{doubt}")
        else:
            yield Note(f"On {found}, the best naive forecast.{doubt}", "finding")


def test_size(n: int) -> int:
    return min(max(round(_SHARE * n), _FEWEST), _MOST)


def coverage_note(track: Track, levels: Sequence[float], n: int, horizon: int) -> Iterator[str]:
    tested = np.flatnonzero(~np.isnan(track.whole[0]))[-test_size(n) :]
    if len(tested):
        reached = [
            f"the {percent(level)} band held {whole[tested].mean():.0%} of them whole, "
            f"and its intervals {points[tested].mean():.0%} of the points"
            for level, whole, points in zip(levels, track.whole, track.points, strict=True)
        ]
        ahead = f", {horizon} steps ahead" if horizon > 1 else ""
        yield Note(f"Of the last {len(tested)} curves{ahead}, {'; '.join(reached)}.", "finding")
