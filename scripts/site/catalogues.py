"""The catalogues of options, experiments and keys, from conf/ and from what each class declares."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from scripts.site.text import docstring_sections, escaped, link_to, meanings_of_parameters, table
from sim import Curves, traits_of
from studies.common.docstrings import first_sentence
from studies.common.imports import locate
from studies.common.labels import label
from studies.config.catalog import CONF, Catalog
from studies.config.signatures import REQUIRED, parameters
from studies.engine.plan import make_plan
from studies.experiments.accounts import ACCOUNTS
from studies.experiments.declarations import declared_criterion
from studies.experiments.registry import EXPERIMENTS
from studies.report.description.ingredients import paragraphs_on
from studies.report.description.markup import as_markdown

# Each catalogue of options, with its folder in conf/, its title, and its opening.
GROUPS = {
    "processes": ("process", "Processes", "The curves are numbered t = 1, 2, …, n, and u is a point of a curve."),
    "predictors": (
        "predictor",
        "Predictors",
        "C and D are the lag-0 and lag-1 covariance operators. The review, to which a bare equation number refers, is "
        "Álvarez-Liébana (2017).",
    ),
    "bands": ("method", "Band methods", "They serve the experiments on bands and regions."),
    "tests": ("method/changepoint", "Tests", "They serve the experiments on tests, `diagnose` and `changepoint`."),
}
KEYS_OF_EXPERIMENTS = {
    "process": "The [process](processes.md) that draws the series. `model` is another name for this key.",
    "predictor": "The [predictor](predictors.md). `estimator` is another name for this key.",
    "method": "The [band method](bands.md) or the [test](tests.md).",
    "data": "A [file of curves](../../docs/data.md), or the name of a data set.",
    "transform": "`sqrt` or `log`, which is applied to the data first.",
    "n": "The number of curves in a series.",
    "level": "The nominal coverage. `levels` is another name for this key.",
    "horizon": "The number of steps ahead.",
    "test_share": "The last share of the series, which is forecast.",
    "window": "The curves of a fit: `expanding`, `sliding` with the length of the first, or a length to slide with.",
    "season": "A season that is [taken out](../../docs/methods.md#seasons-trends-and-covariates) around the method.",
    "trend": "A trend that is [taken out](../../docs/methods.md#seasons-trends-and-covariates) around the method.",
    "bounds": "Known limits, to which forecasts and bands are cut.",
    "alpha": "The level of the test.",
    "jump": "The size of the change in the mean.",
    "position": "The share of the curves before the change.",
    "shape": "The shape of the change: `constant`, `linear` or `sine`.",
    "rate": "The change shrinks as n to the power −rate, which gives a local alternative.",
    "changes": "The number of changes.",
    "null": "The settings of the [null hypothesis](../../docs/sweeps.md#sizes-and-powers). By default it has no jump.",
    "exact_up_to": "The CUSUM tests [stop early](../../docs/performance.md#sequential-p-values) once a p-value must "
    "exceed this.",
    "norm": "That of a region (`l1`, `l2`, `sup`, `coordinate`, `component` or `band`) or of an error (`l2` or `sup`).",
    "futures": "The number of next curves over which a replication averages.",
    "curve": "The estimator is evaluated at curve number n + `curve` of the reference series.",
    "component": "The principal component on which the error is taken.",
    "residuals": "The residuals that the bootstrap draws: `fitted` or `predictive`.",
    "oversmoothing": "The bandwidth of the bootstrap's pilot fit, as a multiple of the estimator's.",
    "beta": "The power of ln n in the curve ξ, with which errors are compared.",
    "root": "The root of n by which that curve is divided.",
    "error": "`truncated` cuts the true operator to the estimator's components, as in (53) and (54). `full` is (55).",
    "moment": "`mean` or `variance`: what is estimated of the next curve.",
    "parameter": "What is estimated: `period`, `jump_rate` or `jump_size`.",
}
_KEYS_HEADER = ["Key", "Default", "Meaning"]


def pages() -> dict[str, str]:
    """Return the catalogues by their file names. Mathematics is LaTeX between dollar signs."""
    catalog = Catalog()
    sections = {page: _options_page(catalog, page) for page in GROUPS}
    sections |= {"experiments": _experiments_page(), "keys": _keys_page(catalog)}
    return {f"{page}.md": "\n\n".join(filter(None, texts)) + "\n" for page, texts in sections.items()}


def keys_of_experiment(name: str) -> dict[str, Any]:
    """Return the keys of a built-in experiment with their defaults."""
    return {key: default for key, default in parameters(EXPERIMENTS[name]).items() if key != "measures"}


def _options_page(catalog: Catalog, page: str) -> Iterator[str]:
    group, title, opening = GROUPS[page]
    key = group.partition("/")[0]
    options = {name: _class_of(catalog, group, name) for name in catalog.names(group)}
    formulas = _formulas(list(options)) if group == "process" else {}
    yield f"# {title}"
    yield f"These are the values of the key `{key}`. {opening}"
    rows = []
    for name, kind in options.items():
        words = escaped(f"{first_sentence(kind)} {_comments(catalog, group, name)}")
        rows.append([f"[`{name}`](#{_anchor(name)})", words, _paper(kind)])
    yield table([f"`{key}`", "What it is", "Paper"], rows)
    for name, kind in options.items():
        sections = docstring_sections(kind)
        yield f"## {name} {{#{_anchor(name)}}}"
        yield f"{link_to(kind.__name__)}: {escaped(sections[''])}"
        yield escaped(_comments(catalog, group, name))
        formula, symbols = formulas.get(name, ("", {}))
        yield formula or escaped(sections.get("Notes", ""))
        if group != "process" and "References" in sections:
            yield f"Source: {escaped(sections['References'])}"
        yield _keys_table(_keys_of_option(catalog, group, name), meanings_of_parameters(kind), symbols)


def _length(curves: Curves) -> dict[str, int]:
    """An experiment that takes any process. It is planned and never run."""
    return {"length": len(curves)}


def _formulas(processes: list[str]) -> dict[str, tuple[str, dict[str, str]]]:
    """Write each process's formula with its default values, as `Results.describe` does, and give its keys' symbols."""
    formulas = {}
    for cell in make_plan(_length, {"process": list(processes)}).design.cells:
        text = as_markdown(list(paragraphs_on("process", [cell])))
        text = text.partition(".* ")[2]  # without the opening words that name it
        assert cell.setup is not None
        process = next(ingredient for ingredient in cell.setup.ingredients if ingredient.path == "process")
        formulas[cell.factors["process"]] = text, dict(process.symbols)
    return formulas


def _experiments_page() -> Iterator[str]:
    yield "# Experiments"
    yield (
        "An experiment is what one replication of a study does. Its name is a value of the key `experiment`, and also "
        "works as the name of a study. [All keys](keys.md#keys-of-experiments) explains the keys."
    )
    for name, kind in EXPERIMENTS.items():
        yield f"## {name}"
        if name not in ACCOUNTS:
            yield f"It belongs to the [audit](../../docs/audit.md). {escaped(first_sentence(kind))}"
            continue
        account = ACCOUNTS[name]
        yield f"{account.estimand} {account.replication}"
        keys = []
        for key, default in keys_of_experiment(name).items():
            symbol = f" (${account.symbols[key]}$)" if key in account.symbols else ""
            keys.append(f"`{key}`{symbol}" if default is REQUIRED else f"`{key}={label(default)}`{symbol}")
        yield f"Its keys, with their defaults, are {', '.join(keys)}."
        criteria = [declared_criterion(each, kind) for each in dict.fromkeys([*kind.criteria, *kind._on_request])]
        rows = []
        for criterion in criteria:
            on_request = "" if criterion.name in kind.criteria else " (if `criteria` names it)"
            rows.append([f"`{criterion.name}`{on_request}", escaped(criterion.meaning)])
        yield table(["Criterion", "Meaning"], rows)


def _keys_page(catalog: Catalog) -> Iterator[str]:
    yield "# All keys"
    yield (
        "[Studies and keys](../../docs/studies.md#keys) has the keys that shape a study, such as `reps`, `reading`, "
        "`exclude`, `claims` and `choose`. It also says who receives a key."
    )
    yield "## Keys of every run"
    defaults = catalog.run_defaults()
    comments = dict(re.findall(r"^(\w+):[^#\n]*# (.*)", (CONF / "config.yaml").read_text("utf-8"), re.M))
    yield _keys_table(defaults, {key: comments.get(key, "") for key in defaults}, {})

    yield "## Keys of experiments"
    rows = []
    for key, meaning in KEYS_OF_EXPERIMENTS.items():
        takers = [f"[`{name}`](experiments.md#{name})" for name in ACCOUNTS if key in keys_of_experiment(name)]
        rows.append([f"`{key}`", meaning, ", ".join(takers)])
    yield table(["Key", "Meaning", "Experiments"], rows)

    yield "## Keys of components"
    yield "Each option's entry gives the key's meaning and default there."
    options_by_key: dict[str, dict[str, list[str]]] = {}
    for page, (group, title, _) in GROUPS.items():
        for name in catalog.names(group):
            for key in _keys_of_option(catalog, group, name):
                links = options_by_key.setdefault(key, {}).setdefault(title, [])
                links.append(f"[`{name}`]({page}.md#{_anchor(name)})")
    rows = []
    for key, by_title in sorted(options_by_key.items()):
        rows.append([f"`{key}`", "<br>".join(f"{title}: {', '.join(links)}" for title, links in by_title.items())])
    yield table(["Key", "Options that take it"], rows)


def _class_of(catalog: Catalog, group: str, name: str) -> Any:
    return locate(catalog.option(group, name)["_target_"], f"{group}/{name}.yaml")


def _keys_of_option(catalog: Catalog, group: str, name: str) -> dict[str, Any]:
    """Lay the option's own values over the defaults of its class."""
    option = catalog.option(group, name)
    return {key: option.get(key, default) for key, default in parameters(_class_of(catalog, group, name)).items()}


def _keys_table(defaults: Mapping[str, Any], meanings: Mapping[str, str], symbols: Mapping[str, str]) -> str:
    rows = []
    for key, default in defaults.items():
        shown = "required" if default is REQUIRED else f"`{label(default).replace(',', ', ')}`"
        symbol = f" (${symbols[key]}$)" if key in symbols else ""
        rows.append([f"`{key}`{symbol}", shown, escaped(meanings.get(key, ""))])
    return table(_KEYS_HEADER, rows) if rows else ""


def _paper(kind: Any) -> str:
    """A function such as `bands_model` declares no traits, but its docstring names its paper."""
    return traits_of(kind).paper or " ".join(docstring_sections(kind).get("References", "").split()).removesuffix(".")


def _comments(catalog: Catalog, group: str, name: str) -> str:
    """Return the comments at the top of an option's file, which say how it differs from others of its class."""
    return " ".join(re.findall(r"^# (.*)", catalog.file(group, name).read_text("utf-8"), re.M))


def _anchor(name: str) -> str:
    """The names far1_0.49 and far1_-0.49 must stay apart."""
    return name.replace(".", "_")
