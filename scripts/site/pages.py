"""Gather the pages of the site in one folder: those on disk, and the generated reference."""

import os
import re
import shutil
from pathlib import Path

from scripts.site import catalogues, reference

ROOT = Path(__file__).resolve().parents[2]
# A page on disk cannot link to a generated one, so it links to that page's source. In the site the link is replaced.
GENERATED_FROM = {
    "conf/process": "reference/catalogue/processes.md",
    "conf/predictor": "reference/catalogue/predictors.md",
    "conf/method": "reference/catalogue/bands.md",
    "conf/method/changepoint": "reference/catalogue/tests.md",
    "conf/config.yaml": "reference/catalogue/keys.md",
    "studies/experiments/accounts.py": "reference/catalogue/experiments.md",
    "ftslab/__init__.py": "reference/index.md",
}
_LINK = re.compile(r"(?<=\]\()[^)#]+")
_CODE_OR_MATHEMATICS = re.compile(r"`[^`\n]*`|\$\$(.+?)\$\$|\$(.+?)\$")


def gather(folder: Path) -> None:
    """Fill the folder from which the site is built. The pages keep their places, so that their links hold."""
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copy(ROOT / "README.md", folder / "index.md")
    for page in list(folder.rglob("*.md")):
        _resolve_links(page, folder)
    shutil.copy(Path(__file__).with_name("style.css"), folder)
    (folder / "reference" / "catalogue").mkdir(parents=True)
    for name, text in reference.pages().items():
        (folder / "reference" / name).write_text(text, encoding="utf-8")
    for name, text in catalogues.pages().items():
        (folder / "reference" / "catalogue" / name).write_text(_with_mathml(text), encoding="utf-8")


def _resolve_links(page: Path, folder: Path) -> None:
    """Point the links to a generated page's source at that page, and copy any other file that a link needs."""

    def resolved(link: re.Match[str]) -> str:
        path = Path(os.path.relpath(page.parent / link[0], folder))
        if path.as_posix() in GENERATED_FROM:
            return Path(os.path.relpath(folder / GENERATED_FROM[path.as_posix()], page.parent)).as_posix()
        if (ROOT / path).is_file() and not (folder / path).exists():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / path, folder / path)
        return link[0]

    page.write_text(_LINK.sub(resolved, page.read_text(encoding="utf-8")), encoding="utf-8")


def _with_mathml(text: str) -> str:
    """Turn LaTeX into MathML, which a browser sets without any script or network."""
    from latex2mathml.converter import convert

    def converted(match: re.Match[str]) -> str:
        if match[1]:
            return f"<div>{convert(match[1], display='block')}</div>"
        return f"<span>{convert(match[2])}</span>" if match[2] else match[0]

    return _CODE_OR_MATHEMATICS.sub(converted, text)
