"""A claim as a user writes it: its words, their checks, and the sentence that it stands for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from sim.checks import InputError, require_choice, require_flag, require_number
from studies.findings import limits
from studies.findings.limits import Limits
from studies.findings.selection import Selection

Direction: TypeAlias = Literal["lower", "higher", "better"]

_COMPARISONS: dict[str, Direction] = {"below": "lower", "above": "higher", "better_than": "better"}
_TRENDS: dict[str, Direction] = {"falls_with": "lower", "rises_with": "higher", "improves_with": "better"}
_WORDS = ("criterion", "where", "averaged", "says", "of", "tolerance", *limits.WORDS, *_COMPARISONS, *_TRENDS)
_EXAMPLE = "{criterion: coverage_uniform, near: 0.8, within: 0.03}"


@dataclass(frozen=True)
class Comparing:
    """The cells `of` are lower, higher or better than their counterparts in `than`, or behind by under `tolerance`."""

    direction: Direction
    of: Selection
    than: Selection
    tolerance: float


@dataclass(frozen=True)
class Trend:
    """The criterion gets lower, higher or better along an axis."""

    direction: Direction
    axis: str


@dataclass(frozen=True)
class Claim:
    """A statement about a criterion in every cell that `where` selects, or about their mean if it is `averaged`."""

    name: str
    criterion: str
    statement: Limits | Comparing | Trend
    where: Selection
    averaged: bool
    says: str

    @property
    def selections(self) -> list[Selection]:
        """All selections of cells that the claim makes."""
        if isinstance(self.statement, Comparing):
            return [self.where, self.statement.of, self.statement.than]
        return [self.where]

    @property
    def axes(self) -> list[str]:
        """The axes that the claim names."""
        axes = [axis for selection in self.selections for axis in selection.values]
        if isinstance(self.statement, Trend):
            axes.append(self.statement.axis)
        return list(dict.fromkeys(axes))

    def sentence(self) -> str:
        """Return the user's own words, or else the claim written out."""
        if self.says:
            return self.says
        statement = self.statement
        if isinstance(statement, Limits):
            text = f"{self.criterion} is {statement}"
        elif isinstance(statement, Trend):
            verb = {"lower": "falls", "higher": "rises", "better": "improves"}[statement.direction]
            text = f"{self.criterion} {verb} with {statement.axis}"
        else:
            text = f"{self.criterion} is {statement.direction} for {statement.of} than for {statement.than}"
            if statement.tolerance:
                text += f", or falls short of that by less than {statement.tolerance:g}"
        if self.where.values:
            text += f", where {self.where}"
        if self.averaged:
            text += ", on average"
        return f"{text}."


def read_claims(given: Any) -> list[Claim]:
    """Read and check the key `claims`, or the argument of `Results.claims`."""
    if not isinstance(given, Mapping):
        raise InputError(f"claims must give each claim a name, as in {{covers: {_EXAMPLE}}}.")
    claims = []
    for name, words in given.items():
        if not isinstance(words, Mapping):
            raise InputError(
                f"claims must give each claim a name, as in {{covers: {_EXAMPLE}}}. Found {name}: {words}."
            )
        try:
            claims.append(_read_claim(str(name), words))
        except InputError as error:
            raise InputError(f"In the claim {name}: {error}") from None
    return claims


def _read_claim(name: str, words: Mapping[str, Any]) -> Claim:
    for word in words:
        require_choice("word", word, _WORDS)
    if not isinstance(words.get("criterion"), str):
        raise InputError(f"It needs one criterion, as in {_EXAMPLE}.")
    averaged = words.get("averaged", False)
    require_flag("averaged", averaged)
    where = Selection.from_words("where", words["where"]) if words.get("where") else Selection()
    return Claim(name, words["criterion"], _read_statement(words), where, averaged, str(words.get("says") or ""))


def _read_statement(words: Mapping[str, Any]) -> Limits | Comparing | Trend:
    stated = [word for word in (*_COMPARISONS, *_TRENDS) if word in words]
    stated += [word for word in limits.WORDS if word in words][:1]
    if not stated:
        choices = ", ".join(["near", "at_least", "at_most", *_COMPARISONS, *_TRENDS])
        raise InputError(f"It states nothing. Add one of {choices}.")
    if len(stated) > 1:
        raise InputError(f"{stated[0]} and {stated[1]} are two statements. Make a claim of each.")
    word = stated[0]
    if word in _COMPARISONS:
        return _read_comparison(word, words)
    for misplaced in ("of", "tolerance"):
        if misplaced in words:
            raise InputError(f"{misplaced} goes with below, above or better_than. To select cells, use where.")
    if word in _TRENDS:
        if not isinstance(words[word], str):
            raise InputError(f"{word} must be the name of one axis, as in {word}: n.")
        return Trend(_TRENDS[word], words[word])
    return Limits.from_words(words)


def _read_comparison(word: str, words: Mapping[str, Any]) -> Comparing:
    if not isinstance(words[word], Mapping):
        raise InputError(
            f"{word} compares cells, as in {word}: {{method: aue}}. For a number, use at_least or at_most."
        )
    if "of" not in words:
        raise InputError(f"{word} needs of, as in {{of: {{method: sieve}}, {word}: {{method: aue}}}}.")
    tolerance = words.get("tolerance", 0.0)
    if tolerance != 0:
        require_number("tolerance", tolerance, above=0)
    of = Selection.from_words("of", words["of"])
    return Comparing(_COMPARISONS[word], of, Selection.from_words(word, words[word]), tolerance)
