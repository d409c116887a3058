"""The value of each key in one cell, as formulas, references and patterns see it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from sim.checks import InputError, suggest
from studies.common.labels import in_words, label
from studies.config.formulas import Formula, UnknownKey
from studies.config.references import is_reference, keys_referred_to, substituted
from studies.config.resolve import Parameter
from studies.config.settings import ALIASES, ROOT, KeySetting, Origin, Source
from studies.config.signatures import REQUIRED

DERIVED = Source(Origin.DERIVED, "derived")


class Scope:
    """Looks up the keys of one cell. A derived key is computed only when it is asked for.

    Parameters
    ----------
    settings
        The cell's settings, of which the later hold.
    derived
        The formula of each derived key.
    reach
        Lists the parameters that some settings lead to. Their defaults are values of keys too.
    """

    def __init__(
        self,
        settings: Sequence[KeySetting],
        derived: Mapping[str, Formula],
        reach: Callable[[Sequence[KeySetting]], list[Parameter]],
    ) -> None:
        self._settings = settings
        self._by_name = {setting.name: setting for setting in settings}
        self._reach = reach
        # The null hypothesis of a power study may set a key that is derived elsewhere.
        of_the_null = {setting.name for setting in settings if setting.source.origin is Origin.NULL}
        self._derived = {key: formula for key, formula in derived.items() if key not in of_the_null}
        self._computed: dict[str, Any] = {}
        self._being_computed: list[str] = []  # each of these keys waits for the value of the next
        self._inputs: dict[str, set[str]] = {}  # for each computed key, the keys that it has read

    def value(self, key: str) -> Any:
        """Return the value of a key: derived, given, or the default of a parameter."""
        if self._being_computed:
            self._inputs.setdefault(self._being_computed[-1], set()).add(key)
        if key in self._derived:
            return self._compute(key, lambda: self._derived[key].value(self.value))
        setting = self._by_name.get(key)
        if setting is not None and keys_referred_to(setting.value):
            return self._compute(key, lambda: self._substituted(setting))
        if setting is not None and "." not in key:
            return setting.value
        return self._value_of_parameter(key)

    def final_settings(self) -> list[KeySetting]:
        """Return the settings without references, followed by the derived ones."""
        settings = []
        for setting in self._settings:
            if not keys_referred_to(setting.value):
                settings.append(setting)
            elif setting is self._by_name[setting.name]:  # one that is overruled need not make sense
                settings.append(replace(setting, value=self.value(setting.name)))
        return settings + [KeySetting(key, key, self.value(key), DERIVED) for key in self._derived]

    def inputs_of(self, keys: set[str]) -> set[str]:
        """Return the keys from which these were computed, directly or through others."""
        inputs: set[str] = set()
        for key in keys & self._inputs.keys():
            inputs |= self._inputs[key] | self.inputs_of(self._inputs[key])
        return inputs

    def _compute(self, key: str, compute: Callable[[], Any]) -> Any:
        """Compute a key's value once, and refuse a key that depends on itself."""
        if key in self._being_computed:
            start = self._being_computed.index(key)
            circle = " -> ".join([*self._being_computed[start:], key])
            raise InputError(f"{key} is computed from itself: {circle}. Give one of these keys a value.")
        if key not in self._computed:
            self._being_computed.append(key)
            try:
                self._computed[key] = compute()
            finally:
                self._being_computed.pop()
        return self._computed[key]

    def _substituted(self, setting: KeySetting) -> Any:
        """Return a setting's value with its references replaced."""
        try:
            return substituted(setting.value, self.value)
        except UnknownKey as error:
            if isinstance(setting.value, str) and not is_reference(setting.value):
                return setting.value  # a longer text, such as a shell command, may mean something else by it
            raise UnknownKey(error.key, f"{setting.name}={label(setting.value)}: {error}") from None

    @cached_property
    def _parameters(self) -> list[Parameter]:
        """The parameters that have a value without any reference or formula."""
        settled = [setting for setting in self._settings if not keys_referred_to(setting.value)]
        return [parameter for parameter in self._reach(settled) if parameter.value is not REQUIRED]

    def _value_of_parameter(self, key: str) -> Any:
        """Return the value of the parameter that a key names: by its path, by the end of that, or as OPTION.NAME."""
        path = ALIASES.get(key, key).removeprefix(f"{ROOT}.")
        matches = [parameter for parameter in self._parameters if parameter.path in (key, path)]
        if not matches:
            for parameter in self._parameters:
                if parameter.path.endswith(f".{key}") or f"{label(parameter.node.name)}.{parameter.name}" == key:
                    matches.append(parameter)
        if len({label(parameter.value) for parameter in matches}) > 1:
            paths = in_words([parameter.path for parameter in matches])
            raise InputError(f"{key} could mean {paths}, which differ. Give the whole name of one.")
        if matches:
            return matches[0].value
        if key in self._by_name:
            return self._by_name[key].value
        known = {*self._by_name, *self._derived, *(parameter.name for parameter in self._parameters)}
        raise UnknownKey(key, f"There is no key {key}. {suggest(key, known - set(self._being_computed))}")
