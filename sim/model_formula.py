"""The definition of a process as a paper would print it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ModelFormula:
    r"""The definition of a process in sentences and LaTeX, which it declares as its trait `formula`.

    `Results.describe` prints it with the values that the symbols had in a run. It enters no record's key.

    Parameters
    ----------
    text : str
        Whole sentences, with LaTeX between `$` signs, or between `$$` for a line of its own. The built-in processes
        write X_t(u) for curve t = 1, 2, … at the point u, and need no LaTeX package.
    symbols : dict, optional
        The LaTeX symbol of each setting, by the setting's name. Its value is the process's attribute of that name.
    components : dict, optional
        The objects that the text refers to, such as an inner process, by the words that introduce each. They are
        described in turn. One under the empty name continues the text.
    values : dict, optional
        The values of those `symbols` that are not attributes of the process.

    Examples
    --------
    >>> import ftslab
    >>> class Scaled:
    ...     formula = ftslab.ModelFormula(r"The curves are $X_t = \sigma W_t$ for Brownian motions.", {"sd": r"\sigma"})
    ...     sd = 2.0
    >>> list(ftslab.traits_of(Scaled()).formula.symbols)
    ['sd']
    """

    text: str
    symbols: Mapping[str, str] = field(default_factory=dict)
    components: Mapping[str, object] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)


# Sentences that the formulas of many processes share.
ON_EVEN_GRID = "The curves are evaluated at $J$ equally spaced points of $[0, 1]$."
AFTER_BURN_IN = "The recursion starts from zero, and its first $n_0$ curves are discarded."
GRID_AND_BURN_IN = {"points": "J", "burn_in": "n_0"}
FOURIER_FUNCTIONS = r"$1, \sqrt{2} \sin(2 \pi u), \sqrt{2} \cos(2 \pi u), \sqrt{2} \sin(4 \pi u), \ldots$"
