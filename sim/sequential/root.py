"""Find where a monotone criterion meets a target, with a 95% interval, from noisy replications.

The design has three stages.

1. Seven points across the range show the direction of the criterion, whether it is monotone, and whether it can meet
   the target at all.
2. Each of four rounds puts three points inside the bracket, which is the stretch between the nearest points that are
   clearly on either side of the target. Nothing but monotonicity is assumed so far.
3. Each of three rounds spends most of its replications at the estimated root. The rest go to two flanks, which are a
   point on each side of the root, and give the slope.

The interval comes from a regression on the points near the root alone. The window narrows as the budget grows, so
the shape of the curve further away, which biases a global fit such as a probit, does not matter.
"""

import math
from dataclasses import dataclass

import numpy as np

from sim.curves.series import Array
from sim.inference.intervals import LEVEL, Interval
from sim.sequential.monotone import Curve
from sim.sequential.samples import Samples, Simulator, pooled_variance
from sim.sequential.space import Point, Range

_SURVEY_POINTS = 7  # the points of the first stage
# The shares of the budget for the first stage, and for each round of the second and of the third.
_SURVEY_SHARE = 0.14
_BRACKETING_SHARES = (0.05, 0.05, 0.05, 0.05)
_LOCAL_SHARES = (0.16, 0.22, 1.0)  # the last round takes what is left
_CENTRE_PARTS = 3  # in the third stage the root gets so many parts of a round's replications, and each flank gets one
_DIGITS = 7  # the digits to which a value is rounded; a steep criterion needs finely spaced values

# The criterion on a flank differs from the target by this many standard errors of the whole budget. Nearer flanks leave
# the slope uncertain, and further ones reach where the curve has another slope.
_FLANK_ERRORS = 7.0
_FLANK_OF_A_RATE = 0.7  # and by at most this part of a rate's distance from 0 or 1, where the curve bends most
_WINDOW = 4.0  # the regression uses the points within this many flank distances of the root
_BEND = 0.5  # the prior standard deviation of the departure from a line on a flank, as a part of the line's rise
_LACK_OF_FIT = 0.001  # below this p-value the regression is not trusted, as at a jump of the criterion
_GRID_POINTS = 801  # the positions in the window at which the regression is evaluated


@dataclass(frozen=True)
class Root:
    """Where the criterion meets the target. `value` and `interval` are None if it does not do so in the range.

    For an integer key, `value` is the first whole number at or after the crossing, and the interval is rounded
    outwards. `may_be_lower` and `may_be_higher` say that the interval stops only because the usable range does.
    `turns_at` is a value near which the criterion clearly changes direction. The root is then its first crossing.
    """

    value: float | None
    interval: Interval | None
    rises: bool
    turns_at: float | None
    may_be_lower: bool = False
    may_be_higher: bool = False


def find_root(simulate: Simulator, span: Range, target: float, budget: int) -> Root | None:
    """Spend at most `budget` replications to find the value in `span` at which the criterion's mean is `target`.

    The result is None if no replication of the first round succeeds.
    """
    samples = Samples(simulate, budget)
    samples.draw_evenly(_points_at(span, np.linspace(0, 1, _SURVEY_POINTS)), _SURVEY_SHARE)
    if not samples.values:
        return None

    for share in _BRACKETING_SHARES:
        lower, upper = _rising_curve(samples, span, target).bracket()
        lower, upper = _reaching_failures(samples, span, lower, upper)
        if lower == upper:  # an end of the range is clearly on the wrong side of the target
            break
        quartiles = np.linspace(lower, upper, 5)[1:-1]
        samples.draw_evenly(_points_at(span, quartiles), share)

    for share in _LOCAL_SHARES:
        curve = _rising_curve(samples, span, target)
        lower, upper = curve.bracket()
        if lower == upper:
            break
        flank = _flank_distance(curve, target, budget)
        centre, _, _ = _locate(curve, flank)
        samples.draw_evenly(_local_design(span, curve, centre, flank), share)

    return _conclude(samples, span, target)


def _points_at(span: Range, positions: Array) -> list[Point]:
    return [(span.value_at(position, _DIGITS),) for position in positions]


def _rising_curve(samples: Samples, span: Range, target: float) -> Curve:
    """Return the monotone stretch of the estimates in which the root is sought, mirrored if it falls."""
    curve = Curve.of(samples, span, target).first_monotone_part()
    return curve if curve.rises() else curve.mirrored()


def _reaching_failures(samples: Samples, span: Range, lower: float, upper: float) -> tuple[float, float]:
    """Stretch an empty bracket at the last usable point to the next point, at which every replication failed.

    The root may lie between the two, as when a method needs a few more curves than the lower end of the range.
    """
    if lower < upper:
        return lower, upper
    usable = [span.position_of(value) for (value,) in samples.values]
    tried = [span.position_of(value) for (value,) in samples.tried]
    if lower == min(usable):
        lower = max((position for position in tried if position < lower), default=lower)
    if upper == max(usable):
        upper = min((position for position in tried if position > upper), default=upper)
    return lower, upper


def _flank_distance(curve: Curve, target: float, budget: int) -> float:
    """Return how far from the root the flanks lie, from the mean slope and the variance within the bracket."""
    lower, upper = curve.bracket()
    is_inside = (lower <= curve.positions) & (curve.positions <= upper)
    rise = _FLANK_ERRORS * math.sqrt(_variance(curve.part(is_inside)) / budget)
    if curve.rate_variance is not None:
        rise = min(rise, _FLANK_OF_A_RATE * min(target, 1 - target))
    rise_of_bracket = np.ptp(curve.isotonic()[is_inside])
    part_of_bracket = rise / rise_of_bracket if rise_of_bracket > 0 else math.inf
    # The lower limit keeps the points apart when there is next to no noise.
    return float(np.clip(part_of_bracket, 1 / 16, 1 / 2)) * (upper - lower)


def _variance(curve: Curve) -> float:
    """Return the variance of one replication near the root. That of a rate is known there."""
    if curve.rate_variance is not None:
        return curve.rate_variance
    return pooled_variance(curve.counts, curve.variances)


def _local_design(span: Range, curve: Curve, centre: float, flank: float) -> list[Point]:
    """Return the flanks and, several times, the centre. Coarse whole numbers give the two neighbours of the root."""
    wanted = [centre - flank] + [centre] * _CENTRE_PARTS + [centre + flank]
    positions = np.clip(wanted, curve.positions[0], curve.positions[-1])
    points = _points_at(span, positions)
    if span.is_integer and len(set(points)) < 3:
        before = min(math.floor(span.number_at(centre)), round(span.high) - 1)
        return [(before,), (before + 1,)]
    return points


def _locate(curve: Curve, flank: float) -> tuple[float, float, float]:
    """Return the position of the root, and the nearest positions on each side at which it is ruled out.

    Within the window these come from the regression, by inverting the test that the criterion is on target, as in
    Fieller's (1954) interval. The regression is never extrapolated: beyond the window, the bracket applies.
    """
    root = curve.crossing()
    lower, upper = curve.bracket()
    is_below, is_above = curve.clear_sides()
    if lower == upper or np.all(is_below | is_above):  # no point is near the target, so the criterion may jump over it
        return root, lower, upper
    for _ in range(2):  # the second window is centred on the first regression's root
        band = _regression_band(_window(curve, root, flank), root, flank)
        if band is None:
            return curve.crossing(), lower, upper
        grid, fitted, margins = band
        root = float(np.clip(grid[np.argmin(np.abs(fitted))], lower, upper))
    lower = grid[(fitted < -margins) & (grid <= root)].max(initial=lower)
    upper = grid[(fitted > margins) & (grid >= root)].min(initial=upper)
    return root, float(lower), float(upper)


def _window(curve: Curve, centre: float, flank: float) -> Curve:
    """Return the points near the centre, with at least the nearest one on each side."""
    is_near = np.abs(curve.positions - centre) <= _WINDOW * flank
    following = int(np.searchsorted(curve.positions, centre))
    is_near[max(following - 1, 0) : following + 1] = True
    return curve.part(is_near)


def _regression_band(window: Curve, centre: float, flank: float) -> tuple[Array, Array, Array] | None:
    """Fit a smoothing spline to the excess, and return a grid of positions, the fit there, and its 95% margins.

    The model is a + b·t + w(t), where t is the distance from the centre in units of `flank`, and the bend w is an
    integrated Brownian motion on each side (Wahba 1978). Its scale is proportional to the slope b, so the margins allow
    for a bend that the data are too few to show. The result is None if nothing can be fitted, or if the fit is clearly
    wrong.
    """
    from scipy.special import chdtrc, stdtrit

    variance = _variance(window)
    rounding = 1e-12 * np.abs(window.excess).max()
    if len(window.positions) < 2 or math.sqrt(variance) <= rounding:
        return None
    grid = np.linspace(window.positions[0], window.positions[-1], _GRID_POINTS)
    visited = (window.positions - centre) / flank
    wanted = (grid - centre) / flank
    slope = np.polyfit(visited, window.excess, 1, w=np.sqrt(window.counts))[0]
    bend_variance = (_BEND * slope) ** 2

    # Generalised least squares gives the line, and kriging adds the bend.
    design = np.vander(visited, 2)
    covariance = bend_variance * _bend_covariance(visited[:, None], visited) + np.diag(variance / window.counts)
    precision = np.linalg.pinv(covariance, hermitian=True)
    line_covariance = np.linalg.pinv(design.T @ precision @ design, hermitian=True)
    line = line_covariance @ design.T @ precision @ window.excess
    residuals = window.excess - design @ line
    residual_degrees = max(len(visited) - 2, 1)
    lack_of_fit_p_value = chdtrc(residual_degrees, residuals @ precision @ residuals)
    if lack_of_fit_p_value < _LACK_OF_FIT:
        return None
    cross_covariance = bend_variance * _bend_covariance(wanted[:, None], visited)
    weights = cross_covariance @ precision
    fitted = np.vander(wanted, 2) @ line + weights @ residuals

    # The variance of the fit is that of the estimated line plus that of the bend which the data leave open.
    left_to_line = np.vander(wanted, 2) - weights @ design
    error_of_line = np.sum(left_to_line @ line_covariance * left_to_line, axis=1)
    error_of_bend = bend_variance * _bend_covariance(wanted, wanted) - np.sum(weights * cross_covariance, axis=1)
    degrees = max(np.sum(window.counts - 1), 1)
    critical = stdtrit(degrees, (1 + LEVEL) / 2)
    return grid, fitted, critical * np.sqrt(np.maximum(error_of_line + error_of_bend, 0))


def _bend_covariance(first: Array, second: Array) -> Array:
    """Return the covariance of integrated Brownian motion that leaves 0 in both directions, with variance 1 at ±1."""
    nearer = np.minimum(np.abs(first), np.abs(second))
    further = np.maximum(np.abs(first), np.abs(second))
    return np.where(first * second > 0, nearer**2 * (3 * further - nearer) / 2, 0.0)


def _conclude(samples: Samples, span: Range, target: float) -> Root:
    """Estimate the root and its interval from all replications, and convert their positions to values of the key."""
    whole = Curve.of(samples, span, target)
    turn = whole.turning_point()
    turns_at = None
    if turn is not None:
        (turns_at,) = sorted(samples.values)[turn]
    rises = whole.first_monotone_part().rises()
    curve = _rising_curve(samples, span, target)
    root, lower, upper = _locate(curve, _flank_distance(curve, target, samples.budget))
    if lower == upper:
        return Root(None, None, rises, turns_at)

    is_below, is_above = curve.clear_sides()
    may_be_lower = bool(lower == curve.positions[0] and not is_below[0])
    may_be_higher = bool(upper == curve.positions[-1] and not is_above[-1])
    value = span.number_at(root)
    interval = Interval(span.number_at(lower), span.number_at(upper))
    if span.is_integer:
        # Rounding first undoes the error of the conversion to a position and back.
        value = math.ceil(round(value, 6))
        interval = Interval(math.floor(round(interval.lower, 6)), math.ceil(round(interval.upper, 6)))
    return Root(value, interval, rises, turns_at, may_be_lower, may_be_higher)
