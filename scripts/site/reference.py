"""The reference of the public names, grouped by task. mkdocstrings fills each entry from its docstring."""

from collections.abc import Iterator

import ftslab
from scripts.site.text import link_to, path_of, sentence_of, table
from studies.config.catalog import Catalog

# The pages in their order, each with its task.
TASKS = {
    "studies": "Run a study and read its results",
    "publishing": "Write up and hand in a study",
    "comparing": "Compare methods",
    "processes": "Simulate curves",
    "predictors": "Forecast curves",
    "bands": "Make prediction bands and regions",
    "tests": "Test a series and find changes",
    "statistics": "Describe a series",
    "curves": "Work with your own curves",
    "protocols": "Write your own component or experiment",
}
MOST_NEEDED = (
    *("run", "Results", "open_results", "solve", "benchmark", "archive"),
    *("bands_model", "FAR", "SieveBands", "SieveTest", "Curves", "forecast"),
)
CATALOGUES = {
    "processes": "Processes, with their formulas",
    "predictors": "Predictors",
    "bands": "Band methods",
    "tests": "Tests",
    "experiments": "Experiments, with their criteria",
    "keys": "All keys",
}
# The beginnings of the paths that belong on each page. The longest that fits a name decides.
_PATHS = {
    "studies": ["studies"],
    "publishing": ["studies.commands.archive", "studies.report.journal", "studies.report.description"],
    "comparing": ["studies.commands.benchmark", "studies.commands.audit", "studies.rivals", "sim.inference"],
    "processes": ["sim.processes"],
    "predictors": ["sim.predictors", "sim.auto", "sim.patterns"],
    "bands": ["sim.bands", "sim.bootstrap"],
    "tests": ["sim.changepoint"],
    "statistics": ["sim.diagnostics", "sim.fpca", "sim.linear", "studies.commands.applied.description"],
    "curves": ["studies.commands.applied", "studies.data", "sim.curves"],
    "protocols": ["sim", "studies.experiments"],
}
_GROUPS = ("process", "predictor", "method", "method/changepoint")
_NOTATION = "Each of these names is in `ftslab`. n counts curves, J points and B bootstrap replicates."


def pages() -> dict[str, str]:
    """Return the first page, and one for each task, by their file names."""
    options = _options_by_class()
    written = {"index.md": _first_page()}
    for page, task in TASKS.items():
        names = names_on(page)
        overview = table(["Name", "What it is"], ([link_to(name), sentence_of(name)] for name in names))
        entries = [text for name in names for text in _entry(name, options)]
        written[f"{page}.md"] = "\n\n".join([f"# {task}", _NOTATION, overview, *entries]) + "\n"
    return written


def names_on(page: str) -> list[str]:
    """List the public names of one task, with the most needed first."""
    names = [name for name in ftslab.__all__ if _page_of(name) == page]
    return sorted(names, key=lambda name: (name not in MOST_NEEDED, name.casefold()))


def _first_page() -> str:
    most_needed = table(["Name", "What it is"], ([link_to(name), sentence_of(name)] for name in MOST_NEEDED))
    catalogues = "\n".join(f"- [{title}](catalogue/{page}.md)" for page, title in CATALOGUES.items())
    by_task = table(
        ["Task", "Names"],
        ([f"[{task}]({page}.md)", ", ".join(map(link_to, names_on(page)))] for page, task in TASKS.items()),
    )
    sections = [
        "# Reference",
        "Every public name is in `ftslab`, as in `ftslab.run`. Most studies need only these twelve.",
        most_needed,
        "## Catalogues",
        "These list what the command line and the study files can name, as in `process=farma`.",
        catalogues,
        "## All names, by task",
        by_task,
    ]
    return "\n\n".join(sections) + "\n"


def _page_of(name: str) -> str:
    path = path_of(name)
    if path.startswith("sim.diagnostics.") and hasattr(getattr(ftslab, name), "test"):
        return "tests"
    fitting = [
        (len(start), page) for page, starts in _PATHS.items() for start in starts if path.startswith(f"{start}.")
    ]
    return max(fitting)[1]


def _entry(name: str, options: dict[str, list[str]]) -> Iterator[str]:
    yield f"::: {path_of(name)}"
    if getattr(getattr(ftslab, name), "_is_protocol", False):  # other entries leave out the protocols' members
        yield '    options: {filters: ["!^_"]}'
    if name in options:
        yield f"In studies: {', '.join(options[name])}."


def _options_by_class() -> dict[str, list[str]]:
    """Say how the command line names each class."""
    catalog = Catalog()
    options: dict[str, list[str]] = {}
    for group in _GROUPS:
        for option in catalog.names(group):
            name = catalog.option(group, option)["_target_"].rpartition(".")[2]
            options.setdefault(name, []).append(f"`{group.partition('/')[0]}={option}`")
    return options
