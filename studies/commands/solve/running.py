"""Run `solve`, from Python or from the command line."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from sim.checks import InputError, require_number
from sim.sequential.root import find_root
from sim.sequential.space import Range
from studies.commands.sequential.question import Question
from studies.commands.sequential.simulator import StudySimulator
from studies.commands.sequential.spaces import HOW_TO_GIVE_A_RANGE, Space
from studies.commands.solve.result import Solution
from studies.common.labels import in_words
from studies.config.catalog import ConfigDirs


def solve(
    study: str | Callable[..., Any],
    *,
    config_dir: ConfigDirs = (),
    progress: bool = True,
    **keys: Any,
) -> Solution:
    """Find the value of one key at which a monotone criterion reaches a target, as `ftslab solve` does.

    Parameters
    ----------
    study : str or callable
        Anything that `run` takes. With the other keys it must have a single cell.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    progress : bool, default True
        Whether to show a progress bar.
    **keys
        `space` gives one key its range, such as `{"n": (20, 2000)}`, where two integers make a range of whole numbers.
        `criterion` names what is measured, and `target` is the value that it should have. `budget` is the most
        replications to use in all, 4,000 by default. The other keys are those of the study and of `run`, such as
        `seed`, `jobs` and `out`.

    Returns
    -------
    Solution

    Notes
    -----
    The replications first bracket the crossing, and then gather near it. The 95% interval inverts the test that the
    criterion is on target, as in Fieller (1954), in a regression on the nearby points alone.

    Examples
    --------
    >>> import ftslab
    >>> def z_test(n, rng):
    ...     return {"rejects": rng.normal(0.2 * n**0.5) > 1.96}
    >>> solution = ftslab.solve(z_test, space={"n": (20, 2000)}, criterion="rejects", target=0.8, budget=500, jobs=1)
    >>> solution.interval.lower <= 196 <= solution.interval.upper, solution.reps <= 500
    (True, True)
    """
    return _solve(Question.from_python("solve", study, keys, ["target"], config_dir), progress)


def solve_from_arguments(study: str, arguments: Sequence[str], config_dirs: Sequence[str | Path]) -> Solution:
    """Run `ftslab solve` with these KEY=VALUE arguments."""
    return _solve(Question.from_arguments("solve", study, arguments, ["target"], config_dirs), progress=True)


def _solve(question: Question, progress: bool) -> Solution:
    """Search for the crossing, and write the files."""
    span = _only_range(question.space)
    message = f"solve needs the value that {question.criterion} should have, such as target=0.8."
    target = question.option("target", message)
    require_number("target", target)

    with StudySimulator(question, progress) as simulator:
        root = find_root(simulator, span, target, question.budget)
        if root is None:
            raise simulator.lack_of_values()
        solution = Solution(simulator, span, target, root)
        solution._write()
    return solution


def _only_range(space: Space) -> Range:
    """Return the one range of the space, and refuse any other space."""
    if len(space) > 1:
        raise InputError(f"solve varies one key, not {in_words(list(space))}. Give the others one value each.")
    span = next(iter(space.values()), None)
    if not isinstance(span, Range):
        raise InputError(f"solve needs one key with a range, and not a list of choices. {HOW_TO_GIVE_A_RANGE}")
    return span
