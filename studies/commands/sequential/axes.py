"""An axis of a figure along one key of a space."""

from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from sim.sequential.space import Choices, Dimension
from studies.common.labels import label

_MOST_TICKS = 6
_LONGEST_TICK_LABEL = 24  # characters
_WIDEST_FOR_FINE_TICKS = 200  # the ratio of a range's ends up to which there is room for ticks at 1, 2 and 5


def lay_out_key(axis: Axis, key: str, dimension: Dimension) -> None:
    """Label an axis, and give it the scale on which the design explores the key."""
    axis.set_label_text(key)
    if isinstance(dimension, Choices):
        tick_labels = [label(option)[:_LONGEST_TICK_LABEL] for option in dimension.options]
        axis.set_ticks(range(len(tick_labels)), tick_labels)
    elif dimension.is_logarithmic:
        set_scale = axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale
        set_scale("log")
        if dimension.high <= _WIDEST_FOR_FINE_TICKS * dimension.low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    else:
        axis.set_major_locator(MaxNLocator(_MOST_TICKS, integer=dimension.is_integer, steps=[1, 2, 5, 10]))
