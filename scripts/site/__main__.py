"""Build the manual into site/, offline: `python -m scripts.site`. A broken link is an error."""

import logging
import sys
import tempfile
from pathlib import Path

from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import Abort

from scripts.site.pages import ROOT, gather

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
