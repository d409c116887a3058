"""Numbers that stand for a gap, such as −999. They repeat exactly, and lie far from all other values."""

import re
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from sim.curves.series import Array
from studies.data.layouts.base import CurveMatrix
from studies.data.log import ReadLog
from studies.data.options import ReadOptions
from studies.data.remedies import Ambiguous, as_typed, give

# Runs of nines, eights or sevens, the limits of 16-bit integers, and the fill values of NetCDF.
_USUAL_CODE = re.compile(r"-?(99+|9{2,}8|888+|777+)(\.9+)?|-9\.9+|-?3276[78]|65535|-?(1|9\.96921|3\.40282)e\+(20|3\d)")
_COMMONEST_CODES = (-9999, -999, -99, 999, 9999, -99.99, -999.9)  # looked for inside the range of the data too
_LARGEST_VALUE = 1e100  # the squares of sums of larger values would overflow
_LARGEST_UNUSUAL_CODE = 1e7  # a code that someone made up is short enough to type
_MOST_CODES = 4  # at each end of the range; a file may have one for each reason why a value is missing
_FEWEST_REPEATS = 3  # two equal extremes may be chance
_FEWEST_DISTINCT = 5  # with fewer distinct values the data are classes, whose distances mean nothing
_TAIL = 0.05  # the share of the values whose range shows how far apart extreme data may lie
_REGULAR_SHARE = 0.9  # a value that so many curves have at the same points belongs to the curves


class _Kind(Enum):
    """What a suspicious value is taken for."""

    DATA = auto()
    PERHAPS_CODE = auto()
    CODE = auto()


def with_codes_as_gaps(matrix: CurveMatrix, options: ReadOptions, log: ReadLog) -> CurveMatrix:
    """Turn the named codes, and the usual ones, into NaN. The user is asked about any other value that may be one."""
    values = np.where(np.abs(matrix.values) > _LARGEST_VALUE, np.nan, matrix.values)
    codes = [float(code) for code in options.named_codes]
    values[np.isin(values, codes)] = np.nan
    is_guessing = options.codes is None or bool(codes)
    while is_guessing and (kinds := _possible_codes(values)):
        certain = [value for value, kind in kinds.items() if kind is _Kind.CODE]
        if not certain:
            _ask_about(next(iter(kinds)), values, options, log)
            break
        codes += certain
        values[np.isin(values, certain)] = np.nan

    if codes:
        counts = [f"{code:.9g} ({np.sum(matrix.values == code):,} times)" for code in codes]
        log.conclude("codes", f"Gaps are marked by {', '.join(counts)}.")
    else:
        log.conclude("codes", "No value is taken for a gap.")
    return replace(matrix, values=values, codes=tuple(codes))


def _ask_about(value: float, values: Array, options: ReadOptions, log: ReadLog) -> None:
    """Refuse a value that may be a code. A remark will do for zeros, and for a user who has named codes already."""
    others = values[np.isfinite(values) & (values != value)]
    cause = (
        f"The value {value:.9g} comes {np.sum(values == value):,} times, far from the others ({others.min():.6g} to "
        f"{others.max():.6g})."
    )
    codes = [*options.named_codes, value]
    if value != 0 and options.codes is None:
        raise Ambiguous(cause, give("if it marks gaps", codes=codes), give("if it is data", codes="none"))
    log.remark(f"{cause} It is taken for data; if it marks gaps, give {as_typed({'codes': codes})}.")


def _possible_codes(values: Array) -> dict[float, _Kind]:
    """Return the values that are or may be codes, among the extremes and the commonest codes."""
    ordered = np.sort(values, axis=None)
    ordered = ordered[: np.searchsorted(ordered, np.inf)]  # NaN is sorted last
    distinct = ordered[np.flatnonzero(np.diff(ordered, prepend=-np.inf))]
    if len(distinct) < 2:
        return {}
    candidates = [*distinct[:_MOST_CODES], *distinct[-_MOST_CODES:], *distinct[np.isin(distinct, _COMMONEST_CODES)]]
    suspects = [value for value in dict.fromkeys(candidates) if _is_usual_code(value) or _is_repeated(value, ordered)]
    usual_suspects = [value for value in suspects if _is_usual_code(value)]

    kinds: dict[float, _Kind] = {}
    for value in suspects:
        # Other usual codes, further out or at the opposite end, must not widen the range that it is compared with.
        is_low = value <= distinct[len(distinct) // 2 - 1]
        ignored = [value]
        for other in usual_suspects:
            is_further_out = other < value if is_low else other > value
            is_opposite = (other > 0) == is_low and other in (distinct[0], distinct[-1])
            if is_further_out or is_opposite:
                ignored.append(other)
        others = ordered[~np.isin(ordered, ignored)]
        if not len(others):
            continue
        kind = _kind_of(value, others, values)
        if kind is not _Kind.DATA:
            kinds[float(value)] = kind
    return kinds


def _kind_of(value: float, others: Array, values: Array) -> _Kind:
    """Judge a value by its distance from the sorted `others`. `values` is the whole matrix of curves."""
    distance = max(others[0] - value, value - others[-1])
    spread = others[-1] - others[0]
    steps = np.diff(others)
    resolution = steps[steps > 0].min(initial=np.inf)
    tail_count = int(_TAIL * len(others))
    lower_tail_width = others[tail_count] - others[0]
    upper_tail_width = others[-1] - others[-1 - tail_count]
    tail_width = lower_tail_width if value < others[0] else upper_tail_width

    # A negative value among positive ones is suspect already, so half the distance sets it apart.
    has_other_sign = value < 0 <= others[0]
    least_distance = tail_width if has_other_sign else 2 * tail_width
    is_apart = distance > max(2 * resolution, least_distance)
    is_far = distance > 2 * spread
    is_repeated = np.sum(values == value) >= _FEWEST_REPEATS
    is_measured = np.count_nonzero(steps) + 1 >= _FEWEST_DISTINCT

    if _is_usual_code(value):
        if (value < 0 and distance > spread / 2) or (has_other_sign and is_apart and is_repeated):
            return _Kind.CODE
        if is_far and is_measured and (is_repeated or value >= 999):
            return _Kind.CODE
        is_suspect = is_repeated and is_measured and (is_apart or _is_spike(value, values, others))
    else:
        is_stray_zero = value == 0 and distance > spread / 2
        is_suspect = is_measured and (is_far or (is_apart and (has_other_sign or is_stray_zero)))
    if is_suspect and not _is_at_fixed_points(value, values):
        return _Kind.PERHAPS_CODE
    return _Kind.DATA


def _is_usual_code(value: float) -> bool:
    """Tell whether a value is one that files often use to mark a gap."""
    digits = 9 if abs(value) < 1e12 else 6  # a fill value is exact only to single precision
    return bool(_USUAL_CODE.fullmatch(f"{value:.{digits}g}"))


def _is_repeated(value: float, ordered: Array) -> bool:
    """Tell whether a value could be a made-up code: it comes several times in `ordered`, and is short enough."""
    count = np.searchsorted(ordered, value, "right") - np.searchsorted(ordered, value)
    return bool(count >= _FEWEST_REPEATS and abs(value) < _LARGEST_UNUSUAL_CODE)


def _is_at_fixed_points(value: float, values: Array) -> bool:
    """Tell whether a value mostly stands at the same points, as zeros at night or the radix of a life table do."""
    shares = np.mean(values == value, axis=0)
    return bool(shares[shares >= _REGULAR_SHARE].sum() >= shares.sum() / 2)


def _is_spike(value: float, values: Array, others: Array) -> bool:
    """Tell whether a value inside the range of the others is three times as common as they, and curves jump to it."""
    series = values.ravel()
    is_value = series == value
    mean_count = len(others) / (np.count_nonzero(np.diff(others)) + 1)
    if is_value.sum() < 3 * mean_count or not others[0] <= value <= others[-1]:
        return False
    steps = np.abs(np.diff(series))
    is_known = ~np.isnan(steps)
    is_edge = is_value[1:] != is_value[:-1]
    jumps = steps[is_edge & is_known]
    return bool(len(jumps) and np.median(jumps) > 3 * np.quantile(steps[~is_edge & is_known], 0.9))
