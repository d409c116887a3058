"""What a cell was made of, stored so that a run can be described without the code that computed it."""

from dataclasses import dataclass
from typing import Any

EXPERIMENT = "experiment"  # the roles of the ingredients that are no components
MEASURE = "measure"


@dataclass(frozen=True)
class Ingredient:
    """An experiment, a process, a data set, a method or a measure, apart from the values of its settings.

    Attributes
    ----------
    role
        `experiment`, `measure`, or the experiment's key that holds it, such as `process`.
    path
        The same for an ingredient of the cell itself. For one inside another it goes on, as in `predictor.inner`.
    name
        The user's name for it, or for one inside another the words that introduce it.
    class_name
        The name of its class or function.
    summary
        The first sentence of its docstring.
    formula, symbols
        The text of its `ModelFormula`, and the pairs of a setting and its symbol.
    is_users
        Whether it is the user's own code, of which ftslab knows no more than it declares.
    """

    role: str
    path: str
    name: str
    class_name: str = ""
    summary: str = ""
    paper: str = ""
    formula: str = ""
    symbols: tuple[tuple[str, str], ...] = ()
    is_users: bool = False

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Ingredient":
        """Make an ingredient from its stored form, in which the pairs of `symbols` are lists."""
        symbols = tuple((setting, symbol) for setting, symbol in stored["symbols"])
        fields: dict[str, Any] = stored | {"symbols": symbols}
        return cls(**fields)


@dataclass(frozen=True)
class CellSetup:
    """The ingredients of one cell, and the values in force.

    Attributes
    ----------
    settings
        The values of each ingredient's settings, by its path.
    most_reps, precision
        The keys `reps` and `precision`. A stopping rule may have left the cell with fewer replications.
    """

    ingredients: list[Ingredient]
    settings: dict[str, dict[str, Any]]
    most_reps: int
    precision: float | dict[str, float] | None = None

    def to_json(self, numbers: dict[Ingredient, int]) -> dict[str, Any]:
        """Write each ingredient as its number in `numbers`, to which new ones are added."""
        numbered = [numbers.setdefault(ingredient, len(numbers)) for ingredient in self.ingredients]
        return vars(self) | {"ingredients": numbered}

    @classmethod
    def from_json(cls, stored: dict[str, Any], ingredients: list[Ingredient]) -> "CellSetup":
        """Make a cell's setup from its stored form, which names each of the `ingredients` by its position."""
        by_number = dict(enumerate(ingredients))
        fields: dict[str, Any] = stored | {"ingredients": [by_number[number] for number in stored["ingredients"]]}
        return cls(**fields)
