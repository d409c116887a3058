"""Build the manual into site/, offline: `python -m scripts.site`. A broken link is an error."""

import logging
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import Abort

from scripts.site import reference

ROOT = Path(__file__).resolve().parents[2]


def gather(folder: Path) -> None:
    """The pages keep their places, so that their links hold. Other files come along where a page links to them."""
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copy(ROOT / "README.md", folder / "index.md")
    for page in list(folder.rglob("*.md")):
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            path = Path(os.path.relpath(page.parent / link, folder))
            if (ROOT / path).is_file() and not (folder / path).exists():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / path, folder / path)
    shutil.copy(Path(__file__).with_name("style.css"), folder)
    (folder / "reference").mkdir()
    for kind in reference.PAGES:
        (folder / "reference" / f"{kind}.md").write_text(reference.page(kind), encoding="utf-8")


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    with tempfile.TemporaryDirectory() as name:
        gather(Path(name))
        config = load_config(str(ROOT / "mkdocs.yml"), docs_dir=name, site_dir=str(ROOT / "site"))
        try:
            build(config)
        except Abort as error:
            sys.exit(error.message)
    print("The manual is in site/. Its search needs a server: python -m http.server -b localhost -d site")
