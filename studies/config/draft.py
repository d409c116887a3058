"""The first step of loading a study: find its parts and experiments, and the parameters that keys can reach."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from sim.checks import InputError, require_choice
from studies.common import imports
from studies.common.finding_keys import OWN_PREFIX, head_of
from studies.common.labels import label
from studies.config.build import Builder
from studies.config.catalog import Catalog
from studies.config.cells import Expander
from studies.config.code import StudyCode
from studies.config.factors import own_factors
from studies.config.grammar import bounded, has_ratio, is_numeric_sweep, read_values, without_ratios
from studies.config.overrides import Overrides, flat, single
from studies.config.own_keys import NEW_KEYS, OWN_KEYS, RESERVED_KEYS
from studies.config.r_studies import names_r_function, r_function_of
from studies.config.resolve import Parameter, names_kept_from_reader
from studies.config.signatures import parameters
from studies.config.study import PartSpec
from studies.config.sweep import Sweep
from studies.config.values import takes_only_text
from studies.data.options import NEW_READER_KEYS
from studies.experiments import user_function
from studies.experiments.base import Experiment
from studies.experiments.r_function import plain_factors_of, r_experiment_of
from studies.experiments.registry import EXPERIMENTS, ON_DATA

# What an experiment that is run without a study file takes unless the user says otherwise: the sieve CUSUM test on the
# FAR(1) process of its paper's tables.
_OF_TESTS = {"process": "far1_0.49", "method": "sieve"}
USUAL_COMPONENTS = {"rejection": _OF_TESTS, "power": _OF_TESTS}


def study_file(study: Any, group: str, catalog: Catalog) -> tuple[str, Path | None, Mapping[str, Any]]:
    """Return a study's name, file and keys. An experiment alone is a study without a file."""
    if isinstance(study, str):
        if names_r_function(study):
            return study.rpartition(":")[2], None, {"experiment": study}
        is_experiment = study in EXPERIMENTS or "." in study
        if study in catalog.names(group) or not is_experiment:
            require_choice(group, study, [*catalog.names(group), *EXPERIMENTS])
            return study, catalog.file(group, study), catalog.option(group, study)
    settings = USUAL_COMPONENTS.get(study, {}) if isinstance(study, str) else {}
    return label(study).rpartition(".")[2], None, {"experiment": study, "settings": settings}


class Draft:
    """The parts of a study that the user has chosen, before their cells are made.

    What a key means can depend on the parameter that receives it, and a draft can tell that without building anything.

    Attributes
    ----------
    specs, expanders
        One of each for every chosen part.
    """

    def __init__(
        self,
        specs: Sequence[PartSpec],
        overrides: Overrides,
        file: Path | None,
        is_shipped: bool,
        code: StudyCode,
        catalog: Catalog,
    ) -> None:
        self.overrides = overrides
        self.is_shipped = is_shipped
        self.catalog = catalog
        self.specs = [_with_experiment(spec, overrides, file) for spec in _chosen(specs, overrides.get("part"))]
        builder = Builder()
        self.expanders = [self._expander(spec, code, builder) for spec in self.specs]
        self._keep_names_from_reader()

    def is_parameter(self, name: str) -> bool:
        """Tell whether the user's study keeps this name, which is also one of ftslab's keys, for itself."""
        if any(name in parameters(expander.target) for expander in self.expanders):
            return True
        if name in OWN_KEYS - NEW_KEYS:
            return False
        is_key_of_file = any(name in spec.axes or name in spec.presets for spec in self.specs)
        return is_key_of_file or any(parameter.name == name for _, parameter in self._survey)

    def receivers_of(self, key: str) -> list[Parameter]:
        """List the parameters that a key of the user or of the study's file sets, in any cell."""
        receivers = {}
        for sweep, parameter in self._survey:
            for setting in parameter.settings:
                if key in (setting.name, sweep.keys.get(setting.name)):
                    receivers[id(parameter.owner), parameter.name] = parameter
        return list(receivers.values())

    def takes_vector(self, key: str) -> bool:
        """Tell whether a key sets a user's parameter that takes a sequence."""
        if all(imports.is_built_in(expander.target) for expander in self.expanders):
            return False
        of_user = [parameter for parameter in self.receivers_of(key) if not imports.is_built_in(parameter.owner)]
        return any(parameter.accepted.sequence for parameter in of_user)

    def as_declared(self, spec: PartSpec) -> PartSpec:
        """Read a file's `5,10,15` as an axis and its `1/3` as a number, unless the parameter takes text."""
        settings = dict(spec.settings)
        axes = dict(spec.axes)
        for key, value in [*spec.settings.items(), *spec.axes.items()]:
            if not has_ratio(value) and not is_numeric_sweep(value):
                continue
            if takes_only_text(self.receivers_of(key)):
                place: dict[str, Any] = axes if key in spec.axes else settings
                place[key] = without_ratios(value, as_text=True)
            elif is_numeric_sweep(value):
                axes.setdefault(key, read_values(key, settings.pop(key)))
        return replace(spec, settings=settings, axes=axes)

    def _keep_names_from_reader(self) -> None:
        """Keep a key from the reader in all cells, if a user's parameter has its name in any.

        Otherwise the rivals of a user's component would be compared with it on a file that was read in another way.
        """
        given = {key.removeprefix("derived.") for key in self.overrides}
        for value in self.overrides.get("derived", []):
            if isinstance(value, Mapping):
                given.update(value)
        for spec in self.specs:
            given.update(spec.settings, spec.axes, spec.derived)
            for options in spec.presets.values():
                given.update(*options.values())
        if given.isdisjoint(NEW_READER_KEYS):
            return
        kept = names_kept_from_reader(parameter for _, parameter in self._survey)
        if kept:
            self.expanders = [replace(expander, kept_from_reader=kept) for expander in self.expanders]
            del self._survey  # it has the reader among the receivers of these keys

    @cached_property
    def _survey(self) -> list[tuple[Sweep, Parameter]]:
        """All parameters in all parts, under the supposition that every key which may set a parameter does so."""
        keys = {}
        for key, values in self.overrides.items():
            may_set_parameter = head_of(key) in NEW_KEYS or key not in RESERVED_KEYS
            if may_set_parameter and not key.startswith(OWN_PREFIX):
                keys[key] = list(values) or [[]]  # an empty sequence can only be one value
        survey = []
        for spec, expander in zip(self.specs, self.expanders, strict=True):
            sweep = Sweep.of(spec, self.is_shipped, keys, self.catalog)
            survey += [(sweep, parameter) for parameter in expander.survey(sweep)]
        return survey

    def _expander(self, spec: PartSpec, code: StudyCode, builder: Builder) -> Expander:
        """Find a part's experiment, which is in R, built in or the user's, and prepare to make its cells."""
        factors: frozenset[str] = frozenset()
        target: Callable[..., Experiment]
        if r_function := r_function_of(spec.experiment, self.catalog, code.where):
            target = r_experiment_of(r_function)
            _require_free_names(target, r_function)
            factors = plain_factors_of(r_function)
        elif isinstance(spec.experiment, str) and "." not in spec.experiment:
            require_choice("experiment", spec.experiment, EXPERIMENTS)
            target = EXPERIMENTS[spec.experiment]
        else:
            function = code.load(spec.experiment)
            target = user_function.experiment_of(function)
            _require_free_names(target, function)
            factors = own_factors(target, spec, self.overrides, self.catalog)
        measures = {name: code.load(measure) for name, measure in spec.measures.items()}
        return Expander(target, measures, self.catalog, builder, factors)


def _require_free_names(target: Callable[..., Experiment], code: Any) -> None:
    """Refuse a user's experiment that has a parameter named like a key of every run, such as `seed`."""
    if taken := sorted(parameters(target).keys() & RESERVED_KEYS):
        source = imports.source_of(code)
        raise InputError(f"{source} has a parameter {taken[0]}, which is a key of every run. Rename it.")


def _chosen(specs: Sequence[PartSpec], names: list[Any] | None) -> list[PartSpec]:
    """Select the parts that the key `part` names, or all if it was not given."""
    if names is None:
        return list(specs)
    for name in bounded("part", names):
        require_choice("part", name, [spec.name for spec in specs])
    return [spec for spec in specs if spec.name in names]


def _with_experiment(spec: PartSpec, overrides: Overrides, file: Path | None) -> PartSpec:
    """Apply the user's keys `experiment`, `measures` and `figures`. A measure joins the table's criteria."""
    added = single(overrides, "measures") if "measures" in overrides else {}
    if not isinstance(added, Mapping):
        raise InputError("measures must be names with functions, such as measures={worst:own.worst}.")
    measures = spec.measures | dict(added)
    shown = {str(criterion).partition(".")[0] for criterion in spec.criteria}
    criteria = list(spec.criteria)
    if criteria:  # a table without a list of criteria shows them all
        criteria += [name for name in measures if name not in shown]

    settings = dict(spec.settings)
    data = settings.get("data")
    if file and isinstance(data, str) and not Path(data).exists() and (file.parent / data).is_file():
        settings["data"] = str(file.parent / data)  # it lies beside the study's file

    experiment = single(overrides, "experiment") if "experiment" in overrides else spec.experiment
    if isinstance(experiment, str) and "data" in {*settings, *spec.axes, *overrides}:
        experiment = ON_DATA.get(experiment, experiment)
    figures = flat(overrides.get("figures", spec.figures))
    return replace(
        spec, experiment=experiment, settings=settings, measures=measures, criteria=criteria, figures=figures
    )
