"""Build the manual into site/, offline: `python -m scripts.site`. A broken link or formula is an error."""

import logging
import re
import sys
import tempfile
from pathlib import Path

from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import Abort

from scripts.site.pages import ROOT, gather

# Markdown takes the * and _ of a formula for italics, and drops them. Italics that are meant follow a space or a tag.
_ITALICS_IN_A_FORMULA = re.compile(r".{0,30}[^\s>(\"]<em\b.{0,30}")


def broken_formulas(site: Path) -> list[str]:
    """List the places in the built pages at which a formula has been read as Markdown."""
    places = []
    for page in sorted(site.rglob("*.html")):
        for excerpt in _ITALICS_IN_A_FORMULA.findall(page.read_text(encoding="utf-8")):
            places.append(f"{page.relative_to(site)}: {excerpt}")
    return places


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    with tempfile.TemporaryDirectory() as name:
        gather(Path(name))
        config = load_config(str(ROOT / "mkdocs.yml"), docs_dir=name, site_dir=str(ROOT / "site"))
        try:
            build(config)
        except Abort as error:
            sys.exit(error.message)
    if places := broken_formulas(ROOT / "site"):
        sys.exit("\n".join(["Markdown has changed these formulas. Put them between backticks.", *places]))
    print("The manual is in site/. Its search needs a server: python -m http.server -b localhost -d site")
