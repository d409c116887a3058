"""What a user asks of `solve` or `search`: a study, the space to explore, the study's keys and the command's own."""

import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from sim.checks import InputError, require_count
from sim.sequential.samples import SMALLEST_BUDGET
from sim.sequential.space import Choices
from studies.commands.sequential.spaces import (
    HOW_TO_GIVE_A_RANGE,
    Space,
    choices,
    space_as_arguments,
    space_from_python,
    split_ranges,
)
from studies.common.labels import is_plain, label
from studies.common.notes import Note
from studies.config.catalog import ConfigDirs, as_directories
from studies.config.load import take_own_keys
from studies.config.options import RUN_KEYS
from studies.config.overrides import Overrides, as_arguments, from_python, parse, single

DEFAULT_BUDGET = 4000
_LARGEST_BUDGET = 2**31 - 1  # replications are numbered by 32-bit integers
_KEYS_OF_FIXED_DESIGNS = ("reps", "precision", "max_time", "shard", "stop")
_COMMON_KEYS = ("criterion", "budget")


@dataclass(frozen=True)
class Question:
    """One call of `solve` or `search`.

    `name` is that of the command. `keys` go to the study at every setting. `options` are the command's own keys,
    apart from `criterion` and `budget`.

    `command` repeats the question on the command line. It is empty if Python objects take part. `notes` say
    which of the command's keys have gone to a parameter of the user's with the same name.
    """

    name: str
    study: Any
    space: Space
    keys: Overrides
    criterion: str
    budget: int
    options: dict[str, Any]
    config_dirs: Sequence[str | Path]
    command: str
    notes: list[Note]

    @classmethod
    def from_python(
        cls, name: str, study: Any, keys: Mapping[str, Any], option_names: Collection[str], config_dirs: ConfigDirs
    ) -> Self:
        """Read the keyword arguments of the function `name`, whose own further keys are `option_names`."""
        directories = as_directories(config_dirs)
        given = from_python(keys)
        command_key_names = {"space", *_COMMON_KEYS, *option_names}
        command_keys, study_keys, notes = take_own_keys(study, given, command_key_names, directories)
        if "space" not in command_keys:
            raise _missing_key_error(f"{name} needs a space to explore. {HOW_TO_GIVE_A_RANGE}", notes)
        space = space_from_python(single(command_keys, "space"))
        del command_keys["space"]
        # The command line has no key `space`, since each range is an argument of its own there.
        given.pop("study.space" if "study.space" in given else "space")
        command = _command_line(name, study, space, given, directories)
        return cls._checked(name, study, space, study_keys, command_keys, directories, command, notes)

    @classmethod
    def from_arguments(
        cls,
        name: str,
        study: str,
        arguments: Sequence[str],
        option_names: Collection[str],
        config_dirs: Sequence[str | Path],
    ) -> Self:
        """Read the KEY=VALUE arguments of the command `name`. A study's key with several values is a set of choices."""
        space, rest = split_ranges(arguments)
        given = parse(rest)
        command_keys, study_keys, notes = take_own_keys(study, given, {*_COMMON_KEYS, *option_names}, config_dirs)
        keys_with_choices = [key for key, values in study_keys.items() if len(values) > 1 and key not in space]
        for key in keys_with_choices:
            space[key] = choices(key, study_keys.pop(key))
            del given[key]
        if not space:
            raise InputError(f"{name} needs a key with a range. {HOW_TO_GIVE_A_RANGE}")
        command = _command_line(name, study, space, given, config_dirs)
        return cls._checked(name, study, space, study_keys, command_keys, config_dirs, command, notes)

    @classmethod
    def _checked(
        cls,
        name: str,
        study: Any,
        space: Space,
        keys: Overrides,
        command_keys: Overrides,
        config_dirs: Sequence[str | Path],
        command: str,
        notes: list[Note],
    ) -> Self:
        """Make the question, and refuse keys that contradict each other or have no meaning for the command."""
        for key in keys.keys() & space.keys():
            raise InputError(f"{key} has both a range and a value. Leave one of them out.")
        fixed_and_varied = keys | {key: [None] for key in space}
        run_keys, _, _ = take_own_keys(study, fixed_and_varied, {"reps", *RUN_KEYS}, config_dirs)
        for key in run_keys:
            if key in _KEYS_OF_FIXED_DESIGNS:
                raise InputError(f"{key} has no effect on {name}, where budget is the number of replications in all.")
            if key in space:
                raise InputError(f"{key} steers the run and is no setting of the study, so {name} cannot vary it.")
        options = {key: single(command_keys, key) for key in command_keys}
        criterion = options.pop("criterion", None)
        if not isinstance(criterion, str):
            message = f"{name} needs the name of one criterion, such as criterion=rejection_rate."
            raise _missing_key_error(message, notes)
        budget = _checked_budget(options.pop("budget", DEFAULT_BUDGET))
        return cls(name, study, space, keys, criterion, budget, options, config_dirs, command, notes)

    def option(self, key: str, message: str) -> Any:
        """Return the value of one of the command's own keys. If it was not given, raise an error with this message."""
        if key not in self.options:
            raise _missing_key_error(message, self.notes)
        return self.options[key]


def _missing_key_error(message: str, notes: Sequence[str]) -> InputError:
    """Make the error for a missing key. If it has gone to a parameter of the user's, the notes say so."""
    return InputError(" ".join([message, *notes]))


def _checked_budget(given: Any) -> int:
    """Return the budget as an integer. It may be written as a whole real number, such as 1e4."""
    budget = int(given) if isinstance(given, float) and given.is_integer() else given
    require_count("budget", budget, SMALLEST_BUDGET)
    if budget > _LARGEST_BUDGET:
        raise InputError(f"budget={label(given)} is too large; the limit is {_LARGEST_BUDGET:,}.")
    return int(budget)


def _command_line(name: str, study: Any, space: Space, keys: Overrides, config_dirs: Sequence[str | Path]) -> str:
    """Write the shell command that repeats the question, or return "" if Python objects take part in it."""
    options = [dimension.options for dimension in space.values() if isinstance(dimension, Choices)]
    if not isinstance(study, str) or not is_plain([*keys.values(), *options], declared=True):
        return ""
    folders = [f"--config-dir={folder}" for folder in config_dirs]
    return shlex.join(["ftslab", name, study, *space_as_arguments(space), *as_arguments(keys), *folders])
