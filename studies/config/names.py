"""Check the names that a study uses, once its cells are made: its criteria, its axes and the keys of its file."""

from collections.abc import Sequence
from typing import Any

from sim.checks import InputError, suggest
from studies.common.finding_keys import finding_value, head_of, nested
from studies.common.plot_request import FIGURES_OF_P_VALUES, PlotRequest
from studies.config.cells import CellConfig
from studies.config.effects import why_no_receiver
from studies.config.overrides import Overrides, table_keys
from studies.config.references import keys_referred_to
from studies.config.rules import keys_read_by
from studies.config.sweep import Sweep
from studies.experiments.contract import check_measures
from studies.experiments.criteria import base_of, require_criterion
from studies.experiments.estimand import Estimand

# An axis becomes a column of the results, so it cannot have the name of one of these.
_COLUMNS = {"cell", "criterion", "estimate", "se", "failed", "z", "verdict", "rep", "difference", "seconds", "failure"}
_COLUMNS |= {"ci_lower", "ci_upper"}


def check_names(sweep: Sweep, cells: list[CellConfig], own_keys: Overrides, where: str) -> None:
    """Check one part. The keys of a user's file are checked only as long as its own components are in use."""
    check_measures(cells[0].experiment)
    _require_known_criteria(sweep.spec.criteria, sweep, cells, own_keys)
    if clashes := sorted(sweep.axes.keys() & _COLUMNS):
        raise InputError(f"The axis {clashes[0]} has the name of a column of the results. Rename the parameter.")
    may_have_other_components = sweep.changes_components or sweep.keys.keys() & sweep.spec.axes
    if not sweep.is_shipped and not may_have_other_components:
        _require_known_keys(sweep, cells, where)


def require_plotted_criteria(parts: Sequence[tuple[Sweep, list[CellConfig]]], own_keys: Overrides) -> None:
    """Refuse a `plot.criterion` that no part can have. The key reaches all parts, and need not suit each."""
    faults = []
    for sweep, cells in parts:
        request = PlotRequest.from_words(_finding_in_force("plot", sweep.spec.plot, own_keys))
        if request.name in FIGURES_OF_P_VALUES:
            return
        try:
            _require_known_criteria(request.criterion, sweep, cells, own_keys)
        except InputError as error:
            faults.append(error)
    if faults and len(faults) == len(parts):
        raise InputError(f"In plot, {faults[0]}")


def _finding_in_force(name: str, of_study: Any, own_keys: Overrides) -> dict[str, Any]:
    """Return the value of a key such as `plot`, with the user's entries laid over those of the study's file."""
    given = table_keys({key: values for key, values in own_keys.items() if head_of(key) == name})
    return finding_value(name, nested(name, of_study, given))


def _require_known_criteria(names: Sequence[str], sweep: Sweep, cells: list[CellConfig], own_keys: Overrides) -> None:
    """Refuse a criterion that neither the experiment nor the key `estimand` gives."""
    estimand = _finding_in_force("estimand", sweep.spec.estimand, own_keys)
    of_estimand = Estimand.from_words(estimand).criteria if estimand else {}
    experiment = cells[0].experiment
    # The further statistics of a user's test are known, and their names are checked, only once it has run.
    is_open_ended = any(cell.experiment.may_have_further_criteria() for cell in cells)
    for name in names:
        may_be_further = is_open_ended and base_of(str(name)) not in experiment.criteria
        if name not in of_estimand and not may_be_further:
            require_criterion(str(name), experiment)


def _require_known_keys(sweep: Sweep, cells: list[CellConfig], where: str) -> None:
    """Refuse a setting or an axis of a user's study file that no parameter, formula or reference takes."""
    spec = sweep.spec
    entries = [entry for cell in cells for entry in cell.entries]
    names = {entry.path.rpartition(".")[2] for entry in entries}
    reached = {setting.name for entry in entries for setting in entry.settings}
    known = names | reached | keys_read_by(sweep) | spec.receivers.keys()
    known.update(keys_referred_to([spec.settings, spec.axes, spec.presets]))
    for key in (*spec.settings, *spec.axes):
        if key in known:
            continue
        if reason := why_no_receiver(key, entries):
            raise InputError(f"{where} sets the key {key}, which has no effect: {reason}")
        raise InputError(f"{where} sets the unknown key {key}. {suggest(key, names)}")
