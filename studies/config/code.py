"""The user's functions and classes that a study names, which it keeps for its report."""

from collections.abc import Mapping
from typing import Any

from sim.checks import InputError
from studies.common import imports
from studies.common.labels import label
from studies.config.r_studies import names_r_function
from studies.rivals.function import RFunction


class StudyCode:
    """Collects the user's functions and classes by their import paths. `where` names the study's file in messages."""

    def __init__(self, where: str) -> None:
        self.where = where
        self.by_path: dict[str, Any] = {}

    def load(self, given: Any) -> Any:
        """Keep a function or class, which may be given by its import path, and return it."""
        code = imports.locate(given, self.where) if isinstance(given, str) else given
        if not callable(code):
            raise InputError(f"{self.where}: {label(given)} is no function or class.")
        if not any(code is known for known in self.by_path.values()):
            path = given if isinstance(given, str) else imports.path_of(code)
            if path in self.by_path:  # two lambdas, for example, have the same path
                path = f"{path}_{len(self.by_path)}"
            self.by_path[path] = code
        return code

    def path(self, given: Any) -> str:
        """Return the path under which the code is kept, or a built-in name as it is."""
        if isinstance(given, str) and ("." not in given or names_r_function(given)):
            return given
        if isinstance(given, RFunction | Mapping):  # An R experiment needs no code of its own for its report.
            return f"R::{label(given)}"
        code = self.load(given)
        return next(path for path, known in self.by_path.items() if known is code)
