"""Data flows one way, and the public face is whole."""

import ast
import re
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import ftslab
import sim
import studies
from studies.experiments.registry import EXPERIMENTS
from tests.conftest import python

ROOT = Path(__file__).resolve().parents[1]
BASICS = {"sim", "common"}
MAY_IMPORT = {
    "sim": {"sim"},
    "studies/common": BASICS,
    "studies/data": BASICS,
    "studies/store": BASICS,
    "studies/rivals": BASICS,
    "studies/published": BASICS | {"data"},
    "studies/experiments": BASICS | {"data", "rivals"},
    "studies/config": BASICS | {"data", "experiments", "findings", "published", "rivals"},
    "studies/engine": BASICS | {"data", "experiments", "config", "findings", "store"},
    "studies/report": BASICS | {"experiments", "findings", "published", "store"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.slow
@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    names = {name for path in (ROOT / folder).rglob("*.py") for name in imported(path)}
    ours = {name.removeprefix("studies.").partition(".")[0] for name in names if re.match("sim|studies|ftslab", name)}
    assert "sim" in ours
    assert ours <= MAY_IMPORT[folder] | {Path(folder).name}


def test_the_benchmark_and_the_audit_do_not_reach_into_the_commands():
    paths = [path for folder in ("benchmark", "audit") for path in (ROOT / "studies/commands" / folder).glob("*.py")]
    names = [name for path in paths for name in imported(path)]
    assert [name for name in names if re.match(r"studies\.(commands\.applied|cli)", name)] == []


@cache
def import_graph():
    """Give the modules of ours that each module imports, also inside a function or for a type checker alone."""
    paths = [path for package in ("ftslab", "sim", "studies") for path in (ROOT / package).rglob("*.py")]
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path for path in paths}
    graph = {}
    for module, path in modules.items():
        targets = {name if name in modules else name.rpartition(".")[0] for name in imported(path)}
        graph[module] = targets & modules.keys() - {module}
    return graph


def where_they_part(first, second):
    """Cut the dotted names of two modules after the first part in which they differ."""
    first_parts, second_parts = first.split("."), second.split(".")
    length = 1
    while first_parts[:length] == second_parts[:length]:
        length += 1
    return ".".join(first_parts[:length]), ".".join(second_parts[:length])


@pytest.mark.slow
def test_no_import_runs_in_a_circle_between_files():
    assert "sim.curves.series" in import_graph()["sim.protocols"]
    TopologicalSorter(import_graph()).prepare()


def test_no_import_runs_in_a_circle_between_folders():
    """Within each folder, its files and its subfolders can be put in an order in which each needs only earlier ones."""
    graph = defaultdict(set)
    for module, targets in import_graph().items():
        if module.startswith("studies.cli.lab."):  # a template of a user's code, which ftslab copies and never imports
            continue
        for target in targets:
            importer, source = where_they_part(module, target)
            if not source.startswith(f"{importer}.") and not importer.startswith(f"{source}."):
                graph[importer].add(source)
    assert "sim.results" in graph["sim.protocols"]
    assert "sim.predictors.scores" in graph["sim.predictors.far"]
    TopologicalSorter(graph).prepare()


def test_an_init_file_holds_only_its_docstring():
    """`sim` and `studies` themselves also load their public names lazily, which is all that they may do."""
    paths = [path for package in ("sim", "studies") for path in (ROOT / package).glob("*/**/__init__.py")]
    assert len(paths) > 20
    for path in paths:
        tree = ast.parse(path.read_bytes())
        assert ast.get_docstring(tree) and len(tree.body) == 1, path
    for package in ("sim", "studies"):
        statements = ast.parse((ROOT / package / "__init__.py").read_bytes()).body[1:]
        code = [ast.unparse(node) for node in statements if not isinstance(node, ast.Import | ast.ImportFrom)]
        assert "lazy_loader.attach_stub" in code[0]
        assert code[1:] in ([], ["require_own_sim()"])


def test_generic_code_names_no_experiment():
    paths = [path for folder in ("engine", "store", "report") for path in (ROOT / "studies" / folder).rglob("*.py")]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]
    texts = {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert texts & {*EXPERIMENTS, "arh_"} == set()


@pytest.mark.parametrize("folder", ["examples", "studies/cli/lab"])
def test_labs_use_public_names_only(folder):
    for path in (ROOT / folder).rglob("*.py"):
        assert not [name for name in imported(path) if re.match(r"(sim|studies|ftslab)\.", name)]
        assert set(re.findall(r"\bftslab\.(\w+)", path.read_text())) <= set(ftslab.__all__)


def test_the_face_has_the_names_of_both_packages():
    assert all(
        getattr(ftslab, name) is getattr(package, name) for package in (sim, studies) for name in package.__all__
    )
    assert sorted(ftslab.__all__) == sorted({*sim.__all__, *studies.__all__})
    assert re.fullmatch(r"\d+\.\d+\.\d+", ftslab.__version__)
    python("-c", "import sys, ftslab; assert 'numpy' not in sys.modules")


@pytest.mark.parametrize("file", ["sim.py", "studies/__init__.py"])
def test_a_file_that_shadows_ours_is_named_in_one_sentence(write, file):
    write({file: ""})
    assert "shadows the package" in python("-c", "import ftslab", status=1).splitlines()[-1]
    if file == "sim.py":
        assert "shadows the package" in python("-c", "import studies", status=1).splitlines()[-1]
    (line,) = python("-m", "ftslab", "list", status=2).splitlines()
    assert file.removesuffix("/__init__.py") in line


def test_results_have_a_short_repr():
    curves = sim.bands_model().sample(60, 0)
    errors = sim.SieveBootstrap(boot=20).errors(curves, sim.FAR(), rng=0)
    results = [
        errors,
        sim.SieveBands(boot=20).bands(curves, sim.FAR()),
        sim.prediction_region(curves, errors),
        sim.BlockTest().test(curves),
        sim.cusum(curves),
        sim.fpca(curves),
        sim.fit_var(curves.values[:, 1:3], 2),
        sim.FAR().fit(curves),
        sim.Bosq().fit(curves),
        sim.select_predictor(curves, {"far": sim.FAR()}),
    ]
    assert all(len(repr(each)) < 100 and "\n" not in repr(each) for each in results)
