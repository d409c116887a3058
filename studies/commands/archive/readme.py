"""The README and the requirements of an archive."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from studies.commands.archive.manifest import Packed, Recipe
from studies.commands.archive.recomputing import group_and_name
from studies.common.labels import duration, in_words
from studies.report.display import marked, rendered
from studies.report.escaping import markdown
from studies.store.design import Design
from studies.store.provenance import RunFile


@dataclass(frozen=True)
class Section:
    """One folder of results, as the README describes it.

    `restyling` are the keys of `ftslab report` that turn the study's own table into the stored one.
    """

    packed: Packed
    design: Design
    run: RunFile
    restyling: list[str]


def readme(sections: Sequence[Section], absent: Mapping[str, str]) -> str:
    """Write the archive's README. `absent` has the checksums of the data files that are left out."""
    versions = _versions(sections)
    r_software = [f"{name.removeprefix('R:')} {version}" for name, version in versions.items() if _is_of_r(name)]
    software = (
        f"They were made with ftslab {versions.get('ftslab')} on Python {versions.get('python')}. requirements.txt has "
        "the version of each package that was imported."
    )
    if r_software:
        software += f" They also need {in_words(r_software)}."
    lines = [
        "# Results and their code",
        software,
        "`ftslab verify ARCHIVE.zip` runs this code on a sample of every cell and compares. The commands below, in the "
        "unpacked folder, make the tables again in full.",
    ]
    for section in sections:
        lines += _section(section)
    if absent:
        lines += ["## Data", "These files are not included. Put them at these paths; the SHA-256 checksums follow."]
        lines.append("\n".join(f"- {markdown(path)}: {checksum}" for path, checksum in absent.items()))
    return "\n\n".join(lines) + "\n"


def requirements(sections: Sequence[Section]) -> str:
    """Pin each imported package. A build's local suffix, such as +cpu, is dropped, since no index has it."""
    versions = _versions(sections)
    lines = [f"# Install ftslab {versions.get('ftslab')} from its source beside these."]
    for name, version in sorted(versions.items()):
        if version and name not in ("python", "ftslab") and not _is_of_r(name):
            public_version = version.partition("+")[0]
            lines.append(f"{name}=={public_version}")
    return "\n".join(lines) + "\n"


def _is_of_r(name: str) -> bool:
    """Say whether an entry among the versions in run.json is R itself, or one of its packages, written `R:NAME`."""
    return name.partition(":")[0] == "R"


def _versions(sections: Sequence[Section]) -> dict[str, str]:
    """Return the version of each package. Where the runs differ, the first one counts."""
    environments = [versions for section in sections for versions in section.run.environments]
    combined: dict[str, str] = {}
    for versions in reversed(environments):
        combined |= versions
    return combined


def _section(section: Section) -> list[str]:
    """Write the paragraphs on one folder of results: its table, the commands that make it, and their time."""
    design = section.design
    folder = section.packed.folder
    captions = [str(part.style.get("caption") or part.title or design.title) for part in design.parts]
    heading = rendered(marked("; ".join(captions)), markdown)
    lines = [f"## {heading}", f"The table is {markdown(folder)}/table.tex, and report.html has the figures."]
    commands = _commands(section)
    if commands:
        lines.append("\n".join(f"    {command}" for command in commands))
    if not design.requests:
        lines.append("Its replications were imported from a table, so no command repeats or verifies them.")
    if design.objects:
        lines.append(f"It was given Python objects ({in_words(design.objects)}), so no command repeats or verifies it.")
    if timings := section.run.timings:
        wall = duration(sum(timing["wall_seconds"] for timing in timings))
        work = duration(sum(timing["worker_seconds"] for timing in timings))
        lines.append(f"It took {wall}, and {work} of computing summed over the workers.")
    return lines


def _commands(section: Section) -> list[str]:
    """List the commands that make a folder's table again. Several runs each get a folder, and are then merged."""
    recipes = section.packed.recipes
    if not recipes:
        return []
    out = section.packed.folder.replace("results/", "rerun/", 1)
    if len(recipes) == 1:
        commands = [_command(recipes[0], out, section.design)]
    else:
        outs = [f"{out}-{number}" for number in range(1, len(recipes) + 1)]
        commands = [_command(recipe, own_out, section.design) for recipe, own_out in zip(recipes, outs, strict=True)]
        commands.append(shlex.join(["ftslab", "report", *outs, f"out={out}"]))
    if section.restyling:
        commands.append(shlex.join(["ftslab", "report", out, *section.restyling]))
    return commands


def _command(recipe: Recipe, out: str, design: Design) -> str:
    """Write the shell command that repeats one request in the unpacked archive."""
    group, name = group_and_name(recipe.study)
    arguments = [*recipe.arguments, f"out={out}", *(f"--config-dir={lab}" for lab in recipe.labs)]
    if group == "study":
        return shlex.join(["ftslab", "run", name, *arguments])
    if name == "evaluate":
        data = next(argument for argument in arguments if argument.startswith("data="))
        others = [argument for argument in arguments if argument != data]
        return shlex.join(["ftslab", name, data.removeprefix("data="), *others])
    return design.commands[0] if design.commands else ""
