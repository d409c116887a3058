"""Paragraphs on the processes, data sets and methods of a run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from studies.common.labels import in_words
from studies.report.description.markup import Block, code, emphasis, from_docstring, from_formula, gap, plain, sentences
from studies.report.description.values import InForce, listing, of_parts, settings_in_words
from studies.store.cell_setup import Ingredient
from studies.store.design import Cell

_NOUNS = {"process": "process", "data": "data set", "predictor": "predictor", "method": "method"}
_PLURALS = {"process": "processes", "data": "data sets", "predictor": "predictors", "method": "methods"}


@dataclass
class _Group:
    """The cells whose component in one role has the same definition, and the names that it has in them."""

    ingredients: Sequence[Ingredient]
    cells: list[Cell] = field(default_factory=list)
    names: list[str] = field(default_factory=list)


def in_force(cell: Cell, path: str, **further_factors: str) -> InForce:
    """Return the settings of one of a cell's ingredients."""
    settings = cell.setup.settings.get(path, {}) if cell.setup else {}
    return InForce(cell.part, further_factors | cell.factors | {"reading": cell.reading}, settings)


def paragraphs_on(role: str, cells: Sequence[Cell]) -> Iterator[Block]:
    """Describe each component that has this role in any cell. Those that differ only in values share a paragraph."""
    all_parts = {cell.part for cell in cells}
    stated: dict[str, str] = {}
    for group in _groups(role, cells):
        names = [code(name) for name in dict.fromkeys(group.names)]
        subject = f"{_NOUNS[role] if len(names) == 1 else _PLURALS[role]} {listing(names)}"
        parts = list(dict.fromkeys(cell.part for cell in group.cells))
        where = "" if len(parts) == len(all_parts) else f", in {of_parts(parts)}"
        texts = []
        for ingredient in group.ingredients:
            if ingredient.path == role:
                lead = f"{subject[0].upper()}{subject[1:]}{where}."
                reference = f"the {subject}"
            else:
                lead, reference = _inner_lead(ingredient, subject)
            text = sentences(emphasis(lead), _definition(ingredient, reference, stated), _values(ingredient, group))
            if lead:
                texts.append(text)
            else:
                texts[-1] = sentences(texts[-1], text)
        yield from map(Block, texts)


def _groups(role: str, cells: Sequence[Cell]) -> list[_Group]:
    groups: dict[tuple[Ingredient, ...], _Group] = {}
    without_name: dict[Ingredient, Ingredient] = {}
    for cell in cells:
        of_role = [each for each in cell.setup.ingredients if each.role == role] if cell.setup else []
        if not of_role:
            continue
        outermost, *inner = of_role
        if outermost not in without_name:
            without_name[outermost] = outermost if role == "data" else replace(outermost, name="")
        group = groups.setdefault((without_name[outermost], *inner), _Group(of_role))
        group.cells.append(cell)
        group.names.append(outermost.name)
    return list(groups.values())


def _inner_lead(ingredient: Ingredient, subject: str) -> tuple[str, str]:
    """Return the words that introduce a component inside another, and those by which a later one refers to it."""
    if not ingredient.name:
        return "", f"the {subject}"
    if ingredient.path.endswith(ingredient.name):  # it is named by the setting that holds it
        words = f"Its {code(ingredient.name)}"
        return f"{words} is {code(ingredient.class_name)}.", f"{code(ingredient.name)} of the {subject}"
    words = from_formula(ingredient.name)
    return f"{words}.", f"{words[0].lower()}{words[1:]} of the {subject}"


def _definition(ingredient: Ingredient, reference: str, stated: dict[str, str]) -> str:
    """Give the formula, or else the docstring's sentence. `stated` remembers where each equation was printed."""
    source = f"See {plain(ingredient.paper)}." if ingredient.paper else ""
    if ingredient.formula in stated:
        return f"The formula is the same as for {stated[ingredient.formula]}."
    if ingredient.formula:
        if "$$" in ingredient.formula:
            stated[ingredient.formula] = reference
        return sentences(from_formula(ingredient.formula), source)
    return sentences(from_docstring(ingredient.summary), source, _gap(ingredient))


def _gap(ingredient: Ingredient) -> str:
    if ingredient.role == "data":
        return gap("Say what the curves measure, and cite their source.")
    if not ingredient.is_users:
        return ""
    missing = ["the formula" if ingredient.role == "process" else "the definition"]
    if not ingredient.paper:
        missing.append("any source")
    return gap(f"Give {in_words(missing)} of {code(ingredient.class_name)}.")


def _values(ingredient: Ingredient, group: _Group) -> str:
    cells = [
        in_force(cell, ingredient.path, **{ingredient.role: name})
        for cell, name in zip(group.cells, group.names, strict=True)
    ]
    words = settings_in_words(cells, dict(ingredient.symbols))
    if not words:
        return ""
    return f"Here {words}." if ingredient.symbols else f"It is used with {words}."
