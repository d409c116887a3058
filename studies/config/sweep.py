"""One part of a study with the user's keys laid over it, and the settings that this gives each cell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from studies.config.catalog import Catalog
from studies.config.formulas import Formula
from studies.config.overrides import Overrides
from studies.config.patterns import Pattern
from studies.config.settings import ALIASES, KINDS, ROOT, STUDY, YOU, KeySetting, Source
from studies.config.study import PartSpec


@dataclass(frozen=True)
class Rules:
    """The keys `derived`, `exclude` and `null` of one part, parsed."""

    derived: Mapping[str, Formula] = field(default_factory=dict)
    exclude: list[Pattern] = field(default_factory=list)
    null: list[Pattern] = field(default_factory=list)


@dataclass(frozen=True)
class Sweep:
    """The axes and fixed values of one part.

    Attributes
    ----------
    is_shipped
        Whether the study is a built-in one.
    axes
        All axes with their values: the study's, as the user has restricted them, and those that the user has added.
    fixed
        The user's keys that have one value and are no axis.
    keys
        For each axis that the user has given, the key under which they gave it.
    """

    spec: PartSpec
    is_shipped: bool
    axes: dict[str, list[Any]]
    fixed: dict[str, Any]
    keys: dict[str, str]
    rules: Rules = field(default_factory=Rules)

    @classmethod
    def of(cls, spec: PartSpec, is_shipped: bool, overrides: Overrides, catalog: Catalog) -> "Sweep":
        """Lay keys over a part. A key that is an axis restricts it, and one with several values adds an axis."""
        sweep = cls(spec, is_shipped, dict(spec.axes), {}, {})
        for key, values in overrides.items():
            axis = sweep._axis_of(key, catalog)
            if axis in sweep.axes or len(values) > 1:
                sweep.axes[axis] = values
                sweep.keys[axis] = key
            else:
                sweep.fixed[key] = values[0]
        return sweep

    @property
    def size(self) -> int:
        """The number of cells, before any is excluded."""
        return math.prod(len(values) for values in self.axes.values())

    @property
    def changes_components(self) -> bool:
        """Whether the user has chosen components, so that some keys of the study's file may have lost their use."""
        given = {ALIASES.get(key, key) for key in (*self.keys, *self.fixed)}
        return bool(given & set(KINDS))

    def only(self, axes: set[str]) -> "Sweep":
        """Return the sweep without all axes but these."""
        return replace(self, axes={axis: values for axis, values in self.axes.items() if axis in axes})

    def study_settings(self, values: Mapping[str, Any], source: Source = STUDY) -> list[KeySetting]:
        """Turn values from the study's file into settings."""
        return [KeySetting(key, self._address(key), value, source, self.is_shipped) for key, value in values.items()]

    def cell_settings(self, levels: Mapping[str, Any]) -> list[KeySetting]:
        """Return the settings for a cell's value on each axis, followed by the user's fixed keys."""
        settings = []
        for axis, value in levels.items():
            is_from_user = axis in self.keys
            source = YOU if is_from_user else STUDY
            is_shipped = self.is_shipped and not is_from_user
            settings += [KeySetting(axis, address, value, source, is_shipped) for address in self._addresses(axis)]
        return settings + [KeySetting(key, key, value, YOU) for key, value in self.fixed.items()]

    def _addresses(self, axis: str) -> list[str]:
        """Say which parameters an axis sets. The user's key decides, unless the study's axis is a bare name already."""
        is_bare = axis in self.spec.axes and not self.is_shipped and axis not in self.spec.receivers
        if axis in self.keys and not is_bare:
            return [self.keys[axis]]
        if axis in self.spec.receivers:
            return [f"{receiver}.{axis}" for receiver in self.spec.receivers[axis]]
        return [self._address(axis)]

    def _address(self, key: str) -> str:
        """Return the address of a key of the study's file. In a built-in study a bare name is the experiment's."""
        return f"{ROOT}.{key}" if self.is_shipped and "." not in key else key

    def _axis_of(self, key: str, catalog: Catalog) -> str:
        """Return the name under which the study has this key as an axis, or else the key."""
        prefix, _, name = key.rpartition(".")
        if not prefix or key in self.spec.axes:
            synonyms = [key, ALIASES.get(key), *(alias for alias in ALIASES if ALIASES[alias] == key)]
            for synonym in synonyms:
                if synonym in self.spec.axes:
                    return synonym
            return key

        # `process.b` is the axis `b` if that axis sets the process, and so is `farma.b`.
        default_kinds = [ROOT] if self.is_shipped else [ROOT, *KINDS]
        kinds = self.spec.receivers.get(name, default_kinds)
        groups = [*kinds, "method/changepoint"] if "method" in kinds else kinds
        is_receiver = prefix in kinds or any(prefix in catalog.names(group) for group in groups)
        return name if name in self.spec.axes and is_receiver else key
