"""The reference page: each public name with its docstring, keys, source and an example that is run."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import ArrayLike

import ftslab
import sim
import studies
from sim.curves import Array, CurvesLike, Seed
from studies.config.catalog import CONF

ENTRIES = yaml.safe_load(Path(__file__).with_name("entries.yaml").read_text(encoding="utf-8"))
SOURCES = {name: paper for paper, names in ENTRIES["sources"].items() for name in names.split()}
SETUP = "import numpy as np\nimport ftslab\n\ncurves = ftslab.bands_model(points=32).sample(60, rng=0)"
# The method that marks a kind of component, its section, and the example for one that needs no settings.
KINDS = {
    "bands": ("Band methods", "ftslab.{}().bands(curves, ftslab.FAR(), levels=[0.8, 0.95], rng=1)"),
    "errors": ("Band methods", "ftslab.{}().errors(curves, ftslab.FAR(), horizon=1, rng=1)"),
    "test": ("Tests", "ftslab.{}().test(curves, rng=1)"),
    "fit": ("Predictors", "fit = ftslab.{}().fit(curves)\nfit.predict(curves, horizon=1)[-3:]"),
    "sample": ("Processes", "ftslab.{}().sample(50, rng=0)"),
    "draw": ("Processes", "ftslab.{}().draw(5, 101, np.random.default_rng(0)).shape"),
}
SECTIONS = (
    "Studies and files",
    "Curves and statistics",
    "Processes",
    "Predictors",
    "Band methods",
    "Tests",
    "Protocols",
)
_ALIASES = {
    "CurvesLike": CurvesLike,
    "ArrayLike": ArrayLike,
    "ArrayLike | None": ArrayLike | None,
    "Array": Array,
    "Seed": Seed,
}
_HOOKS = ("check", "memory", "unused", "check_levels", "check_predictor")  # described once, with their protocols
_RETURNED = ("ChangePoint", "Diagnosis", "Forecast", "InputError", "Leaderboard", "Results")  # users construct none


def kind_of(name: str) -> tuple[str, str | None]:
    member = getattr(ftslab, name)
    if name in studies.__all__:
        return "Studies and files", None
    if getattr(member, "_is_protocol", False):
        return "Protocols", None
    return next((kind for method, kind in KINDS.items() if hasattr(member, method)), ("Curves and statistics", None))


def example_of(name: str) -> str:
    code = ENTRIES["examples"].get(name) or (kind_of(name)[1] or "").format(name)
    if not code:
        raise ValueError(f"{name} needs an example in entries.yaml.")
    return code.strip()


def shown(code: str) -> str:
    """What a prompt would print for the last line."""
    names: dict[str, Any] = {"__name__": "example"}
    *steps, last = ast.parse(f"{SETUP}\n{code}").body
    exec(compile(ast.Module(steps, []), "example", "exec"), names)
    with np.printoptions(precision=3, suppress=True, legacy="1.25"):
        return repr(eval(ast.unparse(last), names))


@cache
def _keys() -> dict[str, list[str]]:
    """How the command line names each class."""
    found: dict[str, list[str]] = {}
    for group in ("process", "predictor", "method"):
        for path in sorted((CONF / group).rglob("*.yaml")):
            target = yaml.safe_load(path.read_bytes()).get("_target_", "")
            found.setdefault(target.removeprefix("sim."), []).append(f"`{group}={path.stem}`")
    return found


def signature(name: str, function: Any) -> str:
    """Wrapped, and without module paths."""
    text = str(inspect.signature(function))
    for alias, meaning in _ALIASES.items():
        text = text.replace(inspect.formatannotation(meaning), alias)
    text = re.sub(r"\b(?:[a-z_]+\.)+(?=[A-Z])|(?<=\()self(, )?", "", text)
    return name + text.removesuffix(" -> None")


def prose(member: Any) -> str:
    """Its docstring without the doctest. A dataclass without one is given its signature, which is dropped too."""
    text = inspect.cleandoc(member.__doc__ or "").partition(">>>")[0].strip()
    if re.match(r"\w+\((\)|\*|\w+: )", text):
        return ""
    return re.sub(r"`[^`]*`|([*_])", lambda found: "\\" + found[1] if found[1] else found[0], text)  # formulas stay


def members(owner: type, is_protocol: bool) -> Iterator[str]:
    for name, member in inspect.getmembers(owner):
        if name.startswith("_") or (name in _HOOKS and not is_protocol):
            continue
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield f"- `{signature(name, member)}` {' '.join(prose(member).split())}"
        elif isinstance(member, property | cached_property):
            yield f"- `{name}` {' '.join(prose(member).split())}"


def entry(name: str) -> Iterator[str]:
    member, is_protocol = getattr(ftslab, name), kind_of(name)[0] == "Protocols"
    yield f"### {name}"
    if not is_protocol and name not in _RETURNED:
        yield f"```python\n{textwrap.fill(signature(name, member), 78, subsequent_indent='    ')}\n```"
    yield prose(member)
    if inspect.isclass(member):  # a base class describes the settings that it adds
        yield from (prose(base) for base in member.__mro__[1:] if is_dataclass(base) and inspect.get_annotations(base))
        yield "\n".join(members(member, is_protocol))
    if name in _keys():
        yield f"In studies: {', '.join(_keys()[name])}."
    if name in SOURCES:
        yield f"[Source](docs/papers.md): {SOURCES[name]}."
    code = example_of(name)
    yield "\n".join(["```python", code, *(f"# {line}".rstrip() for line in shown(code).splitlines()), "```"])


def reference() -> str:
    parts = [
        "# Reference",
        "Each of these names is in `ftslab`. n counts curves, J points and B bootstrap replicates. `CurvesLike` is "
        "`Curves`, an array (n, J) or a DataFrame, oldest curve first. `Seed` is a number or a NumPy generator. "
        "A name without a source is ours or common knowledge. The examples follow these lines, and their results are "
        "computed when this page is built.",
        f"```python\n{SETUP}\n```",
    ]
    names = sorted([*sim.__all__, *studies.__all__], key=str.casefold)
    for section in SECTIONS:
        parts += [f"## {section}", *(text for name in names if kind_of(name)[0] == section for text in entry(name))]
    return "\n\n".join(parts) + "\n"
