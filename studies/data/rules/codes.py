"""Numbers that stand for a gap: they repeat exactly, and lie far from all others."""

import re
from dataclasses import replace

import numpy as np

from sim.curves.series import Array
from studies.data.account import Account, Doubt, Offer, offer
from studies.data.layouts.base import Layout
from studies.data.options import ReadOptions

_USUAL = re.compile(r"-?(99+|9{2,}8|888+|777+)(\.9+)?|-9\.9+|-?3276[78]|65535|-?(1|9\.96921|3\.40282)e\+(20|3\d)")
_LARGEST = 1e100  # squares of sums must not overflow
_LARGEST_UNUSUAL = 1e7
_MOST_CODES = 4  # at each end
_FEWEST_REPEATS = 3
_FEWEST_OTHERS = 5  # distinct values; with fewer the data are classes, not measurements
_TAIL = 0.05
_REGULAR = 0.9  # a value that so many curves have at the same points belongs to the curves


def with_codes_as_gaps(layout: Layout, options: ReadOptions, account: Account) -> Layout:
    """The named codes, and the usual ones such as −999, are gaps. Any other such value is asked about."""
    values = np.where(np.abs(layout.values) > _LARGEST, np.nan, layout.values)
    codes = [float(code) for code in options.named_codes]
    values[np.isin(values, codes)] = np.nan
    is_guessing = options.codes is None or bool(codes)
    while is_guessing and (found := _far_values(values)):
        certain = [value for value, is_certain in found if is_certain]
        if not certain:
            _ask(found[0][0], values, options, account)
            break
        codes += certain
        values[np.isin(values, certain)] = np.nan
    counts = [f"{code:.9g} ({np.sum(layout.values == code):,} times)" for code in codes]
    account.found("codes", f"Gaps are marked by {', '.join(counts)}." if codes else "No value is taken for a gap.")
    return replace(layout, values=values, codes=tuple(codes))


def _ask(value: float, values: Array, options: ReadOptions, account: Account) -> None:
    """Zeros may be real, and someone who names codes has looked at the data. Then a remark will do."""
    others = values[np.isfinite(values) & (values != value)]
    cause = (
        f"The value {value:.9g} comes {np.sum(values == value):,} times, far from the others ({others.min():.6g} to "
        f"{others.max():.6g})."
    )
    codes = [*options.named_codes, value]
    written = f"codes=[{','.join(f'{code:.12g}' for code in codes)}]"
    if value == 0 or options.codes is not None:
        account.remark(f"{cause} It is taken for data; if it marks gaps, give {written}.")
        return
    raise Doubt(
        cause, Offer(f"give {written} if it marks gaps", [{"codes": codes}]), offer("if it is data", codes="none")
    )


def _far_values(values: Array) -> list[tuple[float, bool]]:
    """The suspects, each with whether it is certainly a code."""
    ordered = np.sort(values, axis=None)
    ordered = ordered[: np.searchsorted(ordered, np.inf)]
    distinct = ordered[np.flatnonzero(np.diff(ordered, prepend=-np.inf))]
    if len(distinct) < 2:
        return []
    ends = [*distinct[:_MOST_CODES], *distinct[-_MOST_CODES:]]
    inner = distinct[np.isin(distinct, [-9999, -999, -99, 999, 9999, -99.99, -999.9])]
    suspects = [value for value in dict.fromkeys([*ends, *inner]) if _is_usual(value) or _is_repeated(value, ordered)]
    found = []
    for value in suspects:
        is_low = value <= distinct[len(distinct) // 2 - 1]
        beyond = [
            other
            for other in suspects
            if _is_usual(other) and other != value and (other < value if is_low else other > value)
        ]
        opposite = [
            other
            for other in suspects
            if _is_usual(other) and (other > 0) == is_low and other != value and other in distinct[[0, -1]]
        ]
        others = ordered[~np.isin(ordered, [value, *beyond, *opposite])]
        if len(others) and (verdict := _verdict(value, others, values)) is not None:
            found.append((float(value), verdict))
    return found


def _verdict(value: float, others: Array, values: Array) -> bool | None:
    """True for a code, False if it may be one, and None for data. `others` are sorted."""
    gap = max(others[0] - value, value - others[-1])
    spread = others[-1] - others[0]
    tail = int(_TAIL * len(others))
    steps = np.diff(others)
    tail_width = others[tail] - others[0] if value < others[0] else others[-1] - others[-1 - tail]
    has_other_sign = value < 0 <= others[0]
    resolution = steps[steps > 0].min(initial=np.inf)
    is_apart = gap > max(2 * resolution, tail_width if has_other_sign else 2 * tail_width)
    is_repeated = np.sum(values == value) >= _FEWEST_REPEATS
    is_measured = np.count_nonzero(steps) >= _FEWEST_OTHERS - 1
    if _is_usual(value):
        if (gap > spread / 2 and value < 0) or (has_other_sign and is_apart and is_repeated):
            return True
        if gap > 2 * spread and is_measured and (is_repeated or value >= 999):
            return True
        return (
            False
            if is_repeated
            and is_measured
            and (is_apart or _is_spike(value, values, others))
            and not _is_regular(value, values)
            else None
        )
    is_far = gap > 2 * spread or (is_apart and (has_other_sign or (value == 0 and gap > spread / 2)))
    return False if is_far and is_measured and not _is_regular(value, values) else None


def _is_usual(value: float) -> bool:
    return bool(_USUAL.fullmatch(f"{value:.9g}" if abs(value) < 1e12 else f"{value:.6g}"))


def _is_repeated(value: float, ordered: Array) -> bool:
    count = np.searchsorted(ordered, value, "right") - np.searchsorted(ordered, value)
    return bool(count >= _FEWEST_REPEATS and abs(value) < _LARGEST_UNUSUAL)


def _is_regular(value: float, values: Array) -> bool:
    """As zeros at night are, or the radix of a life table."""
    shares = np.mean(values == value, axis=0)
    return bool(shares[shares >= _REGULAR].sum() >= shares.sum() / 2)


def _is_spike(value: float, values: Array, others: Array) -> bool:
    """Within the range of the others: whether it is far commoner than they are, and curves jump to it."""
    series = values.ravel()
    is_value = series == value
    if (
        is_value.sum() < 3 * len(others) / (np.count_nonzero(np.diff(others)) + 1)
        or others[0] > value
        or value > others[-1]
    ):
        return False
    steps = np.abs(np.diff(series))
    is_edge = is_value[1:] != is_value[:-1]
    known = ~np.isnan(steps)
    edges = steps[is_edge & known]
    return bool(len(edges) and np.median(edges) > 3 * np.quantile(steps[~is_edge & known], 0.9))
