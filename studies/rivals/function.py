"""An R function in a file or a package, as the base of the components that call one."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from sim.checks import InputError, require_flag
from sim.component import BuiltIn
from sim.curves.series import Array, Seed
from studies.common.external import ExternalCode, UsesExternalCode
from studies.rivals.session import RError, ask
from studies.rivals.wire import encoded

_COMMENT = re.compile(r"^\s*#.*", re.MULTILINE)
_SOURCED = re.compile(r"""\bsource\(\s*["']([^"']+)["']""")
_PACKAGES = re.compile(r"""\b(?:library|require|requireNamespace)\(\s*["']?([\w.]+)|([\w.]+)::""")


@dataclass(frozen=True, kw_only=True, eq=False)
class RFunction(BuiltIn, UsesExternalCode):
    """The file is read when the component is made, and its text travels to the workers."""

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
        if not isinstance(self.arguments, Mapping):
            raise InputError("arguments must be names with values, such as {d: 3}.")
        encoded(self.arguments)
        _ = self._loading

    @property
    def name(self) -> str:
        """That of the function, which labels the component in tables."""
        return self.function

    def external_code(self) -> ExternalCode:
        """Describe the files and packages that the function uses."""
        return self._outside

    def outside(self) -> ExternalCode:
        """The files and packages that it uses. R starts here, so that what is missing is named before any work."""
        return self._outside

    @cached_property
    def _outside(self) -> ExternalCode:
        code = _COMMENT.sub("", "\n".join(self._texts.values()))
        packages = sorted({*filter(None, [self.package, *map("".join, _PACKAGES.findall(code))])})
        try:
            found = ask({"action": "versions", "packages": packages}, self._loading)
        except RError as error:
            where = Path(self.source).name if self.source else self.package
            raise InputError(f"{self.function} cannot be loaded from {where}: {error}") from None
        versions = {name: version for name, (version,) in found.items()}
        of_packages = [f"{name} {versions.get(name)}" for name in packages]
        return ExternalCode(_digest([*self._texts.values(), *of_packages]), tuple(self._texts), versions)

    def _call(self, first: Any, rng: Seed, *further: Any) -> Any:
        """f(first, *further, **arguments), with R's generator seeded from `rng`."""
        arguments = [*(("", value) for value in further), *self.arguments.items()]
        request = {
            "action": "call",
            "key": self._loading["key"],
            "seed": int(np.random.default_rng(rng).integers(2**31 - 1)),
            "first": first,
            "names": [str(name) for name, _ in arguments],
            "arguments": {str(position): value for position, (_, value) in enumerate(arguments)},
        }
        return ask(request, self._loading)

    def _matrix(self, values: Array) -> Array:
        return values.T if self.transpose else values

    @cached_property
    def _texts(self) -> dict[Path, str]:
        """The source, and the files that it names in calls of `source`."""
        if self.source is None:
            return {}
        main = Path(self.source).expanduser().absolute()
        texts = {main: _read(main)}
        pending = [main]
        while pending:
            for name in _SOURCED.findall(_COMMENT.sub("", texts[pending.pop()])):
                path = main.parent / name
                if path not in texts and path.is_file():
                    texts[path] = _read(path)
                    pending.append(path)
        return texts

    @cached_property
    def _loading(self) -> dict[str, Any]:
        main = next(iter(self._texts), None)
        return {
            "action": "load",
            "key": _digest([self.function, str(self.package), *self._texts.values()]),
            "name": self.function,
            "package": self.package,
            "text": self._texts[main].split("\n") if main else None,
            "folder": str(main.parent) if main else "",
        }


def _read(path: Path) -> str:
    """Whatever its line ends, and in UTF-8, UTF-16 or Windows' Latin encoding."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"The R file {path} cannot be read ({error.strerror}).") from None
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub(r"\r\n?", "\n", text)


def _digest(texts: list[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
