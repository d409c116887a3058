"""Paragraphs on the processes, data sets and methods of a run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from studies.common.labels import in_words
from studies.report.description.markup import Block, code, emphasis, from_docstring, from_formula, gap, plain, sentences
from studies.report.description.values import CellSettings, listing, parts_in_words, settings_in_words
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


def settings_of(cell: Cell, path: str, **further_factors: str) -> CellSettings:
    """Return the settings that the ingredient at `path`, such as `predictor.inner`, has in a cell."""
    settings = cell.setup.settings.get(path, {}) if cell.setup else {}
    factors = further_factors | cell.factors | {"reading": cell.reading}
    return CellSettings(cell.part, factors, settings)


def paragraphs_on(role: str, cells: Sequence[Cell]) -> Iterator[Block]:
    """Describe each component that has this role in any cell. Those that differ only in values share a paragraph."""
    all_parts = {cell.part for cell in cells}
    printed_formulas: dict[str, str] = {}
    for group in _groups(role, cells):
        names = [code(name) for name in dict.fromkeys(group.names)]
        noun = _NOUNS[role] if len(names) == 1 else _PLURALS[role]
        subject = f"{noun} {listing(names)}"
        parts = list(dict.fromkeys(cell.part for cell in group.cells))
        where = "" if len(parts) == len(all_parts) else f", in {parts_in_words(parts)}"
        paragraphs = []
        for ingredient in group.ingredients:
            if ingredient.path == role:
                lead = f"{subject[0].upper()}{subject[1:]}{where}."
                reference = f"the {subject}"
            else:
                lead, reference = _inner_lead(ingredient, subject)
            definition = _definition(ingredient, reference, printed_formulas)
            text = sentences(emphasis(lead), definition, _sentence_on_settings(ingredient, group))
            if lead:
                paragraphs.append(text)
            else:
                paragraphs[-1] = sentences(paragraphs[-1], text)
        yield from map(Block, paragraphs)


def _groups(role: str, cells: Sequence[Cell]) -> list[_Group]:
    """Group the cells by the definition of their component in this role, with the components inside it.

    The user's name for a component is no part of its definition, but a data set is known by its name.
    """
    groups: dict[tuple[Ingredient, ...], _Group] = {}
    without_name: dict[Ingredient, Ingredient] = {}
    for cell in cells:
        if not cell.setup:
            continue
        of_role = [ingredient for ingredient in cell.setup.ingredients if ingredient.role == role]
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


def _definition(ingredient: Ingredient, reference: str, printed_formulas: dict[str, str]) -> str:
    """Define an ingredient by its formula, or else by the first sentence of its docstring.

    A displayed equation is printed only once. It then enters `printed_formulas` with the words `reference`, by which a
    later ingredient with the same formula refers to this one.
    """
    source = f"See {plain(ingredient.paper)}." if ingredient.paper else ""
    if ingredient.formula in printed_formulas:
        return f"The formula is the same as for {printed_formulas[ingredient.formula]}."
    if ingredient.formula:
        if "$$" in ingredient.formula:
            printed_formulas[ingredient.formula] = reference
        return sentences(from_formula(ingredient.formula), source)
    return sentences(from_docstring(ingredient.summary), source, _gap_in_definition(ingredient))


def _gap_in_definition(ingredient: Ingredient) -> str:
    """Ask the author for what ftslab cannot know of a data set or of a user's component."""
    if ingredient.role == "data":
        return gap("Say what the curves measure, and cite their source.")
    if not ingredient.is_users:
        return ""
    missing = ["the formula" if ingredient.role == "process" else "the definition"]
    if not ingredient.paper:
        missing.append("any source")
    return gap(f"Give {in_words(missing)} of {code(ingredient.class_name)}.")


def _sentence_on_settings(ingredient: Ingredient, group: _Group) -> str:
    """Say which values an ingredient's settings have in the cells of a group."""
    cells = []
    for cell, name in zip(group.cells, group.names, strict=True):
        cells.append(settings_of(cell, ingredient.path, **{ingredient.role: name}))
    words = settings_in_words(cells, dict(ingredient.symbols))
    if not words:
        return ""
    return f"Here {words}." if ingredient.symbols else f"It is used with {words}."
