"""Any R function as a Python callable."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sim.curves.series import Curves, Seed
from sim.randomness import rng_for
from studies.rivals.component import RComponent
from studies.rivals.values import as_dict


@dataclass(frozen=True, kw_only=True, eq=False)
class RFunction(RComponent):
    """Any function in R, to call from Python or to run as a study's experiment.

    A call passes its arguments to R by position and by name, and returns a dict under R's names. Its values are
    numbers, labels, vectors and matrices, which are pandas objects where R gives them names. A result without names is
    the entry `value`. The keyword `rng` seeds R's generator. In a study it is the replication's stream by default.

    Parameters
    ----------
    function : str
        The name of the R function.
    source : path, optional
        The R file that defines it. In a YAML file, a relative path is looked for in the lab first.
    package : str, optional
        The R package that has it.
    arguments : dict, optional
        Values for its arguments, by name. Those of a call, or a study's keys, replace them.
    transpose : bool, default False
        Whether the function takes `Curves` with a column for each curve, rather than a row.

    Notes
    -----
    As an experiment, the function computes one replication, and its R arguments are the study's keys. An argument
    called `curves` receives the series of the keys `process` and `n`, or of `data`. If it returns the results of
    several methods under their names, the key `method` makes them an axis, and one call serves all of them.

    Examples
    --------
    >>> import ftslab
    >>> ftslab.RFunction(package="stats", function="quantile", arguments={"probs": [0.1, 0.9]}).name
    'quantile'
    """

    def __call__(self, /, *positional: Any, rng: Seed = None, **named: Any) -> dict[str, Any]:
        if rng is None:
            rng = rng_for(self.__call__)["rng"]
        return self._with_arguments(named, rng, positional)

    def _with_arguments(self, named: Mapping[str, Any], rng: Seed, positional: Sequence[Any] = ()) -> dict[str, Any]:
        """Call the function with arguments in a dict, where one of them may itself be called `rng`."""
        arguments = [self._laid_out(value) for value in positional]
        keywords = {name: self._laid_out(value) for name, value in named.items()}
        return as_dict(self._call(arguments, rng, keywords))

    def _laid_out(self, value: Any) -> Any:
        """Turn `Curves` into the matrix that the function takes. Any other argument stays as it is."""
        return self._transposed_if_asked(value.values) if isinstance(value, Curves) else value
