"""Pickling a user's objects, for the workers or for the folder of kept replications."""

from importlib import import_module
from types import ModuleType
from typing import Any

import cloudpickle

from studies.experiments.generators import numpys_global, pythons_global


class Pickler(cloudpickle.Pickler):
    """A pickler under which a reference to a global random generator stays one.

    A frozen SciPy distribution holds such a reference, and so does a module with `from numpy.random import normal`.
    A plain pickler would give each worker a copy of the generator, and so the same numbers.
    """

    def reducer_override(self, value: Any) -> Any:
        if value is numpys_global():
            return numpys_global, ()
        if value is pythons_global():
            return pythons_global, ()
        if isinstance(value, ModuleType) and type(value) is not ModuleType:  # such as a package that loads lazily
            return import_module, (value.__name__,)
        return super().reducer_override(value)
