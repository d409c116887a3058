"""The experiments of a run as a worker gets them, with what keeps their replications independent."""

import pickle
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from types import ModuleType
from typing import Any

from studies.engine.isolation import Isolation
from studies.experiments.base import Experiment
from studies.experiments.generators import Generators


@dataclass(eq=False)
class Payload:
    """Experiments by record key, and what the user's code needs beside them.

    `with_user_code` are the keys of the cells in which a user's code takes part. `module_generators` are the random
    generators in the global variables that this code names, and `modules` are the user's modules that it imports as
    it runs. A worker sets `draws_from_globals` once it has seen the code use a global generator.
    """

    experiments: Mapping[str, Experiment]
    with_user_code: frozenset[str] = frozenset()
    module_generators: Mapping[str, Any] = field(default_factory=dict)
    modules: Mapping[str, ModuleType] = field(default_factory=dict)
    draws_from_globals: bool = False

    @cached_property
    def isolation(self) -> Isolation:
        """The working copies of the experiments, which last from one task to the next."""
        return Isolation(self.experiments)

    def generators(self, keys: Sequence[str]) -> Generators | None:
        """Collect the generators that must be seeded for a batch of cells. ftslab's own code draws from none."""
        private = {name: generator for key in keys for name, generator in self.isolation.generators(key).items()}
        if keys[0] not in self.with_user_code and not private:
            return None
        return Generators(private | dict(self.module_generators))


_latest: list[Payload] = []  # the one payload whose working copies a worker keeps


def opened(payload: bytes | Payload) -> Payload:
    """Return a task's payload, which is pickled unless the task has stayed in the driver's process."""
    if isinstance(payload, Payload):
        return payload
    loaded = _loaded(payload)
    sys.modules.update(loaded.modules)
    if _latest and _latest[0] is not loaded:
        _latest[0].isolation.drop_all()
    _latest[:] = [loaded]
    return loaded


@lru_cache(16)
def _loaded(payload: bytes) -> Payload:
    """Unpickle a payload. It is cached with all that its data have computed, since the streams take turns."""
    return pickle.loads(payload)
