"""The generated reference holds every public name, option, experiment and key. `make docs` checks its links."""

import re

import pytest
import yaml

import ftslab
from scripts.site import catalogues, reference
from scripts.site.pages import GENERATED_FROM, ROOT
from studies.config.catalog import CONF
from studies.experiments.accounts import ACCOUNTS
from studies.experiments.registry import EXPERIMENTS


@pytest.fixture(scope="module")
def catalogue():
    return catalogues.pages()


def test_each_public_name_has_one_entry_and_the_first_page_opens_with_a_dozen():
    pages = reference.pages()
    assert sorted(re.findall(r"^::: .*\.(\w+)$", "\n".join(pages.values()), re.M)) == sorted(ftslab.__all__)
    opening = pages["index.md"].partition("##")[0]
    assert len(re.findall(r"^\| \[`", opening, re.M)) == 12
    assert "KPSSTest" in reference.names_on("tests")
    assert all(reference.names_on(page) for page in reference.TASKS)


@pytest.mark.parametrize("page", catalogues.GROUPS)
def test_each_option_has_an_entry_that_explains_its_keys(page, catalogue):
    entries = catalogue[f"{page}.md"].split("\n## ")[1:]
    files = (CONF / catalogues.GROUPS[page][0]).glob("*.yaml")
    assert {entry.split()[0] for entry in entries} == {path.stem for path in files}
    for entry in entries:
        assert not re.findall(r"^\| `(\w+)` .*\|  \|$", entry, re.M), entry
        assert page != "processes" or "$$" in entry


def test_an_option_shows_its_own_default_and_not_that_of_its_class(catalogue):
    entry = catalogue["processes.md"].partition("## fma1_slow")[2].partition("\n## ")[0]
    assert r"| `gamma` ($\gamma$) | `0.6` |" in entry
    assert r"\gamma = 0.6" in entry


def test_each_experiment_and_each_of_its_keys_is_explained(catalogue):
    assert re.findall(r"^## (\w+)", catalogue["experiments.md"], re.M) == list(EXPERIMENTS)
    keys = {key for name in ACCOUNTS for key in catalogues.keys_of_experiment(name)}
    assert keys == set(catalogues.KEYS_OF_EXPERIMENTS)
    assert "|  |" not in catalogue["keys.md"]


def test_the_navigation_has_every_page(catalogue):
    listed = set(re.findall(r"[\w/-]+\.md", str(yaml.safe_load((ROOT / "mkdocs.yml").read_text())["nav"])))
    generated = {f"reference/{name}" for name in reference.pages()}
    generated |= {f"reference/catalogue/{name}" for name in catalogue}
    on_disk = {path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md")}
    assert listed == {"index.md", *generated, *on_disk}
    assert set(GENERATED_FROM.values()) <= generated
    assert all((ROOT / source).exists() for source in GENERATED_FROM)
