"""A nested config becomes objects, and a flat list of the values in force."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.calls import paper_of, refuse_bare_model, unused_of
from sim.checks import InputError
from sim.traits import traits_of
from studies.common.imports import is_own
from studies.common.labels import is_plain, label
from studies.config.resolve import REQUIRED, ROOT, Node, Setting
from studies.data.panels import listed_files

_NEEDS = {"process": ["sample"], "predictor": ["fit"], "method": ["bands", "errors"], "method/changepoint": ["test"]}


@dataclass(frozen=True)
class Entry:
    """One parameter, under its path such as `predictor.inner.components`.

    `own_default` is the value that a user's class would have had. `is_object` marks a finished Python object.
    `paper` is the source that a component declares, and `files` the paths of a data set as they were given.
    """

    path: str
    value: Any
    settings: list[Setting]
    has_effect: bool = True
    own_default: Any = REQUIRED
    is_object: bool = False
    paper: str = ""
    files: tuple[str, ...] = ()

    @property
    def source(self) -> str:
        return self.settings[-1].source if self.settings else "default"

    @property
    def is_shown(self) -> bool:
        """The reader's keys are not, since the digest stands for all that they did."""
        if self.path.startswith("data."):
            return self.has_effect and self.path == "data.digest"
        return self.has_effect or "." not in self.path


class Builder:
    """Equal nodes give one object, so that a file is read once."""

    def __init__(self) -> None:
        self._built: dict[str, tuple[Node, Any]] = {}

    def build(self, root: Node, **more: Any) -> tuple[Any, list[Entry]]:
        assert root.target is not None
        for name, node in root.arguments.items():
            if isinstance(node, Node) and name == node.group.partition("/")[0]:
                _require_kind(self._object(node), node, getattr(root.target, "method_groups", ["method"]))
        built = root.target(**{name: self._object(argument) for name, argument in root.arguments.items()}, **more)
        return built, list(self._entries(root, built, "", True))

    def _object(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self._object(member) for member in node]
        if not isinstance(node, Node):
            return node
        if node.target is None:
            return node.name
        if (signature := _signature(node)) not in self._built:
            self._built[signature] = node, self._call(node)  # the node keeps the ids in its signature alive
        return self._built[signature][1]

    def _call(self, node: Node) -> Any:
        assert node.target is not None
        source = [node.name] if node.group == "data" else []
        try:
            return node.target(*source, **{name: self._object(argument) for name, argument in node.arguments.items()})
        except InputError:
            raise
        except Exception as error:
            where = f"{node.group.partition('/')[0]}={label(node.name)}"
            raise InputError(f"{where} cannot be built ({type(error).__name__}: {error}).") from None

    def _entries(self, node: Node, built: Any, prefix: str, has_effect: bool) -> Iterator[Entry]:
        unused = unused_of(built)
        for name, value in node.arguments.items():
            path = prefix + name
            is_used = has_effect and name not in unused
            own_default = REQUIRED if node.group == ROOT or is_own(node.target) else node.defaults[name]
            is_node = isinstance(value, Node)
            is_object = is_node and value.target is None and bool(node.settings[name])
            paper = paper_of(self._object(value)) if is_node else ""
            shown = Path(value).name if name in traits_of(node.target).file_keys and value else self._shown(value)
            files = _paths(value.name) if is_node and value.group == "data" else ()
            yield Entry(path, shown, node.settings[name], is_used, own_default, is_object, paper, files)
            for child_path, child in _children(path, value):
                yield from self._entries(child, self._object(child), f"{child_path}.", is_used)
        if node.group == "data":
            yield Entry(f"{prefix}digest", built.digest(), [])

    def _shown(self, value: Any) -> Any:
        if isinstance(value, Node):
            return self._object(value).name if value.group == "data" else label(value.name)
        if isinstance(value, list):
            return [self._shown(member) for member in value]
        return value if is_plain(value) else label(value)


def _paths(source: Any) -> tuple[str, ...]:
    sources = list((listed_files(source) or {"": source}).values())
    return tuple(str(path) for path in sources if isinstance(path, str | Path))


def _children(path: str, value: Any) -> list[tuple[str, Node]]:
    """The components that an argument is or lists, with their paths."""
    members = {f"{path}.{at}": member for at, member in enumerate(value)} if isinstance(value, list) else {path: value}
    return [(member_path, member) for member_path, member in members.items() if isinstance(member, Node)]


def _signature(value: Any) -> str:
    if isinstance(value, Node):
        return _signature([value.name, value.target, *map(list, value.arguments.items())])
    if isinstance(value, list):
        return f"[{','.join(map(_signature, value))}]"
    return repr(value) if is_plain(value) else f"<{id(value)}>"


def _require_kind(component: Any, node: Node, method_groups: list[str]) -> None:
    kind = node.group.partition("/")[0]
    if isinstance(component, type):
        raise InputError(f"{kind}={component.__name__} is a class. Pass an instance: {component.__name__}().")
    refuse_bare_model(component)
    needs = [name for group in (method_groups if kind == "method" else [kind]) for name in _NEEDS.get(group, [])]
    if needs and not any(hasattr(component, name) for name in needs):
        raise InputError(f"{kind}={label(node.name)} does not suit this study: it has no method `{needs[0]}`.")
