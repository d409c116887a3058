"""Separate ftslab's own keys from those that set parameters.

A key that is new in a release never takes a name from the user. If the experiment or one of its components has a
parameter of that name, the value goes to the parameter, and ftslab's key is reached with the prefix `study.`.
"""

from collections.abc import Callable, Collection

from studies.common.finding_keys import FINDING_KEYS, OWN_PREFIX, head_of
from studies.common.notes import Note
from studies.config.options import RUN_KEYS
from studies.config.overrides import Overrides

# The keys that say which parts are run, and with what experiment, criteria and figures.
PART_KEYS = {"part", "criterion", "criteria", "experiment", "measures", "figures", "published"}
RULE_KEYS = {"derived", "exclude", "null"}
NEW_KEYS = {"stop", "keep", "retry", *RULE_KEYS, *FINDING_KEYS}
OWN_KEYS = RUN_KEYS | PART_KEYS | NEW_KEYS

# The keys of 0.3.0 always win over a component's parameter. An experiment of the user's may not have one of them,
# except for these, which it then keeps.
RESERVED_KEYS = (OWN_KEYS | {"reps", "reading"}) - NEW_KEYS - {"measures", "timeout", "criterion"}

_NESTING_KEYS = {"baseline", "precision", "derived", "exclude", "null", "space", *FINDING_KEYS}  # as in choose.over


def split_keys(
    overrides: Overrides, names: Collection[str], is_parameter: Callable[[str], bool]
) -> tuple[Overrides, Overrides, list[Note]]:
    """Take the keys of these `names` out of the user's, unless a parameter has the name.

    Returns
    -------
    own_keys
        ftslab's keys, without their prefix.
    others
        All other keys.
    notes
        One for each name that a parameter has kept.
    """
    own_keys: Overrides = {}
    others: Overrides = {}
    notes = []
    for key, values in overrides.items():
        name = head_of(key)
        bare_key = key.removeprefix(OWN_PREFIX)
        has_prefix = key != bare_key
        may_be_ours = name in names and (bare_key == name or name in _NESTING_KEYS)
        if not may_be_ours:
            others[key] = values
        elif has_prefix or name == "measures" or not is_parameter(name):  # every experiment has `measures`
            own_keys[bare_key] = values
        else:
            others[key] = values
            notes.append(Note(f"{name} sets your parameter of that name. For ftslab's own key, write study.{name}."))
    return own_keys, others, list(dict.fromkeys(notes))
