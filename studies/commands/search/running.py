"""Run `search`, from Python or from the command line."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sim.checks import InputError
from sim.curves.series import Array
from sim.sequential.space import Point
from sim.sequential.worst import find_worst
from studies.commands.search.goal import OPTIONS, Goal
from studies.commands.search.result import WorstCase
from studies.commands.sequential.question import Question
from studies.commands.sequential.simulator import StudySimulator
from studies.commands.sequential.spaces import setting_in_words
from studies.config.catalog import ConfigDirs


def search(
    study: str | Callable[..., Any],
    *,
    config_dir: ConfigDirs = (),
    progress: bool = True,
    **keys: Any,
) -> WorstCase:
    """Find the setting at which a criterion is worst, as `ftslab search` does.

    Parameters
    ----------
    study : str or callable
        Anything that `run` takes. With the other keys it must have a single cell at each setting.
    config_dir : path or list of paths, optional
        Where your own YAML files and modules are.
    progress : bool, default True
        Whether to show a progress bar.
    **keys
        `space` has the keys to vary. A tuple such as `(0.0, 0.95)` is a range, of whole numbers if both ends are
        integers, and a list is a set of choices.
        `criterion` names what is measured. The worst setting is the farthest from the criterion's target, or from
        `best`, which is `lowest`, `highest` or a number. `within`, or `at_least` and `at_most`, say which values are
        acceptable. `budget` is the most replications to use in all, 4,000 by default. The other keys are those of the
        study and of `run`, such as `seed`, `jobs` and `out`.

    Returns
    -------
    WorstCase

    Notes
    -----
    The design is successive halving (Karnin, Koren and Somekh 2013) from a Sobol sequence, with a smoother that ranks
    the points and proposes new ones. The estimate and its interval come from fresh replications at the chosen setting.

    Examples
    --------
    >>> import ftslab
    >>> def interval(shift, rng):
    ...     return {"covers": abs(rng.normal(shift)) < 1.96}
    >>> hard = ftslab.search(interval, space={"shift": (0.0, 2.0)}, criterion="covers", best=0.95, budget=400, jobs=1)
    >>> hard.worst["shift"] > 1.5, hard.interval.upper < 0.9
    (True, True)
    """
    return _search(Question.from_python("search", study, keys, OPTIONS, config_dir), progress)


def search_from_arguments(study: str, arguments: Sequence[str], config_dirs: Sequence[str | Path]) -> WorstCase:
    """Run `ftslab search` with these KEY=VALUE arguments."""
    return _search(Question.from_arguments("search", study, arguments, OPTIONS, config_dirs), progress=True)


def _search(question: Question, progress: bool) -> WorstCase:
    """Search for the worst setting, and write the files."""
    goal = Goal.of(question.options, question.criterion)

    with StudySimulator(question, progress, check_criterion=goal.applied_to) as simulator:

        def differences(counts: Mapping[Point, int]) -> dict[Point, Array]:
            """Run one round, and return the criterion's values less its nominal value at each point."""
            batches = simulator(counts)
            _require_one_direction(simulator, goal)
            for point in batches.keys() & simulator.criteria.keys():
                batches[point] = batches[point] - goal.reference(simulator.criteria[point])
            return batches

        def badness(means: Array) -> Array:
            declared = next(iter(simulator.criteria.values()))  # any will do, since all have one direction
            return goal.badness(declared, means)

        rng = np.random.default_rng(simulator.plan.design.seed)
        worst = find_worst(differences, list(question.space.values()), badness, question.budget, rng)
        if worst is None:
            raise simulator.lack_of_values()
        result = WorstCase(simulator, goal, worst)
        result._write()
    return result


def _require_one_direction(simulator: StudySimulator, goal: Goal) -> None:
    """Refuse settings that cannot be ranked together, such as a test's size and its power.

    Their targets must all be `lowest`, all `highest`, or all numbers. The numbers may differ, as two levels do.
    """
    examples: dict[str, str] = {}  # for each direction, the first setting that has it
    for point, declared in simulator.criteria.items():
        target = goal.applied_to(declared).target
        direction = f"when it is {target}" if isinstance(target, str) else "near a given value"
        if direction not in examples:
            examples[direction] = setting_in_words(simulator.setting(point))
    if len(examples) > 1:
        meanings = ", but ".join(f"{direction} at {setting}" for direction, setting in examples.items())
        raise InputError(
            f"{simulator.question.criterion} has different meanings in this space: it is best {meanings}. "
            "Give best=highest or best=lowest to rank all settings alike, or search each kind of setting apart."
        )
