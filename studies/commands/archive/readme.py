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
    of_r = [f"{name.removeprefix('R:')} {version}" for name, version in versions.items() if name.split(":")[0] == "R"]
    software = (
        f"They were made with ftslab {versions.get('ftslab')} on Python {versions.get('python')}. requirements.txt has "
        "the version of each package that was imported."
    )
    if of_r:
        software += f" They also need {in_words(of_r)}."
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
    names = [name for name in versions if name.split(":")[0] not in ("python", "R", "ftslab") and versions[name]]
    pins = [f"{name}=={versions[name].partition('+')[0]}" for name in sorted(names)]
    return "\n".join([f"# Install ftslab {versions.get('ftslab')} from its source beside these.", *pins, ""])


def _versions(sections: Sequence[Section]) -> dict[str, str]:
    environments = [versions for section in sections for versions in section.run.environments]
    return {name: version for versions in reversed(environments) for name, version in versions.items()}


def _section(section: Section) -> list[str]:
    design = section.design
    folder = section.packed.folder
    out = folder.replace("results/", "rerun/", 1)
    captions = [str(part.style.get("caption") or part.title or design.title) for part in design.parts]
    lines = [
        f"## {rendered(marked('; '.join(captions)), markdown)}",
        f"The table is {markdown(folder)}/table.tex, and report.html has the figures.",
    ]
    commands = [_command(recipe, out, design) for recipe in section.packed.recipes]
    if len(commands) > 1:
        outs = [f"{out}-{number}" for number in range(1, len(commands) + 1)]
        commands = [_command(*pair, design=design) for pair in zip(section.packed.recipes, outs, strict=True)]
        commands.append(shlex.join(["ftslab", "report", *outs, f"out={out}"]))
    if commands and section.restyling:
        commands.append(shlex.join(["ftslab", "report", out, *section.restyling]))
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


def _command(recipe: Recipe, out: str, design: Design) -> str:
    group, name = group_and_name(recipe.study)
    arguments = [*recipe.arguments, f"out={out}", *(f"--config-dir={lab}" for lab in recipe.labs)]
    if group == "study":
        return shlex.join(["ftslab", "run", name, *arguments])
    if name == "evaluate":
        data = next(argument for argument in arguments if argument.startswith("data="))
        return shlex.join(["ftslab", name, data.removeprefix("data="), *(word for word in arguments if word != data)])
    return design.commands[0] if design.commands else ""
