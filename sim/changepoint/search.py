"""The greedy search for steps in the mean, in a batch of series (B, n, d) at once.

A series' `edges` are 0, its changes and n, in order. Where no further split fits, an edge is repeated.
"""

from functools import lru_cache

import numpy as np

from sim.curves.series import Array

_SHRINK = 2**-0.5  # the ratio of the intervals' lengths from one layer to the next
_SPLITS = 6  # the splits that are tried in each interval; placing a change anew then tries every curve


class Search:
    """The state of the search in B series.

    `sums` (B, n + 1, d) are their partial sums, and `edges` (B, k + 2) hold the k changes so far.
    """

    def __init__(self, series: Array, changes: tuple[int, ...], shortest: int) -> None:
        count, n, _ = series.shape
        self.series = series
        self.shortest = shortest
        self.sums = np.pad(np.cumsum(series, axis=1), ((0, 0), (1, 0), (0, 0)))
        self.edges = np.tile([0, *changes, n], (count, 1))
        for position in range(1, len(changes) + 1):
            self._place_anew(position)

    def gains(self, steps: int, order: int) -> tuple[Array, list[Array]]:
        """Add a change `steps` times. Return the fall in deviance after each (B, steps), and the edges after each."""
        starts, splits, stops = _seeded_splits(self.series.shape[1], self.shortest)
        explained = _explained_squares(
            self.sums[:, starts], self.sums[:, splits], self.sums[:, stops], starts, splits, stops
        )
        before = self._deviance(order)
        gains = []
        edges_by_step = []
        for _ in range(steps):
            segment = _segments(self.edges, self.series.shape[1])
            is_open = segment[:, starts] == segment[:, stops - 1]  # the intervals that hold no change yet
            best = np.where(is_open, explained, -1).argmax(axis=1)
            split = np.where(is_open.any(axis=1), splits[best], 0)
            self.edges = np.sort(np.column_stack([self.edges, split]), axis=1)
            for position in self._around(split):
                self._place_anew(position)
            gains.append(before - self._deviance(order))
            edges_by_step.append(self.edges.copy())
        return np.column_stack(gains), edges_by_step

    def _around(self, split: Array) -> list[Array]:
        """Return the positions among the edges that are placed anew: the new split, its neighbours, and it again."""
        position = np.argmax(self.edges == split[:, None], axis=1)
        return [np.clip(position + shift, 1, self.edges.shape[1] - 2) for shift in (0, -1, 1, 0)]

    def _place_anew(self, position: Array | int) -> None:
        """Move one change of each series to the best split between its neighbours."""
        rows = np.arange(len(self.edges))
        starts = self.edges[rows, position - 1]
        stops = self.edges[rows, position + 1]
        splits = np.arange(self.sums.shape[1])
        fits = (splits >= starts[:, None] + self.shortest) & (splits <= stops[:, None] - self.shortest)
        at_start = self.sums[rows, starts, None]
        at_stop = self.sums[rows, stops, None]
        explained = _explained_squares(at_start, self.sums, at_stop, starts[:, None], splits, stops[:, None])
        current = self.edges[rows, position]
        may_move = fits[rows, current]  # a repeated edge, or a given change near an end, stays
        best = np.where(fits, explained, -1).argmax(axis=1)
        self.edges[rows, position] = np.where(may_move, best, current)

    def _deviance(self, order: int) -> Array:
        """Minus twice the log-likelihood (B,) of an autoregression around the steps, up to a constant."""
        residuals = self.series - step_means(self.sums, self.edges)
        _, n, d = residuals.shape
        windows = np.concatenate([residuals[:, lag : n - order + lag] for lag in range(order + 1)], axis=2)
        gram = windows.mT @ windows + 1e-10 * np.eye((order + 1) * d)
        # The determinant of the errors' sums of squares is that of the whole windows over that of their lags.
        of_windows = np.linalg.slogdet(gram).logabsdet
        of_lags = np.linalg.slogdet(gram[:, :-d, :-d]).logabsdet
        return (n - order) * (of_windows - of_lags)


def step_means(sums: Array, edges: Array) -> Array:
    """Each curve's mean (B, n, d) between its two edges, from the partial `sums`."""
    rows = np.arange(len(edges))[:, None]
    totals = np.diff(sums[rows, edges], axis=1)
    lengths = np.maximum(np.diff(edges, axis=1), 1)
    means = totals / lengths[:, :, None]
    return means[rows, _segments(edges, sums.shape[1] - 1)]


def _segments(edges: Array, n: int) -> Array:
    """The number (B, n) of the segment that each curve lies in."""
    return np.sum(edges[:, 1:, None] <= np.arange(n), axis=1)


def _explained_squares(
    at_start: Array, at_split: Array, at_stop: Array, start: Array, split: Array, stop: Array
) -> Array:
    """The sum of squares that a split explains, from the partial sums at its three places."""
    length = np.maximum(stop - start, 1)
    bridge = at_split - at_start - ((split - start) / length)[..., None] * (at_stop - at_start)
    return np.einsum("btd,btd->bt", bridge, bridge) * length / np.maximum((split - start) * (stop - split), 1)


@lru_cache(16)
def _seeded_splits(n: int, shortest: int) -> tuple[Array, Array, Array]:
    """Return the start, the split and the stop of each candidate in the seeded intervals.

    Each layer of intervals is shorter than the one before, and its intervals overlap by half.
    """
    trials = set()
    length = float(n)
    while length >= min(2 * shortest, n):
        size = round(length)
        margin = min(shortest, size // 2)
        side_by_side = round(n / length + 0.49)  # the intervals that cover the series without overlapping
        for start in np.linspace(0, n - size, 2 * side_by_side - 1).round().astype(int):
            stop = start + size
            splits = np.linspace(start, stop, _SPLITS + 2)[1:-1].round().astype(int)
            splits = np.clip(splits, start + margin, stop - margin)
            trials |= {(start, split, stop) for split in splits}
        length *= _SHRINK
    starts, splits, stops = np.array(sorted(trials)).T
    return starts, splits, stops
