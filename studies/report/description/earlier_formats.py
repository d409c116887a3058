"""Describe a part that a release up to 0.3.0 stored. Its run.json has the keys of the part, but not of each cell."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sim.checks import listed
from studies.common.labels import label
from studies.report.description.markup import Block, code, gap, mathematics, plain, sentences
from studies.report.description.values import listing, value_in_words
from studies.store.provenance import RunFile

WHAT_IS_MISSING = gap(
    "An earlier release of ftslab stored these results. It kept no formulas, no descriptions of the methods and no "
    "stopping rule, and it did not record which value of a setting belongs to which cell. Repeat the run's command to "
    "add them; that reuses the replications which are still valid."
)
_ROLES = ("process", "data", "predictor", "method")
_KEYS_OF_THE_RUN = ("experiment", "axes", "reading", "reps")


def components(roles: Sequence[str], config: Mapping[str, Any], lead: str) -> Iterator[Block]:
    """Write a paragraph on the components in each of these roles, with their keys. It opens with the words `lead`."""
    for role in roles:
        if role not in config:
            continue
        names = [code(label(name)) for name in listed(config[role])]
        prefix = f"{role}."
        keys = {key.removeprefix(prefix): value for key, value in config.items() if key.startswith(prefix)}
        yield Block(sentences(lead, f"The {role} is {listing(names, 'or')}.", stored_values(keys)))


def keys_of_experiment(config: Mapping[str, Any]) -> dict[str, Any]:
    """Select the keys that belong to no component."""
    return {key: value for key, value in config.items() if key.partition(".")[0] not in (*_ROLES, *_KEYS_OF_THE_RUN)}


def stored_values(keys: Mapping[str, Any], symbols: Mapping[str, str] | None = None) -> str:
    """List keys with their values. A list may be one value or those of several cells, so it is printed as a list."""
    phrases = []
    for key, value in keys.items():
        if value is None:
            continue
        subject = code(key)
        if symbols and key in symbols:
            subject += f" ({mathematics(symbols[key])})"
        if not isinstance(value, list):
            values = value_in_words(value)
        elif value:
            values = ", ".join(map(value_in_words, value))
        else:
            values = code("[]")
        phrases.append(f"{subject} = {values}")
    if not phrases:
        return ""
    return f"The stored settings are {'; '.join(phrases)}."


def sources(file: RunFile) -> str:
    """Cite the papers that run.json names for the components."""
    cited = [f"{plain(paper)} for {code(options)}" for paper, options in file.papers]
    if not cited:
        return gap("Describe the methods, and cite their sources.")
    return f"The sources are {'; '.join(cited)}."
