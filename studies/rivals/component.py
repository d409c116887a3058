"""The base of everything that calls a function in an R file or package."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from sim.checks import InputError, require_flag
from sim.component import BuiltIn
from sim.curves.series import Array, Seed
from studies.common.external import ExternalCode, UsesExternalCode, current_run_id
from studies.rivals.session import RError, ask, session_for
from studies.rivals.source import RSource, digest_of, read_code
from studies.rivals.syntax import package_names, without_comments
from studies.rivals.wire import RVector, encoded

REQUIRED = object()  # the default of an R argument that has none
_LARGEST_SEED = 2**31 - 1  # R's set.seed takes a 32-bit integer


@dataclass
class _LoadedSource:
    """The source as it was read for one run, and what R has said about it since."""

    run_id: str | None
    source: RSource
    external_code: ExternalCode | None = None
    defaults: dict[str, Any] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class RComponent(BuiltIn, UsesExternalCode):
    """A function in R, with fixed values for some of its arguments.

    The file is read anew for each run, and its text travels to the workers with the component.
    """

    takes_keys: ClassVar[bool] = True
    file_keys: ClassVar[tuple[str, ...]] = ("source",)

    function: str
    source: str | Path | None = None
    package: str | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)
    transpose: bool = False

    def __post_init__(self) -> None:
        require_flag("transpose", self.transpose)
        if not isinstance(self.function, str) or not self.function:
            raise InputError("function must be the name of an R function.")
        if self.source is None and not isinstance(self.package, str):
            raise InputError(f"Say where the R function {self.function} is: give source=FILE or package=NAME.")
        if not isinstance(self.source, str | Path | None):
            raise InputError(f"source must be the path of one R file, not {self.source!r}.")
        if not isinstance(self.arguments, Mapping):
            raise InputError("arguments must be names with values, such as {d: 3}.")
        encoded(self.arguments)  # refuses what cannot be sent to R
        self._read(self.source)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Return the component itself. A call changes nothing in it, so all replications can share it."""
        return self

    @property
    def name(self) -> str:
        """The name of the R function, which labels the component in tables."""
        return self.function

    @property
    def origin(self) -> str:
        """The name of the R function with its file or package, for messages."""
        return f"{self.function} in {Path(self.source).name if self.source else self.package}"

    def external_code(self) -> ExternalCode:
        """Describe the R files and packages in use. R starts here, so that what is missing is named before any work."""
        loaded = self._loaded_source()
        if loaded.external_code is None:
            self._defaults()  # fails if the function does not exist
            loaded.external_code = _external_code_of(loaded.source)
        return loaded.external_code

    def outside(self) -> ExternalCode:
        """Return `external_code()`, of which this is the earlier name."""
        return self.external_code()

    def _defaults(self) -> dict[str, Any]:
        """Return the R function's arguments, each with its default: a constant, None if R computes it, or REQUIRED."""
        loaded = self._loaded_source()
        if loaded.defaults is None:
            try:
                defaults = ask(loaded.source, {"action": "arguments", "name": self.function})
            except RError as error:
                raise InputError(f"{self.function} cannot be loaded from {loaded.source.name}: {error}") from None
            loaded.defaults = dict(defaults or {})
        return {name: _as_default(default) for name, default in loaded.defaults.items() if name != "..."}

    def _call(self, positional: Sequence[Any], rng: Seed, named: Mapping[str, Any] | None = None) -> Any:
        """Call the function with R's generator seeded from `rng`. The `named` arguments replace the fixed ones."""
        by_name = {**self.arguments, **(named or {})}
        values = [*positional, *by_name.values()]
        request = {
            "action": "call",
            "name": self.function,
            "seed": r_seed(rng),
            "names": [""] * len(positional) + [str(name) for name in by_name],
            # As a dict they stay a list in R, where a list of numbers would become one vector.
            "arguments": dict(enumerate(values)),
        }
        return ask(self._loaded_source().source, request)

    def _transposed_if_asked(self, values: Array) -> Array:
        """Turn a matrix with a row for each curve into the R function's layout, or the other way round."""
        return values.T if self.transpose else values

    def _loaded_source(self) -> _LoadedSource:
        """Return the source, read again in a new run or, between runs, after an edit."""
        loaded: _LoadedSource = vars(self)["_last_loaded"]
        run_id = current_run_id()
        is_new_run = run_id is not None and run_id != loaded.run_id
        if is_new_run or (run_id is None and loaded.source.was_edited()):
            return self._read(loaded.source.file)
        return loaded

    def _read(self, file: str | Path | None) -> _LoadedSource:
        """Read the source from the disk, and keep it for later calls."""
        loaded = _LoadedSource(current_run_id(), RSource.read(file, self.package))
        vars(self)["_last_loaded"] = loaded  # It is no setting, so it is no field of the frozen dataclass.
        return loaded


def r_seed(rng: Seed) -> int:
    """Draw the number for R's `set.seed`."""
    return int(np.random.default_rng(rng).integers(_LARGEST_SEED))


def _external_code_of(source: RSource) -> ExternalCode:
    """Describe R code, with a fingerprint of its text without comments and of the versions of its packages.

    Other files that the code reads are left out, as they are for Python code, since it may write them itself. An edit
    of such a file is caught when stored replications are computed again.
    """
    loaded_files = [path.resolve() for path in session_for(source).loaded_files if path.is_file()]
    texts = dict(source.texts)
    for path in loaded_files:
        if path.suffix.lower() == ".r" and path not in texts:
            texts[path] = read_code(path)
    names = {name for text in texts.values() for name in package_names(text)}
    if source.package:
        names.add(source.package)
    packages = sorted(names)
    reply = ask(source, {"action": "versions", "packages": packages})
    versions = {name: version.values.item() for name, version in reply.items()}
    code = [without_comments(text) for text in texts.values()]
    package_versions = [f"{name} {versions.get(name)}" for name in packages]
    files = tuple(dict.fromkeys([*texts, *loaded_files]))
    return ExternalCode(digest_of([*code, *package_versions]), files, versions)


def _as_default(default: Any) -> Any:
    """Convert a default as server.R describes it: a constant, NULL if R computes it, or a list if there is none."""
    if default is None:
        return None
    if not isinstance(default, RVector):
        return REQUIRED
    value = default.values.item()
    if default.is_logical:
        return bool(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value
