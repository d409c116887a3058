"""The back-test: how the chosen forecast and the naive ones would have done on the last curves of the series."""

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
# The back-test uses this share of the curves, but no fewer and no more than these numbers.
_TEST_SHARE = 0.2
_FEWEST_TESTED = 10
_MOST_TESTED = 150
_FEWEST_ERRORS = 3  # with fewer errors there is no back-test


@dataclass(frozen=True, eq=False)
class Backtest:
    """The errors of the chosen and of the naive forecasts on the last curves, one step ahead.

    `squares` and `absolutes` hold, by the forecast's name, the mean squared and the mean absolute error of each curve.
    """

    squares: dict[str, Array]
    absolutes: dict[str, Array]

    @classmethod
    def of(cls, curves: Curves, predictor: Predictor, fit: Fit) -> "Backtest | None":
        """Run the back-test, or return None if the series is too short for it."""
        with suppress(InputError):
            errors = {CHOSEN: forward_errors(predictor, fit, curves, 1, backtest_size(len(curves)))}
            count = len(errors[CHOSEN])
            if count < _FEWEST_ERRORS:
                return None
            naive: dict[str, Predictor] = {"the last curve": LastCurve(), "the mean curve": Mean()}
            season = season_of(curves, "auto").length
            if season > 1:
                naive[f"the curve {season} steps earlier"] = SeasonalNaive(season)
            for name, baseline in naive.items():
                errors[name] = forward_errors(baseline, baseline.fit(curves), curves, 1, count)
            # A naive forecast that does not reach back as far as the chosen one is left out.
            errors = {name: error for name, error in errors.items() if len(error) == count}
            squares = {name: np.mean(error**2, axis=1) for name, error in errors.items()}
            absolutes = {name: np.abs(error).mean(axis=1) for name, error in errors.items()}
            return cls(squares, absolutes)
        return None

    def rows(self) -> list[list[str]]:
        """Return the table for the saved page: a header, and a row for each forecast."""
        chosen_mse = self.squares[CHOSEN].mean()
        rows = [["forecast", "root mean squared error", "mean absolute error", "squared error against this forecast's"]]
        for name, squares in self.squares.items():
            ratio = f"{squares.mean() / chosen_mse:.2f}" if chosen_mse else ""
            rows.append([name, f"{np.sqrt(squares.mean()):.4g}", f"{self.absolutes[name].mean():.4g}", ratio])
        return rows

    def notes(self) -> Iterator[str]:
        """Compare the chosen forecast with the best naive one, and warn if it is worse."""
        chosen = self.squares[CHOSEN]
        naive = {name: squares for name, squares in self.squares.items() if name != CHOSEN}
        best_name = min(naive, key=lambda name: naive[name].mean())
        best = naive[best_name]
        if not best.any():
            yield as_warning(f"{best_name} forecast each of the last {len(chosen)} curves exactly.")
            return
        ratio = chosen.mean() / best.mean()
        is_significant = zero_mean_test(chosen - best, dependent=True).p_value <= 0.05
        caveat = "" if is_significant else " That difference may be chance."
        comparison = (
            f"the last {len(chosen)} curves, one step ahead, its squared error was {ratio:.2f} times that of "
            f"{best_name}"
        )
        if ratio > 1:
            yield as_warning(f"this forecast loses to a naive one. On {comparison}.{caveat}")
        else:
            yield Note(f"On {comparison}, the best naive forecast.{caveat}", "finding")


def backtest_size(n: int) -> int:
    """Return how many of n curves the back-test forecasts."""
    return min(max(round(_TEST_SHARE * n), _FEWEST_TESTED), _MOST_TESTED)


def coverage_note(track: Track, levels: Sequence[float], n: int, horizon: int) -> Iterator[str]:
    """Report the simultaneous and the pointwise coverage that the bands reached on the last curves."""
    tested = np.flatnonzero(~np.isnan(track.whole[0]))[-backtest_size(n) :]
    if not len(tested):
        return
    reached = []
    for level, whole, points in zip(levels, track.whole, track.points, strict=True):
        reached.append(
            f"the {percent(level)} band held {whole[tested].mean():.0%} of them whole, "
            f"and its intervals {points[tested].mean():.0%} of the points"
        )
    ahead = f", {horizon} steps ahead" if horizon > 1 else ""
    yield Note(f"Of the last {len(tested)} curves{ahead}, {'; '.join(reached)}.", "finding")
