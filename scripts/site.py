"""Build the manual into site/, offline: `python -m scripts.site`. A broken link is an error."""

import os
import re
import shutil
import tempfile
from pathlib import Path

from mkdocs.commands.build import build
from mkdocs.config import load_config

import sim
import studies

ROOT = Path(__file__).resolve().parents[1]


def reference() -> str:
    entries = [
        f"::: {getattr(package, name).__module__}.{name}\n    options: {{heading: {name}, toc_label: {name}}}"
        for package in (studies, sim)
        for name in package.__all__
    ]
    return "\n\n".join(["# Reference", "Each of these names is in `ftslab`. n counts curves, and J points.", *entries])


def gather(folder: Path) -> None:
    """The pages keep their places, so that their links hold. Other files come along where a page links to them."""
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copy(ROOT / "README.md", folder / "index.md")
    for page in list(folder.rglob("*.md")):
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            path = Path(os.path.normpath(page.parent / link)).relative_to(folder)
            if (ROOT / path).is_file() and not (folder / path).exists():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / path, folder / path)
    (folder / "reference.md").write_text(reference(), encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        gather(Path(name))
        config = load_config(str(ROOT / "mkdocs.yml"), docs_dir=name, site_dir=str(ROOT / "site"))
        config.plugins.on_startup(command="build", dirty=False)
        build(config)
