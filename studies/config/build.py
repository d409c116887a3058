"""Build the objects of a nested config, and list the values that are in force."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.calls import paper_of, refuse_bare_model, unused_of
from sim.checks import InputError
from sim.traits import traits_of
from studies.common.imports import is_built_in
from studies.common.labels import axis_label, is_plain, label
from studies.config.resolve import Node, children, method_groups_of
from studies.config.settings import DEFAULT, ROOT, KeySetting, Source, kind_of
from studies.config.signatures import REQUIRED
from studies.data.panels import listed_files

# A component of each config group must have one of these methods.
NEEDED_METHODS = {
    "process": ["sample"],
    "predictor": ["fit"],
    "method": ["bands", "errors"],
    "method/changepoint": ["test"],
}


@dataclass(frozen=True)
class Entry:
    """The value in force for one parameter, under its path, such as `predictor.inner.components`.

    Attributes
    ----------
    settings
        All settings that reached it. The last one holds.
    has_effect
        Whether its owner uses it, given the owner's other settings.
    own_default
        For a parameter of a user's class, the value that it would have had without them.
    is_object
        Whether it holds a finished Python object, which keys do not reach.
    paper
        The source that the component in it declares.
    files
        The paths of the data set in it, as they were given.
    """

    path: str
    value: Any
    settings: list[KeySetting]
    has_effect: bool = True
    own_default: Any = REQUIRED
    is_object: bool = False
    paper: str = ""
    files: tuple[str, ...] = ()

    @property
    def source(self) -> Source:
        """Where the value in force comes from."""
        return self.settings[-1].source if self.settings else DEFAULT

    @property
    def is_shown(self) -> bool:
        """Whether reports list it. They leave out the reader's keys, since the digest stands for all that those did."""
        if self.path.startswith("data."):
            return self.has_effect and self.path == "data.digest"
        return self.has_effect or "." not in self.path


class Builder:
    """Builds the objects of a plan. Equal nodes give one object, so that a file is read only once."""

    def __init__(self) -> None:
        self._built: dict[str, tuple[Node, Any]] = {}

    def build(self, root: Node, **more: Any) -> tuple[Any, list[Entry]]:
        """Call the root's target with its arguments and `more`. Return the result and the values in force."""
        assert root.target is not None
        for name, node in root.arguments.items():
            if isinstance(node, Node) and name == kind_of(node.group):
                groups = method_groups_of(root.target) if name == "method" else [name]
                _require_suitable(self._object(node), node, groups)
        built = root.target(**self._arguments(root), **more)
        return built, list(self._entries(root, built, prefix="", has_effect=True))

    def _arguments(self, node: Node) -> dict[str, Any]:
        return {name: self._object(argument) for name, argument in node.arguments.items()}

    def _object(self, argument: Any) -> Any:
        """Return the object that a node stands for, and a plain value as it is."""
        if isinstance(argument, list):
            return [self._object(member) for member in argument]
        if not isinstance(argument, Node):
            return argument
        if argument.target is None:
            return argument.name
        identity = _identity(argument)
        if identity not in self._built:
            # The identity holds the `id` of Python objects. Keeping the node keeps them alive, so no id is reused.
            self._built[identity] = argument, self._call(argument)
        _, built = self._built[identity]
        return built

    def _call(self, node: Node) -> Any:
        """Build the object of one node. Any error of its constructor becomes an `InputError`."""
        assert node.target is not None
        source = [node.name] if node.group == "data" else []
        try:
            return node.target(*source, **self._arguments(node))
        except InputError:
            raise
        except Exception as error:
            component = f"{kind_of(node.group)}={label(node.name)}"
            raise InputError(f"{component} cannot be built ({type(error).__name__}: {error}).") from None

    def _entries(self, node: Node, built: Any, prefix: str, has_effect: bool) -> Iterator[Entry]:
        """Give the entry of each parameter of a node, followed by those of the components that it holds."""
        unused = unused_of(built)
        file_keys = traits_of(node.target).file_keys
        for name, argument in node.arguments.items():
            path = prefix + name
            is_used = has_effect and name not in unused
            yield self._entry(node, name, path, is_used, file_keys)
            for child_path, child in children(path, argument):
                yield from self._entries(child, self._object(child), f"{child_path}.", is_used)
        if node.group == "data":
            yield Entry(f"{prefix}digest", built.digest(), [])

    def _entry(self, node: Node, name: str, path: str, has_effect: bool, file_keys: Collection[str]) -> Entry:
        """Make the entry of the parameter `name`. Of a file in `file_keys` it shows the name without the folder."""
        argument = node.arguments[name]
        settings = node.settings[name]
        is_file = name in file_keys and bool(argument)
        shown = Path(argument).name if is_file else self._shown(argument)
        is_users_class = node.group != ROOT and not is_built_in(node.target)
        default = node.defaults[name] if is_users_class else REQUIRED
        if not isinstance(argument, Node):
            return Entry(path, shown, settings, has_effect, default)
        is_object = argument.target is None and bool(settings)
        files = _paths(argument.name) if argument.group == "data" else ()
        paper = paper_of(self._object(argument))
        return Entry(path, shown, settings, has_effect, default, is_object, paper, files)

    def _shown(self, value: Any) -> Any:
        """Return a value as reports list it: a plain value as it is, and anything else by its name."""
        if isinstance(value, Node):
            return self._object(value).name if value.group == "data" else label(value.name)
        if isinstance(value, list):
            return [self._shown(member) for member in value]
        return value if is_plain(value) else axis_label(value)


def _paths(source: Any) -> tuple[str, ...]:
    """List the files that a value of the key `data` names. Curves in memory have none."""
    members = listed_files(source)
    sources = members.values() if members else [source]
    return tuple(str(path) for path in sources if isinstance(path, str | Path))


def _identity(value: Any) -> str:
    """Return a text that is the same for equal nodes. A Python object is equal only to itself."""
    if isinstance(value, Node):
        arguments = [[name, argument] for name, argument in value.arguments.items()]
        return _identity([value.name, value.target, *arguments])
    if isinstance(value, list):
        return f"[{','.join(map(_identity, value))}]"
    return repr(value) if is_plain(value) else f"<{id(value)}>"


def _require_suitable(component: Any, node: Node, groups: Sequence[str]) -> None:
    """Refuse a component that cannot do what the experiment will ask of it."""
    kind = kind_of(node.group)
    if isinstance(component, type):
        raise InputError(f"{kind}={component.__name__} is a class. Pass an instance: {component.__name__}().")
    refuse_bare_model(component)
    needed = [name for group in groups for name in NEEDED_METHODS.get(group, [])]
    if needed and not any(hasattr(component, name) for name in needed):
        raise InputError(f"{kind}={label(node.name)} does not suit this study: it has no method `{needed[0]}`.")
