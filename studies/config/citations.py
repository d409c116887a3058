"""The papers behind the components of a run, as each declares its own. docs/papers.md has them in full."""

from collections.abc import Iterable

from studies.config.build import Entry


def cited(entries: Iterable[Entry]) -> list[tuple[str, str]]:
    """List each paper with the options that were taken from it."""
    options: dict[str, dict[str, None]] = {}
    for entry in entries:
        if entry.paper and entry.has_effect:
            options.setdefault(entry.paper, {})[str(entry.value)] = None
    return [(paper, ", ".join(names)) for paper, names in options.items()]
